// A robot's timeline: what it has done, left of now, and its expected visits, right of it.

import { surface } from "../dom.js";
import { countOf, duration, timeStep } from "../format.js";
import { state } from "../store.js";
import { visitFrom } from "../task_facts.js";
import { font, robotColour, theme } from "../theme.js";

const PAST_SHARE = 0.2;
const MAX_AHEAD_SECONDS = 1800;
const TICK_PIXELS = 64;
const HEIGHT = 26;

/** Return the span that all timelines share, which holds the longest route if it can. */
export function timeWindow(width) {
  const now = state.mission.time ?? 0;
  const ends = [...state.visits.values()].map(
    (all) => all.length && visitFrom(all.at(-1)).departure,
  );
  const longest = Math.min(MAX_AHEAD_SECONDS, Math.max(30, Math.max(0, ...ends) - now));
  // In steps, so that the scale seldom changes.
  const ahead = timeStep(longest / 3) * Math.ceil(longest / timeStep(longest / 3));
  const pixelsPerSecond = ((1 - PAST_SHARE) * width) / ahead;
  const x = (time) => PAST_SHARE * width + (time - now) * pixelsPerSecond;
  return { now, ahead, width, x, step: timeStep(TICK_PIXELS / (pixelsPerSecond || 1)) };
}

export function drawAxis(canvas, { now, ahead, width, x, step }) {
  const context = surface(canvas, width, HEIGHT);
  Object.assign(context, { font: font(11), fillStyle: theme.muted, textAlign: "center" });
  for (let seconds = -step * Math.floor(ahead / step); seconds < ahead; seconds += step) {
    const sign = seconds < 0 ? "−" : "+";
    const words = seconds ? sign + duration(Math.abs(seconds)) : "now";
    const half = context.measureText(words).width / 2;
    const middle = x(now + seconds);
    if (middle > half && middle < width - half) context.fillText(words, middle, 17);
  }
}

export function drawTimeline(canvas, name, { now, width, x }) {
  const context = surface(canvas, width, HEIGHT);
  const colour = robotColour(name);
  const draw = (activity, from, to) => {
    const [left, right] = [Math.max(0, x(from)), Math.min(width, x(to))];
    if (right >= left) drawPeriod(context, activity, left, right, HEIGHT / 2, colour);
  };
  const periods = state.activity.get(name) ?? [];
  context.globalAlpha = 0.5;
  for (const [index, [start, activity]] of periods.entries()) {
    draw(activity, start, periods[index + 1]?.[0] ?? now);
  }
  context.globalAlpha = 1;
  let left = now;
  for (const visit of (state.visits.get(name) ?? []).map(visitFrom)) {
    if (visit.departure < now) continue;
    const [arrival, start] = [Math.max(now, visit.arrival), Math.max(now, visit.start)];
    draw("driving", left, arrival);
    draw("waiting", arrival, start);
    draw(visit.kind === "charge" ? "charging" : "working", start, visit.departure);
    if (visit.lateness) drawLateMark(context, x(visit.departure), HEIGHT / 2 - 7);
    left = visit.departure;
  }
  context.fillStyle = theme.ink;
  context.fillRect(Math.round(x(now)), 0, 1, HEIGHT);
}

/** Each activity has a shape of its own. An idle robot leaves a gap. */
export function drawPeriod(context, activity, left, right, middle, colour) {
  const width = right - left;
  context.fillStyle = colour;
  if (activity === "driving") context.fillRect(left, middle - 1, width, 2);
  else if (activity === "working") context.fillRect(left, middle - 5, Math.max(2, width), 10);
  else if (activity === "waiting") {
    for (let dot = left + 1; dot < right; dot += 5) context.fillRect(dot, middle - 1, 2, 2);
  } else if (activity === "charging") {
    context.strokeStyle = context.fillStyle = theme.charge;
    context.strokeRect(left + 0.5, middle - 4.5, Math.max(2, width - 1), 9);
    for (let bar = left + 3; bar < right - 2; bar += 4) context.fillRect(bar, middle - 3, 2, 6);
  } else if (activity === "out") {
    context.fillStyle = theme.line;
    context.fillRect(left, middle - 9, width, 18);
  }
}

export function drawLateMark(context, x, tip) {
  context.fillStyle = theme.error;
  context.fill(new Path2D(`M${x} ${tip}l-4 -6h8z`));
}

export function timelineWords(name) {
  const visits = (state.visits.get(name) ?? []).map(visitFrom);
  if (!visits.length) return "No stops to come";
  const late = visits.filter((visit) => visit.lateness).length;
  const seconds = duration(visits.at(-1).departure - state.mission.time);
  return `${countOf(visits.length, "stop")} in ${seconds}${late ? `, ${late} of them late` : ""}`;
}
