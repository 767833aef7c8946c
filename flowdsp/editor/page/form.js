// The form for what is selected: a block, an input, an output, a wire, several, or else the graph.
//
// A form is first described as { title, kind, help, fields, actions }. A field is { label, value,
// set } and perhaps `options`, `placeholder`, `unit`, `help` and `toParam`; an action is [label, function].

import { byId, html, setAttributes, svg } from "../../render/web/assets/dom.js";
import { joinPresent, withUnit } from "../../render/web/assets/numbers.js";
import { inSamples, run } from "../../render/web/assets/signals.js";
import { markedUp } from "../../render/web/assets/typesetting.js";
import { sentence } from "./dialogs.js";
import {
  addPort, connection, copySelection, deleteSelection, edit, editor, groupSelection, openPath, rename,
  selectedBlocks, selectedEntries, selectedWire, symbolOf, ungroupSelection, unpinSelection, wireInto,
} from "./editing.js";
import { pickFile } from "./files.js";
import { ask, on } from "./link.js";
import { openPalette, palette } from "./palette.js";
import { addParam, inUnit } from "./params.js";
import { plots } from "./plots.js";

const form = { layout: null, described: null, controls: [], awaited: null, first: null };

const keyField = (entry, key, more) =>
  ({ label: key, value: entry.keys[key] ?? "", set: (value) => edit(["set_block_key", [entry.name, key, value]]), ...more });

const nameField = (entry) => ({ label: "name", value: entry.name, set: (name) => rename(entry, name.trim()), isName: true });

/** Turn a number in a block into a param of the graph, which gives it a slider. */
function makeParam(entry, key, value) {
  const { params, entries } = editor.drawing.outline;
  const taken = new Set([...params.map(([name]) => name), ...entries.map(({ name }) => name), "fs"]);
  const name = key === "value" || taken.has(key) ? `${entry.name}_${key}` : key;
  if (taken.has(name)) throw new Error(`The name '${name}' is taken. Add a param under another, and write that here.`);
  return edit(["set_param", [name, value]], ["set_block_key", [entry.name, key, name]]);
}

function sliderButton(click) {
  const icon = svg("svg", { width: 16, height: 10 }, svg("path", { d: "M0 5H16" }), svg("circle", { cx: 10, cy: 5, r: 3 }));
  const title = "Make it a param, with a slider";
  return html("button", { class: "quiet", title, "aria-label": title, click }, icon);
}

function parameterField(entry, { name, other_name, kind, required, help, takes, unit, choices, default: usual }) {
  const key = other_name in entry.keys ? other_name : name;
  const field = keyField(entry, key, { unit, required, help: joinPresent([help, takes && sentence(takes)], " ") });
  field.placeholder = required ? "required" : (usual ?? "");
  const value = field.value || usual;
  if (value && Number.isFinite(Number(value)) && !editor.path.length) field.toParam = () => makeParam(entry, key, value);
  const words = kind === "flag" ? ["true", "false"] : choices;
  if (words.length) field.options = [["", usual ? `${usual} (default)` : ""], ...words.map((word) => [word, word])];
  return field;
}

/** Return a menu for each input of a block, which is how the keyboard wires it. */
function portFields(block) {
  const signals = editor.drawing.blocks.flatMap(({ outputs }) => outputs.map(({ signal }) => signal)).filter(Boolean);
  const options = [["", "not connected"], ...signals.map((signal) => [signal, signal])];
  const ports = block?.inputs.filter(({ editable }) => editable) ?? [];
  const repeats = new Set(ports.map(({ name }) => name)).size < ports.length;
  return ports.map((port) => ({
    label: ports.length === 1 ? "from" : `from ${repeats ? port.index + 1 : port.name}`,
    help: "The signal at this input.",
    value: wireInto(port)?.signal ?? "",
    options,
    set: (signal) => edit(signal ? connection(signal, block, port) : ["disconnect", [block.name, port.key]]),
  }));
}

function signsField(entry) {
  const terms = (entry.keys.in ?? "").replace(/^\[|\]$/g, "").split(",").filter((term) => term.trim());
  const value = terms.map((term) => (/^\s*["']?-/.test(term) ? "-" : "+")).join("");
  return keyField(entry, "signs", { value, help: "A + or a - for each input, as in +-." });
}

const isNamedByError = (entry, key) =>
  editor.drawing.problems.some(({ severity, name, message }) => severity === "error" && name === entry.name && message.includes(`'${key}'`));

function blockForm(entry, block) {
  const type = palette.types.get(entry.keys.type);
  const own = "formula" in entry.keys
    ? [keyField(entry, "formula", { help: "Signals, params, and delays such as x[n-1]." })]
    : (type?.parameters ?? []).filter(({ name }) => name !== "signs").map((each) => parameterField(entry, each));
  for (const field of own) field.isWanting = isNamedByError(entry, field.label) || (field.required && !field.value);
  // What is wrong or written comes first. The order holds while the block is selected, so no field jumps.
  if (form.first?.id !== entry.id) form.first = { id: entry.id, weights: new Map() };
  const { weights } = form.first;
  for (const { label, value, isWanting } of own) {
    if (isWanting || !weights.has(label)) weights.set(label, isWanting && !value ? 2 : (weights.get(label) ?? Number(Boolean(value))));
  }
  own.sort((a, b) => weights.get(b.label) - weights.get(a.label));
  if (entry.keys.type === "add") own.push(signsField(entry));
  const shown = new Set([...own.map(({ label }) => label), "type", "in", "at", "label", "format"]);
  const others = Object.keys(entry.keys).filter((key) => !shown.has(key)).map((key) => keyField(entry, key));
  const usual = [
    keyField(entry, "label", { help: "What the drawing writes at this block." }),
    keyField(entry, "format", { placeholder: "floating point", help: "A fixed-point format for the output, such as Q15." }),
  ].filter((field) => !own.some(({ label }) => label === field.label));
  const ports = "formula" in entry.keys ? [] : portFields(block);
  if (entry.keys.type) (type || !palette.types.size ? usual : own).push(keyField(entry, "type", { help: "The kind of block." }));
  return { kind: entry.keys.type ?? "formula", help: type?.summary, fields: [...own, ...others, ...ports, nameField(entry), ...usual] };
}

function inputForm(entry) {
  const { files, tests, testSignals } = editor.document;
  const file = new Map(files).get(entry.name);
  const data = {
    label: "data",
    value: file ? "file" : (new Map(tests).get(entry.name) ?? ""),
    options: [["", "its default"], ...testSignals.map((name) => [name, name]), ...(file ? [["file", file]] : [])],
    help: "What the editor runs. It is not saved in the graph.",
    set: (test) => ask("feed", { name: entry.name, test: test || null }),
  };
  const fields = [
    ...(editor.path.length ? [] : [data]),
    nameField(entry),
    keyField(entry, "default", { placeholder: "an impulse", help: "The block that feeds this input when it has no data." }),
    keyField(entry, "rate", { placeholder: "fs", unit: "Hz", help: "Its sample rate, such as fs / 2." }),
    keyField(entry, "shape", { placeholder: "scalar", help: "The size of its frames, such as [2] or [rows, columns]." }),
  ];
  const actions = editor.path.length ? [] : [["File…", () => pickFile(entry.name)]];
  return { kind: "input", help: "Drop a WAV, a CSV or a picture on it.", fields, actions };
}

function entryForm(entry) {
  const block = symbolOf(entry.id);
  const forms = { block: blockForm, input: inputForm, output: () => ({ kind: "output", fields: [...portFields(block), nameField(entry)] }) };
  const described = forms[entry.role](entry, block);
  const actions = [
    ...(described.actions ?? []),
    block?.opens && ["Open", () => openPath(block.opens.within)],
    block?.opens?.editable && ["Ungroup", ungroupSelection],
    block?.pinned && ["Unpin", unpinSelection],
    ["Delete", deleteSelection],
  ];
  return { ...described, title: entry.name, actions: actions.filter(Boolean) };
}

function graphHelp() {
  const files = editor.document.files.map(([, file]) => file).join(" and ");
  if (!files || !plots.result || inSamples()) return "Select a block to set its parameters.";
  return `It now runs at ${withUnit(run.fs, "Hz", 7)} for ${withUnit(run.samples / run.fs, "s", 3)}, on ${files}. Without a file, these hold:`;
}

function graphForm() {
  const { settings, defaults, params } = editor.drawing.outline;
  const field = (label, key, value, more) => ({ label, value: value ?? "", set: (typed) => edit(["set_graph_key", [key, typed]]), ...more });
  const rate = "fs" in settings
    ? field("rate", "fs", settings.fs, { unit: "Hz", help: "The only sample rate at which this graph runs." })
    : field("rate", "defaults.fs", defaults.fs, { unit: "Hz", help: "The sample rate, unless an input file has another." });
  const fields = [
    rate,
    field("duration", "defaults.duration", defaults.duration, { unit: "s", help: "How long it runs without an input file." }),
    field("description", "description", settings.description),
  ];
  const actions = [["+ Input", () => addPort("input")], ["+ Output", () => addPort("output")]];
  if (!editor.path.length) return { title: "Graph", help: graphHelp(), fields, actions };
  const own = params.map(([label, value]) => ({ label, value, set: (typed) => edit(["set_param", [label, typed]]) }));
  const help = "An edit here changes every block of this type. Each block may give these params other values.";
  return { title: editor.drawing.graph.at(-1) ?? "Graph", kind: "nested graph", help, fields: [...own, fields.at(-1)], actions: [...actions, ["+ Param", () => addParam(edit)]] };
}

function describeForm() {
  const wire = selectedWire();
  const entries = selectedEntries();
  if (!editor.drawing.editable) {
    const block = selectedBlocks()[0];
    const actions = block?.opens ? [["Open", () => openPath(block.opens.within)]] : [];
    return { title: wire?.title ?? block?.title ?? "Graph", kind: block?.type, help: palette.types.get(block?.type)?.summary, actions };
  }
  if (wire) {
    const actions = wire.editable ? [["Insert…", () => openPalette()], ["Delete", deleteSelection]] : [];
    return { title: wire.title, kind: `wire to ${wire.block}`, help: "Type a name to insert a block, or drag from the wire to branch.", actions };
  }
  if (entries.length > 1) {
    const actions = [["Group…", groupSelection], ["Copy", copySelection], ["Delete", deleteSelection]];
    return { title: `${entries.length} selected`, help: entries.map(({ name }) => name).join(", "), actions };
  }
  return entries.length ? entryForm(entries[0]) : graphForm();
}

export const formActions = () => form.described.actions;

function showHelp(text) {
  byId("form-help").replaceChildren(...markedUp(text ?? "", /`([^`]+)`/, "code"));
}

function fieldRow(field, k) {
  const control = field.options ? html("select") : html("input", { spellcheck: "false", autocomplete: "off", placeholder: field.placeholder ?? "" });
  // The field is looked up anew, since the form may have been described again meanwhile.
  const commit = () => {
    if (form.controls[k] !== control || control.value === control.dataset.shown) return;
    if (!field.options) control.value = inUnit(control.value, field.unit);
    control.dataset.shown = control.value;
    form.described.fields[k].set(control.value);
  };
  const keydown = (event) => {
    if (event.key === "Escape") control.value = control.dataset.shown;
    if (event.key !== "Enter") return;
    event.preventDefault();
    byId("sheet").focus();
  };
  setAttributes(control, { name: field.label, change: commit, keydown, focus: () => showHelp(field.help ?? form.described.help) });
  form.controls.push(control);
  return html("label", { class: "field", title: field.help ?? "" },
    html("span", {}, field.label), control, html("span", { class: "muted" }, field.unit),
    field.toParam && sliderButton(() => form.described.fields[k].toParam()));
}

function showField(control, { value, options, isWanting }) {
  if (options) {
    const all = options.some(([word]) => word === value) ? options : [...options, [value, value]];
    if (String(all) !== control.dataset.options) control.replaceChildren(...all.map(([word, text]) => html("option", { value: word }, text)));
    control.dataset.options = String(all);
  }
  const isBeingTyped = control === document.activeElement && !options && control.value !== control.dataset.shown;
  if (!isBeingTyped) control.value = value;
  control.dataset.shown = value;
  control.classList.toggle("missing", Boolean(isWanting));
}

/** Show the form. While its fields are the same ones they stay, and so does the keyboard's focus. */
function showForm() {
  if (!editor.drawing) return;
  const described = { fields: [], actions: [], ...describeForm() };
  const { title, kind, help, fields, actions } = described;
  const layout = JSON.stringify([title, kind, help, fields.map((each) => [each.label, !each.options, !each.toParam, each.placeholder]), actions.map(([label]) => label)]);
  if (layout !== form.layout) {
    const focused = byId("form").contains(document.activeElement) ? document.activeElement : null;
    const typed = focused && title === form.described.title && focused.value !== focused.dataset.shown ? focused.value : null;
    Object.assign(form, { layout, controls: [] });
    const buttons = actions.map(([label], k) => html("button", { click: () => form.described.actions[k][1]() }, label));
    byId("form").replaceChildren(
      html("div", { class: "bar" }, html("h3", {}, title), html("span", { class: "muted" }, kind), html("span", { class: "group end" }, ...buttons)),
      html("p", { id: "form-help", class: "muted" }),
      html("div", { id: "fields" }, ...fields.map(fieldRow)));
    showHelp(help);
    form.described = described;
    fields.forEach((field, k) => showField(form.controls[k], field));
    const twin = focused && form.controls.find(({ name }) => name === focused.name);
    if (twin && typed !== null) twin.value = typed;
    if (focused) (twin ?? byId("sheet")).focus();
  }
  form.described = described;
  fields.forEach((field, k) => showField(form.controls[k], field));
  if (form.awaited && selectedEntries()[0]?.id === form.awaited) {
    form.awaited = null;
    if (document.activeElement === byId("sheet") && fields.some(({ isWanting }) => isWanting)) focusForm();
  }
}

/** Go to the field that is wanted, or else to the first that is wrong, or else to the first. */
export function focusForm(isWanted = ({ isWanting }) => isWanting) {
  const control = form.controls[Math.max(form.described.fields.findIndex(isWanted), 0)];
  (control ?? byId("form").querySelector("button"))?.focus();
  control?.select?.();
}

/** Go to the form of a new block once it has been drawn, if it lacks a value. */
export function focusFormOf(id) {
  form.awaited = id;
  showForm();
}

export function connectForm() {
  for (const kind of ["drawn", "selection", "palette", "problems"]) on(kind, showForm);
}
