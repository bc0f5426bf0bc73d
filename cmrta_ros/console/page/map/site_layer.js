// The layer of what changes seldom: the floor, zones, routes, stations and tasks.

import { roundStep, shortened } from "../format.js";
import { recentTasks, state, touch, view } from "../store.js";
import { robotColour, theme } from "../theme.js";
import { isInSight, toScreen, toWorld } from "./camera.js";
import {
  drawArrow,
  drawDropoff,
  drawPlace,
  drawStation,
  drawTask,
  Labels,
  paint,
  pathThrough,
  ZONE_RULES,
} from "./symbols.js";

// With more in sight, tasks are drawn smaller and without their ids.
const MAX_LABELLED_TASKS = 80;
const MAX_LARGE_TASKS = 400;
export const MAX_RECENT_TASKS = 200;
const MAX_BOLD_ROUTES = 12;

const picture = new Image();
let pictureVersion;
picture.onload = () => touch("picture");
picture.onerror = () => {
  pictureVersion = undefined;
};

/** Draw the layer as the camera `from` sees it. */
export function drawSite(context, from) {
  const pixels = (points) => points.map((point) => toScreen(point, from));
  const labels = new Labels(context);
  drawFloor(context, from);
  for (const lane of state.site.lanes ?? []) {
    paint(context, pathThrough(pixels(lane)), { stroke: theme.line, width: 4 });
  }
  for (const zone of state.site.zones ?? []) drawZone(context, zone, pixels(zone.polygon), labels);
  for (const { points, radius } of state.site.closures ?? []) {
    const path = new Path2D();
    for (const [x, y] of pixels(points)) {
      path.moveTo(x, y);
      path.arc(x, y, radius * from.scale, 0, 2 * Math.PI);
    }
    paint(context, path, { fill: theme.error, alpha: 0.15 });
    if (points.length) labels.write("closed", pixels(points)[0], { gap: radius * from.scale + 14 });
  }
  for (const [name, legs] of state.routes) {
    paint(context, pathThrough(pixels(legs.slice(1).flat())), routeStyle(name));
  }
  for (const [name, line] of view.preview ?? []) {
    const width = view.preview.size > MAX_BOLD_ROUTES ? 1.2 : 2.5;
    paint(context, pathThrough(pixels(line)), { stroke: robotColour(name), width, dash: [7, 6] });
  }
  for (const [name, pose] of Object.entries(state.site.places ?? {})) {
    drawPlace(context, ...toScreen(pose, from));
    labels.write(name, toScreen(pose, from), { gap: 13, weight: 650 });
  }
  for (const [id, station] of state.stations) {
    const pixel = toScreen([station.x, station.y], from);
    drawStation(context, ...pixel, station);
    labels.write(id, pixel, { gap: 14, weight: 650 });
  }
  drawTasks(context, from, labels);
}

export function routeStyle(name) {
  const stroke = robotColour(name);
  if (view.preview) return { stroke: theme.faint, width: 1, alpha: 0.3 };
  if (view.robot === name) return { stroke, width: 3 };
  if (state.robots.has(view.robot)) return { stroke, width: 1, alpha: 0.25 };
  const isCrowded = state.routes.size > MAX_BOLD_ROUTES;
  return { stroke, width: isCrowded ? 1 : 2, alpha: isCrowded ? 0.45 : 0.6 };
}

function drawFloor(context, from) {
  const { map } = state.site;
  if (!map) {
    drawGrid(context, from);
    return;
  }
  if (pictureVersion !== map.version) {
    pictureVersion = map.version;
    picture.src = `api/map.png?version=${map.version}`;
  }
  const [width, height] = [map.width * from.scale, map.height * from.scale];
  context.save();
  context.translate(...toScreen(map.origin, from));
  context.rotate(-map.origin[2]);
  context.scale(1, -1);
  context.fillStyle = theme.panel;
  context.fillRect(0, 0, width, height);
  if (picture.complete && picture.naturalWidth) {
    context.imageSmoothingEnabled = width < 2 * picture.naturalWidth;
    context.imageSmoothingQuality = "medium";
    context.globalAlpha = 0.6;
    context.drawImage(picture, 0, 0, width, height);
  }
  context.restore();
}

function drawGrid(context, from) {
  const step = roundStep(40 / from.scale);
  const corner = toWorld([0, 0], from).map((metres) => step * Math.floor(metres / step));
  const [left, top] = toScreen(corner, from);
  context.fillStyle = theme.line;
  for (let x = left; x < from.width; x += step * from.scale) {
    context.fillRect(Math.round(x), 0, 0.5, from.height);
  }
  for (let y = top - step * from.scale; y < from.height; y += step * from.scale) {
    context.fillRect(0, Math.round(y), from.width, 0.5);
  }
}

function drawZone(context, { id, kind, heading }, corners, labels) {
  const colour = kind === "keepout" ? theme.error : theme.accent;
  const path = pathThrough(corners, true);
  paint(context, path, { fill: colour, alpha: 0.08 });
  paint(context, path, {
    stroke: colour,
    width: 1.2,
    dash: kind === "keepout" ? undefined : [4, 4],
  });
  const [x, y] = [0, 1].map(
    (axis) => corners.reduce((sum, c) => sum + c[axis], 0) / corners.length,
  );
  if (kind === "one_way") {
    const [right, down] = [11 * Math.cos(heading), -11 * Math.sin(heading)];
    drawArrow(context, [x - right, y - down], [x + right, y + down], { stroke: colour, width: 2 });
  }
  const top = [Math.min(...corners.map((c) => c[0])), Math.min(...corners.map((c) => c[1])) - 8];
  labels.write(`${shortened(id, 20)}: ${ZONE_RULES[kind] ?? kind}`, top, {
    gap: 0,
    colour,
    isForced: true,
  });
}

// A preview gives tasks to other robots than those whose colours they have.
const colourOf = (task) => (view.preview ? theme.muted : robotColour(task.robot));

let size = 1;

/** Draw the tasks that have changed over their old signs, until the whole layer is drawn again. */
export function drawRecentTasks(context) {
  for (const id of [...recentTasks].slice(-MAX_RECENT_TASKS)) {
    const task = state.tasks.get(id);
    const [x, y] = toScreen([task.x, task.y]);
    context.fillStyle = state.site.map ? theme.panel : theme.ground;
    context.beginPath();
    context.arc(x, y, 8 * size, 0, 2 * Math.PI);
    context.fill();
    if (!task.carrier) drawTask(context, x, y, task, colourOf(task), size);
  }
}

function drawTasks(context, from, labels) {
  const all = [...state.tasks].map(([id, task]) => [id, task, toScreen([task.x, task.y], from)]);
  const shown = all.filter(([, , pixel]) => isInSight(pixel, 10, from));
  size = shown.length > MAX_LARGE_TASKS ? 0.6 : 1;
  recentTasks.clear();
  for (const [, task] of all) {
    const pixel = task.open && task.dropoff && toScreen(task.dropoff, from);
    if (pixel && isInSight(pixel, 10, from)) drawDropoff(context, ...pixel, colourOf(task), size);
  }
  // A load on board has left its pickup.
  const open = shown.filter(([, task]) => task.open && !task.carrier);
  for (const [, task, pixel] of [...shown.filter(([, { open: isOpen }]) => !isOpen), ...open]) {
    drawTask(context, ...pixel, task, colourOf(task), size);
  }
  const named = open.length > MAX_LABELLED_TASKS ? open.filter(([, task]) => task.urgent) : open;
  for (const [, , pixel] of named.slice(0, MAX_LABELLED_TASKS)) labels.avoid(pixel);
  for (const [id, task, pixel] of named.slice(0, MAX_LABELLED_TASKS)) {
    if (task.urgent)
      labels.write(`${id}, urgent`, pixel, { gap: 12, colour: theme.error, weight: 650 });
    else labels.write(id, pixel, { gap: 12 });
  }
}
