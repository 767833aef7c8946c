// The params of the outermost graph, each with a text box and, if it is a number, a slider.

import { byId, html } from "../../render/web/assets/dom.js";
import { clamp, number } from "../../render/web/assets/numbers.js";
import { askTexts, dialog } from "./dialogs.js";
import { editTop, editor } from "./editing.js";
import { ask, on } from "./link.js";

const SLIDER_STEPS = 1000;
const knobs = { rows: new Map(), sliders: new Map(), drag: 0, sending: false, next: null };

/** The multiples in which a value may be typed into a field that has a unit. */
const MULTIPLES = { Hz: { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 }, s: { s: 1, ms: 1e-3, us: 1e-6, µs: 1e-6 }, dB: { dB: 1 } };

/** Return "2.5 kHz" as "2500", if the unit is Hz. Any other text stays as it is. */
export function inUnit(typed, unit) {
  const [, digits, letters] = typed.match(/^\s*(-?\d*\.?\d+)\s*(\p{L}+)\s*$/u) ?? [];
  const factor = MULTIPLES[unit]?.[letters];
  return factor ? String(Number((digits * factor).toPrecision(15))) : typed;
}

function valueAt(slider, place) {
  const { low, high, scale, step } = slider;
  const along = place / SLIDER_STEPS;
  const value = scale === "log" ? low * (high / low) ** along : low + along * (high - low);
  if (step) return Number(clamp(low + Math.round((value - low) / step) * step, low, high).toPrecision(12));
  // The file gets no more digits than the slider can tell apart.
  const fine = scale === "log" ? value * ((high / low) ** (1 / SLIDER_STEPS) - 1) : (high - low) / SLIDER_STEPS;
  const unit = 10 ** Math.round(Math.log10(fine));
  return Number(clamp(Math.round(value / unit) * unit, low, high).toPrecision(12));
}

function placeOf({ low, high, scale }, value) {
  const along = scale === "log" ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  return clamp(along || 0, 0, 1) * SLIDER_STEPS;
}

/** Send a slider's value. While one is on its way, only the newest waits. */
async function slide(name, value) {
  knobs.next = { name, value, drag: `${performance.timeOrigin} ${name} ${knobs.drag}` };
  if (knobs.sending) return;
  knobs.sending = true;
  try {
    while (knobs.next) {
      const move = knobs.next;
      knobs.next = null;
      await ask("slide", move);
    }
  } finally {
    knobs.sending = false;
  }
}

function paramRow(name) {
  const change = () => {
    box.value = inUnit(box.value, knobs.sliders.get(name)?.unit);
    editTop(["set_param", [name, box.value]]);
  };
  const box = html("input", { "aria-label": name, spellcheck: "false", change });
  const move = (value) => {
    box.value = value;
    slide(name, value);
  };
  // An arrow key moves by one step of the param, or else by a hundredth of the range.
  const nudge = (event) => {
    const by = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!by) return;
    event.preventDefault();
    const slider = knobs.sliders.get(name);
    const place = slider.step ? placeOf(slider, Number(box.value) + by * slider.step) : Number(range.value) + by * 10;
    range.value = place;
    move(valueAt(slider, clamp(place, 0, SLIDER_STEPS)));
  };
  const range = html("input", {
    type: "range", max: SLIDER_STEPS, "aria-label": `${name} slider`, "data-param": name,
    input: () => move(valueAt(knobs.sliders.get(name), range.value)),
    keydown: nudge,
    pointerdown: () => (knobs.drag += 1),
    focus: () => (knobs.drag += 1),
  });
  const label = html("button", { class: "quiet", title: `Rename or remove ${name}, or set its range`, click: () => editParam(name) }, name);
  const unit = html("span", { class: "muted" });
  return { box, range, unit, element: html("div", { class: "param" }, label, range, box, unit) };
}

function showSliders() {
  for (const [name, { box, range, unit, element }] of knobs.rows) {
    const slider = knobs.sliders.get(name);
    element.classList.toggle("plain", !slider);
    unit.textContent = slider?.unit ?? "";
    if (!slider) continue;
    range.title = `${number(slider.low)} to ${number(slider.high)}`;
    const value = Number.isFinite(Number(box.value)) ? Number(box.value) : slider.value;
    range.setAttribute("aria-valuetext", `${value} ${slider.unit}`);
    if (!range.matches(":active")) range.value = placeOf(slider, value);
  }
}

function showParams() {
  const params = editor.drawing.outline.topParams;
  const isCurrent = editor.drawing.revision === editor.document.revision && !knobs.sending;
  const same = params.length === knobs.rows.size && [...knobs.rows.keys()].every((name, k) => name === params[k][0]);
  if (!same) {
    knobs.rows = new Map(params.map(([name]) => [name, paramRow(name)]));
    byId("params").replaceChildren(...[...knobs.rows.values()].map(({ element }) => element));
  }
  for (const [name, written] of params) {
    const { box } = knobs.rows.get(name);
    const isBeingTyped = box === document.activeElement && box.value !== box.dataset.shown;
    if ((isCurrent || !same) && !isBeingTyped) box.value = written;
    box.dataset.shown = written;
  }
  showSliders();
}

async function editParam(name) {
  const slider = knobs.sliders.get(name);
  const first = [name, slider?.low ?? "", slider?.high ?? "", slider?.unit ?? ""].map(String);
  const inputs = first.map((value) => html("input", { value, spellcheck: "false" }));
  const log = html("input", { type: "checkbox" });
  log.checked = slider?.scale === "log";
  const labels = ["Name", "Slider from", "to", "Unit", "Logarithmic"];
  const rows = [...inputs, log].map((input, k) => html("label", { class: "field" }, html("span", {}, labels[k]), input));
  const remove = html("button", { type: "button", class: "link", click: () => byId("dialog").close("Remove") }, "Remove it, and write its value where it is used");
  const answer = await dialog(`The param ${name}`, [...rows, remove], "Apply");
  if (answer === "Remove") await editTop(["remove_param", [name]]);
  if (answer !== "Apply") return;
  const [newName, low, high, unit] = inputs.map((input) => input.value.trim());
  const end = (text) => (Number.isFinite(Number(text)) ? Number(text) : text);
  const steps = [];
  if (low !== first[1] || high !== first[2] || unit !== first[3] || log.checked !== (slider?.scale === "log")) {
    const control = { range: [end(low), end(high)], scale: log.checked ? "log" : null, step: slider?.step, unit };
    steps.push(["set_control", [name, low && high ? control : null]]);
  }
  if (newName !== name) steps.push(["rename", [name, newName], { kind: "param" }]);
  await editTop(...steps);
}

export async function addParam(change) {
  const answer = await askTexts("Add a param", "Add", ["Name", ""], ["Value", "0.5"]);
  if (answer) await change(["set_param", answer]);
}

export function connectParams() {
  byId("add-param").addEventListener("click", () => addParam(editTop));
  on("drawn", showParams);
  on("run", ({ sliders }) => {
    if (!sliders) return;
    knobs.sliders = new Map(Object.entries(sliders));
    showSliders();
  });
}
