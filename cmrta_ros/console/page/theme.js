// The colours that the canvases draw with.

import { naturalOrder } from "./format.js";
import { derived, touch } from "./store.js";

const NAMES = [
  ...["panel", "ground", "line", "grid", "ink", "muted", "faint"],
  ...["accent", "good", "warning", "error", "charge"],
];
// As in the pictures of the command. Red is kept for what is wrong.
const FIRST_COLOURS = [
  ...["#1f77b4", "#f28500", "#1a9c6b", "#a050c0", "#8c564b"],
  ...["#e377c2", "#17b0c4", "#a3a417", "#5a60c8", "#6b7b84"],
];
const GOLDEN_ANGLE = 137.508;

export const theme = {};
export const font = (size, weight = 500) => `${weight} ${size}px Inter, system-ui, sans-serif`;

function readTheme() {
  const style = getComputedStyle(document.documentElement);
  for (const name of NAMES) theme[name] = style.getPropertyValue(`--${name}`).trim();
  touch("all");
}

readTheme();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", readTheme);

export const robotNames = derived("robots", (robots) => [...robots.keys()].sort(naturalOrder));

const colours = derived("robots", () => {
  const colourAt = (rank) =>
    FIRST_COLOURS[rank] ?? `hsl(${25 + ((rank * GOLDEN_ANGLE) % 300)} 55% ${42 + (rank % 3) * 6}%)`;
  return new Map(robotNames().map((name, rank) => [name, colourAt(rank)]));
});

export const robotColour = (name) => colours().get(name) ?? theme.muted;
