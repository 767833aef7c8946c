// How elements are made. Text from a graph reaches a page only as text nodes and attribute values.

export const byId = (id) => document.getElementById(id);

/** Set an element's attributes. One that is a function becomes the listener of that event. */
export function setAttributes(node, attributes) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(key, value);
    else node.setAttribute(key, value);
  }
  return node;
}

/** Give an element its attributes and its children, leaving out children that are null or empty. */
export function filled(node, attributes, children) {
  setAttributes(node, attributes);
  node.append(...children.filter(Boolean));
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Follow the system's choice of light or dark, until the button switches it. */
export function connectTheme(button) {
  const root = document.documentElement;
  const setTheme = (dark) => (root.className = dark ? "dark" : "light");
  const preference = matchMedia("(prefers-color-scheme: dark)");
  preference.addEventListener("change", () => setTheme(preference.matches));
  button.addEventListener("click", () => setTheme(root.className !== "dark"));
  setTheme(preference.matches);
}
