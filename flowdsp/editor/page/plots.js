// The plots under the diagram: the chosen signal with those that are pinned, steps and measures.

import { addValues, diagram, removeValues, showValues } from "../../render/web/assets/diagram.js";
import { byId, html } from "../../render/web/assets/dom.js";
import { clamp, joinPresent } from "../../render/web/assets/numbers.js";
import {
  activePart, lastFrameChart, picturesOf, spectrumChart, spectrumSeries, timeChart, waveSeries,
} from "../../render/web/assets/signal_charts.js";
import {
  extentText, figuresText, instantText, lastStep, run, secondsNow, signalNamed, state, traceOf,
} from "../../render/web/assets/signals.js";
import { table } from "../../render/web/assets/typesetting.js";
import { editor } from "./editing.js";
import { ask, emit, on } from "./link.js";
import { responsePanels } from "./response.js";

const MOST_PINNED = 7;
const WAITING = "The plots appear as soon as the graph can run.";
/** A run that takes longer than this says that it is under way. */
const BUSY_MILLISECONDS = 400;
/** `views` holds each kind of chart that is shown, so that the next one can keep its zoom. */
export const plots = { panel: "signal", chosen: null, pinned: [], result: null, views: new Map(), timeChart: null, busy: null, placed: null };

export const noPlot = (text) => html("p", { class: "empty" }, text);
const chartHeight = () => Math.max(byId("panels").clientHeight - 28, 80);

/** Return what the server is to draw and plot. */
function lookedAt() {
  return { path: editor.path, signals: [plots.chosen ?? "", ...plots.pinned], panel: plots.panel };
}

export function look() {
  showBusySoon();
  ask("look", lookedAt());
}

export function plotSignal(name) {
  if (name === plots.chosen) return;
  plots.chosen = name;
  look();
}

export function showPanel(panel) {
  plots.panel = panel;
  for (const tab of byId("tabs").children) tab.setAttribute("aria-pressed", tab.dataset.panel === panel);
  look();
}

export function togglePinned(name = state.name) {
  if (plots.pinned.includes(name)) plots.pinned = plots.pinned.filter((each) => each !== name);
  else if (name) plots.pinned = [...plots.pinned, name].slice(-MOST_PINNED);
  look();
}

/** Give a new chart the zoom and the axis of the last of its kind, if the user had changed them. */
export function keepingView(kind, chart) {
  const last = plots.views.get(kind);
  chart.first = chart.view;
  if (last && String(last.view) !== String(last.first)) {
    chart.first = last.first;
    chart.show(...last.view);
  }
  chart.log = Boolean(last?.log);
  chart.element.querySelector("[title^=Log]")?.setAttribute("aria-pressed", chart.log);
  plots.views.set(kind, chart);
  return chart;
}

const isWave = (signal) => Boolean(signal && traceOf(signal).first);

/** Return the series of several signals, each in a colour of its own. The first lies on top. */
function overlaid(signals, seriesOfOne) {
  if (signals.length === 1) return seriesOfOne(signals[0]);
  return signals.flatMap((signal, colour) => seriesOfOne(signal).slice(0, 1).map((series) => ({ ...series, colour }))).reverse();
}

function signalPanels(signal) {
  const trace = traceOf(signal);
  const height = chartHeight();
  if (!trace.count) return [noPlot("The run ends before this signal's first sample.")];
  if (trace.pictures) {
    const pictured = plottedNames().filter((name) => traceOf(signalNamed(name)).pictures);
    return [html("div", { class: "bar films" }, ...pictured.map((name) => html("div", {}, html("h3", {}, name), picturesOf(signalNamed(name)))))];
  }
  if (trace.course) {
    const last = lastFrameChart(signal, { height }).element;
    return trace.count === 1 ? [last] : [timeChart(signal, { height }).element, last];
  }
  const names = plottedNames().filter((name) => isWave(signalNamed(name)));
  const signals = names.map(signalNamed);
  const common = names.length > 1 ? { height, names } : { height };
  const view = activePart(signals) ?? undefined;
  const series = (_, to) => overlaid(signals, (each) => waveSeries(each, to));
  plots.timeChart = keepingView("time", timeChart(signal, { ...common, view, series }));
  const spectrum = spectrumChart(signal, { ...common, series: () => overlaid(signals, spectrumSeries) });
  const second = spectrum ? keepingView("spectrum", spectrum).element : noPlot("No spectrum: the signal is zero, too short or not finite.");
  return [plots.timeChart.element, second];
}

export const plottedNames = () => [...new Set([state.name, ...plots.pinned])].filter((name) => signalNamed(name));

function stepPanels(signal) {
  const { count, first, course } = traceOf(signal);
  if (!count || !(first || course)) return [];
  const seconds = ((lastStep() + 1) * state.sheet.rate[1]) / state.sheet.rate[0] / run.fs;
  plots.timeChart = timeChart(signal, { height: chartHeight() + 24, bare: true, view: [0, seconds] });
  return [plots.timeChart.element];
}

function measurePanels({ rows, note }) {
  if (!rows.length) return [noPlot("This graph has no measures. Add some to the text, as in  measures: {level: rms(y)}")];
  return [html("div", { class: "facts" }, table(rows), html("p", { class: "muted" }, note))];
}

export function setStep(step) {
  if (plots.panel !== "steps" || !plots.result) return;
  state.step = clamp(step, 0, lastStep());
  Object.assign(byId("step"), { max: lastStep(), value: state.step });
  byId("instant").textContent = instantText();
  showValues();
  plots.timeChart?.mark(secondsNow());
}

/** Ask where the values go in the present drawing. That takes time, so it waits until they are shown. */
async function placeValues() {
  const placed = { drawing: editor.drawing, wires: [] };
  plots.placed = placed;
  placed.wires = await ask("value_places");
  showStepValues();
}

/** Put the values of the present step on the drawing, or take them off. */
function showStepValues() {
  removeValues();
  if (plots.panel !== "steps" || !plots.result || editor.runError || !diagram.picture) return;
  if (plots.placed?.drawing !== editor.drawing) placeValues();
  const delays = new Map(plots.result.delays);
  const wires = plots.placed.wires.filter(({ name, terms = [] }) => signalNamed(name) && terms.every(([term]) => signalNamed(term)));
  const blocks = editor.drawing.blocks.flatMap(({ id, outputs, box }) => {
    const signal = outputs[0]?.probe;
    return delays.has(signal) ? [[id, { name: signal, signal, delay: { ...delays.get(signal), box } }]] : [];
  });
  addValues({ wires, blocks });
  setStep(state.step);
}

function showSignalChoice() {
  const names = [...state.sheet.places.keys()].filter((name) => name === state.name || !name.includes(":"));
  const menu = byId("signal");
  if (names.join("\n") !== [...menu.options].map(({ value }) => value).join("\n")) {
    menu.replaceChildren(...names.map((value) => html("option", { value }, value)));
  }
  menu.value = state.name;
  byId("channel").hidden = (run.signals[0]?.traces.length ?? 1) < 2;
  if (byId("channel").hidden) byId("channel").selectedIndex = state.channel = 0;
  byId("compare").setAttribute("aria-pressed", plots.pinned.includes(state.name));
  const tag = (name) =>
    html("button", { class: `tag c${Math.max(plottedNames().indexOf(name), 0)}`, title: `Unpin ${name}`, click: () => togglePinned(name) }, `${name} ×`);
  byId("pinned").replaceChildren(...plots.pinned.filter(signalNamed).map(tag));
}

export function showPlots() {
  const { result, panel } = plots;
  if (!result) return;
  const signal = signalNamed(state.name);
  const focused = [...byId("panels").querySelectorAll("[tabindex], button")].indexOf(document.activeElement);
  byId("stepper").hidden = panel !== "steps" || Boolean(editor.runError);
  showStepValues();
  plots.timeChart = null;
  let panels = [noPlot("Click a wire to see its signal.")];
  if (editor.runError && panel !== result.panel) panels = [noPlot(WAITING)];
  else if (panel === "measures" && result.measures) panels = measurePanels(result.measures);
  else if (panel === "response" && result.response) panels = responsePanels(result.response, chartHeight());
  else if (signal) panels = panel === "steps" ? stepPanels(signal) : signalPanels(signal);
  byId("panels").className = joinPresent([panel, plottedNames().length > 1 && "several"], " ");
  byId("panels").replaceChildren(...panels);
  byId("panels").querySelectorAll("[tabindex], button")[focused]?.focus();
  const about = signal ? [signal.type, extentText(signal), figuresText(signal)] : [];
  byId("figures").textContent = byId("figures").title = joinPresent([...about, result.notes.join(" ")], " · ");
  setStep(state.step);
}

function showBusySoon() {
  plots.busy ??= setTimeout(() => (byId("running").textContent = "Running…"), BUSY_MILLISECONDS);
}

function takeRun(result) {
  clearTimeout(plots.busy);
  plots.busy = null;
  byId("running").textContent = result.error && plots.result ? "These are from the last run that worked." : "";
  byId("plots").classList.toggle("stale", Boolean(result.error));
  editor.runError = result.error ?? null;
  // The old plots show the old signal, so its name must stay above them.
  for (const id of ["signal", "compare"]) byId(id).disabled = Boolean(result.error);
  editor.warnings = result.warnings ?? [];
  if (result.error) {
    removeValues();
    if (plots.result) showPlots();
    else byId("panels").replaceChildren(noPlot(WAITING));
  } else {
    plots.result = { ...result, panel: plots.panel };
    Object.assign(run, { fs: result.fs, samples: result.samples, steps: result.steps, signals: result.signals, outputs: result.outputs });
    Object.assign(state.sheet, { places: new Map(result.places), rate: result.rate });
    state.name = result.chosen;
    showSignalChoice();
    showPlots();
  }
  byId("plots").dataset.revision = result.revision;
  emit("problems");
}

export function connectPlots() {
  state.sheet = { places: new Map(), titles: [], rate: [1, 1] };
  diagram.choose = plotSignal;
  for (const tab of byId("tabs").children) {
    tab.addEventListener("click", () => showPanel(tab.dataset.panel));
    tab.setAttribute("aria-pressed", tab.dataset.panel === plots.panel);
  }
  byId("signal").addEventListener("change", (event) => plotSignal(event.target.value));
  byId("channel").addEventListener("change", (event) => {
    state.channel = event.target.selectedIndex;
    showPlots();
  });
  byId("compare").addEventListener("click", () => togglePinned());
  byId("step").addEventListener("input", (event) => setStep(Number(event.target.value)));
  byId("plots").addEventListener("keydown", ({ key, target }) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (by && target.matches("button")) setStep(state.step + by);
  });
  byId("previous").addEventListener("click", () => setStep(state.step - 1));
  byId("next").addEventListener("click", () => setStep(state.step + 1));
  new ResizeObserver(() => requestAnimationFrame(showPlots)).observe(byId("plots"));
  on("run", takeRun);
  on("document", showBusySoon);
  on("drawn", showStepValues);
  on("roots", (roots) => {
    if (plots.result?.response) plots.result.response.roots = roots;
    showPlots();
  });
  on("opened", () => {
    Object.assign(plots, { chosen: null, pinned: [], result: null, views: new Map() });
    state.name = null;
    for (const id of ["panels", "figures", "pinned", "signal"]) byId(id).replaceChildren();
    showPanel("signal");
  });
}
