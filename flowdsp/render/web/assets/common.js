// The page's data, what is chosen in it, and how numbers and elements are made.
// Text from a graph reaches the page only as text nodes and attribute values.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const state = { sheet: null, name: null, block: null, step: 0, channel: 0 };

/** Without a rate, time is counted in samples and frequency in cycles per sample. */
const counted = report.fs === 1;

function filled(node, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(key, value);
    else node.setAttribute(key, value);
  }
  node.append(...children.filter((child) => child));
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/** Return the numbers of a packed array, with NaN for its gaps. */
function unpacked(array) {
  if (!array.numbers) {
    const bytes = Uint8Array.from(atob(array.doubles ?? array.words), (c) => c.charCodeAt(0));
    array.numbers =
      "doubles" in array
        ? new Float64Array(bytes.buffer)
        : Float64Array.from(new Int16Array(bytes.buffer), (w) => (w === -32768 ? NaN : w * array.scale));
  }
  return array.numbers;
}

function number(x, digits = 4) {
  if (Number.isNaN(x)) return "NaN";
  const size = Math.abs(x);
  let text = size === Infinity ? "∞" : String(Number(size.toPrecision(digits)));
  if (Number.isInteger(size) && size < 10 ** Math.max(digits, 6)) text = String(size);
  else if (size < Infinity && (size < (digits > 4 ? 1e-5 : 1e-3) || size >= 10 ** Math.max(digits, 6))) {
    const mantissa = digits > 4 ? digits - 1 : Math.min(digits - 1, 1);
    text = size.toExponential(mantissa).replace(/\.?0+e/, "e").replace("e+", "e");
  }
  return (x < 0 ? "-" + text : text).replaceAll("-", "−");
}

/** Write a real number [x], or a complex one [re, im] without a part that is only rounding. */
function scalar([re, im], digits) {
  if (!(im || Number.isNaN(im)) || Math.abs(im) <= 1e-14 * Math.abs(re)) return number(re, digits);
  if (Math.abs(re) <= 1e-14 * Math.abs(im)) return `${number(im, digits)}j`;
  return `${number(re, digits)}${im < 0 ? "−" : "+"}${number(Math.abs(im), digits)}j`;
}

function prefix(size) {
  const power = clamp(Math.floor(Math.log10(size || 1) / 3), -3, 3);
  return [1000 ** power, ["n", "µ", "m", "", "k", "M", "G"][power + 3]];
}

function withUnit(x, unit, digits = 5) {
  const plain = unit === "s" ? Math.abs(x) >= 1 : Math.abs(x) < 1;
  const [scale, letter] = plain ? [1, ""] : prefix(Math.abs(x));
  return `${number(x / scale, digits)} ${letter}${unit}`;
}

const rateText = (fs) => (counted ? `${number(fs)} × the base rate` : withUnit(fs, "Hz", 7));
const sizeOf = (signal) => signal.shape.reduce((a, b) => a * b, 1);
const traceOf = (signal) => signal.traces[state.channel];

/** Return the signal that has this name in the open diagram, or among the inputs and outputs. */
const signalNamed = (name) => report.signals[state.sheet.places.get(name)];

/** Return a signal's newest sample at the slider's instant, and whether it falls just then. */
function sampleNow(signal) {
  const top = state.step * signal.rate[0] * state.sheet.rate[1];
  const bottom = signal.rate[1] * state.sheet.rate[0];
  return { index: Math.floor(top / bottom), fresh: top % bottom < signal.rate[0] * state.sheet.rate[1] };
}

const secondsNow = () => (state.step * state.sheet.rate[1]) / state.sheet.rate[0] / report.fs;

/** Return a sample's first elements, each as [x] or [re, im]; null if the page lacks it. */
function elementsAt(signal, index) {
  const head = unpacked(traceOf(signal).head);
  const place = signal.stepped ? signal.stepped.indexOf(index) : index;
  const parts = signal.complex ? 2 : 1;
  const count = Math.min(sizeOf(signal), 4);
  if (place < 0 || (place + 1) * count * parts > head.length) return null;
  const start = (k) => (place * count + k) * parts;
  return Array.from({ length: count }, (_, k) => [...head.subarray(start(k), start(k + 1))]);
}

function sampleText(signal, elements, digits, most = 4) {
  if (!elements) return "–";
  const texts = elements.slice(0, most).map((element) => scalar(element, digits));
  if (!signal.shape.length) return texts[0];
  return `[${texts.join(", ")}${sizeOf(signal) > texts.length ? " …" : ""}]`;
}

function extentText(signal) {
  const { count } = traceOf(signal);
  const noun = signal.shape.length ? "frame" : signal.nature === "sampled" ? "sample" : "analog point";
  return plural(count, noun) + (counted && signal.fs === 1 ? "" : ` at ${rateText(signal.fs)}`);
}

function figuresText(signal) {
  const { figures, spoiled, count } = traceOf(signal);
  if (count === 1 && !signal.shape.length) return "";
  const texts = (figures ?? []).map((x, k) => `${["min", "max", "mean", "rms"][k]}\u00a0${number(x)}`);
  if (figures && signal.complex) texts[0] = `magnitude: ${texts[0]}`;
  if (spoiled !== null) texts.push(`NaN or beyond 1e150 from sample ${spoiled}`);
  return texts.join(" · ");
}
