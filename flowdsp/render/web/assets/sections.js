// The sections of the page that have no controls: the heading, the run and the analysis.

import { byId, html, setAttributes } from "./dom.js";
import { choose } from "./inspector.js";
import { visit } from "./main.js";
import { plural, scalar, unpacked, withUnit } from "./numbers.js";
import { activePart, durationOf, lastFrameChart, picturesOf, spectrumChart, timeChart } from "./signal_charts.js";
import { elementsAt, extentText, figuresText, inSamples, rateText, run, sampleText, traceOf } from "./signals.js";
import { equation, markedUp, table } from "./typesetting.js";

export function showHeading() {
  const facts = [plural(run.blocks, "block"), plural(run.samples, "sample")];
  if (!inSamples()) facts.push(rateText(run.fs), withUnit(run.samples / run.fs, "s", 4));
  if (run.channels > 1) facts.push(plural(run.channels, "channel"));
  byId("facts").textContent = facts.join(" · ");
  byId("description").append(...markedUp(run.description, /`([^`]+)`/, "code"));
  byId("notices").append(...run.faults.map((text) => html("p", { class: "notice fault", role: "alert" }, text)));
  if (run.notes.length) byId("notices").append(html("p", { class: "notice" }, run.notes.join(" ")));
}

/** Return a small view of an input or an output, of the kind that the graph's `show` asks for. */
function thumbnail(signal, active) {
  const trace = traceOf(signal);
  const reading = (text) => html("p", { class: "reading" }, text);
  const small = { bare: true, height: 96 };
  if (!trace.count) return html("p", { class: "muted" }, "No samples.");
  if (trace.pictures) return picturesOf(signal);
  if (trace.codes) {
    const codePoints = trace.codes.map((code) => Math.min(Math.round(code), 0x10ffff));
    return reading(String.fromCodePoint(...codePoints));
  }
  if (["last", "bins"].includes(signal.show.as) || trace.count === 1) {
    if (trace.course) return lastFrameChart(signal, small).element;
    if (signal.stereo) return reading(sampleText(signal, elementsAt(signal, 0), 7));
    return reading(`${scalar(unpacked(trace.last), 7)} ${signal.show.unit ?? ""}`);
  }
  if (signal.show.as === "spectrum" && trace.spectrum) return spectrumChart(signal, small).element;
  const start = signal.show.start ?? 0;
  const stop = Math.min(signal.show.stop ?? active?.[1] ?? Infinity, durationOf(signal));
  if (start < stop) small.view = [start, stop];
  return timeChart(signal, small).element;
}

function runRow([name, place], active) {
  const signal = run.signals[place];
  const inspect = () => {
    visit("");
    choose(name);
    byId("inspector").scrollIntoView({ block: "nearest" });
  };
  const label = ` ${signal.show.label ?? ""}`.replace(` ${name}, `, " ");
  const words = html("div", {},
    html("button", { class: "link", click: inspect }, name), label,
    html("p", { class: "muted" }, `${signal.type} · ${extentText(signal)}`),
    html("p", { class: "muted" }, figuresText(signal)));
  return html("div", { class: "row" }, words, setAttributes(thumbnail(signal, active), { click: inspect }));
}

function tableCard(id, title, rows, note) {
  if (!rows.length) return null;
  return html("div", { class: "card", id }, html("h3", {}, title), table(rows), html("p", { class: "muted" }, note));
}

export function showRun() {
  const tables = html("div", { class: "tables" },
    tableCard("measures", "Measures", run.measures.rows, run.measures.note),
    tableCard("counts", "Counts", run.counts));
  const setting = ([name, value]) => html("span", {}, html("span", { class: "muted" }, `${name} `), value);
  const settings = html("div", { class: "card bar", id: "params" }, html("h3", {}, "Parameters"), ...run.params.map(setting));
  settings.hidden = !run.params.length;
  const active = activePart();
  const rows = html("div", { class: "card" }, ...run.main.map((entry) => runRow(entry, active)));
  rows.hidden = !run.main.length;
  byId("run").replaceChildren(byId("run").firstChild, rows, tables, settings);
}

export function showAnalysis() {
  const { figures, reasons } = run.analysis;
  const path = ({ title, equations, facts }, k) =>
    html("details", k === 0 ? { open: "" } : {}, html("summary", {}, title), ...equations.map(equation), table(facts));
  for (const { source, image, paths } of figures) {
    const alt = `Magnitude, phase, delay, poles and zeros, impulse and step response from ${source}`;
    const facts = html("div", {}, ...paths.map(path));
    byId("analysis").append(html("div", { class: "card response" }, html("img", { src: image, alt }), facts));
  }
  if (!reasons.length) return;
  const reason = ([paths, why]) => html("p", { class: "reason" }, paths ? html("b", {}, `${paths}: `) : null, why);
  const title = figures.length ? "Paths that are not analysed" : "There is no transfer function";
  const rule = "H(z) exists where the signals are scalars at one rate, and every block on the way is linear and constant in time.";
  byId("analysis").append(
    html("div", { class: "card" }, html("h3", {}, title), html("p", { class: "muted" }, rule), ...reasons.map(reason)));
}
