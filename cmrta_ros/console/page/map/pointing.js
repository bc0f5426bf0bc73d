// What lies under the pointer: its tip, and selecting it.

import { byId, set } from "../dom.js";
import { doing } from "../robot_facts.js";
import { setView, state, view } from "../store.js";
import { stateWords, timing } from "../task_facts.js";
import { camera, toScreen } from "./camera.js";
import { separation } from "./gestures.js";

const REACH_PIXELS = 16;
const TIP_GAP = 14;

/** Yield `[point, selection, lines]` for each thing on the map, the topmost kinds first. */
function* things() {
  for (const [name, robot] of state.robots) {
    const load = robot.carried.length && `Carries ${robot.carried.join(", ")}`;
    if (robot.pose) yield [robot.pose, { robot: name }, () => [name, doing(name, robot)[0], load]];
  }
  for (const [id, station] of state.stations) {
    yield [[station.x, station.y], {}, () => stationLines(id, station)];
  }
  for (const isOpen of [true, false]) {
    for (const [id, task] of state.tasks) {
      if (task.open !== isOpen) continue;
      const lines = () => [id, stateWords(task), task.reason ?? task.result, timing(id, task)[0]];
      if (!task.carrier) yield [[task.x, task.y], { task: id }, lines];
      if (task.open && task.dropoff) yield [task.dropoff, { task: id }, lines];
    }
  }
  for (const { points, cause } of state.site.closures ?? []) {
    for (const point of points) yield [point, {}, () => ["Closed", cause]];
  }
}

function stationLines(id, { kind, slots, occupants, queue, fault }) {
  return [
    `${id} (${kind})`,
    fault,
    `${occupants.length} of ${slots} slots taken${occupants.length ? `: ${occupants.join(", ")}` : ""}`,
    queue.length && `Queue: ${queue.join(", ")}`,
  ];
}

function nearest(pixel) {
  let [found, least] = [null, REACH_PIXELS];
  for (const [point, selection, lines] of things()) {
    const pixels = separation(toScreen(point), pixel);
    // Of two on one spot, the first wins.
    if (pixels < least) [found, least] = [{ selection, lines }, pixels - 3];
  }
  return found;
}

export function selectAt(pixel) {
  setView({ robot: null, task: null, ...nearest(pixel)?.selection });
  showTip(pixel);
}

export function showTip(pixel) {
  const found = pixel && !view.picking && nearest(pixel);
  const tip = byId("tip");
  set(tip, { hidden: !found });
  byId("map").classList.toggle("pointing", Boolean(found));
  if (!found) return;
  tip.textContent = found.lines().filter(Boolean).join("\n");
  const [x, y] = pixel;
  const [isLeft, isUp] = [x < camera.width / 2, y < camera.height / 2];
  tip.style.inset = [
    isUp && y + TIP_GAP,
    !isLeft && camera.width - x + TIP_GAP,
    !isUp && camera.height - y + TIP_GAP,
    isLeft && x + TIP_GAP,
  ]
    .map((side) => (side === false ? "auto" : `${side}px`))
    .join(" ");
}
