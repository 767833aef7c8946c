// The mouse on the canvas. A drag is an object with `move(point, event)` and `drop(point, event)`.

import { diagram } from "../../render/web/assets/diagram.js";
import { byId, setAttributes, svg } from "../../render/web/assets/dom.js";
import { DRAG_PIXELS, centreOf, fitView, followWheel, panFrom, pointOf } from "../../render/web/assets/viewport.js";
import {
  PORT_REACH, allPorts, blockAt, boxMark, distanceToBox, markAim, portAt, portMark, thingAt, wireAt,
} from "./canvas.js";
import {
  connection, copySelection, edit, editor, entryId, groupSelection, insertion, openPath, paste, pinAt, select,
  selectBlock, selectWire, selectedWire, symbolOf, wireInto,
} from "./editing.js";
import { focusForm, formActions } from "./form.js";
import { openMenu } from "./menu.js";
import { openPalette } from "./palette.js";
import { plotSignal, togglePinned } from "./plots.js";

/** The end of a dragged wire jumps to a port that is this near. */
const SNAP = 16;
export const gesture = { press: null, drag: null };

const rubberBand = (from, to) => svg("path", { class: "rubber", d: `M${from}L${to}` });
const placeOfPort = ({ x, y }) => [x, y];
const handles = (ports) => ports.map(({ port }) => portMark(port, "handle"));

/** Return the port that a drag would hit: the nearest, or one of the block under the pointer. */
function portToHit(point, ports) {
  const block = blockAt(point);
  const own = ports.filter((each) => each.block === block);
  const open = own.filter(({ port }) => port.open);
  return portAt(point, ports, PORT_REACH) ?? portAt(point, open.length ? open : own, Infinity) ?? portAt(point, ports, SNAP);
}

/** Drag a signal to an input. `loosened` is the wire whose end was picked up, if one was. */
function dragSignal(signal, from, loosened = null) {
  const inputs = () => allPorts().filter(({ isInput }) => isInput);
  return {
    move(point) {
      const hit = portToHit(point, inputs());
      markAim({ port: hit?.port }, rubberBand(from, hit ? placeOfPort(hit.port) : point), ...handles(inputs()));
    },
    async drop(point) {
      const hit = portToHit(point, inputs());
      if (loosened && hit?.port.id === loosened.target_port) return;
      const steps = hit ? [connection(signal, hit.block, hit.port)] : [];
      if (loosened) steps.push(["disconnect", [loosened.block, loosened.key]]);
      if (steps.length) await edit(...steps);
      else if (Math.hypot(point[0] - from[0], point[1] - from[1]) > SNAP) openPalette("", { after: signal });
    },
  };
}

/** Drag from an open input to an output or a wire. */
function dragToSource({ block, port }) {
  const outputs = () => allPorts().filter(({ isInput }) => !isInput);
  const hitAt = (point) => {
    const wire = wireAt(point);
    return portToHit(point, outputs()) ?? (wire?.signal ? { wire } : {});
  };
  return {
    move(point) {
      const hit = hitAt(point);
      const end = hit.port ? placeOfPort(hit.port) : point;
      markAim({ port: hit.port, wire: hit.wire }, rubberBand(placeOfPort(port), end), ...handles(outputs()));
    },
    async drop(point) {
      const hit = hitAt(point);
      const signal = (hit.port ?? hit.wire)?.signal;
      if (signal) await edit(connection(signal, block, port));
    },
  };
}

/** Drag a block: onto a wire to insert it there, if it has an open input, or else to pin it. */
function dragBlock(grabbed, from) {
  const block = symbolOf(entryId(grabbed));
  const ghost = diagram.picture.getElementById(block.id).cloneNode(true);
  ghost.removeAttribute("id");
  const isLoose = block.outputs.length && block.inputs.some((port) => port.open && (!port.spare || block.outputs[0].open));
  const others = editor.drawing.wires.filter((wire) => wire.editable && wire.source !== block.id && wire.target !== block.id);
  const wireUnder = (point) => (isLoose ? wireAt(point, 10, others) : null);
  select([entryId(block)]);
  return {
    move(point) {
      setAttributes(ghost, { class: "ghost", transform: `translate(${point[0] - from[0]} ${point[1] - from[1]})` });
      markAim({ wire: wireUnder(point) }, ghost);
    },
    async drop(point) {
      const wire = wireUnder(point);
      if (wire) await edit(insertion(block.name, wire), ["unpin", [block.name]]);
      else await pinAt(block, block.centre.map((middle, k) => middle + point[k] - from[k]));
    },
  };
}

function dragFrame(from) {
  const boxTo = ([x, y]) => [Math.min(x, from[0]), Math.min(y, from[1]), Math.max(x, from[0]), Math.max(y, from[1])];
  return {
    move: (point) => markAim({}, boxMark(boxTo(point), "selected", 0)),
    drop(point) {
      const inside = editor.drawing.blocks.filter(({ box }) => distanceToBox(boxTo(point), centreOf(box)) === 0);
      select([...editor.selection, ...inside.map(entryId)]);
    },
  };
}

const dragView = (from) => ({
  move: (point) => panFrom(from, point),
  drop() {},
});

function dragFor({ point, thing: { block, port, isInput, wire }, event }) {
  if (event.button === 1) return dragView(point);
  if (event.shiftKey) return dragFrame(point);
  if (!editor.drawing.editable) return dragView(point);
  if (port && !isInput) return dragSignal(port.signal, placeOfPort(port));
  if (port) {
    const plugged = wireInto(port);
    return plugged?.signal ? dragSignal(plugged.signal, plugged.path[0], plugged) : dragToSource({ block, port });
  }
  if (block) return dragBlock(block, point);
  return wire?.signal ? dragSignal(wire.signal, point) : dragView(point);
}

function click({ thing: { block, wire }, event }) {
  if (block && (event.shiftKey || event.ctrlKey || event.metaKey)) {
    const ids = new Set(editor.selection);
    if (!ids.delete(entryId(block))) ids.add(entryId(block));
    select(ids);
  } else if (block) {
    selectBlock(block);
  } else if (wire) {
    selectWire(wire);
    if (event.shiftKey) togglePinned(wire.probe);
  } else {
    select([]);
  }
}

function hover(point) {
  const thing = thingAt(point);
  const { block, port, wire } = thing;
  markAim(thing);
  byId("sheet").dataset.over = (port && "port") || (block && "block") || (wire && "wire") || "";
  const blockTitle = block && (block.title === block.type ? block.title : `${block.title} (${block.type})`);
  byId("sheet").title = (port && `${block.title}: ${port.spare ? "one more input" : port.name}`) || blockTitle || wire?.title || "";
}

function onPointerMove(event) {
  const { press } = gesture;
  if (press && !gesture.drag && Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY) > DRAG_PIXELS) {
    gesture.drag = dragFor(press);
  }
  if (gesture.drag) gesture.drag.move(pointOf(event));
  else if (!press && diagram.picture) hover(pointOf(event));
}

export function endGesture() {
  Object.assign(gesture, { press: null, drag: null });
  if (diagram.picture) markAim({});
}

function onPointerUp(event) {
  const { press, drag } = gesture;
  endGesture();
  if (drag) drag.drop(pointOf(event));
  else if (press) click(press);
}

/** Look inside a block or, if there is nothing inside, go to its form. */
export function enter(block) {
  if (block.opens) openPath(block.opens.within);
  else focusForm();
}

/** Return what can be done with the selection: all that its form offers, and some more. */
function menuActions() {
  const { editable } = editor.drawing;
  const block = editor.selection.size === 1 ? symbolOf([...editor.selection][0]) : null;
  const { probe, signal } = selectedWire() ?? block?.outputs[0] ?? {};
  const isBlank = !editor.selection.size && !editor.wire;
  const pasteClipboard = async () => paste(await navigator.clipboard.readText().catch(() => ""));
  return [
    isBlank && editable && ["Add a block…", () => openPalette()],
    isBlank && editable && ["Paste", pasteClipboard],
    isBlank && ["Fit", fitView],
    block && probe && ["Plot its signal", () => plotSignal(probe)],
    probe && ["Compare in the plots", () => togglePinned(probe)],
    signal && editable && ["Make it an output", () => edit(["add_output", [null, signal]])],
    block && editable && ["Rename", () => focusForm(({ isName }) => isName)],
    block?.role === "block" && editable && ["Copy", copySelection],
    block?.role === "block" && editable && ["Group…", groupSelection],
    ...formActions(),
  ].filter(Boolean);
}

/** The right button first selects what it is on. The menu key leaves the selection as it is. */
function onContextMenu(event) {
  if (!diagram.picture) return;
  event.preventDefault();
  endGesture();
  const thing = thingAt(pointOf(event));
  const isSelected = thing.block && editor.selection.has(entryId(thing.block));
  if (event.button === 2 && !isSelected) click({ thing, event: {} });
  const actions = menuActions();
  if (actions.length) openMenu(actions, event.clientX, event.clientY);
}

export function connectGestures() {
  const sheet = byId("sheet");
  setAttributes(sheet, {
    pointerdown: (event) => {
      if (event.button > 1 || !diagram.picture || event.target.closest(".chip")) return;
      const point = pointOf(event);
      gesture.press = { point, thing: thingAt(point), event };
      sheet.setPointerCapture(event.pointerId);
    },
    pointermove: onPointerMove,
    pointerup: onPointerUp,
    contextmenu: onContextMenu,
    pointercancel: endGesture,
    pointerleave: () => gesture.press || endGesture(),
    dblclick: (event) => {
      const { block } = thingAt(pointOf(event));
      if (block) enter(block);
      else openPalette();
    },
    wheel: followWheel,
  });
}
