// The layer of what moves: robots, who waits for whom, the selection and the points being picked.

import { number, roundStep } from "../format.js";
import { state, view } from "../store.js";
import { robotColour, theme } from "../theme.js";
import { camera, isInSight, middle, toScreen } from "./camera.js";
import { separation } from "./gestures.js";
import { drawRecentTasks, routeStyle } from "./site_layer.js";
import { drawArrow, drawRing, drawRobot, Labels, paint, pathThrough } from "./symbols.js";

const MANY_ROBOTS = 20;
const STOP_METRES = 0.3;

const pixels = (points) => points.map((point) => toScreen(point));

/** Draw the layer, with the robots at `poses`, and a crosshair if the keys steer. */
export function drawRobots(context, poses, { hasCrosshair }) {
  drawRecentTasks(context);
  const labels = new Labels(context);
  const radiusOf = (name) =>
    Math.max(poses.size > MANY_ROBOTS ? 7 : 10, state.robots.get(name).radius * camera.scale);
  const shown = [...poses].filter(([name, pose]) => isInSight(toScreen(pose), radiusOf(name)));
  for (const [name, pose] of poses) {
    const leg = state.routes.get(name)?.[0];
    if (leg) paint(context, pathThrough(pixels(wayToStop(name, leg, pose))), routeStyle(name));
    const { granted } = state.robots.get(name);
    const style = { stroke: robotColour(name), width: 1.2 * radiusOf(name), alpha: 0.18 };
    if (granted.length > 1) paint(context, pathThrough(pixels(granted)), style);
  }
  drawSelectedTask(context, labels);
  for (const [name, pose] of shown) {
    const [pixel, isPresent] = [toScreen(pose), state.robots.get(name).presence === "present"];
    drawRobot(context, ...pixel, pose[2], radiusOf(name), robotColour(name), isPresent);
    if (view.robot === name) drawRing(context, pixel, radiusOf(name) + 3);
    labels.avoid(pixel);
  }
  for (const [name, pose] of shown) {
    const { presence, held } = state.robots.get(name);
    const note = presence === "present" ? held && "held" : presence;
    const isForced = poses.size <= MANY_ROBOTS || Boolean(note) || view.robot === name;
    const style = {
      gap: radiusOf(name) + 5,
      colour: theme.ink,
      weight: 650,
      isForced,
      badge: robotColour(name),
    };
    labels.write(note ? `${name}, ${note}` : name, toScreen(pose), style);
  }
  for (const [name, pose] of poses) {
    for (const other of state.robots.get(name).blocked_by.filter((each) => poses.has(each))) {
      drawWait(
        context,
        toScreen(pose),
        toScreen(poses.get(other)),
        radiusOf(name),
        radiusOf(other),
      );
    }
  }
  if (view.picking) drawPicked(context, view.picking);
  if (hasCrosshair) {
    const cross = new Path2D(`M${middle()}m-14 0h10m8 0h10m-14-14v10m0 8v10`);
    paint(context, cross, { stroke: theme.panel, width: 5 });
    paint(context, cross, { stroke: theme.ink });
  }
  drawScale(context, labels);
}

/** In traffic, a robot drives its timed path, which may leave the leg that it was planned with. */
function wayToStop(name, leg, pose) {
  const { granted } = state.robots.get(name);
  const path = state.paths.get(name) ?? [];
  const stop = path.findIndex((corner) => separation(corner, leg.at(-1)) < STOP_METRES);
  if (stop < 0 || !granted.length) return ahead(leg, pose);
  return [...ahead(granted, pose), ...ahead(path.slice(0, stop + 1), granted.at(-1))];
}

/** Return the part of a leg that a robot at `pose` has still to drive. */
function ahead(leg, [x, y]) {
  let [next, least] = [0, Infinity];
  for (let index = 1; index < leg.length; index++) {
    const [[fromX, fromY], [toX, toY]] = [leg[index - 1], leg[index]];
    const [right, up] = [toX - fromX, toY - fromY];
    const along = ((x - fromX) * right + (y - fromY) * up) / (right * right + up * up || 1);
    const share = Math.min(1, Math.max(0, along));
    const metres = separation([x, y], [fromX + share * right, fromY + share * up]);
    if (metres <= least) [next, least] = [index, metres];
  }
  return [[x, y], ...leg.slice(next)];
}

function drawWait(context, from, to, fromRadius, toRadius) {
  const length = separation(from, to) || 1;
  const along = (gone) => from.map((start, axis) => start + ((to[axis] - start) * gone) / length);
  const tip = Math.max(length - toRadius - 1, fromRadius + 1);
  drawArrow(context, along(fromRadius), along(tip), {
    stroke: theme.error,
    width: 2,
    dash: [3, 4],
  });
}

function drawSelectedTask(context, labels) {
  const task = state.tasks.get(view.task);
  if (!task) return;
  const pixel = toScreen([task.x, task.y]);
  drawRing(context, pixel, 12);
  if (!task.dropoff) return;
  drawRing(context, toScreen(task.dropoff), 12);
  labels.write("drop-off", toScreen(task.dropoff), { gap: 15, colour: theme.ink });
}

function drawPicked(context, { points, isPolygon }) {
  const corners = pixels(points.map(({ x, y }) => [x, y]));
  if (isPolygon) {
    paint(context, pathThrough(corners, true), { fill: theme.accent, alpha: 0.15 });
    paint(context, pathThrough(corners), { stroke: theme.accent, width: 2 });
  }
  for (const [x, y] of corners) {
    paint(context, new Path2D(`M${x - 4} ${y - 4}h8v8h-8z`), {
      fill: theme.panel,
      stroke: theme.accent,
      width: 2,
    });
  }
}

function drawScale(context, labels) {
  const metres = roundStep(40 / camera.scale);
  const [length, y] = [metres * camera.scale, camera.height - 9];
  paint(context, new Path2D(`M12 ${y - 4}v4h${length}v-4`), { stroke: theme.muted, width: 1 });
  labels.write(`${number(metres)} m`, [12 + length, y - 2], { gap: 6, isForced: true });
}
