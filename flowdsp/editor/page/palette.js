// The list of block types, from which one is added by typing, by a click or by a drag.

import { byId, html, setAttributes } from "../../render/web/assets/dom.js";
import { clamp } from "../../render/web/assets/numbers.js";
import { markedUp } from "../../render/web/assets/typesetting.js";
import { markAim, pointOf, symbolFrom, wireAt } from "./canvas.js";
import { MADE, addPort, edit, editor, insertion, select, selectedWire } from "./editing.js";
import { focusFormOf } from "./form.js";
import { DRAG_PIXELS } from "./gestures.js";
import { ask, emit, on } from "./link.js";
import { plotSignal, plots } from "./plots.js";

/** These head the list, since most diagrams are made of them. */
const USUAL = "add gain delay multiply iir fir sine noise constant downsample upsample quantize clip".split(" ");
const MOST_LISTED = 60;
const PORT_ENTRIES = ["input", "output"].map((name) => ({
  name, group: "Ports", summary: `One more ${name} of this graph.`, inputs: [], outputs: [], parameters: [], isPort: true,
}));

/** `place` says where the new block goes: { wire } to insert it, or { after } to feed it a signal. */
export const palette = { types: new Map(), loadedFor: null, loading: null, listed: [], current: 0, place: {} };

/** Fetch the types, and again when the file's own graphs have changed. */
function loadPalette() {
  const wanted = JSON.stringify([editor.document.name, editor.drawing.outline.graphs]);
  if (wanted === palette.loadedFor) return;
  palette.loadedFor = wanted;
  palette.loading = ask("palette").then((entries) => {
    palette.types = new Map(entries.reverse().map((entry) => [entry.name, entry]).reverse());
    if (!byId("palette").hidden) listTypes();
    emit("palette");
  }, () => (palette.loadedFor = null));
}

/** Return how well a type suits some letters. Less is better, and Infinity is no match. */
function rank({ name, summary, group }, word) {
  const usual = USUAL.includes(name) ? USUAL.indexOf(name) / 100 : 0.5 + (group.startsWith("Library graphs") ? 0.3 : 0);
  if (!word) return group.startsWith("Graphs in this") || group === "Ports" ? 0.4 : usual;
  const lower = name.toLowerCase();
  const tests = [lower === word, lower.startsWith(word), lower.includes(word), summary.toLowerCase().includes(word)];
  return tests.includes(true) ? tests.indexOf(true) + usual + name.length / 1e4 : Infinity;
}

/** Split what was typed into a type's name and its values, as in "gain 0.5" or "iir order=4". */
function typedParts() {
  const typed = byId("search").value.trim();
  const [, word, value] = typed.match(/^([\w.]*)(?:\s+(-?[\w.[].*))?$/) ?? [];
  return { typed, word: word?.toLowerCase(), value };
}

/** Return the values that were typed. One without a name is for the first parameter. */
function typedValues({ parameters }) {
  const first = parameters.find(({ required }) => required) ?? parameters[0];
  const [unnamed, ...named] = (typedParts().value ?? "").split(/(?:^|[\s,]+)(\w+)\s*[=:](?!=)/);
  const values = unnamed && first ? { [first.name]: unnamed } : {};
  for (let k = 0; k < named.length; k += 2) values[named[k]] = named[k + 1];
  return values;
}

function listTypes() {
  const { typed, word } = typedParts();
  const offered = [...PORT_ENTRIES, ...palette.types.values()].filter((entry) => !entry.is_inner_part && entry.name !== editor.document.name);
  const isFormula = word === undefined || (/\s/.test(typed) && editor.drawing.outline.entries.some(({ name }) => name === word));
  const ranked = isFormula ? [] : offered.map((entry) => [rank(entry, word), entry]).filter(([score]) => score < Infinity);
  palette.listed = ranked.sort((a, b) => a[0] - b[0]).slice(0, word ? MOST_LISTED : Infinity).map(([, entry]) => entry);
  if (typed && !palette.listed.length && palette.types.size) {
    const summary = "Add this as a formula. It may name itself, as in y = x + 0.5 * y[n-1].";
    palette.listed = [{ name: typed, summary, inputs: [], outputs: [], parameters: [] }];
  }
  byId("types").replaceChildren(...palette.listed.map(typeRow));
  if (!palette.types.size) byId("types").append(html("p", { class: "empty" }, "Reading the library…"));
  highlightType(0);
}

function typeRow(entry, k) {
  const symbol = html("span", { class: "symbol" }, entry.symbol && symbolFrom(entry.symbol));
  const events = { pointermove: () => highlightType(k), pointerdown: (event) => pressType(entry, event) };
  return html("div", { role: "option", id: `type-${k}`, ...events }, symbol, html("b", {}, entry.name), html("span", { class: "muted" }, entry.summary.replaceAll("`", "")));
}

function highlightType(k) {
  byId("types").children[palette.current]?.setAttribute("aria-selected", false);
  palette.current = clamp(k, 0, Math.max(palette.listed.length - 1, 0));
  const entry = palette.listed[palette.current];
  if (!entry) {
    byId("type-help").replaceChildren();
    return;
  }
  const row = setAttributes(byId("types").children[palette.current], { "aria-selected": true });
  row.scrollIntoView({ block: "nearest" });
  byId("search").setAttribute("aria-activedescendant", row.id);
  const { wire, after } = placeFor(entry, palette.place);
  const where = (wire && `Enter inserts it on the wire ${wire.title}.`) || (after && `Enter adds it after ${after}.`);
  const names = entry.parameters.map(({ name }) => name).join(", ");
  byId("type-help").replaceChildren(...markedUp(entry.summary, /`([^`]+)`/, "code"), names && ` Takes ${names}.`, " ", html("b", {}, where));
}

/** Return as much of a place as suits a type. A source cannot be fed, nor lie on a wire. */
function placeFor(entry, place) {
  const isFed = entry.inputs.length > entry.optional_inputs?.length || entry.inputs.length === 1 || entry.takes_more;
  return isFed ? place : {};
}

/** A click adds a type. A drag adds it where it is dropped: into a wire, or beside the rest. */
function pressType(entry, press) {
  press.preventDefault();
  const ghost = html("span", { class: "symbol carried" }, entry.symbol ? symbolFrom(entry.symbol) : entry.name);
  const wireUnder = (event) => wireAt(pointOf(event), 10, editor.drawing.wires.filter(({ editable }) => editable));
  const ended = new AbortController();
  addEventListener("pointermove", (event) => {
    if (Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < DRAG_PIXELS) return;
    document.body.append(ghost);
    byId("palette").classList.add("carrying");
    ghost.style.translate = `${event.clientX}px ${event.clientY}px`;
    markAim({ wire: wireUnder(event) });
  }, ended);
  addEventListener("pointerup", (event) => {
    const wasDragged = ghost.isConnected;
    ended.abort();
    ghost.remove();
    byId("palette").classList.remove("carrying");
    addType(entry, wasDragged ? { wire: wireUnder(event) } : palette.place);
  }, ended);
}

async function addType(entry, wanted) {
  const given = typedValues(entry);
  closePalette();
  if (entry.isPort) {
    await addPort(entry.name);
    return;
  }
  const { wire, after } = placeFor(entry, wanted);
  const steps = [["add_block", [entry.name, null, given]]];
  if (wire) steps.push(insertion(MADE, wire));
  else if (after) steps.push(["connect", [after, MADE, 0]]);
  const id = `block ${await edit(...steps)}`;
  select([id]);
  focusFormOf(id);
  if (wire && plots.chosen === wire.probe) plotSignal(null); // the output shows what the block does
}

/** Without a place, the new block goes into the selected wire or after the selected block. */
export function openPalette(letters = "", place = null) {
  if (!editor.drawing?.editable) return;
  const wire = selectedWire();
  const [only] = editor.selection.size === 1 ? editor.selection : [];
  const [role, name] = only?.split(/ (.*)/) ?? [];
  const after = role === "output" ? null : name;
  palette.place = place ?? (wire?.editable ? { wire } : { after });
  byId("palette").hidden = false;
  byId("search").value = letters;
  byId("search").focus();
  listTypes();
}

function closePalette() {
  byId("palette").hidden = true;
  byId("sheet").focus();
}

async function addHighlighted() {
  if (!palette.types.size) await palette.loading;
  const entry = palette.listed[palette.current];
  if (entry) await addType(entry, palette.place);
}

export function connectPalette() {
  const keys = {
    ArrowDown: () => highlightType(palette.current + 1),
    ArrowUp: () => highlightType(palette.current - 1),
    PageDown: () => highlightType(palette.current + 6),
    PageUp: () => highlightType(palette.current - 6),
    Enter: addHighlighted,
    Escape: closePalette,
  };
  setAttributes(byId("search"), {
    input: listTypes,
    keydown: (event) => {
      if (!keys[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      keys[event.key]();
    },
  });
  byId("palette").addEventListener("focusout", (event) => {
    if (!byId("palette").contains(event.relatedTarget)) byId("palette").hidden = true;
  });
  byId("add").addEventListener("click", () => openPalette());
  on("drawn", loadPalette);
}
