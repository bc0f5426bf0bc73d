// The axes and the line of the front's chart. Its points are buttons, which lie over it.

import { surface } from "../dom.js";
import { duration, timeStep } from "../format.js";
import { font, theme } from "../theme.js";

const MARGINS = { left: 62, right: 14, top: 16, bottom: 30 };

/** Draw the chart of `members`, and return the pixel of each. */
export function drawChart(canvas, members, selected) {
  const context = surface(canvas);
  if (!members.length) return [];
  const [right, bottom] = [
    canvas.clientWidth - MARGINS.right,
    canvas.clientHeight - MARGINS.bottom,
  ];
  const [totals, finishes] = ["total", "longest"].map((cost) => members.map((plan) => plan[cost]));
  const x = scale(totals, MARGINS.left, right, 72);
  const y = scale(finishes, bottom, MARGINS.top, 24);

  Object.assign(context, { font: font(10), textBaseline: "middle", textAlign: "right" });
  for (const tick of y.ticks) {
    context.fillStyle = theme.grid;
    context.fillRect(MARGINS.left, Math.round(y.pixel(tick)), right - MARGINS.left, 1);
    context.fillStyle = theme.muted;
    context.fillText(duration(tick), MARGINS.left - 6, y.pixel(tick), MARGINS.left - 10);
  }
  context.fillStyle = theme.muted;
  context.fillText("Total work of all robots →", right, bottom + 23);
  context.textAlign = "center";
  for (const tick of x.ticks) {
    if (x.pixel(tick) < right - 12) context.fillText(duration(tick), x.pixel(tick), bottom + 9);
  }
  context.textAlign = "left";
  context.fillText("↑ Time to finish", 12, 6);
  context.fillStyle = theme.line;
  context.fillRect(MARGINS.left, bottom, right - MARGINS.left, 1);

  const points = members.map((plan) => [x.pixel(plan.total), y.pixel(plan.longest)]);
  Object.assign(context, { strokeStyle: theme.accent, globalAlpha: 0.4, lineWidth: 1.5 });
  context.stroke(new Path2D(`M${points.join("L")}`));
  Object.assign(context, { fillStyle: theme.accent, globalAlpha: 1, font: font(10, 650) });
  const [atX, atY] = points[selected];
  context.fillText("followed", Math.min(atX + 6, right - 36), atY - 13);
  return points;
}

function scale(values, from, to, tickPixels) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const padding = Math.max(0.12 * (most - least), 1);
  const [low, span] = [least - padding, most - least + 2 * padding];
  const step = timeStep((span * tickPixels) / Math.max(1, Math.abs(to - from)));
  const ticks = [];
  for (let count = Math.max(0, Math.ceil(low / step)); count * step <= low + span; count++) {
    ticks.push(count * step);
  }
  return { ticks, pixel: (value) => from + ((value - low) / span) * (to - from) };
}
