// The charts of one signal: its course in time, its spectrum, its last frame or its pictures.

import { Chart, heatMap, seriesOf } from "./chart.js";
import { html } from "./dom.js";
import { unpacked } from "./numbers.js";
import { curvesOf, inSamples, run, traceOf } from "./signals.js";

const MOST_LINES = 8;
const STEREO_NAMES = ["[0]", "[1]"];

const timeUnit = () => (inSamples() ? "n" : "s");
export const frequencyUnit = () => (inSamples() ? "cycles/sample" : "Hz");
export const durationOf = (signal) => traceOf(signal).count / signal.fs;

/** If the inputs and outputs all die away early, as after an impulse, return the time they last. */
export function activePart(signals = run.main.map(([, place]) => run.signals[place])) {
  let end = 0;
  for (const signal of signals) {
    const { first, envelope, spoiled } = traceOf(signal);
    if (!first || envelope || spoiled !== null) return null;
    const sizes = unpacked(first).map(Math.abs);
    const peak = sizes.reduce((a, b) => Math.max(a, b), 0);
    const last = sizes.findLastIndex((size) => size > 1e-3 * peak) / curvesOf(signal);
    end = Math.max(end, Math.max(1.25 * last, 32) / signal.fs);
  }
  const runSeconds = run.samples / run.fs;
  return end > 0 && end < runSeconds / 2 ? [0, end] : null;
}

/** Use single samples where the page has them, and the envelope elsewhere. */
export function waveSeries(signal, to) {
  const { first, envelope } = traceOf(signal);
  const samples = unpacked(first);
  const parts = curvesOf(signal);
  const period = 1 / signal.fs;
  const stems = signal.nature === "sampled" && !["line", "stairs"].includes(signal.show.style);
  const stairs = signal.nature === "held" || signal.show.style === "stairs";
  return Array.from({ length: parts }, (_, part) => {
    if (!envelope || to * signal.fs <= samples.length / parts) {
      return seriesOf(samples, 0, period, { part, parts, stems, stairs });
    }
    const spacing = envelope.width * period;
    const start = ((envelope.width - 1) / 2) * period;
    const lows = seriesOf(unpacked(envelope.low), start, spacing, { part, parts });
    const highs = seriesOf(unpacked(envelope.high), start, spacing, { part, parts });
    return { ...lows, high: highs.high };
  });
}

export function timeChart(signal, options = {}) {
  const { course, spoiled } = traceOf(signal);
  const common = {
    title: "Waveform",
    note: signal.show.unit,
    unit: timeUnit(),
    span: [0, durationOf(signal)],
    finest: 4 / signal.fs,
    spoiled: spoiled === null ? NaN : spoiled / signal.fs,
  };
  if (!course) {
    let names = signal.complex ? ["real", "imaginary"] : [];
    if (signal.stereo) names = STEREO_NAMES;
    return new Chart({ ...common, names, series: (_, to) => waveSeries(signal, to), ...options });
  }
  const values = unpacked(course.values);
  const parts = course.across;
  const spacing = course.stride / signal.fs;
  common.title = signal.complex ? "Magnitudes" : "Elements";
  const every = course.stride > 1 ? `one frame in ${course.stride}` : "every frame";
  if (parts > MOST_LINES) {
    const { url, note } = heatMap(values, parts);
    const map = { url, elements: parts * course.run, end: (values.length / parts) * spacing };
    return new Chart({ ...common, note: `${note}; ${every}`, map, ...options });
  }
  const lines = Array.from({ length: parts }, (_, part) => seriesOf(values, 0, spacing, { part, parts }));
  const names = lines.map((_, k) => String(k * course.run));
  return new Chart({ ...common, note: every, names, series: () => lines, ...options });
}

export function spectrumSeries(signal) {
  const sides = [traceOf(signal).spectrum, traceOf(signal).rightSpectrum];
  return sides.flatMap((side, colour) =>
    side ? [seriesOf(unpacked(side.levels), side.start, side.spacing, { colour })] : []);
}

function toggleLog(chart, button) {
  chart.log = !chart.log;
  button.setAttribute("aria-pressed", chart.log);
  chart.draw();
}

export const LOG_BUTTON = ["Log", toggleLog, "Logarithmic frequency axis"];

export function spectrumChart(signal, options = {}) {
  const spectrum = traceOf(signal).spectrum ?? traceOf(signal).rightSpectrum;
  if (!spectrum) return null;
  const curves = spectrumSeries(signal);
  const [levels] = curves;
  const span = [levels.start, levels.start + (levels.count - 1) * levels.spacing];
  return new Chart({
    title: "Spectrum",
    note: spectrum.method,
    unit: frequencyUnit(),
    span,
    view: signal.complex ? span : [0, Math.min(signal.show.upto ?? Infinity, span[1])],
    finest: 4 * levels.spacing,
    levels: true,
    names: signal.stereo ? STEREO_NAMES : [],
    series: () => curves,
    buttons: signal.complex ? [] : [LOG_BUTTON],
    ...options,
  });
}

export function lastFrameChart(signal, options = {}) {
  const { last, run } = traceOf(signal);
  const { spacing, upto, centered } = signal.show;
  let values = unpacked(last);
  const below = centered ? Math.floor(values.length / 2) : 0;
  if (below) values = [...values.slice(-below), ...values.slice(0, -below)];
  const step = run * (spacing ?? 1);
  const frame = seriesOf(values, -below * step, step, { stems: signal.show.of !== "db" });
  const span = [frame.start - step / 2, frame.start + (frame.count - 0.5) * step];
  const notes = [];
  if (signal.complex) notes.push("magnitudes");
  if (run > 1) notes.push(`the extreme of each ${run}`);
  if (signal.show.unit) notes.push(signal.show.unit);
  return new Chart({
    title: "Last frame",
    note: notes.join("; "),
    unit: spacing ? frequencyUnit() : "element",
    span,
    view: [Math.max(span[0], -(upto ?? Infinity)), Math.min(span[1], upto ?? Infinity)],
    finest: 4 * step,
    levels: signal.show.of === "db",
    series: () => [frame],
    ...options,
  });
}

export function picturesOf(signal) {
  const { pictures, stride, count } = traceOf(signal);
  const figure = (src, k) =>
    html("figure", {}, html("img", { src, alt: `Frame ${k * stride}` }),
      count > 1 ? html("figcaption", { class: "muted" }, `frame ${k * stride}`) : null);
  return html("div", { class: pictures.length > 2 ? "pictures film" : "pictures" }, ...pictures.map(figure));
}
