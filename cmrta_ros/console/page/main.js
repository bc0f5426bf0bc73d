// Starts each part of the page.

import { guardCommands } from "./access.js";
import { connect } from "./connection.js";
import { byId, icon } from "./dom.js";
import { startMap } from "./map/map.js";
import { startFleet } from "./panels/fleet.js";
import { startFront } from "./panels/front.js";
import { startHeader } from "./panels/header.js";
import { startNewTasks } from "./panels/new_tasks.js";
import { startProblems } from "./panels/problems.js";
import { startRobotDetail } from "./panels/robot_detail.js";
import { startTaskDetail } from "./panels/task_detail.js";
import { startTaskList } from "./panels/task_list.js";
import { startZones } from "./panels/zones.js";
import { setView, view } from "./store.js";

for (const control of document.querySelectorAll("[data-icon]")) {
  control.prepend(icon(control.dataset.icon));
}
guardCommands();
startHeader();
startMap();
startRobotDetail();
startFleet();
startFront();
startTaskList();
startTaskDetail();
startProblems();
startNewTasks();
startZones();
connect();

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("input, select") || document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") {
    if (view.picking) byId("prompt-cancel").click();
    else {
      setView({ robot: null, task: null });
      byId("outcomes").replaceChildren();
    }
  }
  for (const control of document.querySelectorAll("[aria-keyshortcuts]")) {
    if (control.ariaKeyShortcuts !== event.key.toLowerCase()) continue;
    event.preventDefault();
    control.focus();
    control.click();
  }
});
