// How numbers are unpacked and written.

/** In an array of 16-bit words, this one stands for a value that is not finite. */
const GAP = -32768;

export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
export const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
export const joinPresent = (texts, separator) => texts.filter(Boolean).join(separator);

/** Return the numbers of a packed array, with NaN for its gaps. */
export function unpacked(array) {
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

export function number(x, digits = 4) {
  if (Number.isNaN(x)) return "NaN";
  const sign = x < 0 ? "-" : "";
  return (sign + magnitudeText(Math.abs(x), digits)).replaceAll("-", "−");
}

/** Write a real number [x], or a complex one [re, im] without a part that is only rounding. */
export function scalar([re, im = 0], digits) {
  if (im === 0 || Math.abs(im) <= 1e-14 * Math.abs(re)) return number(re, digits);
  if (Math.abs(re) <= 1e-14 * Math.abs(im)) return `${number(im, digits)}j`;
  return `${number(re, digits)}${im < 0 ? "−" : "+"}${number(Math.abs(im), digits)}j`;
}

/** Return the SI prefix that suits a size, as [factor, letter]. */
export function siPrefix(size) {
  const power = clamp(Math.floor(Math.log10(size || 1) / 3), -3, 3);
  return [1000 ** power, ["n", "µ", "m", "", "k", "M", "G"][power + 3]];
}

export function withUnit(x, unit, digits = 5) {
  // There are no kiloseconds, and no millihertz.
  const unprefixed = unit === "s" ? Math.abs(x) >= 1 : Math.abs(x) < 1;
  const [scale, letter] = unprefixed ? [1, ""] : siPrefix(Math.abs(x));
  return `${number(x / scale, digits)} ${letter}${unit}`;
}
