// The map: when each layer is drawn.
//
// The site's layer takes long to draw for a large mission. So it is larger than the frame, and
// while the camera moves, the browser only shifts it. Between two drawings, the robots' layer
// shows the tasks that have changed.

import { byId, set, surface } from "../dom.js";
import { recentTasks, state, touch, view, watch } from "../store.js";
import { camera, fit, isInSight, keepFitted, toScreen, toWorld, zoom } from "./camera.js";
import { listen, ZOOM_STEP } from "./gestures.js";
import { toggleKey } from "./key.js";
import { isGliding, posesAt, takePoses } from "./motion.js";
import { pick } from "./picking.js";
import { selectAt, showTip } from "./pointing.js";
import { drawRobots } from "./robot_layer.js";
import { drawSite, MAX_RECENT_TASKS } from "./site_layer.js";

const OVERSIZE = 1.5;
const REST_MS = 100;
const MIN_PAUSE_WHILE_MOVING_MS = 300;
// The pause between two drawings of the site grows with its tasks.
const PAUSE_MS_PER_TASK = 0.35;
const MAX_PAUSE_MS = 2000;

let drawnFrom = null;
let drawnAt = -Infinity;
let movedAt = -Infinity;
let isAskedFor = false;
let timer = null;

export function startMap() {
  const canvas = byId("map");
  listen(canvas, { onPick: (pixel) => (view.picking ? pick : selectAt)(pixel), onHover: showTip });
  canvas.onfocus = canvas.onblur = canvas.onkeyup = () => touch("frame");
  byId("zoom-in").onclick = () => zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
  byId("fit").onclick = fit;
  byId("show-key").onclick = toggleKey;
  new ResizeObserver(() => {
    Object.assign(camera, { width: canvas.clientWidth, height: canvas.clientHeight });
    keepFitted({ always: true });
    touch("camera");
  }).observe(canvas);

  watch(["site.map"], () => keepFitted({ always: true }));
  watch(["tasks", "robots"], () => view.picking || keepFitted({ always: false }));
  watch(["robots"], () => takePoses(performance.now()));
  watch(["camera"], () => {
    movedAt = performance.now();
    shiftSiteLayer();
  });
  const asked = ["camera", "view.robot", "view.preview", "site", "picture"];
  watch(asked, () => {
    isAskedFor = true;
  });
  watch([...asked, "routes", "stations", "tasks", "visits"], drawSiteSoon);
  watch([...asked, "frame", "robots", "tasks", "view.task", "view.picking"], drawRobotLayer);
  watch(
    ["site.map", "mission.link", "view.preview", "view.previewFailure", "view.picking"],
    drawNote,
  );
}

function drawSiteSoon() {
  clearTimeout(timer);
  const delay = siteDueAt() - performance.now();
  if (delay > 0) {
    timer = setTimeout(drawSiteSoon, delay);
    return;
  }
  const [width, height] = [camera.width, camera.height].map(
    (size) => 2 * Math.ceil((size * OVERSIZE) / 2),
  );
  const layer = byId("site-layer");
  drawnFrom = { ...camera, width, height };
  Object.assign(layer.style, { width: `${width}px`, height: `${height}px` });
  drawSite(surface(layer, width, height), drawnFrom);
  drawnAt = performance.now();
  isAskedFor = false;
  shiftSiteLayer();
  touch("frame");
}

function siteDueAt() {
  const isUrgent = isAskedFor || recentTasks.size > MAX_RECENT_TASKS;
  const pause = isUrgent ? 0 : Math.min(MAX_PAUSE_MS, PAUSE_MS_PER_TASK * state.tasks.size);
  const maxDelay = coversFrame() ? MAX_PAUSE_MS : MIN_PAUSE_WHILE_MOVING_MS;
  return Math.max(drawnAt + pause, Math.min(movedAt + REST_MS, drawnAt + maxDelay));
}

function coversFrame() {
  const corners = [
    [0, 0],
    [camera.width, camera.height],
  ];
  return (
    drawnFrom && corners.every((c) => isInSight(toScreen(toWorld(c), drawnFrom), 0, drawnFrom))
  );
}

function shiftSiteLayer() {
  if (!drawnFrom) return;
  // Whole pixels keep it sharp.
  const [x, y] = toScreen(toWorld([0, 0], drawnFrom)).map(Math.round);
  const scale = camera.scale / drawnFrom.scale;
  byId("site-layer").style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
}

function drawRobotLayer() {
  const [canvas, now] = [byId("map"), performance.now()];
  const hasCrosshair = canvas.matches(":focus-visible");
  drawRobots(surface(canvas, camera.width, camera.height), posesAt(now), { hasCrosshair });
  if (isGliding(now)) touch("frame");
}

function drawNote() {
  const isBare = !state.site.map && state.mission.link === "live";
  const note = view.preview
    ? "Preview: the dashed routes are not being driven"
    : view.previewFailure || (isBare && "No map: distances are straight lines");
  set(byId("map-note"), { textContent: note || "", hidden: !note || Boolean(view.picking) });
  byId("map").classList.toggle("picking", Boolean(view.picking));
}
