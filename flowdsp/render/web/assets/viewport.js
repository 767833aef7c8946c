// Which part of the open diagram is in sight, and how large: zoom and pan.

import { diagram } from "./diagram.js";
import { byId } from "./dom.js";
import { clamp } from "./numbers.js";

export const LARGEST_FIT = 1.6;
const [SMALLEST_SCALE, LARGEST_SCALE] = [0.02, 6];
/** A press becomes a drag after this many pixels. */
export const DRAG_PIXELS = 4;

/**
 * `x` and `y` are the drawing's point at the top left. A view that is `following` shows the whole
 * drawing until the user moves it. One that is `bounded` cannot be moved past the drawing's edges.
 */
export const view = { x: 0, y: 0, scale: 1, following: true, bounded: false };

export const centreOf = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];
export const viewSize = () => [byId("sheet").clientWidth / view.scale, byId("sheet").clientHeight / view.scale];

/** Return the point of the drawing at which a mouse event happened. */
export function pointOf({ clientX, clientY }) {
  const { left, top } = byId("sheet").getBoundingClientRect();
  return [view.x + (clientX - left) / view.scale, view.y + (clientY - top) / view.scale];
}

export function showView() {
  if (!diagram.picture || !byId("sheet").clientWidth) return;
  if (view.bounded) keepInBounds();
  else if (view.following) keepInSight();
  diagram.picture.setAttribute("viewBox", [view.x, view.y, ...viewSize()].join(" "));
}

function keepInBounds() {
  const bounded = (start, room, size) => (size < room ? (size - room) / 2 : clamp(start, 0, size - room));
  const [across, down] = viewSize();
  Object.assign(view, { x: bounded(view.x, across, diagram.width), y: bounded(view.y, down, diagram.height) });
}

/** Move the view as little as will show the whole drawing, and shrink it only if it must. */
function keepInSight() {
  const { width, height } = diagram;
  const [across, down] = viewSize();
  if (width > across || height > down) centreView(view.scale);
  else Object.assign(view, { x: clamp(view.x, width - across, 0), y: clamp(view.y, height - down, 0) });
}

export function isInSight([left, top, right, bottom]) {
  const [width, height] = viewSize();
  return left >= view.x && top >= view.y && right <= view.x + width && bottom <= view.y + height;
}

function centreView(largest) {
  const { width, height } = diagram;
  const { clientWidth, clientHeight } = byId("sheet");
  view.scale = Math.max(Math.min((clientWidth - 16) / width, (clientHeight - 8) / height, largest), SMALLEST_SCALE);
  view.x = (width - viewSize()[0]) / 2;
  view.y = (height - viewSize()[1]) / 2;
}

export function fitView() {
  view.following = true;
  if (diagram.picture && byId("sheet").clientWidth) centreView(LARGEST_FIT);
  showView();
}

/** Move the view by some pixels of the screen. */
export function pan(dx, dy) {
  Object.assign(view, { x: view.x + dx / view.scale, y: view.y + dy / view.scale, following: false });
  showView();
}

/** Move the view so that a point of the drawing, which was grabbed, comes to lie where another is. */
export const panFrom = (grabbed, point) => pan((grabbed[0] - point[0]) * view.scale, (grabbed[1] - point[1]) * view.scale);

export function zoom(by, [x, y] = [view.x + viewSize()[0] / 2, view.y + viewSize()[1] / 2]) {
  const scale = clamp(view.scale * by, SMALLEST_SCALE, LARGEST_SCALE);
  const shrink = view.scale / scale;
  Object.assign(view, { x: x - (x - view.x) * shrink, y: y - (y - view.y) * shrink, scale, following: false });
  showView();
}

/** A wheel or a pinch zooms. Two fingers that move sideways on a touchpad pan. */
export function followWheel(event) {
  event.preventDefault();
  if (event.deltaX && !event.ctrlKey) pan(event.deltaX, event.deltaY);
  else zoom(2 ** (-clamp(event.deltaY, -40, 40) / 160), pointOf(event));
}

export function reveal(box) {
  if (isInSight(box)) return;
  const [x, y] = centreOf(box);
  Object.assign(view, { x: x - viewSize()[0] / 2, y: y - viewSize()[1] / 2 });
  showView();
}

export function connectZoomButtons(fit) {
  byId("smaller").addEventListener("click", () => zoom(1 / 1.25));
  byId("larger").addEventListener("click", () => zoom(1.25));
  byId("fit").addEventListener("click", fit);
}
