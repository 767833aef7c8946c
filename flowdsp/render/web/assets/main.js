// The controls and the keys.

import { connectBoard, focusBlock, openSheet } from "./board.js";
import { diagram, showValues } from "./diagram.js";
import { byId, connectTheme, html } from "./dom.js";
import { choose, inspector, listen, showValue, silence } from "./inspector.js";
import { clamp } from "./numbers.js";
import { showAnalysis, showHeading, showRun } from "./sections.js";
import { activePart } from "./signal_charts.js";
import { instantText, lastStep, run, secondsNow, state, titleOf } from "./signals.js";

const STEP_MILLISECONDS = 700;
let animation = null;

/** Open a diagram, and note it in the address, so that the browser's Back returns from it. */
export function visit(name) {
  if (name === state.sheet?.name) return;
  const from = state.sheet?.name;
  const focused = byId("board").contains(document.activeElement);
  const seconds = state.sheet ? secondsNow() : 0;
  openSheet(name);
  const { sheet } = state;
  if (addressed() !== sheet.name) location.hash = encodeURIComponent(sheet.name);
  const stepsPerSample = sheet.rate[0] / sheet.rate[1];
  byId("step").max = lastStep();
  for (const id of ["previous", "animate", "next", "step"]) byId(id).disabled = lastStep() === 0;
  const names = [...sheet.places.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  byId("signal").replaceChildren(...names.map((each) => html("option", { value: each }, titleOf(each))));
  state.name = firstSignal(sheet, from, names);
  setStep(Math.floor(seconds * run.fs * stepsPerSample + 1e-9));
  choose(state.name);
  if (focused) focusBlock(0, from);
}

/** Return the signal to show at first: that of the graph just left, or else an output. */
function firstSignal(sheet, from, names) {
  const outputs = sheet.blocks.filter(([id]) => id.startsWith("output-")).map(([, block]) => block.signal);
  const listed = sheet.name ? [] : run.main.slice(run.inputs).map(([name]) => name);
  return [from, "y", ...listed, ...outputs, ...names].find((name) => sheet.places.has(name));
}

/** Return the name of the diagram that the address asks for. */
function addressed() {
  const names = run.sheets.map((sheet) => sheet.name);
  return names.find((name) => `#${encodeURIComponent(name)}` === location.hash) ?? "";
}

function setStep(step) {
  state.step = clamp(step, 0, Number(byId("step").max));
  byId("step").value = state.step;
  const text = instantText();
  byId("instant").textContent = text;
  byId("step").setAttribute("aria-valuetext", text);
  showValues();
  showValue();
}

/** Step as the user asks, which brings the values back if they were put away. */
function stepTo(step) {
  byId("values").checked = true;
  byId("board").classList.remove("plain");
  setStep(step);
}

function toggleAnimation() {
  const atEnd = () => state.step >= Number(byId("step").max);
  if (animation) {
    clearInterval(animation);
    animation = null;
  } else {
    stepTo(atEnd() ? 0 : state.step);
    animation = setInterval(() => {
      if (atEnd()) toggleAnimation();
      else stepTo(state.step + 1);
    }, STEP_MILLISECONDS);
  }
  byId("animate").textContent = animation ? "Pause" : "Play";
  byId("animate").setAttribute("aria-pressed", Boolean(animation));
}

function toggleSound() {
  if (inspector.sound) silence();
  else listen();
}

function goBack() {
  if (state.sheet.outer !== null) visit(state.sheet.outer);
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  const keys = {
    ArrowLeft: () => stepTo(state.step - 1),
    ArrowRight: () => stepTo(state.step + 1),
    Escape: goBack,
    s: toggleAnimation,
    l: toggleSound,
  };
  if (event.target.matches("#sheet .target")) {
    const move = (by) => {
      const block = focusBlock(by);
      choose(block.signal, block);
    };
    const press = () => event.target.dispatchEvent(new MouseEvent("click"));
    Object.assign(keys, { ArrowUp: () => move(-1), ArrowDown: () => move(1), Enter: press, " ": press });
  }
  const act = keys[event.key] ?? keys[event.key.toLowerCase()];
  if (!act) return;
  event.preventDefault();
  act();
}

function connectControls() {
  const clicks = {
    back: goBack,
    previous: () => stepTo(state.step - 1),
    next: () => stepTo(state.step + 1),
    animate: toggleAnimation,
    listen: toggleSound,
    values: (event) => byId("board").classList.toggle("plain", !event.target.checked),
  };
  for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
  byId("step").addEventListener("input", (event) => stepTo(Number(event.target.value)));
  byId("signal").addEventListener("change", (event) => choose(event.target.value));
  const channels = run.signals[0]?.traces.length ?? 1;
  byId("channel").hidden = channels < 2;
  byId("channel").append(...Array.from({ length: channels }, (_, k) => html("option", {}, `Channel ${k}`)));
  byId("channel").addEventListener("change", (event) => {
    state.channel = event.target.selectedIndex;
    showValues();
    choose(state.name, state.block);
    showRun();
  });
  addEventListener("keydown", onKey);
  addEventListener("hashchange", () => visit(addressed()));
}

function start() {
  Object.assign(run, JSON.parse(byId("data").textContent));
  diagram.choose = choose;
  connectBoard();
  connectControls();
  connectTheme(byId("theme"));
  inspector.view = activePart();
  showHeading();
  showRun();
  showAnalysis();
  visit(addressed());
}

start();
