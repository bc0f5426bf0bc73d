// The signs of the map, which the key and the task list use too. Each differs in shape.

import { shortened } from "../format.js";
import { font, theme } from "../theme.js";

export const ZONE_RULES = { keepout: "keep out", one_way: "one way", exclusive: "one at a time" };

const circle = (radius) => {
  const path = new Path2D();
  path.arc(0, 0, radius, 0, 2 * Math.PI);
  return path;
};
const DOT_RADIUS = 4;
const DOT = circle(DOT_RADIUS);
const RING = circle(7);
const OUTER_RING = circle(9);
const CHECK = new Path2D("M-4 0l3 3 5-6");
const CROSS = new Path2D("M-4-4l8 8M4-4l-8 8");
const DASH = new Path2D("M-4 0h8");
const TRIANGLE = new Path2D("M0-7l7 12h-14z");
const EXCLAMATION = new Path2D("M0-2.5v3M0 3v.2");
const DIAMOND = new Path2D("M0-5l5 5-5 5-5-5z");
const SQUARE = new Path2D("M-9-9h18v18h-18z");
const BOLT = new Path2D("M1.5-6l-5.5 7h3.5l-1 5 5.5-7h-3.5z");
const TRAY = new Path2D("M0-5v6M-3-2l3 3 3-3M-5 2v3h10v-3");
const PLACE = new Path2D("M-6-3v-3h3M3-6h3v3M6 3v3h-3M-3 6h-3v-3");
const NOSE = new Path2D("M6 0l-9.5-4.5 2.5 4.5-2.5 4.5z");
const MAX_LABEL = 22;

export function paint(context, path, { fill, stroke, width = 1.5, dash, alpha }) {
  if (alpha) context.globalAlpha = alpha;
  if (fill) {
    context.fillStyle = fill;
    context.fill(path);
  }
  if (stroke) {
    context.strokeStyle = stroke;
    context.lineWidth = width;
    context.lineCap = context.lineJoin = "round";
    if (dash) context.setLineDash(dash);
    context.stroke(path);
    if (dash) context.setLineDash([]);
  }
  if (alpha) context.globalAlpha = 1;
}

export function pathThrough(pixels, isClosed = false) {
  const path = new Path2D();
  for (const [x, y] of pixels) path.lineTo(x, y);
  if (isClosed) path.closePath();
  return path;
}

function at(context, x, y, size, draw) {
  context.save();
  context.translate(x, y);
  context.scale(size, size);
  draw((path, style) => paint(context, path, style));
  context.restore();
}

export function drawTask(context, x, y, task, colour, size = 1) {
  // Most are such, and there may be thousands.
  if (task.state === "assigned" && !task.overdue) {
    context.fillStyle = colour;
    context.beginPath();
    context.arc(x, y, DOT_RADIUS * size, 0, 2 * Math.PI);
    context.fill();
    return;
  }
  // What is wrong keeps its size in a crowd.
  at(context, x, y, ["unassigned", "failed"].includes(task.state) ? 1 : size, (draw) => {
    if (task.state === "done") draw(CHECK, { stroke: theme.faint, width: 1.8 });
    else if (task.state === "cancelled") draw(DASH, { stroke: theme.faint, width: 1.8 });
    else if (task.state === "failed") draw(CROSS, { stroke: theme.error, width: 2.4 });
    else if (task.state === "pending") draw(DOT, { fill: theme.panel, stroke: theme.muted });
    else if (task.state === "unassigned") {
      draw(TRIANGLE, { fill: theme.warning });
      draw(EXCLAMATION, { stroke: theme.panel });
    } else {
      if (task.state === "active") draw(RING, { fill: theme.panel, stroke: colour });
      draw(DOT, { fill: colour });
    }
    if (task.overdue) draw(OUTER_RING, { stroke: theme.error, dash: [2, 3] });
  });
}

export function drawDropoff(context, x, y, colour, size = 1) {
  at(context, x, y, size, (draw) => draw(DIAMOND, { fill: theme.panel, stroke: colour, width: 2 }));
}

export function drawPlace(context, x, y) {
  at(context, x, y, 1.3, (draw) => draw(PLACE, { stroke: theme.muted, width: 1.1 }));
}

export function drawStation(context, x, y, { kind, fault }) {
  at(context, x, y, 1, (draw) => {
    draw(SQUARE, { fill: theme.panel, stroke: fault ? theme.error : theme.muted });
    if (fault) draw(CROSS, { stroke: theme.error, width: 2 });
    else if (kind === "charger") draw(BOLT, { fill: theme.charge });
    else draw(TRAY, { stroke: theme.muted });
  });
}

export function drawRing(context, [x, y], radius) {
  at(context, x, y, 1, (draw) => draw(circle(radius), { stroke: theme.ink, width: 2 }));
}

export function drawRobot(context, x, y, yaw, radius, colour, isPresent = true) {
  at(context, x, y, radius / 9, (draw) => {
    if (!isPresent) {
      draw(OUTER_RING, { fill: theme.panel, stroke: theme.error, width: 2 });
      draw(CROSS, { stroke: theme.error, width: 2 });
      return;
    }
    draw(OUTER_RING, { fill: colour, stroke: theme.panel, width: 14 / radius });
    context.rotate(-yaw);
    draw(NOSE, { fill: "#fff" });
  });
}

export function drawArrow(context, from, to, style) {
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const barb = (turn) => [to[0] - 7 * Math.cos(angle + turn), to[1] - 7 * Math.sin(angle + turn)];
  paint(context, pathThrough([from, to]), style);
  paint(context, pathThrough([barb(0.5), to, barb(-0.5)]), { ...style, dash: undefined });
}

/** Writes labels beside points, and leaves out one that would cover another. */
export class Labels {
  #boxes = [];

  constructor(context) {
    this.context = context;
  }

  /** One that `isForced` is always written. A `badge` is a colour behind it, above the point. */
  write(text, [x, y], { gap = 9, colour = theme.muted, weight = 500, isForced, badge } = {}) {
    const { context } = this;
    const words = shortened(text, isForced ? 2 * MAX_LABEL : MAX_LABEL);
    context.font = font(11, weight);
    const { width } = context.measureText(words);
    const spots = [
      [x + gap, y],
      [x - gap - width, y],
      [x - width / 2, y - gap - 6],
      [x - width / 2, y + gap + 6],
    ];
    if (badge) spots.push(...spots.splice(0, 2));
    const isFree = ([left, middle]) =>
      this.#boxes.every(
        (box) => Math.abs(box[1] - middle) > 14 || box[0] > left + width + 4 || box[2] < left - 4,
      );
    const spot = spots.find(isFree) ?? (isForced && spots[0]);
    if (!spot) return;
    this.#boxes.push([...spot, spot[0] + width]);
    Object.assign(context, { strokeStyle: theme.panel, lineWidth: 3.5, lineJoin: "round" });
    context.textBaseline = "middle";
    if (badge) {
      const plate = new Path2D();
      plate.roundRect(spot[0] - 4, spot[1] - 8, width + 8, 15, 4);
      paint(context, plate, { fill: theme.panel, stroke: badge, width: 1 });
    } else context.strokeText(words, ...spot);
    context.fillStyle = colour;
    context.fillText(words, ...spot);
  }

  /** Keep labels off the sign at a pixel. */
  avoid([x, y]) {
    this.#boxes.push([x - 2, y, x + 2]);
  }
}
