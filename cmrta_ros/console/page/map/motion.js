// Poses come up to ten times a second. Between two of them, a robot glides.

import { state } from "../store.js";
import { camera } from "./camera.js";
import { separation } from "./gestures.js";

const GLIDE_MS = 130;
const MIN_GLIDE_PIXELS = 1.5;
const isStill = matchMedia("(prefers-reduced-motion: reduce)");

let glides = new Map();

/** Have each robot set off for its newest pose. */
export function takePoses(now) {
  const present = posesAt(now);
  const moved = [...state.robots].filter(([, robot]) => robot.pose);
  glides = new Map(
    moved.map(([name, { pose }]) => {
      const glide = glides.get(name);
      if (glide?.to.every((value, axis) => value === pose[axis])) return [name, glide];
      const from = present.get(name) ?? pose;
      const isWorthIt =
        !isStill.matches && separation(from, pose) * camera.scale > MIN_GLIDE_PIXELS;
      return [name, { from, to: pose, start: isWorthIt ? now : -Infinity }];
    }),
  );
}

export function posesAt(now) {
  const poses = new Map();
  for (const [name, { from, to, start }] of glides) {
    const share = Math.min(1, (now - start) / GLIDE_MS);
    const turn = Math.atan2(Math.sin(to[2] - from[2]), Math.cos(to[2] - from[2]));
    const [x, y] = [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]));
    poses.set(name, [x, y, from[2] + share * turn]);
  }
  return poses;
}

export const isGliding = (now) => [...glides.values()].some(({ start }) => now < start + GLIDE_MS);
