// The parts of the page that only tell: the heading, the run and the analysis.

function table(rows) {
  const row = ([head, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, head), ...cells.map((cell) => html("td", {}, cell)));
  return html("table", {}, ...rows.map(row));
}

function showHeading() {
  const facts = [plural(report.blocks, "block"), plural(report.samples, "sample")];
  if (!counted) facts.push(rateText(report.fs), withUnit(report.samples / report.fs, "s", 4));
  if (report.channels > 1) facts.push(plural(report.channels, "channel"));
  byId("facts").textContent = facts.join(" · ");
  const quoted = report.description.split(/`([^`]+)`/);
  byId("description").append(...quoted.map((text, k) => (k % 2 ? html("code", {}, text) : text)));
  byId("notices").append(...report.faults.map((text) => html("p", { class: "notice fault", role: "alert" }, text)));
  if (report.notes.length) byId("notices").append(html("p", { class: "notice" }, report.notes.join(" ")));
}

/** Return a small view of an input or an output, of the kind that the graph's `show` asks for. */
function glimpse(signal, lively) {
  const trace = traceOf(signal);
  const reading = (text) => html("p", { class: "reading" }, text);
  const small = { bare: true, height: 96 };
  if (!trace.count) return html("p", { class: "muted" }, "No samples.");
  if (trace.pictures) return picturesOf(signal);
  if (trace.codes) return reading(String.fromCodePoint(...trace.codes.map((c) => Math.min(Math.round(c), 0x10ffff))));
  const final = ["last", "bins"].includes(signal.show.as) || trace.count === 1;
  if (final && !trace.course) return reading(`${scalar(unpacked(trace.last), 7)} ${signal.show.unit ?? ""}`);
  if (final) return lastFrameChart(signal, small).element;
  const { start = 0, stop = lively?.[1] ?? Infinity } = signal.show;
  if (start < durationOf(signal) && start < stop) small.view = [start, Math.min(stop, durationOf(signal))];
  const spectrum = signal.show.as === "spectrum" && spectrumChart(signal, { bare: true, height: 96 });
  return (spectrum || timeChart(signal, small)).element;
}

function runRow([name, place], lively) {
  const signal = report.signals[place];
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
  return html("div", { class: "row" }, words, filled(glimpse(signal, lively), { click: inspect }, []));
}

function showRun() {
  const card = (id, title, rows, note) =>
    rows.length && html("div", { class: "card", id }, html("h3", {}, title), table(rows), html("p", { class: "muted" }, note));
  const tables = html("div", { class: "tables" },
    card("measures", "Measures", report.measures.rows, report.measures.note),
    card("counts", "Counts", report.counts));
  const setting = ([name, value]) => html("span", {}, html("span", { class: "muted" }, `${name} `), value);
  const settings = html("div", { class: "card bar", id: "params" }, html("h3", {}, "Parameters"), ...report.params.map(setting));
  settings.hidden = !report.params.length;
  const lively = livelyPart();
  const rows = html("div", { class: "card" }, ...report.main.map((entry) => runRow(entry, lively)));
  rows.hidden = !report.main.length;
  byId("run").replaceChildren(byId("run").firstChild, rows, tables, settings);
}

/** Set an equation with raised powers, true minus signs, and a ratio as a fraction. */
function equation(text) {
  const set = (part) => {
    const pieces = part.replaceAll("-", "−").replaceAll(/ (?=[xyz])/g, "\u00a0").split(/\^(−?\d+)/);
    return html("span", {}, ...pieces.map((piece, k) => (k % 2 ? html("sup", {}, piece) : piece)));
  };
  const ratio = text.match(/^(.+?=) (?:\((.+)\)|(.+)) \/ \((.+)\)$/);
  if (!ratio) return html("p", { class: "equation" }, set(text));
  const fraction = html("span", { class: "fraction" }, set(ratio[2] ?? ratio[3]), set(ratio[4]));
  return html("p", { class: "equation" }, set(ratio[1]), fraction);
}

function showAnalysis() {
  const { figures, reasons } = report.analysis;
  const path = ({ title, equations, facts }, k) =>
    html("details", k ? {} : { open: "" }, html("summary", {}, title), ...equations.map(equation), table(facts));
  for (const { source, image, paths } of figures) {
    const alt = `Magnitude, phase, delay, poles and zeros, impulse and step response from ${source}`;
    const facts = html("div", {}, ...paths.map(path));
    byId("analysis").append(html("div", { class: "card response" }, html("img", { src: image, alt }), facts));
  }
  if (!reasons.length) return;
  const reason = ([paths, why]) => html("p", { class: "reason" }, paths && html("b", {}, `${paths}: `), why);
  const title = figures.length ? "Paths that are not analysed" : "There is no transfer function";
  const rule = "H(z) exists where the signals are scalars at one rate, and every block on the way is linear and constant in time.";
  byId("analysis").append(
    html("div", { class: "card" }, html("h3", {}, title), html("p", { class: "muted" }, rule), ...reasons.map(reason)));
}
