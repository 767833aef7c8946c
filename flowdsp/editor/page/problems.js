// The list of errors and warnings under the diagram. A click on one goes to its block and its line.

import { byId, html } from "../../render/web/assets/dom.js";
import { reveal } from "../../render/web/assets/viewport.js";
import { sentence } from "./dialogs.js";
import { editor, entryId, openPath, select } from "./editing.js";
import { on } from "./link.js";
import { goToLine } from "./text_pane.js";

/** Return the drawing's problems. The run's error counts only if they do not explain it. */
export function problems() {
  const own = editor.drawing?.problems ?? [];
  const fromRun = editor.warnings
    .filter((text) => !own.some(({ message }) => text.includes(message)))
    .map((message) => ({ severity: "warning", message: message.replace(/^\S*[\\/]/, "") }));
  const isExplained = own.some(({ severity }) => severity === "error");
  const isCurrent = editor.drawing?.revision <= Number(byId("plots").dataset.revision);
  return [...(editor.runError && isCurrent && !isExplained ? [editor.runError] : []), ...own, ...(isCurrent ? fromRun : [])];
}

function goToProblem({ line, name, within = editor.path, blocks = [] }) {
  const block = editor.drawing.blocks.find((each) => blocks.includes(each.id) || (!blocks.length && each.name === name));
  if (block) {
    select([entryId(block)]);
    reveal(block.box);
  } else if (name && String(within) !== String(editor.path)) {
    openPath(within);
    select([`block ${name}`]);
  }
  if (line) goToLine(line);
}

let visitedProblems = 0;

export function goToNextProblem() {
  const all = problems();
  if (all.length) goToProblem(all[visitedProblems++ % all.length]);
}

function showProblems() {
  const row = (problem) => {
    const { severity, line, name, message, fix } = problem;
    const subject = name && !message.includes(`'${name}'`) ? `${name}: ${message}.` : sentence(message);
    return html("button", { class: `problem ${severity}`, click: () => goToProblem(problem) },
      line && html("small", {}, `line ${line}`), html("b", {}, subject), fix && ` ${fix}`);
  };
  byId("problems").replaceChildren(...problems().map(row));
}

export function connectProblems() {
  on("problems", showProblems);
}
