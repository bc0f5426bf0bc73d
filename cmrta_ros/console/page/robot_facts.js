// What the map and the table both say of a robot.

import { sentence } from "./format.js";
import { state } from "./store.js";
import { visitFrom } from "./task_facts.js";

const ABSENCES = { lost: "Lost", left: "Has left", waiting: "Not heard yet" };
const DRIVES = { pickup: "To pick up", dropoff: "To drop off", charge: "To charge at" };
const WORK = { pickup: "Picking up", dropoff: "Dropping off", unload: "Unloading at" };

/** Return what it does in words, and the tone of that. */
export function doing(name, robot) {
  if (robot.presence !== "present") {
    const words = `${ABSENCES[robot.presence] ?? robot.presence}: ${robot.reason}`;
    return [words, robot.presence === "lost" ? "error" : "warning"];
  }
  if (robot.held) return [robot.activity === "driving" ? "Held, on its way" : "Held", "warning"];
  if (robot.activity === "charging") return ["Charging", ""];
  if (robot.blocked_by.length) return [`Waits for ${robot.blocked_by.join(", ")}`, ""];
  const next = nextVisit(name, robot);
  if (robot.activity === "working") {
    return [next ? `${WORK[next.kind] ?? "Working at"} ${next.id}` : "Working", ""];
  }
  if (state.mission.paused) return ["Paused", ""];
  if (robot.waits_for) return [`Waiting: ${robot.waits_for}`, ""];
  if (next) return [`${DRIVES[next.kind] ?? "Going to"} ${next.id}`, ""];
  return [sentence(robot.activity || "idle"), ""];
}

/** The visits come less often than the robot's own word, so that picks among them. */
function nextVisit(name, robot) {
  const visits = state.visits.get(name) ?? [];
  if (!robot.task) return visits[0] && visitFrom(visits[0]);
  const isOnBoard = robot.carried.includes(robot.task);
  const named = visits.find(([kind, id]) => id === robot.task && !(isOnBoard && kind === "pickup"));
  return named ? visitFrom(named) : { kind: "task", id: robot.task };
}
