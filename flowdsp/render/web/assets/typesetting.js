// Equations, tables and marked-up sentences.

import { html } from "./dom.js";

/** Split a text at a pattern, and wrap what the pattern's one group matches in a tag. */
export function markedUp(text, pattern, tag) {
  return text.split(pattern).map((piece, k) => (k % 2 === 1 ? html(tag, {}, piece) : piece));
}

export function table(rows) {
  const row = ([head, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, head), ...cells.map((cell) => html("td", {}, cell)));
  return html("table", {}, ...rows.map(row));
}

/** Set an equation with raised powers, true minus signs, and a ratio as a fraction. */
export function equation(text) {
  const set = (part) => {
    const typeset = part.replaceAll("-", "−").replaceAll(/ (?=[xyz])/g, "\u00a0");
    return html("span", {}, ...markedUp(typeset, /\^(−?\d+)/, "sup"));
  };
  const ratio = text.match(/^(.+?=) (?:\((.+)\)|(.+)) \/ \((.+)\)$/);
  if (!ratio) return html("p", { class: "equation" }, set(text));
  const [, left, bracketed, bare, denominator] = ratio;
  const fraction = html("span", { class: "fraction" }, set(bracketed ?? bare), set(denominator));
  return html("p", { class: "equation" }, set(left), fraction);
}
