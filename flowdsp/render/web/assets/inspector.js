// The chosen signal: its plots, its value at the slider's instant, and its sound.

const MOST_LINES = 8;
const STEREO_NAMES = ["[0]", "[1]"];
const TIME = inSamples ? "n" : "s";
const FREQUENCY = inSamples ? "cycles/sample" : "Hz";
const inspector = { timeChart: null, view: null, context: null, sound: null };

const durationOf = (signal) => traceOf(signal).count / signal.fs;

/** If the inputs and outputs all die away early, as after an impulse, return the time they last. */
function activePart() {
  let end = 0;
  for (const signal of report.main.map(([, place]) => report.signals[place])) {
    const { first, envelope, spoiled } = traceOf(signal);
    if (!first || envelope || spoiled !== null) return null;
    const sizes = unpacked(first).map(Math.abs);
    const peak = sizes.reduce((a, b) => Math.max(a, b), 0);
    const last = sizes.findLastIndex((size) => size > 1e-3 * peak) / curvesOf(signal);
    end = Math.max(end, Math.max(1.25 * last, 32) / signal.fs);
  }
  const runSeconds = report.samples / report.fs;
  return end > 0 && end < runSeconds / 2 ? [0, end] : null;
}

/** Use single samples where the page has them, and the envelope elsewhere. */
function waveSeries(signal, to) {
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

function timeChart(signal, options = {}) {
  const { course, spoiled } = traceOf(signal);
  const common = {
    title: "Waveform",
    note: signal.show.unit,
    unit: TIME,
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

function spectrumChart(signal, options = {}) {
  const sides = [traceOf(signal).spectrum, traceOf(signal).rightSpectrum];
  const spectrum = sides.find(Boolean);
  if (!spectrum) return null;
  const curves = sides.flatMap((side, colour) =>
    side ? [seriesOf(unpacked(side.levels), side.start, side.spacing, { colour })] : []);
  const [levels] = curves;
  const span = [levels.start, levels.start + (levels.count - 1) * levels.spacing];
  const toggle = (chart, button) => {
    chart.log = !chart.log;
    button.setAttribute("aria-pressed", chart.log);
    chart.draw();
  };
  return new Chart({
    title: "Spectrum",
    note: spectrum.method,
    unit: FREQUENCY,
    span,
    view: signal.complex ? span : [0, Math.min(signal.show.upto ?? Infinity, span[1])],
    finest: 4 * levels.spacing,
    levels: true,
    names: signal.stereo ? STEREO_NAMES : [],
    series: () => curves,
    buttons: signal.complex ? [] : [["Log", toggle, "Logarithmic frequency axis"]],
    ...options,
  });
}

function lastFrameChart(signal, options = {}) {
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
    unit: spacing ? FREQUENCY : "element",
    span,
    view: [Math.max(span[0], -(upto ?? Infinity)), Math.min(span[1], upto ?? Infinity)],
    finest: 4 * step,
    levels: signal.show.of === "db",
    series: () => [frame],
    ...options,
  });
}

function picturesOf(signal) {
  const { pictures, stride, count } = traceOf(signal);
  const figure = (src, k) =>
    html("figure", {}, html("img", { src, alt: `Frame ${k * stride}` }),
      count > 1 ? html("figcaption", { class: "muted" }, `frame ${k * stride}`) : null);
  return html("div", { class: pictures.length > 2 ? "pictures film" : "pictures" }, ...pictures.map(figure));
}

function panelsOf(signal) {
  const trace = traceOf(signal);
  const empty = (text) => html("p", { class: "empty" }, text);
  if (!trace.count) return [empty("The run ends before this signal's first sample.")];
  if (trace.pictures) return [picturesOf(signal)];
  if (trace.course && trace.count === 1) return [lastFrameChart(signal).element];
  const stepped = (Number(byId("step").max) + 1) * (state.sheet.rate[1] / state.sheet.rate[0] / report.fs);
  const buttons = [["Start", (chart) => chart.show(0, stepped), "Show the samples that the slider steps through"]];
  const chart = timeChart(signal, { buttons });
  inspector.timeChart = chart;
  if (inspector.view) chart.show(...inspector.view);
  const second = trace.course ? lastFrameChart(signal) : spectrumChart(signal);
  return [chart.element, second?.element ?? empty("No spectrum: the signal is zero, too short or not finite.")];
}

/** Show a signal of the open diagram. A zoom in time is kept, so that signals can be compared. */
function choose(name, block = null) {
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

function showValue() {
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
function listen() {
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

function silence() {
  inspector.sound?.stop();
  inspector.sound = null;
  inspector.timeChart?.mark(secondsNow());
  byId("listen").textContent = byId("listen").dataset.offer;
}
