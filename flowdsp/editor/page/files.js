// Saving, conflicts with the disk, dropped files and downloads.

import { byId, html } from "../../render/web/assets/dom.js";
import { run, signalNamed, state } from "../../render/web/assets/signals.js";
import { pointOf } from "../../render/web/assets/viewport.js";
import { markAim } from "./canvas.js";
import { agrees, askTexts, banner, dialog, sentence, toast } from "./dialogs.js";
import { edit, editor } from "./editing.js";
import { ask, on, post } from "./link.js";
import { pane } from "./text_pane.js";

const MOST_UPLOAD_BYTES = 64 * 2 ** 20;

async function save(name = null) {
  const question = await ask("save", { name });
  if (question && (await agrees("Overwrite the file?", `${sentence(question)} Saving replaces what is in it.`, "Overwrite"))) {
    await ask("save", { name, overwrite: true });
  }
}

export async function saveAs() {
  const answer = await askTexts(`Save in ${editor.document.folder}`, "Save", ["Name", editor.document.name]);
  if (answer) await save(answer[0]);
}

export const saveOrName = () => (editor.document.exists || editor.document.isNamed ? save() : saveAs());

function offerFile(name, blob) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function download(kind, bits, signal) {
  toast("Making the file…");
  const response = await post("download", { kind, bits, signal });
  const { name, warnings } = JSON.parse(response.headers.get("X-Details"));
  offerFile(name, await response.blob());
  toast([`Downloaded ${name}.`, ...warnings.map(sentence)].join("\n"), warnings.length ? "warning" : "");
}

/** Return the buttons for a signal as a sound and as a picture. Each value is a kind and that signal's name. */
function signalChoices(name) {
  const signal = signalNamed(name);
  return [signal?.audio && [`wav ${name}`, `${name} as WAV`], signal?.shape.length > 1 && [`png ${name}`, `${name} as PNG`]];
}

export async function chooseDownload() {
  const output = run.outputs?.[0];
  const plotted = output && signalNamed(state.name) === signalNamed(output) ? [] : signalChoices(state.name).filter(Boolean);
  const bits = html("input", { type: "number", min: 2, max: 64, value: 16, "aria-label": "Bits" });
  const row = (title, ...choices) =>
    html("div", { class: "field" }, html("span", {}, title), html("span", { class: "bar" },
      ...choices.map((choice) => (Array.isArray(choice) ? html("button", { value: choice[0] }, choice[1]) : choice))));
  const chosen = await dialog("Download", [
    row("Drawing", ["svg", "SVG"], ["pdf", "PDF"]),
    row("Output", ...signalChoices(output), ["csv", "All as CSV"]),
    ...(plotted.length ? [row("Plotted signal", ...plotted)] : []),
    row("Report", ["report", "HTML"]),
    row("C code", ["c", "ZIP"]),
    row("Fixed point", ["fixed", "Graph file"], ["fixed_c", "C code"], bits, "bits"),
  ]);
  if (!chosen) return;
  const [kind, ...name] = chosen.split(" ");
  await download(kind, bits.value, name.join(" "));
}

/** Give an input that takes scalars the shape of a picture, whose sizes then follow the file. */
async function takePictures(input, file) {
  const { entries, params, defaults } = editor.drawing.outline;
  if (entries.find(({ id }) => id === `input ${input}`)?.keys.shape) return;
  const { width, height } = await createImageBitmap(file).catch(() => ({ width: 64, height: 64 }));
  const sizes = [["rows", height], ["columns", width]].filter(([size]) => !params.some(([name]) => name === size));
  const steps = [...sizes.map((size) => ["set_param", size]), ["set_block_key", [input, "shape", "[rows, columns]"]]];
  // A second at an audio rate, which suited the scalars, would now be thousands of pictures.
  if (defaults.duration) steps.push(["set_graph_key", ["defaults", { samples: 1 }]]);
  await edit(...steps);
}

async function upload(input, file) {
  if (file.size > MOST_UPLOAD_BYTES) {
    throw new Error(`${file.name} is larger than ${MOST_UPLOAD_BYTES / 2 ** 20} MiB. Name it with -i when you start the editor.`);
  }
  if (file.type.startsWith("image/")) await takePictures(input, file);
  await post("upload", { input, name: file.name }, file);
  toast(`The input ${input} now takes ${file.name}.`);
}

export function pickFile(input) {
  const picker = html("input", { type: "file", change: () => upload(input, picker.files[0]) });
  picker.click();
}

/** Return the input on which a file would land: the one nearest to the pointer. */
function inputNear(event) {
  if (byId("sheet").offsetParent === null || editor.path.length) return null;
  const point = pointOf(event);
  const distance = ({ box }) => Math.hypot(box[0] - point[0], box[1] - point[1]);
  const inputs = editor.drawing?.blocks.filter(({ role }) => role === "input") ?? [];
  return inputs.sort((a, b) => distance(a) - distance(b))[0];
}

function connectDropping() {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    markAim({ block: inputNear(event) });
  });
  addEventListener("dragleave", () => markAim({}));
  addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    markAim({});
    const input = inputNear(event);
    if (/\.ya?ml$/i.test(file.name)) toast(`To edit ${file.name}, run: flowdsp edit ${file.name}`);
    else if (input) upload(input.name, file);
    else toast("Drop a file on an input of the outermost graph.", "fault");
  });
}

function showDocument({ name, folder, exists, unsaved, conflict, restored, canUndo, canRedo }) {
  document.title = `${unsaved ? "• " : ""}${name} – flowdsp`;
  Object.assign(byId("name"), { textContent: name, title: `in ${folder}` });
  byId("saved").textContent = exists ? (unsaved ? "Unsaved changes" : "Saved") : "Not saved yet";
  byId("undo").disabled = !canUndo;
  byId("redo").disabled = !canRedo;
  if (conflict) {
    banner(`${name} has changed on disk, and you have unsaved work here. Undo brings back the one you drop.`,
      ["Take the file's", () => ask("resolve", { mine: false })], ["Keep mine", () => ask("resolve", { mine: true })]);
  } else if (restored && unsaved) {
    banner("Your unsaved work from last time is back.", ["Keep it", () => ask("resolve", { mine: true })], ["Discard it", () => ask("discard")]);
  } else {
    banner("");
  }
}

function showDisconnected(wasReplaced) {
  if (wasReplaced) {
    byId("text").readOnly = true; // what was typed here would go nowhere
    banner("The editor is now open in another tab.", ["Use it here", () => location.reload()]);
    return;
  }
  const keep = () => offerFile(editor.document?.name ?? "graph.yaml", new Blob([byId("text").value]));
  banner("The server has stopped. Run flowdsp edit again to go on from where it did.", ["Download the text", keep]);
}

export function connectFiles() {
  byId("save").addEventListener("click", saveOrName);
  byId("save-as").addEventListener("click", saveAs);
  byId("download").addEventListener("click", chooseDownload);
  addEventListener("beforeunload", (event) => pane.unsent && event.preventDefault());
  connectDropping();
  on("document", showDocument);
  on("disconnected", showDisconnected);
}
