// Asking the operator for points on the map. `view.picking` has those so far.

import { byId, set } from "../dom.js";
import { setView, state, view } from "../store.js";
import { toScreen, toWorld } from "./camera.js";
import { separation } from "./gestures.js";

const SNAP_PIXELS = 10;
const MIN_CORNERS = 3;

/** Return a point `{ x, y, place }` for each prompt, or null if the operator cancels. */
export const pickPoints = (prompts) => begin({ prompts });

/** The same for the corners of a polygon. */
export const pickPolygon = () => begin({ isPolygon: true });

function begin(kind) {
  view.picking?.end(null);
  const opener = document.activeElement;
  return new Promise((resolve) => {
    const end = (points) => {
      setView({ picking: null });
      byId("prompt").hidden = true;
      opener?.focus();
      resolve(points);
    };
    show({ ...kind, points: [], end });
    byId("prompt-cancel").onclick = () => end(null);
    byId("prompt-finish").onclick = () => end(view.picking.points);
    byId("prompt-undo").onclick = () => {
      show({ ...view.picking, points: view.picking.points.slice(0, -1) });
    };
  });
}

function show(picking) {
  const { points, isPolygon, prompts } = picking;
  setView({ picking });
  const corner = points.length < MIN_CORNERS ? "Pick the zone's corners" : "Pick more, or finish";
  set(byId("prompt"), { hidden: false });
  set(byId("prompt-text"), { textContent: isPolygon ? corner : prompts[points.length] });
  set(byId("prompt-undo"), { hidden: !isPolygon, disabled: !points.length });
  set(byId("prompt-finish"), { hidden: !isPolygon, disabled: points.length < MIN_CORNERS });
  byId("map").focus();
}

/** Take the point at a pixel. Picking a polygon's first or last corner again finishes it. */
export function pick(pixel) {
  const { points, isPolygon, prompts, end } = view.picking;
  const isNear = (point) => separation(toScreen(point), pixel) < SNAP_PIXELS;
  if (isPolygon && points.length && [points[0], points.at(-1)].some(({ x, y }) => isNear([x, y]))) {
    if (points.length >= MIN_CORNERS) end(points);
    return;
  }
  const places = isPolygon ? [] : Object.entries(state.site.places ?? {});
  const [place, pose] = places.find(([, at]) => isNear(at)) ?? [];
  const [x, y] = pose ?? toWorld(pixel).map((metres) => Math.round(100 * metres) / 100);
  const picked = [...points, { x, y, place }];
  if (picked.length === prompts?.length) end(picked);
  else show({ ...view.picking, points: picked });
}
