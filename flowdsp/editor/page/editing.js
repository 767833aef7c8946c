// What is open and selected, and the edits that the canvas, the form and the keys all share.

import { plural } from "../../render/web/assets/numbers.js";
import { state } from "../../render/web/assets/signals.js";
import { askTexts, hideToast, toast } from "./dialogs.js";
import { ask, emit } from "./link.js";
import { look, plotSignal, plots } from "./plots.js";

/**
 * `selection` holds ids of the text's entries, such as "block sum". `wire` is the id of the selected
 * wire. `path` names the nested blocks that lead to the open graph.
 */
export const editor = { document: null, drawing: null, path: [], selection: new Set(), wire: null, runError: null, warnings: [] };

/** Among the arguments of an edit, this stands for the name that the edit before it has made. */
export const MADE = { made: true };

export const entryId = ({ role, name }) => `${role} ${name}`;
export const selectedEntries = () => editor.drawing?.outline.entries.filter(({ id }) => editor.selection.has(id)) ?? [];
export const selectedBlocks = () => editor.drawing?.blocks.filter((block) => editor.selection.has(entryId(block))) ?? [];
export const selectedWire = () => editor.drawing?.wires.find(({ id }) => id === editor.wire);
const selectedNames = () => selectedEntries().filter(({ role }) => role !== "output").map(({ name }) => name);
export const wireInto = (port) => editor.drawing.wires.find((wire) => wire.target_port === port.id);

/** Return the symbol that stands for an entry: of a formula's parts, the one that gives its result. */
export function symbolOf(id) {
  const own = editor.drawing.blocks.filter((block) => entryId(block) === id);
  return own.find((block) => !block.is_part) ?? own.at(-1);
}

export function select(ids, wire = null) {
  Object.assign(editor, { selection: new Set(ids), wire });
  emit("selection");
}

export function selectWire(wire) {
  select([], wire.id);
  if (wire.probe) plotSignal(wire.probe);
}

/** Select a block. The plots stay, to show what its form does, unless it is an input or an output. */
export function selectBlock(block) {
  select([entryId(block)]);
  const probe = block.outputs[0]?.probe ?? wireInto(block.inputs[0] ?? {})?.probe;
  if (probe && block.role !== "block") plotSignal(probe);
}

/** Make edits, each [name, arguments], as one step of the history. Return the name that they made. */
export async function edit(...steps) {
  if (!editor.drawing.editable) throw new Error("This graph is not written in this file, so it can only be looked at.");
  const made = await ask("edit", { steps, within: editor.drawing.graph });
  hideToast();
  return made;
}

/** Make edits in the outermost graph, whichever is open. */
export const editTop = (...steps) => ask("edit", { steps, within: [] });

/** Return the edit that wires a signal to an input. */
export function connection(signal, block, port) {
  if (block.role === "output" && port.key === null) return ["connect_output", [signal, block.name]];
  return ["connect", [signal, block.name, port.key]];
}

export function insertion(block, wire) {
  if (!wire.editable || !wire.signal) throw new Error("That wire lies within a formula. Edit the formula instead.");
  return ["insert_on_wire", [block, wire.signal, wire.block, wire.key]];
}

export async function deleteSelection() {
  const wire = selectedWire();
  if (wire && !wire.editable) throw new Error("That wire lies within a formula. Edit the formula instead.");
  const outputs = selectedEntries().filter(({ role }) => role === "output").map(({ name }) => name);
  if (wire) await edit(["disconnect", [wire.block, wire.key]]);
  else if (editor.selection.size) await edit(["delete", [selectedNames()], { outputs }]);
  select([]);
}

export async function rename({ role, name }, newName) {
  await edit(["rename", [name, newName], { kind: role }]);
  editor.selection = new Set([`${role} ${newName}`]);
  const follow = (signal) => (signal === name ? newName : signal);
  Object.assign(plots, { chosen: follow(plots.chosen), pinned: plots.pinned.map(follow) });
  look();
}

export async function groupSelection() {
  const names = selectedNames();
  if (!names.length) throw new Error("Select the blocks to group first, with Shift and a click or a drag.");
  const answer = await askTexts("Group into a nested graph", "Group", ["Name", "stage"]);
  if (!answer) return;
  await edit(["group", [names, answer[0]]]);
  select([`block ${answer[0]}`]);
}

export async function ungroupSelection() {
  const [name] = selectedNames();
  if (name) select((await edit(["ungroup", [name]])).map((each) => `block ${each}`));
}

/** Pin a block so that its middle is at a point of the drawing. */
export async function pinAt(block, [x, y]) {
  if (block.role === "output") throw new Error("An output follows its signal, so it cannot be pinned.");
  await edit(["pin", [block.name, ...(await ask("pin_at", { x, y }))]]);
}

export const unpinSelection = () => edit(...selectedNames().map((name) => ["unpin", [name]]));

/** The last copy, for a browser that does not let the page use the clipboard. */
let copied = "";

export async function copySelection() {
  if (!selectedNames().length) return;
  copied = await ask("copy", { names: selectedNames(), within: editor.drawing.graph });
  toast(`Copied ${plural(selectedNames().length, "block")}.`);
  await navigator.clipboard.writeText(copied).catch(() => null);
}

export async function paste(text) {
  const names = await edit(["paste", [text || copied]]);
  select(names.flatMap((name) => [`block ${name}`, `input ${name}`]));
}

export async function addPort(role) {
  select([`${role} ${await edit([`add_${role}`, []])}`]);
}

export function openPath(path) {
  editor.path = path;
  plots.chosen = state.name = null;
  select([]);
  look();
}
