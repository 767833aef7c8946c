// The report's diagrams: opening one, what can be chosen in it, and its size.

import { addValues, adoptDrawing, diagram, ownTitle } from "./diagram.js";
import { byId, filled, html, setAttributes, svg } from "./dom.js";
import { choose } from "./inspector.js";
import { visit } from "./main.js";
import { clamp } from "./numbers.js";
import { run, signalNamed, state, titleOf } from "./signals.js";
import {
  DRAG_PIXELS, LARGEST_FIT, connectZoomButtons, followWheel, panFrom, pointOf, reveal, showView, view, viewSize,
} from "./viewport.js";

export const board = { targets: [] };

export function openSheet(name) {
  const place = Math.max(run.sheets.findIndex((sheet) => sheet.name === name), 0);
  const sheet = run.sheets[place];
  const isNested = place > 0;
  state.sheet = sheet;
  sheet.places = new Map(isNested ? sheet.signals : [...run.main, ...sheet.signals]);
  const picture = document.querySelectorAll("template.drawing")[place].content.firstElementChild?.cloneNode(true);
  board.targets = [];
  adoptDrawing(picture);
  byId("sheet").replaceChildren(picture ?? html("p", { class: "empty" }, sheet.problem));
  if (picture) {
    wireUp(picture, sheet);
    addValues(sheet);
    fitDiagram();
  }
  fitSheet();
  const opens = sheet.blocks.some(([, block]) => block.opens);
  byId("hint").textContent = `Click a wire or a block to see its signal${opens ? ", and a blue block to open it" : ""}.`;
  showBreadcrumbs(sheet, isNested);
}

/** Show the way from the whole graph down to a diagram, and note which one Back returns to. */
function showBreadcrumbs(sheet, isNested) {
  byId("back").hidden = !isNested;
  if (!isNested) {
    sheet.outer = null;
    byId("crumbs").replaceChildren("Diagram");
    return;
  }
  const trail = run.sheets.filter((outer) => !outer.name || sheet.name.startsWith(`${outer.name}/`));
  const title = (each) => ownTitle(each.name) || run.name;
  const crumb = (outer) => [html("button", { class: "link", click: () => visit(outer.name) }, title(outer)), " / "];
  sheet.outer = trail.at(-1).name;
  byId("crumbs").replaceChildren(...trail.flatMap(crumb), title(sheet));
}

/** Make the wires and blocks clickable. */
function wireUp(picture, sheet) {
  const target = (element, name, block, act) => {
    element.classList.add("target");
    element.addEventListener("click", act);
    board.targets.push({ element, name, block });
  };
  for (const wire of picture.querySelectorAll(".wire[data-signal]")) {
    const name = wire.dataset.signal;
    target(wire, name, null, () => choose(name));
  }
  const elements = new Map([...picture.querySelectorAll("g[id]")].map((g) => [g.id, g]));
  for (const [id, block] of sheet.blocks) {
    const element = elements.get(id);
    if (!element) continue;
    const text = `${titleOf(block.name)}: ${block.about}`;
    filled(element, { role: "button", tabindex: -1, "aria-label": text }, [svg("title", {}, text)]);
    target(element, block.signal, block, () => (block.opens ? visit(block.name) : choose(block.signal, block)));
  }
  board.targets.find(({ block }) => block)?.element.setAttribute("tabindex", 0);
}

export function highlight() {
  const chosen = (name) => signalNamed(name) === signalNamed(state.name);
  for (const { element, name, block } of board.targets) {
    element.classList.toggle("chosen", block ? block === state.block : chosen(name));
  }
  for (const { element, name, terms } of diagram.chips) element.classList.toggle("chosen", !terms && chosen(name));
}

/** Give the keyboard's focus to the block `by` places further on, or to the one of this name. */
export function focusBlock(by, name = null) {
  const blocks = board.targets.filter(({ block }) => block);
  const now = blocks.findIndex(({ element, block }) => (name ? block.name === name : element === document.activeElement));
  const next = blocks.at((Math.max(now, 0) + by) % blocks.length);
  for (const { element } of blocks) element.setAttribute("tabindex", element === next.element ? 0 : -1);
  next?.element.focus({ preventScroll: !by });
  if (next) {
    const { x, y, width, height } = next.element.getBBox();
    reveal([x, y, x + width, y + height]);
  }
  return next?.block;
}

/** Make the sheet as high as the drawing, up to a limit, and say if a part is out of sight. */
function fitSheet() {
  const sheet = byId("sheet");
  sheet.style.height = diagram.picture ? `${Math.ceil(Math.min(diagram.height * view.scale, 0.62 * innerHeight))}px` : "";
  showView();
  const [across, down] = viewSize();
  sheet.classList.toggle("wide", Boolean(diagram.picture) && diagram.width > across + 1);
  sheet.classList.toggle("tall", Boolean(diagram.picture) && diagram.height > down + 1);
  byId("cropped").hidden = !sheet.matches(".wide, .tall");
}

/** Fit the diagram to its place. Unless `whole`, it is cut off before it gets too small to read. */
function fitDiagram(whole = false) {
  if (!diagram.picture) return;
  const across = (byId("sheet").offsetWidth - 18) / diagram.width;
  const scale = Math.min(across, (innerHeight * (whole ? 0.6 : 0.42)) / diagram.height, LARGEST_FIT);
  Object.assign(view, { x: 0, y: 0, scale: whole ? scale : Math.max(scale, clamp(across, 0.8, 1)), following: true });
}

/** Pan with a drag. The pointer is captured only once it moves, so that a click reaches its wire. */
function grabSheet(press) {
  const grabbed = pointOf(press);
  const ended = new AbortController();
  addEventListener("pointermove", (event) => {
    if (Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > DRAG_PIXELS) byId("sheet").setPointerCapture(event.pointerId);
    if (byId("sheet").hasPointerCapture(event.pointerId)) panFrom(grabbed, pointOf(event));
  }, ended);
  for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => ended.abort(), ended);
}

export function connectBoard() {
  view.bounded = true;
  connectZoomButtons(() => fitDiagram(true));
  byId("fit").parentElement.addEventListener("click", fitSheet);
  setAttributes(byId("sheet"), {
    pointerdown: (event) => event.button === 0 && byId("sheet").matches(".wide, .tall") && grabSheet(event),
    wheel: (event) => {
      if (!event.ctrlKey && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return; // it scrolls the page
      followWheel(event);
      fitSheet();
    },
  });
  addEventListener("resize", () => {
    if (view.following) fitDiagram();
    fitSheet();
  });
  // On paper the whole drawing is shown.
  addEventListener("beforeprint", () => {
    diagram.picture?.setAttribute("viewBox", `0 0 ${diagram.width} ${diagram.height}`);
    byId("sheet").style.setProperty("--printed", `${diagram.width * view.scale}px`);
  });
  addEventListener("afterprint", fitSheet);
}
