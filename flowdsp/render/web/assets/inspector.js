// The chosen signal: its plots, its value at the slider's instant, and its sound.

import { highlight } from "./board.js";
import { byId, html } from "./dom.js";
import { clamp, joinPresent, number, unpacked, withUnit } from "./numbers.js";
import { durationOf, lastFrameChart, picturesOf, spectrumChart, timeChart } from "./signal_charts.js";
import {
  curvesOf, elementsAt, extentText, figuresText, run, sampleNow, sampleText, secondsNow, signalNamed, state,
  traceOf,
} from "./signals.js";

export const inspector = { timeChart: null, view: null, context: null, sound: null };

function panelsOf(signal) {
  const trace = traceOf(signal);
  const empty = (text) => html("p", { class: "empty" }, text);
  if (!trace.count) return [empty("The run ends before this signal's first sample.")];
  if (trace.pictures) return [picturesOf(signal)];
  if (trace.course && trace.count === 1) return [lastFrameChart(signal).element];
  const stepped = (Number(byId("step").max) + 1) * (state.sheet.rate[1] / state.sheet.rate[0] / run.fs);
  const buttons = [["Start", (chart) => chart.show(0, stepped), "Show the samples that the slider steps through"]];
  const chart = timeChart(signal, { buttons });
  inspector.timeChart = chart;
  if (inspector.view) chart.show(...inspector.view);
  const second = trace.course ? lastFrameChart(signal) : spectrumChart(signal);
  return [chart.element, second?.element ?? empty("No spectrum: the signal is zero, too short or not finite.")];
}

/** Show a signal of the open diagram. A zoom in time is kept, so that signals can be compared. */
export function choose(name, block = null) {
  const signal = signalNamed(name);
  byId("inspector").hidden = !signal && !state.sheet.places.size;
  if (!signal) return;
  const wasPlaying = Boolean(inspector.sound);
  if (inspector.timeChart) {
    const { view, span } = inspector.timeChart;
    const zoomed = view[1] - view[0] < 0.999 * span[1];
    inspector.view = zoomed ? view : null;
  }
  block ??= state.sheet.blocks.find(([id]) => id === `block-${name}`)?.[1] ?? null;
  Object.assign(state, { name, block });
  inspector.timeChart = null;
  silence();
  byId("signal").value = name;
  byId("about").textContent = joinPresent([block?.label ?? signal.show.label, block?.about], " · ");
  byId("panels").replaceChildren(...panelsOf(signal));
  byId("figures").textContent = joinPresent([signal.type, extentText(signal), figuresText(signal)], " · ");
  offerSound(signal);
  highlight();
  showValue();
  if (wasPlaying) listen();
}

/** Return the samples for each loudspeaker. A run of two channels is stereo, as frames of two are. */
function soundOf(signal) {
  if (signal.stereo) {
    const pairs = unpacked(traceOf(signal).first);
    return [0, 1].map((side) => pairs.filter((_, k) => k % 2 === side));
  }
  const traces = signal.traces.length === 2 ? signal.traces : [traceOf(signal)];
  return traces.map((trace) => unpacked(trace.first));
}

function offerSound(signal) {
  const trace = traceOf(signal);
  const seconds = signal.audio && trace.count ? unpacked(trace.first).length / curvesOf(signal) / signal.fs : 0;
  const how = signal.stereo || signal.traces.length === 2 ? " in stereo" : "";
  const part = seconds < durationOf(signal) ? "the first " : "";
  const button = byId("listen");
  button.hidden = seconds < 0.05;
  button.dataset.offer = `Listen to ${part}${withUnit(seconds, "s", 2)}${how}`;
  button.textContent = button.dataset.offer;
}

/** Write a fixed-point scalar as its integer word over a power of two; "" for anything else. */
function wordText(signal, elements) {
  if (!elements || !signal.frac || signal.shape.length || signal.complex) return "";
  const word = elements[0][0] * 2 ** signal.frac;
  if (word === 0 || !Number.isSafeInteger(word)) return "";
  return ` = ${number(word, 16)} / 2^${signal.frac}`;
}

export function showValue() {
  const signal = signalNamed(state.name);
  if (!signal) return;
  const { index } = sampleNow(signal);
  const elements = elementsAt(signal, index);
  const noun = signal.shape.length ? "frame" : "sample";
  const place = signal.nature === "sampled" ? `${noun} ${index}` : "now";
  const value = sampleText(signal, elements, signal.shape.length ? 5 : 12);
  byId("value").textContent = `${place} = ${value}${wordText(signal, elements)}`;
  if (!inspector.sound) inspector.timeChart?.mark(secondsNow());
}

/** Play the chosen signal without its mean: at its own level, or scaled down if it would clip. */
export function listen() {
  if (byId("listen").hidden) return;
  const signal = signalNamed(state.name);
  const sides = soundOf(signal).map((side) => {
    const samples = Float32Array.from(side, (x) => clamp(x || 0, -1e30, 1e30));
    const mean = samples.reduce((a, b) => a + b, 0) / samples.length;
    return samples.map((x) => x - mean);
  });
  const peak = Math.max(...sides.map((side) => side.reduce((most, x) => Math.max(most, Math.abs(x)), 1)));
  inspector.context ??= new AudioContext();
  const { context } = inspector;
  const buffer = context.createBuffer(sides.length, sides[0].length, clamp(Math.round(signal.fs), 8000, 96000));
  sides.forEach((side, k) => buffer.copyToChannel(side.map((x) => x / peak), k));
  const sound = new AudioBufferSourceNode(context, { buffer, playbackRate: signal.fs / buffer.sampleRate });
  const began = context.currentTime;
  const follow = () => {
    if (inspector.sound !== sound) return;
    inspector.timeChart?.mark(context.currentTime - began);
    requestAnimationFrame(follow);
  };
  sound.onended = () => {
    if (inspector.sound === sound) silence();
  };
  sound.connect(context.destination);
  sound.start();
  inspector.sound = sound;
  byId("listen").textContent = "Stop";
  follow();
}

export function silence() {
  inspector.sound?.stop();
  inspector.sound = null;
  inspector.timeChart?.mark(secondsNow());
  byId("listen").textContent = byId("listen").dataset.offer;
}
