// The panel of a linear graph: its magnitude or phase, its poles and zeros, and H(z).

import { Chart, seriesOf } from "../../render/web/assets/chart.js";
import { html, svg } from "../../render/web/assets/dom.js";
import { unpacked } from "../../render/web/assets/numbers.js";
import { LOG_BUTTON, frequencyUnit } from "../../render/web/assets/signal_charts.js";
import { equation, table } from "../../render/web/assets/typesetting.js";
import { keepingView, noPlot, showPlots } from "./plots.js";

/** Roots further out than this are left off the plane, which would else shrink the circle to a dot. */
const FURTHEST_ROOT = 3;
/** An H(z) of more characters than this comes after the facts, which it would push out of sight. */
const SHORT_EQUATION = 120;
let showsPhase = false;

function responseChart({ title, start, spacing, levels, degrees, mask, view, roots }, height) {
  const curve = seriesOf(unpacked(showsPhase ? degrees : levels), start, spacing);
  const verdict = roots?.facts?.find(([name]) => name === "Specification")?.[1];
  const flip = () => {
    showsPhase = !showsPhase;
    showPlots();
  };
  return new Chart({
    title: showsPhase ? "Phase" : "Magnitude",
    note: verdict ? `mask ${verdict}` : title,
    height,
    unit: frequencyUnit(),
    span: [start, start + (curve.count - 1) * spacing],
    view,
    finest: 4 * spacing,
    series: () => [curve],
    buttons: [[showsPhase ? "Magnitude" : "Phase", flip], ...(start < 0 ? [] : [LOG_BUTTON])],
    ...(showsPhase ? { suffix: "°" } : { levels: true, shades: mask }),
  });
}

function pointsOf(packed) {
  const parts = unpacked(packed);
  return Array.from({ length: parts.length / 2 }, (_, k) => [parts[2 * k], parts[2 * k + 1]]);
}

function zPlane(roots, side) {
  const [poles, zeros] = [pointsOf(roots.poles), pointsOf(roots.zeros)];
  const radii = [...poles, ...zeros].map((z) => Math.hypot(...z)).filter((radius) => radius <= FURTHEST_ROOT);
  const unit = side / 2 / (1.12 * radii.reduce((a, b) => Math.max(a, b), 1));
  const size = radii.length > 100 ? 1.2 : 3.5;
  const from = ([re, im]) => `M${(re * unit).toFixed(1)} ${(-im * unit).toFixed(1)}`;
  const cross = `m${-size} ${-size}l${2 * size} ${2 * size}m0 ${-2 * size}l${-2 * size} ${2 * size}`;
  const ring = `m${-size} 0a${size} ${size} 0 1 0 ${2 * size} 0a${size} ${size} 0 1 0 ${-2 * size} 0`;
  const half = side / 2;
  const plane = svg("svg", { class: "chart plane", width: side, height: side, viewBox: `${-half} ${-half} ${side} ${side}`, role: "img", "aria-label": "Poles and zeros" },
    svg("path", { class: "rule", d: `M${-half} 0H${half}M0 ${-half}V${half}` }),
    svg("circle", { class: "axis", r: unit, fill: "none" }),
    svg("path", { class: "line zeros c0", d: zeros.map((z) => from(z) + ring).join("") }),
    svg("path", { class: "line poles c1", d: poles.map((z) => from(z) + cross).join("") }));
  const verdict = html("span", { class: roots.stability === "unstable" ? "wrong" : "muted" }, roots.stability);
  return html("div", { class: "panel" }, html("div", { class: "bar" }, html("h3", {}, "Poles, zeros"), verdict), plane);
}

export function responsePanels(response, height) {
  if (response.reason) return [noPlot(response.reason)];
  const chart = keepingView("response", responseChart(response, height)).element;
  const { roots } = response;
  if (!roots?.poles) return [chart, html("div"), noPlot(roots?.reason ?? "Finding the poles and zeros…")];
  const [transfer, difference] = roots.equations;
  const parts = [equation(transfer), table(roots.facts)];
  if (parts[0]?.textContent.length > SHORT_EQUATION) parts.reverse();
  const facts = html("div", { class: "facts", tabindex: 0 }, ...parts, equation(difference));
  return [chart, zPlane(roots, Math.min(height, 200)), facts];
}
