// The report's diagrams: opening one, what can be chosen in it, and its size.

import { addValues, adoptDrawing, diagram, ownTitle } from "./diagram.js";
import { byId, filled, html, setAttributes, svg } from "./dom.js";
import { choose } from "./inspector.js";
import { visit } from "./main.js";
import { clamp } from "./numbers.js";
import { run, signalNamed, state, titleOf } from "./signals.js";

export const board = { scale: 1, fitted: true, targets: [] };

export function openSheet(name) {
  const place = Math.max(run.sheets.findIndex((sheet) => sheet.name === name), 0);
  const sheet = run.sheets[place];
  const isNested = place > 0;
  state.sheet = sheet;
  sheet.places = new Map(isNested ? sheet.signals : [...run.main, ...sheet.signals]);
  const picture = document.querySelectorAll("template.drawing")[place].content.firstElementChild?.cloneNode(true);
  Object.assign(board, { fitted: true, targets: [] });
  adoptDrawing(picture);
  byId("sheet").replaceChildren(picture ?? html("p", { class: "empty" }, sheet.problem));
  if (picture) {
    wireUp(picture, sheet);
    addValues(sheet);
    fitDiagram();
  }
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
  return next?.block;
}

export function scaleDiagram(scale) {
  if (!diagram.picture) return;
  const { width, height } = diagram.picture.viewBox.baseVal;
  board.scale = clamp(scale, 0.02, 4);
  setAttributes(diagram.picture, { width: width * board.scale, height: height * board.scale });
}

/** Fit the diagram to its place. Unless `whole`, it scrolls before it gets too small to read. */
export function fitDiagram(whole = false) {
  if (!diagram.picture) return;
  const { width, height } = diagram.picture.viewBox.baseVal;
  const across = (byId("sheet").offsetWidth - 18) / width;
  const scale = Math.min(across, (innerHeight * (whole ? 0.6 : 0.42)) / height, 1.6);
  scaleDiagram(whole ? scale : Math.max(scale, clamp(across, 0.8, 1)));
}
