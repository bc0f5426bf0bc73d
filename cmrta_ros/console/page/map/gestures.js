// Panning, zooming and picking, by mouse, fingers and keys.

import { fit, middle, pan, zoom } from "./camera.js";

const CLICK_PIXELS = 6;
const KEY_PIXELS = 40;
const FINE_KEY_PIXELS = 4;
export const ZOOM_STEP = 1.4;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };

/** `onPick` and `onHover` get a pixel of `canvas`. The latter gets null when there is none. */
export function listen(canvas, { onPick, onHover }) {
  const pointers = new Map();
  let travel = 0;
  const pixel = (event) => [event.offsetX, event.offsetY];

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travel = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, pixel(event));
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), pixel(event)];
    onHover(from ? null : to);
    if (!from) return;
    // A click that trembles moves nothing.
    travel = Math.max(travel, separation(from, to));
    if (travel < CLICK_PIXELS) return;
    pointers.set(event.pointerId, to);
    pan((to[0] - from[0]) / pointers.size, (to[1] - from[1]) / pointers.size);
    const other = [...pointers.values()].find((point) => point !== to);
    if (other && separation(from, other)) {
      const between = [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2];
      zoom(separation(to, other) / separation(from, other), between);
    }
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  // At the click, and not before it, or a dialog that the pick opens would get that click.
  canvas.onclick = (event) => travel < CLICK_PIXELS && onPick(pixel(event));
  canvas.onpointerleave = () => onHover(null);
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), pixel(event));
    },
    { passive: false },
  );
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = event.shiftKey ? FINE_KEY_PIXELS : KEY_PIXELS;
    if (ARROWS[event.key]) pan(...ARROWS[event.key].map((sign) => sign * step));
    else if (ZOOMS[event.key]) zoom(ZOOMS[event.key]);
    else if (event.key === "0") fit();
    else if (event.key === "Enter") onPick(middle());
    else return;
    event.preventDefault();
    onHover(null);
  };
}

export const separation = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
