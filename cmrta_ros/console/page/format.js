// Numbers and times in words.

// An earlier clock is a simulation's, which counts from its start.
const FIRST_DATE = 1e9;
const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

export const number = (value) => NUMBER.format(value);
export const countOf = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const shortened = (text, most) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 120) return `${whole} s`;
  if (whole < 600 && whole % 60) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(whole / 60);
  if (minutes < 120) return `${minutes} min`;
  return `${number(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

export function fromNow(time, now) {
  return time >= now ? `in ${duration(time - now)}` : `${duration(now - time)} ago`;
}

/** Return a time of the allocator's clock, and how far off it is. */
export function moment(time, now) {
  if (time < FIRST_DATE) return fromNow(time, now);
  return `${new Date(time * 1000).toLocaleTimeString()}, ${fromNow(time, now)}`;
}

export function distance(metres) {
  return metres < 10000 ? `${number(Math.round(metres))} m` : `${(metres / 1000).toFixed(1)} km`;
}

/** Return the least of 1, 2, 5, 10, 20 and so on that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

/** The same for seconds, in steps that a clock has. */
export function timeStep(least) {
  const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800];
  return steps.find((step) => step >= least) ?? 3600 * roundStep(Math.max(1, least / 3600));
}
