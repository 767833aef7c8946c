// The open diagram: what can be chosen in it, and the values on its wires and in its delays.

// A chip is the label that shows a value. A register is the row that lists what a delay holds.

/** How many of a delay's contents are listed. */
const CELLS = 16;
const diagram = { picture: null, scale: 1, fitted: true, chips: [], registers: [], targets: [] };

function openSheet(name) {
  const place = Math.max(report.sheets.findIndex((sheet) => sheet.name === name), 0);
  const sheet = report.sheets[place];
  const isNested = place > 0;
  state.sheet = sheet;
  sheet.places = new Map(isNested ? sheet.signals : [...report.main, ...sheet.signals]);
  const picture = document.querySelectorAll("template.drawing")[place].content.firstElementChild?.cloneNode(true);
  Object.assign(diagram, { picture, fitted: true, chips: [], registers: [], targets: [] });
  byId("sheet").replaceChildren(picture ?? html("p", { class: "empty" }, sheet.problem));
  byId("registers").replaceChildren();
  if (picture) {
    picture.querySelector("title")?.remove();
    wireUp(picture, sheet);
    fitDiagram();
  }
  const opens = sheet.blocks.some(([, block]) => block.opens);
  byId("hint").textContent = `Click a wire or a block to see its signal${opens ? ", and a blue block to open it" : ""}.`;
  showBreadcrumbs(sheet, isNested);
}

/** Show the way from the whole graph down to a diagram, and note which one Back returns to. */
function showBreadcrumbs(sheet, isNested) {
  byId("back").hidden = !isNested;
  if (!isNested) {
    sheet.outer = null;
    byId("crumbs").replaceChildren("Diagram");
    return;
  }
  const trail = report.sheets.filter((outer) => !outer.name || sheet.name.startsWith(`${outer.name}/`));
  const title = (each) => ownTitle(each.name) || report.name;
  const crumb = (outer) => [html("button", { class: "link", click: () => visit(outer.name) }, title(outer)), " / "];
  sheet.outer = trail.at(-1).name;
  byId("crumbs").replaceChildren(...trail.flatMap(crumb), title(sheet));
}

/** Make the wires and blocks clickable, and add their chips. */
function wireUp(picture, sheet) {
  const target = (element, name, block, act) => {
    element.classList.add("target");
    element.addEventListener("click", act);
    diagram.targets.push({ element, name, block });
  };
  for (const wire of picture.querySelectorAll(".wire[data-signal]")) {
    const name = wire.dataset.signal;
    const d = [...wire.querySelectorAll("path:not([fill])")].map((path) => path.getAttribute("d")).join("");
    wire.prepend(svg("title", {}, titleOf(name)), svg("path", { class: "reach", d }));
    target(wire, name, null, () => choose(name));
  }
  for (const { name, at, terms } of sheet.wires) addChip(name, at, terms ? "chip partial" : "chip", { terms });
  const elements = new Map([...picture.querySelectorAll("g[id]")].map((g) => [g.id, g]));
  for (const [id, block] of sheet.blocks) {
    const element = elements.get(id);
    if (!element) continue;
    const text = `${titleOf(block.name)}: ${block.about}`;
    filled(element, { role: "button", tabindex: -1, "aria-label": text }, [svg("title", {}, text)]);
    target(element, block.signal, block, () => (block.opens ? visit(block.name) : choose(block.signal, block)));
    if (block.delay?.length) addDelay(block);
  }
  diagram.targets.find(({ block }) => block)?.element.setAttribute("tabindex", 0);
}

/** Return the title of a block without those of the graphs that hold it. */
function ownTitle(name) {
  const outer = name.slice(0, name.lastIndexOf("/") + 1);
  const outerTitle = outer && `${titleOf(outer.slice(0, -1))}/`;
  const title = titleOf(name);
  return title.startsWith(outerTitle) ? title.slice(outerTitle.length) : title;
}

function addChip(name, [x, y], kind, { block = null, terms = null }) {
  const box = svg("rect", { y: y - 5.5, height: 11, rx: block ? 1.5 : 4 });
  const text = svg("text", { x, y: y + 2.8 });
  const tip = svg("title");
  const click = () => {
    if (!terms) choose(name, block); // a partial sum is no signal, so it cannot be chosen
  };
  const element = svg("g", { class: kind, "data-name": name, click }, box, text, tip);
  diagram.picture.append(element);
  diagram.chips.push({ name, x, element, box, text, tip, terms });
}

/** A delay shows its oldest value on its box, and a longer one all that it holds below. */
function addDelay(block) {
  const [left, , right, bottom] = block.delay.box;
  addChip(block.signal, [(left + right) / 2, bottom + 2], "chip stored", { block });
  const { length, source } = block.delay;
  if (length < 2 || !source) return;
  const cells = Array.from({ length: Math.min(length, CELLS) }, () => html("span", { class: "cell" }));
  const name = html("b", {}, `${ownTitle(block.name)} holds, newest first`);
  const row = html("div", { class: "register", "data-name": block.name }, name, ...cells.slice(0, -1));
  row.append(length > CELLS ? "…" : "", cells.at(-1));
  byId("registers").append(row);
  diagram.registers.push({ block, cells });
}

/** Return the input that a delay took `age` samples before sample `index`. */
function stored({ delay, signal }, index, age) {
  if (age === delay.length) return elementsAt(signalNamed(signal), index);
  if (index >= age) return elementsAt(signalNamed(delay.source), index - age);
  // The run has not filled the delay yet, so this is one of its initial values, as [re, im].
  const place = delay.repeats ? 0 : age - index - 1;
  const past = unpacked(delay.past);
  return [[past[2 * place] ?? 0, past[2 * place + 1] ?? 0]];
}

function partialSum(terms, index) {
  const sum = [0, 0];
  for (const [name, sign] of terms) {
    const elements = elementsAt(signalNamed(name), index);
    if (!elements) return null;
    const [re, im = 0] = elements[0];
    sum[0] += sign * re;
    sum[1] += sign * im;
  }
  return [sum];
}

function showValues() {
  for (const { name, x, element, box, text, tip, terms } of diagram.chips) {
    const signal = signalNamed(name);
    const { index, fresh } = sampleNow(signal);
    const elements = terms ? partialSum(terms, index) : elementsAt(signal, index);
    const digits = signal.complex || signal.shape.length ? 2 : 3;
    const tooLong = signal.complex && signal.shape.length && elements;
    text.textContent = tooLong ? "[…]" : sampleText(signal, elements, digits, 1);
    tip.textContent = `${terms ? "part of " : ""}${titleOf(name)}[${index}] = ${sampleText(signal, elements, 10)}`;
    // The text is held to this length, so that it fits its chip in any font.
    const length = 4.4 * text.textContent.length;
    setAttributes(text, { textLength: length, lengthAdjust: "spacingAndGlyphs" });
    const width = Math.max(length + 6, 14);
    setAttributes(box, { x: x - width / 2, width });
    element.classList.toggle("stale", !fresh || !elements);
    element.classList.toggle("bad", Boolean(elements) && !elements.flat().every(Number.isFinite));
  }
  for (const { block, cells } of diagram.registers) {
    const signal = signalNamed(block.signal);
    cells.forEach((cell, k) => {
      const age = k === cells.length - 1 ? block.delay.length : k + 1;
      cell.textContent = sampleText(signal, stored(block, sampleNow(signal).index, age), 4);
      cell.title = `${plural(age, "sample")} old`;
    });
  }
}

function highlight() {
  const chosen = (name) => signalNamed(name) === signalNamed(state.name);
  for (const { element, name, block } of diagram.targets) {
    element.classList.toggle("chosen", block ? block === state.block : chosen(name));
  }
  for (const { element, name, terms } of diagram.chips) element.classList.toggle("chosen", !terms && chosen(name));
}

/** Give the keyboard's focus to the block `by` places further on, or to the one of this name. */
function focusBlock(by, name = null) {
  const blocks = diagram.targets.filter(({ block }) => block);
  const now = blocks.findIndex(({ element, block }) => (name ? block.name === name : element === document.activeElement));
  const next = blocks.at((Math.max(now, 0) + by) % blocks.length);
  for (const { element } of blocks) element.setAttribute("tabindex", element === next.element ? 0 : -1);
  next?.element.focus({ preventScroll: !by });
  return next?.block;
}

function scaleDiagram(scale) {
  if (!diagram.picture) return;
  const { width, height } = diagram.picture.viewBox.baseVal;
  diagram.scale = clamp(scale, 0.02, 4);
  setAttributes(diagram.picture, { width: width * diagram.scale, height: height * diagram.scale });
}

/** Fit the diagram to its place. Unless `whole`, it scrolls before it gets too small to read. */
function fitDiagram(whole = false) {
  if (!diagram.picture) return;
  const { width, height } = diagram.picture.viewBox.baseVal;
  const across = (byId("sheet").offsetWidth - 18) / width;
  const scale = Math.min(across, (innerHeight * (whole ? 0.6 : 0.42)) / height, 1.6);
  scaleDiagram(whole ? scale : Math.max(scale, clamp(across, 0.8, 1)));
}
