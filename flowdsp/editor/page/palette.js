// The list of block types, from which one is added by typing, by a click or by a drag.

import { byId, html, setAttributes } from "../../render/web/assets/dom.js";
import { clamp } from "../../render/web/assets/numbers.js";
import { markedUp } from "../../render/web/assets/typesetting.js";
import { DRAG_PIXELS, pointOf } from "../../render/web/assets/viewport.js";
import { markAim, symbolFrom, wireAt } from "./canvas.js";
import { MADE, addPort, connection, edit, editor, insertion, select, selectedWire, symbolOf } from "./editing.js";
import { focusFormOf } from "./form.js";
import { ask, emit, on } from "./link.js";
import { plotSignal, plots } from "./plots.js";
import { bandEntries, searchTypes } from "./type_search.js";

const PORT_ENTRIES = ["input", "output"].map((name) => ({
  name, group: "Ports", summary: `One more ${name} of this graph.`, inputs: [], outputs: [], parameters: [], isPort: true,
}));

/** `place` says where the new block goes: { wire } to insert it, { after } to feed it, { before } to feed another. */
export const palette = { types: new Map(), loadedFor: null, loading: null, listed: [], current: 0, place: {} };

/** Fetch the types, and again when the file's own graphs have changed. */
function loadPalette() {
  const wanted = JSON.stringify([editor.document.name, editor.drawing.outline.graphs]);
  if (wanted === palette.loadedFor) return;
  palette.loadedFor = wanted;
  palette.loading = ask("palette").then((entries) => {
    palette.types = new Map(entries.reverse().map((entry) => [entry.name, entry]).reverse());
    listGroups();
    if (!byId("palette").hidden) listTypes();
    emit("palette");
  }, () => (palette.loadedFor = null));
}

/** Fill the menu of subjects. A group such as "Generators: wavelets" is listed under "Generators". */
function listGroups() {
  const headings = new Map();
  for (const group of new Set(offeredTypes().map((entry) => entry.group))) {
    const [heading, subject = heading] = group.split(": ");
    if (!headings.has(heading)) headings.set(heading, html("optgroup", { label: heading }));
    headings.get(heading).append(html("option", { value: group }, subject));
  }
  byId("subject").replaceChildren(html("option", { value: "" }, "All kinds"), ...headings.values());
}

function offeredTypes() {
  const bands = palette.types.has("iir") ? bandEntries(palette.types.get("iir")).filter(({ name }) => !palette.types.has(name)) : [];
  return [...PORT_ENTRIES, ...palette.types.values(), ...bands].filter((entry) => !entry.is_inner_part && entry.name !== editor.document.name);
}

function listTypes() {
  const typed = byId("search").value.trim();
  const { entries } = editor.drawing.outline;
  const isSignal = (word) => entries.some(({ name }) => name === word);
  const offered = offeredTypes().filter(({ group }) => ["", group].includes(byId("subject").value));
  const isFormula = /[\s-]/.test(typed) && isSignal(typed.split(/[\s-]/)[0]);
  palette.listed = isFormula ? [] : searchTypes(offered, typed);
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
  const { wire, after, before } = placeFor(entry, palette.place);
  const where = (wire && `Enter inserts it on the wire ${wire.title}.`) || (after && `Enter adds it after ${after}.`)
    || (before && `Enter wires it to ${before.block.title}.`);
  const values = Object.entries(entry.values ?? {}).map(([name, value]) => `${name} = ${value}`).join(", ");
  const names = entry.parameters.map(({ name }) => name).join(", ");
  const takes = values ? ` With ${values}.` : names && ` Takes ${names}.`;
  byId("type-help").replaceChildren(...markedUp(entry.summary, /`([^`]+)`/, "code"), takes, " ", html("b", {}, where));
}

/** Return as much of a place as suits a type. A source cannot be fed, nor lie on a wire. */
function placeFor(entry, place) {
  const isFed = entry.inputs.length > entry.optional_inputs?.length || entry.inputs.length === 1 || entry.takes_more;
  return isFed ? { wire: place.wire, after: place.after } : { before: entry.outputs.length ? place.before : null };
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
  closePalette();
  if (entry.isPort) {
    await addPort(entry.name);
    return;
  }
  const { wire, after, before } = placeFor(entry, wanted);
  const steps = [["add_block", [entry.type ?? entry.name, null, entry.values ?? {}]]];
  if (wire) steps.push(insertion(MADE, wire));
  else if (after) steps.push(["connect", [after, MADE, 0]]);
  else if (before) steps.push(connection(MADE, before.block, before.port));
  const id = `block ${await edit(...steps)}`;
  select([id]);
  focusFormOf(id);
  if (wire && plots.chosen === wire.probe) plotSignal(null); // the output shows what the block does
}

/** Without a place, the new block goes into the selected wire or after the selected block. A source goes before it. */
export function openPalette(letters = "", place = null) {
  if (!editor.drawing?.editable) return;
  const wire = selectedWire();
  const [only] = editor.selection.size === 1 ? editor.selection : [];
  const [role, name] = only?.split(/ (.*)/) ?? [];
  const after = role === "output" ? null : name;
  const block = symbolOf(only);
  const open = block?.inputs.filter((port) => port.open && port.editable) ?? [];
  const port = open.find(({ needed }) => needed) ?? open[0];
  palette.place = place ?? (wire?.editable ? { wire } : { after, before: port && { block, port } });
  byId("palette").hidden = false;
  byId("subject").value = "";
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
  byId("subject").addEventListener("change", listTypes);
  byId("subject").addEventListener("keydown", ({ key }) => key === "Escape" && closePalette());
  byId("add").addEventListener("click", () => openPalette());
  on("drawn", loadPalette);
}
