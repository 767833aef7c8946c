// The page's data, what is chosen in it, and how numbers and elements are made.
// Text from a graph reaches the page only as text nodes and attribute values.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const state = { sheet: null, name: null, block: null, step: 0, channel: 0 };

/** Without a rate, time is counted in samples and frequency in cycles per sample. */
const inSamples = report.fs === 1;

/** How many elements of a frame the page holds for each step of the slider. */
const STEPPED_ELEMENTS = 4;
/** In an array of 16-bit words, this one stands for a value that is not finite. */
const GAP = -32768;

/** Set an element's attributes. One that is a function becomes the listener of that event. */
function setAttributes(node, attributes) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(key, value);
    else node.setAttribute(key, value);
  }
  return node;
}

/** Give an element its attributes and its children, leaving out children that are null or empty. */
function filled(node, attributes, children) {
  setAttributes(node, attributes);
  node.append(...children.filter(Boolean));
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const joinPresent = (texts, separator) => texts.filter(Boolean).join(separator);

/** Return the numbers of a packed array, with NaN for its gaps. */
function unpacked(array) {
  if (!array.numbers) {
    const bytes = Uint8Array.from(atob(array.doubles ?? array.words), (c) => c.charCodeAt(0));
    if ("doubles" in array) {
      array.numbers = new Float64Array(bytes.buffer);
    } else {
      const words = new Int16Array(bytes.buffer);
      array.numbers = Float64Array.from(words, (word) => (word === GAP ? NaN : word * array.scale));
    }
  }
  return array.numbers;
}

/** Write a number that is not negative: a whole one in full, and an extreme one with an exponent. */
function magnitudeText(size, digits) {
  if (size === Infinity) return "∞";
  const precise = digits > 4;
  const large = size >= 10 ** Math.max(digits, 6);
  const small = size < (precise ? 1e-5 : 1e-3);
  if (Number.isInteger(size) && !large) return String(size);
  if (!large && !small) return String(Number(size.toPrecision(digits)));
  const decimals = precise ? digits - 1 : Math.min(digits - 1, 1);
  return size.toExponential(decimals).replace(/\.?0+e/, "e").replace("e+", "e");
}

function number(x, digits = 4) {
  if (Number.isNaN(x)) return "NaN";
  const sign = x < 0 ? "-" : "";
  return (sign + magnitudeText(Math.abs(x), digits)).replaceAll("-", "−");
}

/** Write a real number [x], or a complex one [re, im] without a part that is only rounding. */
function scalar([re, im = 0], digits) {
  if (im === 0 || Math.abs(im) <= 1e-14 * Math.abs(re)) return number(re, digits);
  if (Math.abs(re) <= 1e-14 * Math.abs(im)) return `${number(im, digits)}j`;
  return `${number(re, digits)}${im < 0 ? "−" : "+"}${number(Math.abs(im), digits)}j`;
}

/** Return the SI prefix that suits a size, as [factor, letter]. */
function siPrefix(size) {
  const power = clamp(Math.floor(Math.log10(size || 1) / 3), -3, 3);
  return [1000 ** power, ["n", "µ", "m", "", "k", "M", "G"][power + 3]];
}

function withUnit(x, unit, digits = 5) {
  // There are no kiloseconds, and no millihertz.
  const unprefixed = unit === "s" ? Math.abs(x) >= 1 : Math.abs(x) < 1;
  const [scale, letter] = unprefixed ? [1, ""] : siPrefix(Math.abs(x));
  return `${number(x / scale, digits)} ${letter}${unit}`;
}

const rateText = (fs) => (inSamples ? `${number(fs)} × the base rate` : withUnit(fs, "Hz", 7));
const sizeOf = (signal) => signal.shape.reduce((a, b) => a * b, 1);
const partsOf = (signal) => (signal.complex ? 2 : 1);
const curvesOf = (signal) => (signal.complex || signal.stereo ? 2 : 1);
const traceOf = (signal) => signal.traces[state.channel];

/** Return the signal that has this name in the open diagram, or among the inputs and outputs. */
const signalNamed = (name) => report.signals[state.sheet.places.get(name)];

/** Return what the page shows for a name: the name itself, unless it was invented. */
const titleOf = (name) => state.sheet.titles.find(([each]) => each === name)?.[1] ?? name;

/** Return a signal's newest sample at the slider's instant, and whether it falls just then. */
function sampleNow(signal) {
  // A step is `numerator / denominator` samples of the signal. Whole numbers keep this exact.
  const numerator = signal.rate[0] * state.sheet.rate[1];
  const denominator = signal.rate[1] * state.sheet.rate[0];
  const elapsed = state.step * numerator;
  return { index: Math.floor(elapsed / denominator), fresh: elapsed % denominator < numerator };
}

const secondsNow = () => (state.step * state.sheet.rate[1]) / state.sheet.rate[0] / report.fs;

/** Return a sample's first elements, each as [x] or [re, im]; null if the page lacks it. */
function elementsAt(signal, index) {
  const head = unpacked(traceOf(signal).head);
  const place = signal.stepped ? signal.stepped.indexOf(index) : index;
  const parts = partsOf(signal);
  const count = Math.min(sizeOf(signal), STEPPED_ELEMENTS);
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
  let noun = "analog point";
  if (signal.shape.length) noun = "frame";
  else if (signal.nature === "sampled") noun = "sample";
  if (inSamples && signal.fs === 1) return plural(count, noun);
  return `${plural(count, noun)} at ${rateText(signal.fs)}`;
}

function figuresText(signal) {
  const { figures, spoiled, count } = traceOf(signal);
  if (count === 1 && !signal.shape.length) return "";
  const texts = (figures ?? []).map((x, k) => `${["min", "max", "mean", "rms"][k]}\u00a0${number(x)}`);
  if (figures && signal.complex) texts[0] = `magnitude: ${texts[0]}`;
  if (spoiled !== null) texts.push(`NaN or beyond 1e150 from sample ${spoiled}`);
  return texts.join(" · ");
}
