// The start page: an empty sheet, an equation, the files in the folder, and the gallery.

import { byId, html } from "../../render/web/assets/dom.js";
import { showView } from "../../render/web/assets/viewport.js";
import { symbolFrom } from "./canvas.js";
import { editor } from "./editing.js";
import { ask, emit } from "./link.js";
import { stopSound } from "./sound.js";

const gallery = { cards: null, queue: [], isDrawing: false };

async function openGraph(kind, name) {
  await ask("open", { kind, name });
  emit("opened");
  showStart(false);
}

/** Draw the cards that are in sight, one at a time, so that the server is soon free for an edit. */
async function drawCards() {
  if (gallery.isDrawing) return;
  gallery.isDrawing = true;
  while (gallery.queue.length && !byId("start").hidden) {
    const card = gallery.queue.shift();
    const picture = await ask("thumbnail", { name: card.dataset.name }).catch(() => null);
    if (picture) card.firstChild.replaceChildren(symbolFrom(picture));
  }
  gallery.isDrawing = false;
}

function noticeCards(changes) {
  for (const { target, isIntersecting } of changes) {
    gallery.queue = gallery.queue.filter((card) => card !== target);
    if (isIntersecting && !target.firstChild.firstChild) gallery.queue.push(target);
  }
  drawCards();
}

async function showGallery() {
  gallery.cards = [];
  const watcher = new IntersectionObserver(noticeCards);
  const graphs = await ask("gallery");
  byId("gallery-subject").append(...[...new Set(graphs.map(({ subject }) => subject))].map((subject) => html("option", {}, subject)));
  gallery.cards = graphs.map(({ name, subject, summary }) =>
    html("button", { class: "tile", "data-name": name, "data-subject": subject, title: summary, click: () => openGraph("library", name) },
      html("span", { class: "symbol" }),
      html("span", {}, html("b", {}, name), " ", html("small", { class: "muted" }, subject)),
      html("span", { class: "muted summary" }, summary.replaceAll("`", ""))));
  byId("gallery").replaceChildren(...gallery.cards);
  for (const card of gallery.cards) watcher.observe(card);
  filterGallery();
}

function filterGallery() {
  const words = byId("gallery-search").value.toLowerCase().split(/\s+/);
  for (const card of gallery.cards ?? []) {
    const hasSubject = ["", card.dataset.subject].includes(byId("gallery-subject").value);
    card.hidden = !hasSubject || !words.every((word) => card.textContent.toLowerCase().includes(word));
  }
}

export async function showStart(shown) {
  byId("start").hidden = !shown;
  document.querySelector("main").hidden = shown;
  document.body.classList.toggle("starting", shown);
  byId(shown ? "equation" : "sheet").focus();
  if (!shown) {
    showView();
    return;
  }
  stopSound();
  const files = await ask("files");
  const button = ([name, unsaved]) => html("button", { click: () => openGraph("file", name) }, unsaved ? `${name} (unsaved)` : name);
  const back = editor.document.isOpen && html("button", { class: "primary", click: () => showStart(false) }, `‹ Back to ${editor.document.name}`);
  const title = files.length > 0 && html("span", { class: "muted" }, "In this folder:");
  byId("own-files").replaceChildren(...[back, title, ...files.map(button)].filter(Boolean));
  if (!gallery.cards) await showGallery();
}

export function connectStart() {
  byId("home").addEventListener("click", () => showStart(true));
  byId("empty").addEventListener("click", () => openGraph("empty"));
  byId("gallery-search").addEventListener("input", filterGallery);
  byId("gallery-subject").addEventListener("change", filterGallery);
  byId("equation-form").addEventListener("submit", (event) => {
    event.preventDefault();
    openGraph("equations", byId("equation").value.trim() || byId("equation").placeholder);
  });
}
