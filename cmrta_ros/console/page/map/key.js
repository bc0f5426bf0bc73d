// The key to the signs of the map and the timelines.

import { byId, element, surface } from "../dom.js";
import { drawLateMark, drawPeriod } from "../panels/timeline.js";
import { theme } from "../theme.js";
import {
  drawArrow,
  drawDropoff,
  drawPlace,
  drawRobot,
  drawStation,
  drawTask,
  paint,
} from "./symbols.js";

const [WIDTH, HEIGHT] = [28, 22];
const [X, Y] = [WIDTH / 2, HEIGHT / 2];
const LINE = new Path2D(`M5 ${Y}H${WIDTH - 5}`);

const task = (fields) => (context) => drawTask(context, X, Y, fields, theme.accent);
const period = (activity) => (context) => drawPeriod(context, activity, 2, 26, Y, theme.accent);
const line = (style) => (context) => paint(context, LINE, { stroke: theme.accent, ...style });

const SIGNS = {
  Robot: (context) => drawRobot(context, X, Y, 0, 9, theme.accent),
  "Lost robot": (context) => drawRobot(context, X, Y, 0, 9, theme.accent, false),
  Route: line({ width: 2 }),
  "Granted stretch": line({ width: 10, alpha: 0.25 }),
  "Waits for": (context) => drawArrow(context, [2, Y], [26, Y], { stroke: theme.error, width: 2 }),
  Place: (context) => drawPlace(context, X, Y),
  Charger: (context) => drawStation(context, X, Y, { kind: "charger" }),
  "Unload station": (context) => drawStation(context, X, Y, { kind: "unload" }),
  "Pending task": task({ state: "pending" }),
  Assigned: task({ state: "assigned" }),
  Active: task({ state: "active" }),
  "Drop-off": (context) => drawDropoff(context, X, Y, theme.accent),
  Unassigned: task({ state: "unassigned" }),
  Overdue: task({ state: "assigned", overdue: true }),
  Done: task({ state: "done" }),
  Failed: task({ state: "failed" }),
  Cancelled: task({ state: "cancelled" }),
  "Timeline: driving": period("driving"),
  "Timeline: working": period("working"),
  "Timeline: waiting": period("waiting"),
  "Timeline: charging": period("charging"),
  "Timeline: late": (context) => drawLateMark(context, X, Y + 3),
};

export function toggleKey() {
  const key = byId("key");
  key.hidden = !key.hidden;
  byId("show-key").ariaExpanded = String(!key.hidden);
  key.replaceChildren(
    ...Object.entries(SIGNS).map(([words, draw]) => {
      const canvas = element("canvas");
      canvas.style.width = `${WIDTH}px`;
      draw(surface(canvas, WIDTH, HEIGHT));
      return element("li", {}, canvas, words);
    }),
  );
}
