// Plots that redraw at the width of their place, and zoom along x.

/**
 * A series is evenly spaced: point k lies at `start + k * spacing`, and has the value `low(k)`,
 * or the range from `low(k)` to `high(k)` if it is an envelope.
 */
function seriesOf(values, start, spacing, { part = 0, parts = 1, ...rest } = {}) {
  const at = (k) => values[k * parts + part];
  return { count: values.length / parts, start, spacing, low: at, high: at, colour: part, ...rest };
}

function ticksBetween(low, high, most, whole = false) {
  const rough = (high - low) / Math.max(most, 1);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(decade * ([1, 2, 5].find((m) => m * decade >= rough) ?? 10), whole ? 1 : 0);
  const first = Math.ceil(low / step - 1e-9);
  const count = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 40) || 0;
  return Array.from({ length: count }, (_, k) => (first + k) * step);
}

class Chart {
  /**
   * options: title, note, span [from, to], view (the span at first), unit of x, series(from, to)
   * or map, levels (in dB), names of the colours, spoiled (x from which it is not finite),
   * buttons, height, and bare (no toolbar and no zoom).
   */
  constructor(options) {
    Object.assign(this, { height: 210, buttons: [], names: [], log: false, cursor: null }, options);
    this.view ??= this.span;
    this.plot = svg("svg", { class: "chart", height: this.height, role: "img", "aria-label": this.title });
    this.caption = html("span", { class: "muted" }, this.note);
    this.element = html("div", { class: "panel" }, this.bare ? null : this.toolbar(), this.plot);
    if (!this.bare) this.listen();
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

  listen() {
    const place = (event) => clamp(event.clientX - this.plot.getBoundingClientRect().left, this.left, this.right);
    let from = null;
    const pan = (by) => this.show(...this.view.map((x) => x + by * (this.view[1] - this.view[0])));
    const keys = {
      "+": () => this.zoom(0.5),
      "=": () => this.zoom(0.5),
      "-": () => this.zoom(2),
      0: () => this.show(...this.span),
      ArrowLeft: () => pan(-0.25),
      ArrowRight: () => pan(0.25),
    };
    filled(this.plot, {
      tabindex: 0,
      pointerdown: (event) => {
        from = place(event);
        this.plot.setPointerCapture(event.pointerId);
      },
      pointermove: (event) => {
        const to = place(event);
        this.caption.textContent = this.reading(this.fromPixel(to));
        if (from !== null) filled(this.drag, { x: Math.min(from, to), width: Math.abs(to - from) }, []);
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
    }, []);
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
    return `${placed(start + k * spacing)}: ${this.shown.map(range).join(", ")}${this.levels ? " dB" : ""}`;
  }

  /** Return [pixel, low, high] for each point in sight, or for each pixel where they crowd. */
  columns(series) {
    const place = (x) => (x - series.start) / series.spacing;
    const first = Math.max(Math.floor(place(this.view[0])), 0);
    const last = Math.min(Math.ceil(place(this.view[1])), series.count - 1);
    const found = [];
    for (let k = first; k <= last; k++) {
      const [x, low, high] = [this.toPixel(series.start + k * series.spacing), series.low(k), series.high(k)];
      const latest = found.at(-1);
      if (!Number.isFinite(low)) {
        if (latest) found.push(null);
      } else if (latest && Math.floor(latest[0]) === Math.floor(x)) {
        latest[1] = Math.min(latest[1], low);
        latest[2] = Math.max(latest[2], high);
      } else found.push([x, low, high]);
    }
    return { found, points: last - first + 1 };
  }

  limits(drawn) {
    if (this.map) return [-0.5, this.map.elements - 0.5];
    let [low, high] = [Infinity, -Infinity];
    for (const [, a, b] of drawn.flatMap(({ found }) => found).filter(Boolean)) {
      [low, high] = [Math.min(low, a), Math.max(high, b)];
    }
    if (low > high) return [-1, 1];
    if (this.levels) [low, high] = [Math.min(Math.max(low, high - 130), high - 10), high + 1];
    else if (drawn.some(({ stems }) => stems) || high - low <= 1e-9 * Math.abs(high)) {
      [low, high] = [Math.min(low, 0), Math.max(high, 0)];
    }
    const margin = 0.07 * (high - low) || 1;
    return [low - margin, high + margin];
  }

  marks(series, { found, points, stems }, y) {
    const kind = (name) => `${name} c${series.colour % 8}`;
    const at = (x, value) => `${x.toFixed(1)} ${y(value).toFixed(1)}`;
    if (stems) {
      const tips = found.filter(Boolean);
      return [
        svg("path", { class: kind("line"), d: tips.map(([x, v]) => `M${at(x, 0)}L${at(x, v)}`).join("") }),
        svg("path", { class: kind("dots"), d: tips.map(([x, v]) => `M${at(x, v)}h0`).join("") }),
      ];
    }
    const runs = [[]];
    for (const column of found) column ? runs.at(-1).push(column) : runs.push([]);
    const band = series.low !== series.high || points > 2 * (this.right - this.left);
    const outline = (run) => {
      const joined = (k, side, pick) => at(run[k][0], pick(run[k][side], run[k + 1]?.[3 - side] ?? run[k][side]));
      const upper = run.map((_, k) => joined(k, 2, Math.max));
      return `M${[...upper, ...run.map((_, k) => joined(k, 1, Math.min)).reverse()].join(" ")}z`;
    };
    const line = (run) =>
      run.map(([x, low, high], k) => {
        const lead = !k ? "M" : series.stairs ? `H${x.toFixed(1)}L` : "L";
        return lead + at(x, high) + (low < high ? `L${at(x, low)}` : "");
      }).join("");
    const d = runs.filter((run) => run.length).map(band ? outline : line).join("");
    return [svg("path", { class: kind(band ? "band" : "line"), d })];
  }

  xTicks() {
    const [from, to] = this.view;
    const scaled = !this.log && ((this.unit === "s" && to < 1) || (this.unit === "Hz" && to >= 1e4));
    const [scale, letter] = scaled ? prefix(to) : [1, ""];
    const room = (this.right - this.left) / 70;
    let ticks = ticksBetween(from, to, room, ["n", "element"].includes(this.unit));
    if (this.log && this.ends[1] - this.ends[0] > 1) ticks = ticksBetween(...this.ends, room, true).map((k) => 10 ** k);
    const unit = letter + this.unit;
    return [ticks.map((x) => [this.toPixel(x), number(x / scale, 7)]), unit];
  }

  draw() {
    const width = this.plot.getBoundingClientRect().width;
    if (!width) return;
    const [top, bottom] = [6, this.height - 20];
    [this.left, this.right] = [56, width - 8];
    this.shown = this.map ? [] : this.series(...this.view);
    const drawn = this.shown.map((series) => this.columns(series));
    drawn.forEach((d, k) => (d.stems = this.shown[k].stems && d.points <= (this.right - this.left) / 5));
    const [low, high] = this.limits(drawn);
    const y = (value) => clamp(bottom - ((value - low) / (high - low)) * (bottom - top), -1e4, 1e4);
    const [ticks, unit] = this.xTicks();
    const axes = [svg("text", { x: this.right, y: bottom + 15, "text-anchor": "end" }, unit)];
    for (const [x, text] of ticks.filter(([x]) => x >= this.left - 1)) {
      axes.push(svg("path", { class: "rule", d: `M${x} ${top}V${bottom}` }));
      const clear = x + 3.5 * text.length + 6 < this.right - 6.5 * unit.length;
      if (clear) axes.push(svg("text", { x, y: bottom + 15, "text-anchor": "middle" }, text));
    }
    for (const value of ticksBetween(low, high, Math.max((bottom - top) / 26, 4.4), Boolean(this.map))) {
      const text = number(value, Math.abs(value) < 1e-3 ? 2 : 6) + (this.levels ? " dB" : "");
      axes.push(svg("path", { class: value || this.levels ? "rule" : "axis", d: `M${this.left} ${y(value)}H${this.right}` }));
      axes.push(svg("text", { x: this.left - 7, y: y(value) + 4, "text-anchor": "end" }, text));
    }
    const tall = { y: top, height: bottom - top };
    const stretch = (from, to) => ({ ...tall, x: this.toPixel(from), width: Math.max(this.toPixel(to) - this.toPixel(from), 0) });
    const content = this.shown.flatMap((series, k) => this.marks(series, drawn[k], y));
    if (this.map) content.push(svg("image", { ...stretch(0, this.map.end), href: this.map.url, preserveAspectRatio: "none" }));
    if (Number.isFinite(this.spoiled)) content.unshift(svg("rect", { class: "spoiled", ...stretch(this.spoiled, this.span[1]) }));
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
    const pixel = x === null || !this.pointer ? -10 : this.toPixel(x);
    if (this.pointer) filled(this.pointer, { x1: pixel, x2: pixel }, []);
  }
}

/** Return a picture of rows of values: time runs to the right, and elements upward. */
function heatMap(values, across) {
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
