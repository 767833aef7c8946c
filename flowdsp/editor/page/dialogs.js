// Short messages, the banner, and questions.

import { byId, html } from "../../render/web/assets/dom.js";

const TOAST_MILLISECONDS = 7000;
let toastTimer = null;

/** Give a message its full stop and, unless it starts with a name, its capital. */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()) + (/[.?!^]$/.test(text) ? "" : ".");

/** Show a text for a while. Its kind may be "warning" or "fault". */
export function toast(text, kind = "") {
  Object.assign(byId("toast"), { hidden: false, textContent: text, className: kind });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(hideToast, TOAST_MILLISECONDS);
}

export function hideToast() {
  byId("toast").hidden = true;
}

/** Show a text above the page until it is replaced. Each choice is [label, action]. */
export function banner(text, ...choices) {
  byId("banner").hidden = !text;
  const buttons = choices.map(([label, click]) => html("button", { click }, label));
  byId("banner").replaceChildren(html("span", {}, text), ...buttons);
}

/** Show a dialog. Return a promise of the value of the button that closed it; "" after Esc. */
export function dialog(title, content, ...buttons) {
  const box = byId("dialog");
  const cancel = html("button", { type: "button", click: () => box.close() }, buttons.length ? "Cancel" : "Close");
  const row = html("div", { class: "bar actions" }, cancel, ...buttons.map((label) => html("button", { class: "primary", value: label }, label)));
  box.replaceChildren(html("form", { method: "dialog" }, html("h2", {}, title), ...content, row));
  box.returnValue = "";
  box.showModal();
  return new Promise((resolve) => box.addEventListener("close", () => resolve(box.returnValue), { once: true }));
}

/** Ask for some texts, each given as [label, first value]. Return them, or null if cancelled. */
export async function askTexts(title, action, ...fields) {
  const inputs = fields.map(([, value]) => html("input", { value, autocomplete: "off", spellcheck: "false" }));
  const rows = fields.map(([label], k) => html("label", { class: "field" }, html("span", {}, label), inputs[k]));
  const answer = dialog(title, rows, action);
  inputs[0].select();
  return (await answer) ? inputs.map((input) => input.value.trim()) : null;
}

export async function agrees(title, text, action) {
  return Boolean(await dialog(title, [html("p", {}, text)], action));
}
