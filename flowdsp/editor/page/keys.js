// The keyboard. Each binding is [keys, what it does, action], and the list of keys is made from them.

import { byId, html } from "../../render/web/assets/dom.js";
import { joinPresent } from "../../render/web/assets/numbers.js";
import { state } from "../../render/web/assets/signals.js";
import { table } from "../../render/web/assets/typesetting.js";
import { centreOf, fitView, pan, reveal, zoom } from "../../render/web/assets/viewport.js";
import { allPorts, nearest, tidy } from "./canvas.js";
import { dialog } from "./dialogs.js";
import {
  connection, copySelection, deleteSelection, edit, editor, entryId, groupSelection, openPath, paste, pinAt,
  select, selectBlock, selectWire, selectedWire, symbolOf, ungroupSelection, unpinSelection, wireInto,
} from "./editing.js";
import { chooseDownload, saveAs, saveOrName } from "./files.js";
import { focusForm } from "./form.js";
import { endGesture, enter, gesture } from "./gestures.js";
import { ask } from "./link.js";
import { openPalette } from "./palette.js";
import { plots, setStep, showPanel, togglePinned } from "./plots.js";
import { goToNextProblem } from "./problems.js";
import { toggleBypass, toggleSound } from "./sound.js";
import { showStart } from "./start.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PANELS = ["signal", "response", "steps", "measures"];
const GRID = 10;

const arrowsWith = (modifier) => Object.keys(ARROWS).map((key) => modifier + key);
const lastSelected = () => symbolOf([...editor.selection].at(-1));

/** Select the nearest block in a direction, and prefer one that lies straight that way. */
function moveSelection(event) {
  const [dx, dy] = ARROWS[event.key];
  const from = lastSelected() ?? editor.drawing.blocks.find(({ id }) => id === selectedWire()?.source);
  const symbols = editor.drawing.blocks.filter((block) => block === symbolOf(entryId(block)) && block !== from);
  const cost = ({ box }) => {
    if (!from) return box[0];
    const [x, y] = centreOf(box).map((middle, k) => middle - centreOf(from.box)[k]);
    const ahead = x * dx + y * dy;
    return ahead > 1 ? ahead + 2 * Math.abs(x * dy - y * dx) : Infinity;
  };
  const next = nearest(symbols, cost, Infinity);
  if (!next) return;
  if (event.shiftKey) select([...[...editor.selection].filter((id) => id !== entryId(next)), entryId(next)]);
  else selectBlock(next);
  reveal(next.box);
  byId("announcer").textContent = `${next.title}, ${next.type}`;
}

/** Select the next or the previous wire. From a block, that is the one that leaves or enters it. */
function moveToWire({ key }) {
  const { wires } = editor.drawing;
  const forward = key === "]";
  const block = lastSelected();
  const attached = block && wires.find((wire) => (forward ? wire.source : wire.target) === block.id);
  const wire = attached ?? wires.at((wires.indexOf(selectedWire()) + (forward ? 1 : -1)) % wires.length);
  if (!wire) return;
  selectWire(wire);
  reveal([...wire.path.at(-1), ...wire.path.at(-1)]);
  byId("announcer").textContent = `wire from ${wire.title} to ${wire.block}`;
}

function nudgeBlock({ key }) {
  const block = lastSelected();
  if (block) pinAt(block, block.centre.map((middle, k) => middle + 2 * GRID * ARROWS[key][k]));
}

/** Wire the selected block or wire to an input that is chosen from a list. */
async function wireOnward() {
  const signal = selectedWire()?.signal ?? lastSelected()?.outputs[0]?.signal;
  if (!signal) throw new Error("Select the block that the wire is to come from.");
  const inputs = allPorts().filter(({ isInput, port }) => isInput && wireInto(port)?.signal !== signal);
  inputs.sort((a, b) => b.port.needed - a.port.needed || b.port.open - a.port.open);
  const title = ({ block, port }) => {
    const which = block.inputs.length > 1 ? `, input ${port.index + 1}` : "";
    return `${block.role === "output" ? "the output " : ""}${block.title}${which}${port.open ? "" : ` (in place of ${wireInto(port)?.title})`}`;
  };
  const list = html("select", { size: 8, "aria-label": "Input" }, ...inputs.map((each) => html("option", {}, title(each))));
  list.selectedIndex = 0;
  list.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    byId("dialog").close("Connect");
  });
  const chosen = (await dialog(`Wire ${signal} to`, [list], "Connect")) && inputs[list.selectedIndex];
  if (chosen) await edit(connection(signal, chosen.block, chosen.port));
}

function backOut() {
  if (gesture.press) endGesture();
  else if (editor.selection.size || editor.wire) select([]);
  else if (editor.path.length) openPath(editor.path.slice(0, -1));
}

function nextPane() {
  const panes = [byId("sheet"), byId("knobs"), byId("form"), byId("source"), byId("plots")];
  const next = panes[(panes.findIndex((each) => each.contains(document.activeElement)) + 1) % panes.length];
  const controls = ["input, select, textarea", "button"].flatMap((kinds) => [...next.querySelectorAll(kinds)]);
  (controls.find((control) => control.offsetParent) ?? next).focus();
}

const ON_THE_DIAGRAM = [
  [["A…Z"], "Add a block or a formula", (event) => openPalette(event.key)],
  [arrowsWith(""), "Select a block", moveSelection],
  [arrowsWith("Shift+"), "Select one more", moveSelection],
  [["Ctrl+A"], "Select all", () => select(editor.drawing.blocks.map(entryId))],
  [["[", "]"], "Select a wire", moveToWire],
  [[">"], "Wire it to an input", wireOnward],
  [["Enter"], "Open it, or go to its form", () => (lastSelected() ? enter(lastSelected()) : focusForm())],
  [["="], "Go to its form", () => focusForm()],
  [["F2"], "Rename", () => focusForm(({ isName }) => isName)],
  [["Delete", "Backspace"], "Delete", deleteSelection],
  [["Ctrl+C"], "Copy; Ctrl+V pastes", copySelection],
  [["Ctrl+X"], "Cut", () => copySelection().then(deleteSelection)],
  [["Ctrl+G"], "Group into a nested graph", groupSelection],
  [["Ctrl+Shift+G"], "Ungroup", ungroupSelection],
  [arrowsWith("Alt+"), "Move and pin it", nudgeBlock],
  [["Ctrl+U"], "Unpin", unpinSelection],
  [arrowsWith("Ctrl+"), "Pan", ({ key }) => pan(...ARROWS[key].map((by) => 60 * by))],
  [["+", "-"], "Zoom", ({ key }) => zoom(key === "+" ? 1.25 : 1 / 1.25)],
  [["0"], "Fit", fitView],
  [["!"], "Lay it out afresh", tidy],
  [["Escape"], "Deselect, or go out", backOut],
];

const OUTSIDE_TEXT = [
  [["1", "2", "3", "4"], "Signal, response, steps, measures", ({ key }) => showPanel(PANELS[key - 1])],
  [["*"], "Pin the signal to compare", () => togglePinned()],
  [[",", "."], "Step back and on", ({ key }) => (plots.panel === "steps" ? setStep(state.step + (key === "." ? 1 : -1)) : showPanel("steps"))],
  [["Space"], "Play or stop", toggleSound],
  [["/"], "Bypass", toggleBypass],
  [["?"], "This list", listKeys],
];

const ANYWHERE = [
  [["Ctrl+Z"], "Undo", () => ask("undo")],
  [["Ctrl+Shift+Z", "Ctrl+Y"], "Redo", () => ask("redo")],
  [["Ctrl+S"], "Save", saveOrName],
  [["Ctrl+Shift+S"], "Save as", saveAs],
  [["Ctrl+O"], "Open another graph", () => showStart(true)],
  [["Ctrl+D"], "Download", chooseDownload],
  [["F6"], "Go to the next pane", nextPane],
  [["F8"], "Go to the next problem", goToNextProblem],
  [["Escape"], "Back to the diagram", () => byId("sheet").focus()],
];

const WITH_THE_MOUSE = [
  ["Drag a port or a wire", "Wire, or branch"],
  ["Drag a block", "Pin it, or drop it into a wire"],
  ["Shift and drag", "Select several"],
  ["Shift and click a wire", "Pin it to compare"],
  ["Right button", "A menu of actions"],
  ["Double-click a block", "Open it"],
  ["Drop a file", "Feed an input"],
];

function listKeys() {
  const caps = (keys) => (keys[0].endsWith("ArrowLeft") ? [keys[0].replace("ArrowLeft", "arrows")] : keys);
  const keyRows = (bindings) => bindings.map(([keys, text]) => [html("span", {}, ...caps(keys).map((key) => html("kbd", {}, key))), text]);
  const part = (title, rows) => html("div", {}, html("h3", {}, title), table(rows));
  dialog("Keys", [html("div", { id: "keys" },
    part("On the diagram", keyRows(ON_THE_DIAGRAM)),
    html("div", {}, part("Anywhere", keyRows(ANYWHERE))),
    html("div", {}, part("Plots and sound", keyRows(OUTSIDE_TEXT)), part("With the mouse", WITH_THE_MOUSE)))]);
}

/** Return a key as the bindings write it. Cmd counts as Ctrl, and a sign already holds its Shift. */
function keyName(event) {
  const { key, shiftKey } = event;
  const isAltGr = event.getModifierState("AltGraph") || (event.altKey && key.length === 1);
  const control = (event.ctrlKey || event.metaKey) && !isAltGr;
  if (!control && /^\p{L}$/u.test(key)) return "A…Z";
  const modifiers = [control && "Ctrl", event.altKey && !isAltGr && "Alt", shiftKey && (control || key.length > 1) && "Shift"];
  const name = key.length === 1 ? key.toUpperCase() : key;
  return joinPresent([...modifiers, key === " " ? "Space" : name], "+");
}

function onKey(event) {
  if (byId("dialog").open || !byId("start").hidden || !editor.document) return;
  const { target } = event;
  const name = keyName(event);
  const isText = target.matches("textarea, select, input:not([type=range])");
  if (name === "Space" && target.matches("button")) return;
  const onDiagram = target === byId("sheet") || target === document.body || (name === "A…Z" && target.matches("button"));
  const bindings = [...(onDiagram && editor.drawing ? ON_THE_DIAGRAM : []), ...(isText ? [] : OUTSIDE_TEXT), ...ANYWHERE];
  const binding = bindings.find(([keys]) => keys.includes(name));
  if (!binding) return;
  event.preventDefault();
  // A box hands in what was typed when it loses the focus, and that must come before the saving.
  if (name.endsWith("+S") && target.matches("input")) byId("sheet").focus();
  binding[2](event);
}

export function connectKeys() {
  addEventListener("keydown", onKey);
  addEventListener("paste", (event) => {
    if (document.activeElement === byId("sheet")) paste(event.clipboardData.getData("text/plain"));
  });
  byId("help").addEventListener("click", listKeys);
  byId("undo").addEventListener("click", () => ask("undo"));
  byId("redo").addEventListener("click", () => ask("redo"));
}
