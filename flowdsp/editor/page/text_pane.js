// The text of the graph file. The box itself is transparent, over coloured and numbered lines.

import { byId, html, setAttributes } from "../../render/web/assets/dom.js";
import { editor, select, selectedEntries } from "./editing.js";
import { ask, isConnected, on } from "./link.js";
import { problems } from "./problems.js";

/** Typing that pauses for longer than this starts a new step of the history. */
const BURST_MILLISECONDS = 900;
const MOST_CHARACTERS = 2 ** 20;
/** `seen` is the revision last shown, and `unsent` the typing that the server has yet to confirm. */
export const pane = { burst: 0, typedAt: 0, seen: 0, rows: [], unsent: null, graph: "" };

/** Split a line into its comment, its keys and the rest. */
function coloured(line) {
  const [, code, comment] = line.match(/^(.*?)((?:^|\s)#.*)?$/s);
  const keys = code.split(/([\w.]+(?=:(?:\s|$)))/).map((piece, k) => {
    const kind = k === 1 && /^\s*[\w.]+:/.test(code) ? "name" : "key";
    return k % 2 ? html("span", { class: kind }, piece) : piece;
  });
  return [...keys, comment && html("span", { class: "comment" }, comment)];
}

function paintLines() {
  const old = pane.rows;
  pane.rows = byId("text").value.split("\n").map((text, k) =>
    old[k]?.text === text ? old[k] : { text, element: html("div", { "data-line": k + 1 }, ...coloured(text)) });
  byId("lines").replaceChildren(...pane.rows.map(({ element }) => element));
  markLines();
  followScroll();
}

/** Keep the coloured lines under the box's own, which needs them to wrap at the same width. */
function followScroll() {
  const { clientWidth, scrollTop } = byId("text");
  Object.assign(byId("lines").style, { width: `${clientWidth}px`, transform: `translateY(${-scrollTop}px)` });
}

/** Tint the lines that have problems, and those of the selection. */
function markLines() {
  const linesOf = (kind) => new Set(problems().filter(({ severity }) => severity === kind).map(({ line }) => line));
  const [faulty, doubtful] = [linesOf("error"), linesOf("warning")];
  const chosen = selectedEntries();
  pane.rows.forEach(({ element }, k) => {
    element.classList.toggle("faulty", faulty.has(k + 1));
    element.classList.toggle("doubtful", doubtful.has(k + 1));
    element.classList.toggle("chosen", chosen.some(({ line, lastLine }) => line <= k + 1 && k + 1 <= lastLine));
  });
}

function revealLine(line) {
  const box = byId("text");
  const { offsetTop: top = 0, offsetHeight: height = 0 } = pane.rows[line - 1]?.element ?? {};
  if (top < box.scrollTop || top + height > box.scrollTop + box.clientHeight) {
    box.scrollTop = top - box.clientHeight / 3;
  }
}

export function goToLine(line) {
  const box = byId("text");
  const lines = box.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  const caret = start + Math.max(lines[line - 1]?.search(/\S/) ?? 0, 0);
  box.focus();
  box.setSelectionRange(caret, caret);
  revealLine(line);
}

/** Show the server's text. Only the part that differs is replaced, so that the caret stays. */
function showText(text) {
  const box = byId("text");
  const old = box.value;
  if (old === text) return;
  const most = Math.min(old.length, text.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === text[head]) head += 1;
  while (tail < most - head && old.at(-1 - tail) === text.at(-1 - tail)) tail += 1;
  box.setRangeText(text.slice(head, text.length - tail), head, old.length - tail, "preserve");
  paintLines();
}

async function sendTyped() {
  if (performance.now() - pane.typedAt > BURST_MILLISECONDS) pane.burst += 1;
  pane.typedAt = performance.now();
  paintLines();
  const message = { text: byId("text").value, seen: pane.seen, burst: `${performance.timeOrigin} ${pane.burst}` };
  if (message.text.length > MOST_CHARACTERS) throw new Error("The text is longer than the editor's 1 MiB, so it is not taken.");
  pane.unsent = message;
  try {
    await ask("type", message);
  } finally {
    if (pane.unsent === message && isConnected()) pane.unsent = null;
  }
}

function onTextKey(event) {
  const box = byId("text");
  if (event.key !== "Enter" || event.isComposing) return;
  const line = box.value.slice(0, box.selectionStart).split("\n").at(-1);
  const indent = line.match(/^ */)[0] + (line.trimEnd().endsWith(":") ? "  " : "");
  event.preventDefault();
  box.setRangeText(`\n${indent}`, box.selectionStart, box.selectionEnd, "end");
  sendTyped();
  revealLine(box.value.slice(0, box.selectionStart).split("\n").length);
}

function selectAtCaret() {
  const line = byId("text").value.slice(0, byId("text").selectionStart).split("\n").length;
  const entry = editor.drawing?.outline.entries.find((each) => each.line <= line && line <= each.lastLine);
  if (entry) select([entry.id]);
}

export function connectTextPane() {
  setAttributes(byId("text"), { input: sendTyped, scroll: followScroll, keydown: onTextKey, click: selectAtCaret });
  new ResizeObserver(followScroll).observe(byId("text"));
  on("document", ({ text, revision }) => {
    if (text === null || pane.unsent) return;
    pane.seen = revision;
    showText(text);
  });
  on("connected", () => {
    if (pane.unsent) sendTyped();
  });
  on("problems", markLines);
  on("drawn", () => {
    // The text follows into a nested graph and out again.
    const { graph, outline } = editor.drawing;
    if (String(graph) !== pane.graph && outline.entries.length && document.activeElement !== byId("text")) revealLine(outline.entries[0].line);
    pane.graph = String(graph);
  });
  on("selection", () => {
    markLines();
    const [entry] = selectedEntries();
    if (entry && document.activeElement !== byId("text")) revealLine(entry.line);
  });
}
