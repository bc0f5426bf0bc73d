// All that is known of the selected task, and the commands for it.

import { confirmCommand } from "../dialogs.js";
import { byId, element, fill, set } from "../dom.js";
import { duration, moment, number } from "../format.js";
import { command } from "../outcomes.js";
import { setView, state, view, watch } from "../store.js";
import { expectedEnd, stateWords } from "../task_facts.js";

export function startTaskDetail() {
  watch(["tasks", "visits", "view.task", "mission.seconds"], draw);
  byId("close-task").onclick = () => {
    setView({ task: null });
    byId("task-list").focus();
  };
  byId("cancel-task").onclick = () => command("cancel_tasks", { ids: [view.task] });
  byId("retry-task").onclick = () => command("retry_tasks", { ids: [view.task] });
  byId("load-removed").onclick = retryWithoutLoad;
}

function draw() {
  const task = state.tasks.get(view.task);
  set(byId("task-detail"), { hidden: !task });
  if (!task) return;
  set(byId("task-name"), { textContent: view.task, title: view.task });
  set(byId("cancel-task"), { hidden: !task.open });
  set(byId("retry-task"), { hidden: !["failed", "unassigned"].includes(task.state) });
  set(byId("load-removed"), { hidden: !task.stranded });
  fill(byId("task-facts"), facts(view.task, task), (pairs) =>
    pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
  );
}

function facts(id, task) {
  const now = state.mission.time;
  const end = expectedEnd(id, task);
  const position = ([x, y]) => `${number(x)}, ${number(y)}`;
  const lateness = end?.lateness ? `, ${duration(end.lateness)} late` : "";
  return [
    ["State", stateWords(task)],
    ["Reason", task.reason],
    ["Result", task.result],
    ...(task.result_extras ?? []),
    ["Expected", end && moment(Math.max(now, end.departure), now) + lateness],
    ["Deadline", task.deadline && moment(task.deadline, now)],
    ["Closed", !task.open && task.changed && moment(Math.min(task.changed, now - 0.1), now)],
    ["Where", [[task.x, task.y], task.dropoff].filter(Boolean).map(position).join(" → ")],
    ["Failures", task.failures && number(task.failures)],
    ["Times done", task.times_done > 1 && number(task.times_done)],
  ].filter(([, value]) => value);
}

function retryWithoutLoad() {
  const { carrier = "a robot" } = state.tasks.get(view.task);
  const question = {
    title: "Has the load been put back at its pickup?",
    text: `It was last on ${carrier}. Unless the task is cancelled, it will be done afresh.`,
    verb: "It is back",
  };
  confirmCommand(question, "retry_tasks", { ids: [view.task], load_removed: true });
}
