// The drawing on the canvas: what lies at a point, and the marks laid over it.

import { adoptDrawing, diagram } from "../../render/web/assets/diagram.js";
import { byId, html, svg } from "../../render/web/assets/dom.js";
import { clamp } from "../../render/web/assets/numbers.js";
import { signalNamed } from "../../render/web/assets/signals.js";
import { connectZoomButtons, fitView, showView, view } from "../../render/web/assets/viewport.js";
import { editor, openPath, selectedBlocks, selectedWire } from "./editing.js";
import { gesture } from "./gestures.js";
import { ask, emit, on } from "./link.js";
import { look, plots, plottedNames } from "./plots.js";
import { problems } from "./problems.js";

/** How near the pointer must be to a port and to a wire, in pixels of the drawing. */
export const PORT_REACH = 5.5;
const WIRE_REACH = 6;
/** The name of a file is cut to this length, which fits under the label of an input. */
const FEED_LETTERS = 11;

/** The nested graph that the view was last fitted to. */
let shownPath = null;
const layers = { under: svg("g", { class: "marks" }), over: svg("g", { class: "marks" }), aim: svg("g", { class: "marks" }) };

/** Return the element of an SVG text from the server, in which every name is already escaped. */
const parsedSvg = (text) => document.importNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, true);

/** Return a small picture that has no ids, which would clash with those of the diagram. */
export function symbolFrom(text) {
  const picture = parsedSvg(text);
  for (const part of picture.querySelectorAll("title, .paper")) part.remove();
  for (const part of picture.querySelectorAll("[id]")) part.removeAttribute("id");
  return picture;
}

export function tidy() {
  shownPath = null; // so that the new drawing is fitted
  return ask("tidy");
}

export function distanceToBox([left, top, right, bottom], [x, y]) {
  return Math.hypot(x - clamp(x, left, right), y - clamp(y, top, bottom));
}

function distanceToSegment([ax, ay], [bx, by], [x, y]) {
  const along = clamp(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0, 1);
  return Math.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y);
}

const segmentsOf = ({ path }) => path.slice(1).map((end, k) => [path[k], end]);

/** Return the item with the least distance, if that is within reach. */
export function nearest(items, distanceOf, reach) {
  let [found, least] = [null, reach];
  for (const item of items) {
    const distance = distanceOf(item);
    if (distance < least) [found, least] = [item, distance];
  }
  return found;
}

/** Return every port, as { block, port, isInput }. */
export function allPorts() {
  return editor.drawing.blocks.flatMap((block) => [
    ...block.inputs.map((port) => ({ block, port, isInput: true })),
    ...block.outputs.map((port) => ({ block, port, isInput: false })),
  ]).filter(({ port }) => port.editable);
}

export const portAt = ([x, y], ports = allPorts(), reach = PORT_REACH) => nearest(ports, ({ port }) => Math.hypot(port.x - x, port.y - y), reach);

export const blockAt = (point) =>
  nearest(editor.drawing.blocks, (block) => Math.min(...block.areas.map((box) => distanceToBox(box, point))), 3);

export const wireAt = (point, reach = WIRE_REACH, wires = editor.drawing.wires) =>
  nearest(wires, (wire) => Math.min(...segmentsOf(wire).map(([a, b]) => distanceToSegment(a, b, point))), reach);

/** Return what lies at a point: a port with its block, or a block, or a wire, or nothing. */
export function thingAt(point) {
  if (!diagram.picture) return {};
  const port = portAt(point);
  const block = blockAt(point);
  return port ?? (block ? { block } : { wire: wireAt(point) });
}

export function boxMark([left, top, right, bottom], kind, margin = 4) {
  const size = { width: right - left + 2 * margin, height: bottom - top + 2 * margin };
  return svg("rect", { class: kind, x: left - margin, y: top - margin, ...size, rx: 5 });
}

const wireMark = ({ path }, kind) => svg("path", { class: `strand ${kind}`, d: `M${path.join(" ")}` });
export const portMark = ({ x, y }, kind) => svg("circle", { class: kind, cx: x, cy: y, r: 3.5 });

/** Mark what the pointer is over or is about to hit. `extras` are further elements to show. */
export function markAim({ block, port, wire }, ...extras) {
  const own = block ? allPorts().filter((each) => each.block === block) : [];
  layers.aim.replaceChildren(...[
    block && !port && boxMark(block.areas[0], "aimed"),
    wire && wireMark(wire, "aimed"),
    ...own.map((each) => portMark(each.port, "handle")),
    ...extras,
    port && portMark(port, "handle aimed"),
  ].filter(Boolean));
}

/** Write under each input what the editor gives it, since the text does not say. */
function feedMarks() {
  if (editor.path.length) return [];
  const lacking = (plots.result?.lacking ?? []).map((name) => [name, "no data"]);
  const feeds = new Map([...lacking, ...editor.document.tests, ...editor.document.files]);
  return editor.drawing.blocks.filter(({ role, name, is_part }) => role === "input" && !is_part && feeds.has(name)).map(({ name, areas }) => {
    const [, , right, bottom] = areas[0];
    const feed = feeds.get(name).replace(/\.\w+$/, "");
    const text = feed.length > FEED_LETTERS ? `${feed.slice(0, FEED_LETTERS - 1)}…` : feed;
    return svg("text", { class: "feed", x: right + 4, y: bottom + 12 }, text);
  });
}

function showMarks() {
  if (!diagram.picture) return;
  const { blocks, wires } = editor.drawing;
  const plotted = editor.runError ? [] : plottedNames();
  const colourOf = (wire) => plotted.findIndex((name) => signalNamed(name) === signalNamed(wire.probe));
  const strands = plotted.map((_, k) => svg("g", { class: `plotted c${k}` }, ...wires.filter((wire) => colourOf(wire) === k).map((wire) => wireMark(wire, ""))));
  layers.under.replaceChildren(
    ...strands,
    ...selectedBlocks().flatMap((block) => block.areas.map((box) => boxMark(box, "selected"))));
  const faulty = new Set(problems().filter(({ severity, ports }) => severity === "error" && !ports?.length).flatMap((problem) =>
    problem.blocks ?? blocks.filter(({ name }) => name === problem.name.split("/")[0]).map(({ id }) => id)));
  const badge = ({ box }) => svg("g", { class: "badge", transform: `translate(${box[2] + 1} ${box[1] - 1})` }, svg("circle", { r: 5 }), svg("text", { y: 3 }, "!"));
  const tack = ({ box }) => svg("circle", { class: "tack", cx: box[0] - 2, cy: box[1] - 2, r: 1.8 });
  layers.over.replaceChildren(
    ...(selectedWire() ? [wireMark(selectedWire(), "selected")] : []),
    ...selectedBlocks().flatMap(({ inputs }) => inputs.filter(({ spare }) => spare)).map((port) => portMark(port, "handle")),
    ...feedMarks(),
    ...blocks.filter(({ id }) => faulty.has(id)).map(badge),
    ...blocks.filter(({ pinned, is_part }) => pinned && !is_part).map(tack));
}

function showCrumbs() {
  const { path, drawing } = editor;
  const crumb = (name, depth) => [html("button", { class: "link", click: () => openPath(path.slice(0, depth)) }, name), " / "];
  const outer = [editor.document.name.replace(/\.\w+$/, ""), ...path].slice(0, -1);
  byId("crumbs").replaceChildren(...outer.flatMap(crumb), path.at(-1) ?? "");
  let hint = "Type a name to add a block. Drag between ports to wire them.";
  if (!drawing.editable) hint = "This graph is not written in this file, so it can only be looked at.";
  if (drawing.isStale) hint = "The drawing waits until the text is mended.";
  byId("hint").textContent = hint;
}

/** The label of an input or an output counts as a part of it, since its dot is hard to hit. */
function measureBlocks(picture) {
  for (const block of editor.drawing.blocks) {
    const isTerminal = !block.id.startsWith("block-");
    const { x, y, width, height } = (isTerminal && picture.getElementById(block.id)?.getBBox()) || {};
    block.areas = width ? [[x, y, x + width, y + height]] : block.boxes;
  }
}

function showPicture(drawing) {
  const picture = parsedSvg(drawing.svg);
  adoptDrawing(picture);
  picture.prepend(layers.under);
  picture.append(layers.over, layers.aim);
  byId("sheet").replaceChildren(picture);
  measureBlocks(picture);
  if (!gesture.drag) markAim({});
  const place = JSON.stringify(editor.path);
  view.x += drawing.shift[0];
  view.y += drawing.shift[1];
  if (place === shownPath) showView();
  else fitView();
  shownPath = place;
}

/** Take a new drawing. If there is none, as while the text is not YAML, the last one stays. */
function takeDrawing(drawing) {
  if (drawing.asked && String(drawing.asked) !== String(editor.path)) return;
  if (drawing.svg) {
    const hasClosed = drawing.within.length < editor.path.length;
    editor.drawing = drawing;
    editor.path = drawing.within;
    showPicture(drawing);
    if (hasClosed) look();
  } else {
    const blank = { blocks: [], wires: [], graph: [], editable: true, outline: { entries: [], params: [], topParams: [], settings: {}, defaults: {}, graphs: {} } };
    const news = { problems: drawing.problems ?? [drawing.error], revision: drawing.revision, isStale: true };
    editor.drawing = { ...(editor.drawing ?? blank), ...news };
  }
  byId("sheet").classList.toggle("stale", !drawing.svg);
  byId("sheet").dataset.revision = drawing.revision;
  showCrumbs();
  emit("drawn");
  emit("problems");
}

export function connectCanvas() {
  connectZoomButtons(fitView);
  byId("tidy").addEventListener("click", tidy);
  new ResizeObserver(showView).observe(byId("sheet"));
  on("drawing", takeDrawing);
  on("problems", showMarks);
  on("selection", showMarks);
  on("opened", () => {
    Object.assign(editor, { path: [], selection: new Set(), wire: null });
    shownPath = null;
  });
}
