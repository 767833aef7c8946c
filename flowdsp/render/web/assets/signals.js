// The run that a page shows, what is chosen in it, and the values of its signals.

import { clamp, number, plural, scalar, unpacked, withUnit } from "./numbers.js";

/** The report fills this once, and the editor after each run. */
export const run = { fs: 1, samples: 0, steps: 1, main: [], signals: [] };
export const state = { sheet: null, name: null, block: null, step: 0, channel: 0 };

/** How many elements of a frame the page holds for each step of the slider. */
const STEPPED_ELEMENTS = 4;

/** Without a rate, time is counted in samples and frequency in cycles per sample. */
export const inSamples = () => run.fs === 1;

export const rateText = (fs) => (inSamples() ? `${number(fs)} × the base rate` : withUnit(fs, "Hz", 7));
const sizeOf = (signal) => signal.shape.reduce((a, b) => a * b, 1);
const partsOf = (signal) => (signal.complex ? 2 : 1);
export const curvesOf = (signal) => (signal.complex || signal.stereo ? 2 : 1);
export const traceOf = (signal) => signal.traces[state.channel];

/** Return the signal that has this name in the open diagram, or among the inputs and outputs. */
export const signalNamed = (name) => run.signals[state.sheet.places.get(name)];

/** Return what the page shows for a name: the name itself, unless it was invented. */
export const titleOf = (name) => state.sheet.titles.find(([each]) => each === name)?.[1] ?? name;

/** Return a signal's newest sample at the slider's instant, and whether it falls just then. */
export function sampleNow(signal) {
  // A step is `numerator / denominator` samples of the signal. Whole numbers keep this exact.
  const numerator = signal.rate[0] * state.sheet.rate[1];
  const denominator = signal.rate[1] * state.sheet.rate[0];
  const elapsed = state.step * numerator;
  return { index: Math.floor(elapsed / denominator), fresh: elapsed % denominator < numerator };
}

export const secondsNow = () => (state.step * state.sheet.rate[1]) / state.sheet.rate[0] / run.fs;

/** Return a sample's first elements, each as [x] or [re, im]; null if the page lacks it. */
export function elementsAt(signal, index) {
  const head = unpacked(traceOf(signal).head);
  const place = signal.stepped ? signal.stepped.indexOf(index) : index;
  const parts = partsOf(signal);
  const count = Math.min(sizeOf(signal), STEPPED_ELEMENTS);
  if (place < 0 || (place + 1) * count * parts > head.length) return null;
  const start = (k) => (place * count + k) * parts;
  return Array.from({ length: count }, (_, k) => [...head.subarray(start(k), start(k + 1))]);
}

export function sampleText(signal, elements, digits, most = 4) {
  if (!elements) return "–";
  const texts = elements.slice(0, most).map((element) => scalar(element, digits));
  if (!signal.shape.length) return texts[0];
  return `[${texts.join(", ")}${sizeOf(signal) > texts.length ? " …" : ""}]`;
}

export function extentText(signal) {
  const { count } = traceOf(signal);
  let noun = "analog point";
  if (signal.shape.length) noun = "frame";
  else if (signal.nature === "sampled") noun = "sample";
  if (inSamples() && signal.fs === 1) return plural(count, noun);
  return `${plural(count, noun)} at ${rateText(signal.fs)}`;
}

export function figuresText(signal) {
  const { figures, spoiled, count } = traceOf(signal);
  if (count === 1 && !signal.shape.length) return "";
  const texts = (figures ?? []).map((x, k) => `${["min", "max", "mean", "rms"][k]}\u00a0${number(x)}`);
  if (figures && signal.complex) texts[0] = `magnitude: ${texts[0]}`;
  if (spoiled !== null) texts.push(`NaN or beyond 1e150 from sample ${spoiled}`);
  return texts.join(" · ");
}

/** Return the last place of the slider that steps through the open diagram's samples. */
export function lastStep() {
  const stepsPerSample = state.sheet.rate[0] / state.sheet.rate[1];
  return clamp(Math.ceil(run.samples * stepsPerSample), 1, run.steps) - 1;
}

export function instantText() {
  if (inSamples()) return `n = ${state.step}`;
  return `n = ${state.step}, t = ${withUnit(secondsNow(), "s", 4)}`;
}
