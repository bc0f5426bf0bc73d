// Which part of the floor is in sight.

import { state, touch } from "../store.js";

const MIN_SCALE = 1e-4;
const MAX_SCALE = 2000;
const FIT_MARGIN = 22;

/** The world's point at the middle, pixels per metre, and the size in pixels. */
export const camera = { x: 0, y: 0, scale: 40, width: 0, height: 0 };

// Until the operator moves it, the camera keeps everything in sight.
let isAutomatic = true;

export function toScreen([x, y], from = camera) {
  return [from.width / 2 + (x - from.x) * from.scale, from.height / 2 - (y - from.y) * from.scale];
}

export function toWorld([left, top], from = camera) {
  const { x, y, scale, width, height } = from;
  return [x + (left - width / 2) / scale, y - (top - height / 2) / scale];
}

export const middle = () => [camera.width / 2, camera.height / 2];

export function isInSight([left, top], margin = 0, from = camera) {
  return (
    left > -margin && top > -margin && left < from.width + margin && top < from.height + margin
  );
}

export function pan(right, down) {
  isAutomatic = false;
  camera.x -= right / camera.scale;
  camera.y += down / camera.scale;
  touch("camera");
}

/** Zoom, and keep the point under the pixel `at` where it is. */
export function zoom(factor, at = middle()) {
  const point = toWorld(at);
  camera.scale = clampScale(camera.scale * factor);
  const [left, top] = toScreen(point);
  pan(at[0] - left, at[1] - top);
}

export function reveal(point) {
  const [left, top] = toScreen(point);
  if (!isInSight([left, top])) pan(camera.width / 2 - left, camera.height / 2 - top);
}

export function fit() {
  isAutomatic = true;
  const points = extent();
  if (!points.length || !camera.width) return;
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
  // Without a map, robots have room to move before the camera must.
  const room = state.site.map ? 1 : 1.25;
  const [width, height] = [xs, ys].map((all) => Math.max(4, room * (all.at(-1) - all[0])));
  camera.x = (xs[0] + xs.at(-1)) / 2;
  camera.y = (ys[0] + ys.at(-1)) / 2;
  camera.scale = clampScale(
    Math.min((camera.width - 2 * FIT_MARGIN) / width, (camera.height - 2 * FIT_MARGIN) / height),
  );
  touch("camera");
}

/** Fit again unless the operator has moved the camera: `always`, or if something is out of sight. */
export function keepFitted({ always }) {
  if (!isAutomatic) return;
  if (always || !extent().every((point) => isInSight(toScreen(point)))) fit();
}

function extent() {
  const { map, places } = state.site;
  if (map) {
    const [x, y, yaw] = map.origin;
    const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    return [0, map.width].flatMap((u) =>
      [0, map.height].map((v) => [x + u * cos - v * sin, y + u * sin + v * cos]),
    );
  }
  return [
    ...[...state.robots.values()].map((robot) => robot.pose).filter(Boolean),
    ...[...state.tasks.values(), ...state.stations.values()].map(({ x, y }) => [x, y]),
    ...Object.values(places ?? {}),
  ];
}

const clampScale = (scale) => Math.min(MAX_SCALE, Math.max(MIN_SCALE, scale));
