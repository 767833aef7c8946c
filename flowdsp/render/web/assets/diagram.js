// The view of a diagram: its drawing, and the values on its wires and in its delays.

// A chip is the label that shows a value. A register is the row that lists what a delay holds.

import { byId, html, setAttributes, svg } from "./dom.js";
import { plural, unpacked } from "./numbers.js";
import { elementsAt, sampleNow, sampleText, signalNamed, titleOf } from "./signals.js";

/** How many of a delay's contents are listed. */
const CELLS = 16;
/** `choose(name, block)` is called for a click on a value. */
export const diagram = { picture: null, width: 0, height: 0, chips: [], registers: [], choose: null };

/** Take a drawing as the open one, and make its wires wide enough to point at. */
export function adoptDrawing(picture) {
  removeValues();
  diagram.picture = picture;
  if (!picture) return;
  const { width, height } = picture.viewBox.baseVal;
  Object.assign(diagram, { width, height });
  setAttributes(picture, { width: "100%", height: "100%", preserveAspectRatio: "xMinYMin meet" });
  picture.querySelector(":scope > title")?.remove();
  for (const wire of picture.querySelectorAll(".wire[data-signal]")) {
    const d = [...wire.querySelectorAll("path:not([fill])")].map((path) => path.getAttribute("d")).join("");
    wire.prepend(svg("title", {}, titleOf(wire.dataset.signal)), svg("path", { class: "reach", d }));
  }
}

/** Add a chip to each wire and delay of a sheet. `showValues` then fills them in. */
export function addValues({ wires, blocks }) {
  for (const { name, at, terms } of wires) addChip(name, at, terms ? "chip partial" : "chip", { terms });
  for (const [, block] of blocks) {
    if (block.delay?.length) addDelay(block);
  }
}

export function removeValues() {
  for (const { element } of diagram.chips) element.remove();
  Object.assign(diagram, { chips: [], registers: [] });
  byId("registers").replaceChildren();
}

/** Return the title of a block without those of the graphs that hold it. */
export function ownTitle(name) {
  const outer = name.slice(0, name.lastIndexOf("/") + 1);
  const outerTitle = outer && `${titleOf(outer.slice(0, -1))}/`;
  const title = titleOf(name);
  return title.startsWith(outerTitle) ? title.slice(outerTitle.length) : title;
}

function addChip(name, [x, y], kind, { block = null, terms = null }) {
  const box = svg("rect", { y: y - 5.5, height: 11, rx: block ? 1.5 : 4 });
  const text = svg("text", { x, y: y + 2.8 });
  const tip = svg("title");
  const click = () => {
    if (!terms) diagram.choose(name, block); // a partial sum is no signal, so it cannot be chosen
  };
  const element = svg("g", { class: kind, "data-name": name, click }, box, text, tip);
  diagram.picture.append(element);
  diagram.chips.push({ name, x, element, box, text, tip, terms });
}

/** A delay shows its oldest value on its box, and a longer one all that it holds below. */
function addDelay(block) {
  const [left, , right, bottom] = block.delay.box;
  addChip(block.signal, [(left + right) / 2, bottom + 2], "chip stored", { block });
  const { length, source } = block.delay;
  if (length < 2 || !source) return;
  const cells = Array.from({ length: Math.min(length, CELLS) }, () => html("span", { class: "cell" }));
  const name = html("b", {}, `${ownTitle(block.name)} holds, newest first`);
  const row = html("div", { class: "register", "data-name": block.name }, name, ...cells.slice(0, -1));
  row.append(length > CELLS ? "…" : "", cells.at(-1));
  byId("registers").append(row);
  diagram.registers.push({ block, cells });
}

/** Return the input that a delay took `age` samples before sample `index`. */
function stored({ delay, signal }, index, age) {
  if (age === delay.length) return elementsAt(signalNamed(signal), index);
  if (index >= age) return elementsAt(signalNamed(delay.source), index - age);
  // The run has not filled the delay yet, so this is one of its initial values, as [re, im].
  const place = delay.repeats ? 0 : age - index - 1;
  const past = unpacked(delay.past);
  return [[past[2 * place] ?? 0, past[2 * place + 1] ?? 0]];
}

function partialSum(terms, index) {
  const sum = [0, 0];
  for (const [name, sign] of terms) {
    const elements = elementsAt(signalNamed(name), index);
    if (!elements) return null;
    const [re, im = 0] = elements[0];
    sum[0] += sign * re;
    sum[1] += sign * im;
  }
  return [sum];
}

export function showValues() {
  for (const { name, x, element, box, text, tip, terms } of diagram.chips) {
    const signal = signalNamed(name);
    const { index, fresh } = sampleNow(signal);
    const elements = terms ? partialSum(terms, index) : elementsAt(signal, index);
    const digits = signal.complex || signal.shape.length ? 2 : 3;
    const tooLong = signal.complex && signal.shape.length && elements;
    text.textContent = tooLong ? "[…]" : sampleText(signal, elements, digits, 1);
    tip.textContent = `${terms ? "part of " : ""}${titleOf(name)}[${index}] = ${sampleText(signal, elements, 10)}`;
    // The text is held to this length, so that it fits its chip in any font.
    const length = 4.4 * text.textContent.length;
    setAttributes(text, { textLength: length, lengthAdjust: "spacingAndGlyphs" });
    const width = Math.max(length + 6, 14);
    setAttributes(box, { x: x - width / 2, width });
    element.classList.toggle("stale", !fresh || !elements);
    element.classList.toggle("bad", Boolean(elements) && !elements.flat().every(Number.isFinite));
  }
  for (const { block, cells } of diagram.registers) {
    const signal = signalNamed(block.signal);
    cells.forEach((cell, k) => {
      const age = k === cells.length - 1 ? block.delay.length : k + 1;
      cell.textContent = sampleText(signal, stored(block, sampleNow(signal).index, age), 4);
      cell.title = `${plural(age, "sample")} old`;
    });
  }
}
