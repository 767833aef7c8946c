// Which block types suit what was typed into the palette, and which values were typed with it.

/** These head the list, since most diagrams are made of them. */
const USUAL = "add gain delay multiply lowpass iir fir sine noise constant downsample upsample quantize clip".split(" ");
const MOST_LISTED = 60;

/** What other programs and books call some types. */
const OTHER_NAMES = {
  add: ["sum", "subtract", "minus", "difference"],
  multiply: ["product", "mixer", "modulator"],
  gain: ["amplifier", "attenuator", "volume", "multiply const"],
  delay: ["unit delay", "memory", "register"],
  clip: ["saturation", "saturate", "clamp", "rail"],
  abs: ["rectifier", "magnitude"],
  sine: ["sine wave", "oscillator", "tone", "signal source"],
  nco: ["vco"],
  noise: ["random", "awgn"],
  filter: ["transfer function", "transfer fcn"],
  select: ["switch"],
  join: ["mux"],
  split: ["demux"],
  frame: ["buffer", "stream to vector"],
  unframe: ["unbuffer", "vector to stream"],
  output: ["scope", "sink", "outport"],
  input: ["file source", "inport"],
};

/** People look for a filter by its band. Each of these is an `iir` that lacks only its cutoff. */
const BANDS = { lowpass: "fs / 8", highpass: "fs / 8", bandpass: "[fs / 16, fs / 8]", bandstop: "[fs / 16, fs / 8]" };

export function bandEntries(iir) {
  return Object.entries(BANDS).map(([band, cutoff]) => ({
    ...iir,
    name: band,
    type: "iir",
    summary: `A Butterworth ${band}: an iir block.`,
    values: { band, order: 4, cutoff },
    parameters: ["cutoff", "order", "method"].map((name) => ({ name })),
  }));
}

/** Return a text without the spaces and signs in which spellings differ, as in "low-pass". */
const letters = (text) => text.toLowerCase().replace(/[\s_-]+/g, "");

const otherNames = (name) => (Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name].map(letters) : []);

/** Return the parameter of a type that has a word among its choices, as "elliptic" is a method of `iir`. */
function choiceNamed({ parameters }, word) {
  for (const { name, choices = [] } of word.length > 3 ? parameters : []) {
    const choice = choices.find((each) => letters(each).startsWith(word));
    if (choice) return { [name]: choice };
  }
  return null;
}

/** Return how well a type suits some words. Less is better, and Infinity is no match. */
function rank(entry, words) {
  const { name, summary, group } = entry;
  const usual = USUAL.includes(name) ? USUAL.indexOf(name) / 100 : 0.5 + (group.startsWith("Library graphs") ? 0.3 : 0);
  if (!words) return group.startsWith("Graphs in this") || group === "Ports" ? 0.4 : usual;
  const [own, word] = [letters(name), letters(words)];
  const others = otherNames(name);
  const about = `${name} ${summary} ${group}`.toLowerCase().split(/[^a-z0-9]+/);
  const tests = [
    own === word,
    others.includes(word),
    own.startsWith(word),
    own.includes(word) || others.some((other) => other.startsWith(word)),
    Boolean(choiceNamed(entry, word)),
    words.split(/\s+/).every((each) => about.some((known) => known.startsWith(each))),
  ];
  return tests.includes(true) ? tests.indexOf(true) + usual + name.length / 1e4 : Infinity;
}

/** Return the parameter that a value without a name is meant for. */
function mainParameter({ parameters }) {
  const free = parameters.filter(({ name, choices }) => !choices?.length && name !== "seed");
  return free.find(({ required }) => required) ?? free.find(({ name }) => name === "cutoff") ?? free[0];
}

/** Return several numbers in a row, such as the edges "300 3000", as a list. */
function asListIfSeveral(text) {
  const parts = text.trim().split(/\s*,\s*|\s+to\s+|\s+/);
  return parts.length > 1 && parts.every((part) => /^-?\.?\d[\d.]*(e-?\d+)?$/i.test(part)) ? `[${parts.join(", ")}]` : text;
}

/** Return the values that were typed: first any choices, then one without a name, then named ones. */
function typedValues(entry, text) {
  const [unnamed, ...named] = text.split(/(?:^|[\s,]+)(\w+)\s*[=:](?!=)/);
  const words = unnamed.split(" ");
  const values = {};
  const choosing = (word) => entry.parameters.find(({ choices }) => choices?.includes(word));
  while (choosing(words[0])) values[choosing(words[0]).name] = words.shift();
  if (words.join("") && mainParameter(entry)) values[mainParameter(entry).name] = asListIfSeveral(words.join(" "));
  for (let k = 0; k < named.length; k += 2) values[named[k]] = named[k + 1];
  return values;
}

function matches(offered, words, valueText) {
  const ranked = offered.map((entry) => [rank(entry, words), entry]).filter(([score]) => score < Infinity);
  return ranked.sort((a, b) => a[0] - b[0]).slice(0, words ? MOST_LISTED : Infinity).map(([, entry]) => {
    const choice = letters(entry.name).includes(letters(words)) ? null : choiceNamed(entry, letters(words));
    return { ...entry, values: { ...entry.values, ...choice, ...typedValues(entry, valueText) } };
  });
}

/**
 * Return the types that suit a text, the best first, each with its `values`.
 *
 * The text is a name, perhaps of several words, and then values: "gain 0.5", "low pass 300" or
 * "fir lowpass taps=31".
 */
export function searchTypes(offered, typed) {
  const [, word, rest = ""] = typed.match(/^([\w.]*(?:-[a-z]+)?)(?:\s+(-?[\w.[].*))?$/i) ?? [];
  if (word === undefined) return [];
  const [, more, values = ""] = rest.match(/^([a-z]+(?: [a-z]+)*)(?:\s+(-?[\d.[].*|\w+\s*=.*))?$/i) ?? [];
  const [first, all] = [word.toLowerCase(), `${word} ${more}`.toLowerCase()];
  if (!more) return matches(offered, first, rest);
  const beginsName = ({ name }) => [letters(name), ...otherNames(name)].some((each) => each.startsWith(letters(all)));
  if (offered.some(beginsName)) return matches(offered, all, values);
  if (/\bfilter$/.test(all)) return searchTypes(offered, typed.replace(/\s+filter\b/i, ""));
  const byAllWords = offered.some(({ name }) => name === first) ? [] : matches(offered, all, values);
  return byAllWords.length ? byAllWords : matches(offered, first, rest);
}
