// Plots that redraw at the width of their place, and zoom along x.

import { html, setAttributes, svg } from "./dom.js";
import { clamp, number, siPrefix, withUnit } from "./numbers.js";

/**
 * A series is evenly spaced: point k lies at `start + k * spacing`, and has the value `low(k)`,
 * or the range from `low(k)` to `high(k)` if it is an envelope.
 */
export function seriesOf(values, start, spacing, { part = 0, parts = 1, ...rest } = {}) {
  const at = (k) => values[k * parts + part];
  return { count: values.length / parts, start, spacing, low: at, high: at, colour: part, ...rest };
}

/** Return up to about `most` ticks, at steps of 1, 2 or 5 times a power of ten. */
function ticksBetween(low, high, most, whole = false) {
  const rough = (high - low) / Math.max(most, 1);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const multiple = [1, 2, 5].find((m) => m * decade >= rough) ?? 10;
  const step = Math.max(decade * multiple, whole ? 1 : 0);
  const first = Math.ceil(low / step - 1e-9);
  const count = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 40) || 0;
  return Array.from({ length: count }, (_, k) => (first + k) * step);
}

/** Split a chart's columns at their gaps, which are null. */
function unbrokenRuns(columns) {
  const runs = [[]];
  for (const column of columns) {
    if (column) runs.at(-1).push(column);
    else runs.push([]);
  }
  return runs.filter((run) => run.length);
}

/** Return the path round a run of columns. Each reaches to the next, so the band has no holes. */
function bandPath(run, point) {
  const upper = [];
  const lower = [];
  run.forEach(({ x, low, high }, k) => {
    const next = run[k + 1];
    upper.push(point(x, next ? Math.max(high, next.low) : high));
    lower.push(point(x, next ? Math.min(low, next.high) : low));
  });
  return `M${[...upper, ...lower.reverse()].join(" ")}z`;
}

function linePath(run, point, stairs) {
  let path = "";
  for (const { x, low, high } of run) {
    if (!path) path = "M";
    else if (stairs) path += `H${x.toFixed(1)}L`;
    else path += "L";
    path += point(x, high);
    if (low < high) path += `L${point(x, low)}`;
  }
  return path;
}

export class Chart {
  /**
   * The options are:
   *   title, note, height
   *   span, view: the whole range of x, and the part in sight at first, each as [from, to]
   *   unit, finest: the unit of x, and the narrowest view
   *   series(from, to): the series to draw for a view; or else map, a picture to show
   *   levels: whether the values are in dB
   *   names: the legend, a name for each colour
   *   spoiled: the x from which the signal is not finite
   *   shades: boxes to tint, each as [from, to, low, high]
   *   suffix: what follows each value, if they are not in dB
   *   buttons: further ones for the toolbar, each as [text, action, label]
   *   bare: whether it has no toolbar and no zoom
   */
  constructor(options) {
    Object.assign(this, { height: 210, buttons: [], names: [], shades: [], log: false, cursor: null }, options);
    this.suffix ??= this.levels ? " dB" : "";
    this.view ??= this.span;
    this.plot = svg("svg", { class: "chart", height: this.height, role: "img", "aria-label": this.title });
    this.caption = html("span", { class: "muted", title: this.note ?? "" }, this.note);
    this.element = html("div", { class: "panel" }, this.bare ? null : this.toolbar(), this.plot);
    if (!this.bare) this.addListeners();
    new ResizeObserver(() => this.draw()).observe(this.plot);
  }

  toolbar() {
    const button = ([text, act, label = text]) =>
      html("button", { "aria-label": label, title: label, click: (event) => act(this, event.target) }, text);
    const buttons = [
      ...this.buttons,
      ["−", () => this.zoom(2), "Zoom out"],
      ["+", () => this.zoom(0.5), "Zoom in"],
      ["All", () => this.show(...this.span), "Show all"],
    ];
    const legend = this.names.map((name, k) => html("small", { class: `c${k}` }, name));
    const group = html("span", { class: "group end" }, ...buttons.map(button));
    return html("div", { class: "bar" }, html("h3", {}, this.title), ...legend, this.caption, group);
  }

  addListeners() {
    const place = (event) => clamp(event.clientX - this.plot.getBoundingClientRect().left, this.left, this.right);
    let from = null; // the pixel at which a drag began
    const pan = (by) => this.show(...this.view.map((x) => x + by * (this.view[1] - this.view[0])));
    const keys = {
      "+": () => this.zoom(0.5),
      "=": () => this.zoom(0.5),
      "-": () => this.zoom(2),
      0: () => this.show(...this.span),
      ArrowLeft: () => pan(-0.25),
      ArrowRight: () => pan(0.25),
    };
    setAttributes(this.plot, {
      tabindex: 0,
      pointerdown: (event) => {
        from = place(event);
        this.plot.setPointerCapture(event.pointerId);
      },
      pointermove: (event) => {
        const to = place(event);
        this.caption.textContent = this.reading(this.fromPixel(to));
        if (from !== null) setAttributes(this.drag, { x: Math.min(from, to), width: Math.abs(to - from) });
      },
      pointerup: (event) => {
        const ends = [from ?? place(event), place(event)].sort((a, b) => a - b);
        from = null;
        if (ends[1] - ends[0] > 5) this.show(...ends.map((x) => this.fromPixel(x)));
        else this.drag.setAttribute("width", 0);
      },
      pointercancel: () => (from = null),
      pointerleave: () => (this.caption.textContent = this.note ?? ""),
      dblclick: keys[0],
      keydown: (event) => {
        if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
        keys[event.key]();
        event.preventDefault();
        event.stopPropagation();
      },
    });
  }

  show(from, to) {
    const width = clamp(to - from, this.finest ?? 0, this.span[1] - this.span[0]);
    const start = clamp(from, this.span[0], this.span[1] - width);
    this.view = [start, start + width];
    this.draw();
  }

  /** Zoom about the middle, or about the start while that is in sight. */
  zoom(by) {
    const [from, to] = this.view;
    const pivot = from === this.span[0] && from >= 0 ? from : (from + to) / 2;
    this.show(pivot + (from - pivot) * by, pivot + (to - pivot) * by);
  }

  /** The ends of the view as the axis measures them: their logarithms, if it is logarithmic. */
  get ends() {
    const [from, to] = this.view;
    return this.log ? [Math.log10(Math.max(from, to / 2000)), Math.log10(to)] : this.view;
  }

  toPixel(x) {
    const [from, to] = this.ends;
    const along = this.log ? Math.log10(Math.max(x, 1e-300)) : x;
    return clamp(this.left + ((along - from) / (to - from)) * (this.right - this.left), -1e5, 1e5);
  }

  fromPixel(pixel) {
    const [from, to] = this.ends;
    const along = from + ((pixel - this.left) / (this.right - this.left)) * (to - from);
    return this.log ? 10 ** along : along;
  }

  /** Return the text for the point nearest to x. */
  reading(x) {
    const placed = (x) => (["s", "Hz"].includes(this.unit) ? withUnit(x, this.unit) : number(x, 5));
    if (!this.shown.length) return placed(x);
    const { start, spacing, count } = this.shown[0];
    const k = clamp(Math.round((x - start) / spacing), 0, count - 1);
    const range = ({ low, high }) => (low === high ? number(low(k)) : `${number(low(k))} to ${number(high(k))}`);
    return `${placed(start + k * spacing)}: ${this.shown.map(range).join(", ")}${this.suffix}`;
  }

  /** Return { x, low, high } for each point in sight, or for each pixel where they crowd. */
  columns(series) {
    const place = (x) => (x - series.start) / series.spacing;
    const first = Math.max(Math.floor(place(this.view[0])), 0);
    const last = Math.min(Math.ceil(place(this.view[1])), series.count - 1);
    const found = [];
    for (let k = first; k <= last; k++) {
      const x = this.toPixel(series.start + k * series.spacing);
      const low = series.low(k);
      const high = series.high(k);
      const latest = found.at(-1);
      if (!Number.isFinite(low)) {
        if (latest) found.push(null);
      } else if (latest && Math.floor(latest.x) === Math.floor(x)) {
        latest.low = Math.min(latest.low, low);
        latest.high = Math.max(latest.high, high);
      } else {
        found.push({ x, low, high });
      }
    }
    const points = last - first + 1;
    const stems = series.stems && points <= (this.right - this.left) / 5;
    return { found, points, stems };
  }

  /** Return the range of the y axis. */
  limits(drawn) {
    if (this.map) return [-0.5, this.map.elements - 0.5];
    let low = Infinity;
    let high = -Infinity;
    for (const column of drawn.flatMap(({ found }) => found).filter(Boolean)) {
      low = Math.min(low, column.low);
      high = Math.max(high, column.high);
    }
    if (low > high) return [-1, 1];
    const constant = high - low <= 1e-9 * Math.abs(high);
    if (this.levels) {
      low = clamp(low, high - 130, high - 10);
      high += 1;
    } else if (constant || drawn.some(({ stems }) => stems)) {
      low = Math.min(low, 0);
      high = Math.max(high, 0);
    }
    const margin = 0.07 * (high - low) || 1;
    return [low - margin, high + margin];
  }

  marks(series, { found, points, stems }, y) {
    const kind = (name) => `${name} c${series.colour % 8}`;
    const point = (x, value) => `${x.toFixed(1)} ${y(value).toFixed(1)}`;
    if (stems) {
      const tips = found.filter(Boolean);
      return [
        svg("path", { class: kind("line"), d: tips.map(({ x, low }) => `M${point(x, 0)}L${point(x, low)}`).join("") }),
        svg("path", { class: kind("dots"), d: tips.map(({ x, low }) => `M${point(x, low)}h0`).join("") }),
      ];
    }
    const runs = unbrokenRuns(found);
    const isEnvelope = series.low !== series.high;
    if (isEnvelope || points > 2 * (this.right - this.left)) {
      return [svg("path", { class: kind("band"), d: runs.map((run) => bandPath(run, point)).join("") })];
    }
    return [svg("path", { class: kind("line"), d: runs.map((run) => linePath(run, point, series.stairs)).join("") })];
  }

  xTicks() {
    const [from, to] = this.view;
    const scaled = !this.log && ((this.unit === "s" && to < 1) || (this.unit === "Hz" && to >= 1e4));
    const [scale, letter] = scaled ? siPrefix(to) : [1, ""];
    const room = (this.right - this.left) / 70;
    let ticks = ticksBetween(from, to, room, ["n", "element"].includes(this.unit));
    if (this.log && this.ends[1] - this.ends[0] > 1) ticks = ticksBetween(...this.ends, room, true).map((k) => 10 ** k);
    const unit = letter + this.unit;
    return [ticks.map((x) => [this.toPixel(x), number(x / scale, 7)]), unit];
  }

  /** Return the vertical grid lines, with their numbers and the unit. */
  xAxis(top, bottom) {
    const [ticks, unit] = this.xTicks();
    const elements = [svg("text", { x: this.right, y: bottom + 15, "text-anchor": "end" }, unit)];
    for (const [x, text] of ticks.filter(([x]) => x >= this.left - 1)) {
      elements.push(svg("path", { class: "rule", d: `M${x} ${top}V${bottom}` }));
      const clearOfUnit = x + 3.5 * text.length + 6 < this.right - 6.5 * unit.length;
      if (clearOfUnit) elements.push(svg("text", { x, y: bottom + 15, "text-anchor": "middle" }, text));
    }
    return elements;
  }

  /** Return the horizontal grid lines at some values, with their numbers. */
  yAxis(values, y) {
    return values.flatMap((value) => {
      const text = number(value, Math.abs(value) < 1e-3 ? 2 : 6) + this.suffix;
      const kind = value === 0 && !this.levels ? "axis" : "rule";
      return [
        svg("path", { class: kind, d: `M${this.left} ${y(value)}H${this.right}` }),
        svg("text", { x: this.left - 7, y: y(value) + 4, "text-anchor": "end" }, text),
      ];
    });
  }

  draw() {
    const width = this.plot.getBoundingClientRect().width;
    if (!width) return;
    const top = 6;
    const bottom = this.height - 20;
    this.left = 56;
    this.right = width - 8;
    this.shown = this.map ? [] : this.series(...this.view);
    const drawn = this.shown.map((series) => this.columns(series));
    const [low, high] = this.limits(drawn);
    const y = (value) => clamp(bottom - ((value - low) / (high - low)) * (bottom - top), -1e4, 1e4);
    const yTicks = ticksBetween(low, high, Math.max((bottom - top) / 26, 4.4), Boolean(this.map));
    const axes = [...this.xAxis(top, bottom), ...this.yAxis(yTicks, y)];
    const tall = { y: top, height: bottom - top };
    const stretch = (from, to) => ({ ...tall, x: this.toPixel(from), width: Math.max(this.toPixel(to) - this.toPixel(from), 0) });
    const content = this.shown.flatMap((series, k) => this.marks(series, drawn[k], y));
    if (this.map) content.push(svg("image", { ...stretch(0, this.map.end), href: this.map.url, preserveAspectRatio: "none" }));
    if (Number.isFinite(this.spoiled)) content.unshift(svg("rect", { class: "spoiled", ...stretch(this.spoiled, this.span[1]) }));
    for (const [from, to, under, over] of this.shades) {
      content.unshift(svg("rect", { class: "shade", ...stretch(from, to), y: y(over), height: y(under) - y(over) }));
    }
    this.drag = svg("rect", { class: "drag", ...tall, width: 0 });
    this.pointer = svg("line", { class: "cursor", y1: top, y2: bottom });
    const box = { x: this.left - 3, y: top, width: this.right - this.left + 6, height: bottom - top };
    const clipped = svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, ...content, this.drag, this.pointer);
    this.plot.replaceChildren(...axes, clipped);
    this.mark(this.cursor);
  }

  /** Put the cursor at x, or take it away. */
  mark(x) {
    this.cursor = x;
    if (!this.pointer) return;
    const pixel = x === null ? -10 : this.toPixel(x);
    setAttributes(this.pointer, { x1: pixel, x2: pixel });
  }
}

/** Return a picture of rows of values: time runs to the right, and elements upward. */
export function heatMap(values, across) {
  // Five colours of the viridis scale, between which the others are interpolated.
  const colours = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
  const finite = values.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), Infinity);
  const high = finite.reduce((a, b) => Math.max(a, b), -Infinity);
  const canvas = html("canvas", { width: values.length / across, height: across });
  const image = new ImageData(canvas.width, across);
  values.forEach((value, k) => {
    if (!Number.isFinite(value)) return;
    const level = (3.999 * (value - low)) / (high - low || 1);
    const [from, to] = colours.slice(Math.floor(level));
    const pixel = (across - 1 - (k % across)) * canvas.width + Math.floor(k / across);
    image.data.set([...from.map((c, i) => c + (level % 1) * (to[i] - c)), 255], 4 * pixel);
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return { url: canvas.toDataURL(), note: `from ${number(low)} (dark) to ${number(high)} (light)` };
}
