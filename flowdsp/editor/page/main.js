// Starts the editor's page. The modules speak through the events of `link.js`.

import { byId, connectTheme } from "../../render/web/assets/dom.js";
import { connectCanvas } from "./canvas.js";
import { hideToast, sentence, toast } from "./dialogs.js";
import { connectEdges } from "./edges.js";
import { editor } from "./editing.js";
import { connectFiles } from "./files.js";
import { connectForm } from "./form.js";
import { connectGestures } from "./gestures.js";
import { connectKeys } from "./keys.js";
import { connect, on } from "./link.js";
import { connectMenu } from "./menu.js";
import { connectPalette } from "./palette.js";
import { connectParams } from "./params.js";
import { connectPlots, look } from "./plots.js";
import { connectProblems } from "./problems.js";
import { connectSound } from "./sound.js";
import { connectStart, showStart } from "./start.js";
import { connectTextPane } from "./text_pane.js";

function takeDocument(message) {
  const isFirst = !editor.document;
  editor.document = message;
  document.body.dataset.revision = message.revision;
  if (isFirst) showStart(!message.isOpen);
}

on("document", takeDocument);
on("trouble", ({ text }) => toast(sentence(text), "fault"));
on("connected", () => editor.document && look());
// Whatever the server refuses ends up here, so that no action needs to catch its own errors.
addEventListener("unhandledrejection", (event) => {
  if (event.reason.constructor === Error) event.preventDefault();
  toast(sentence(event.reason.message), "fault");
});
byId("toast").addEventListener("click", hideToast);
connectTheme(byId("theme"));
connectEdges();
connectCanvas();
connectGestures();
connectMenu();
connectPalette();
connectForm();
connectParams();
connectTextPane();
connectProblems();
connectPlots();
connectSound();
connectFiles();
connectStart();
connectKeys();
connect();
