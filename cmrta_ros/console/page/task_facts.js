// What the map, the list and the details all say of a task.

import { duration, fromNow } from "./format.js";
import { derived, state } from "./store.js";

const STATION_VISITS = ["charge", "unload"];

export const visitFrom = ([kind, id, x, y, arrival, start, departure, lateness]) => ({
  ...{ kind, id, x, y },
  ...{ arrival, start, departure, lateness },
});

/** By task id, its last visit: the drop-off, if it is a delivery. */
export const lastVisits = derived("visits", (visitsByRobot) => {
  const last = new Map();
  for (const visits of visitsByRobot.values()) {
    for (const visit of visits.map(visitFrom)) {
      if (!STATION_VISITS.includes(visit.kind)) last.set(visit.id, visit);
    }
  }
  return last;
});

export const isPlanned = (task) => task.state === "assigned" || task.state === "active";
export const expectedEnd = (id, task) => (isPlanned(task) ? lastVisits().get(id) : undefined);
export const needsAttention = (task) =>
  task.state === "failed" || task.state === "unassigned" || Boolean(task.overdue);

export function stateWords(task) {
  const who = task.carrier ? `on ${task.carrier}` : task.robot;
  return [task.urgent && task.open && "urgent", task.state, who].filter(Boolean).join(" · ");
}

/** Return when it will be done or was, and the tone of that. */
export function timing(id, task) {
  const now = state.mission.time ?? 0;
  const end = expectedEnd(id, task);
  if (task.overdue) return [`${duration(now - task.deadline)} overdue`, "error"];
  if (end?.lateness) return [`will be ${duration(end.lateness)} late`, "warning"];
  if (end) return [fromNow(Math.max(now + 1, end.departure), now), ""];
  if (!task.open && task.changed) return [fromNow(Math.min(task.changed, now - 0.1), now), ""];
  return [task.open && task.deadline ? `due ${fromNow(task.deadline, now)}` : "", ""];
}
