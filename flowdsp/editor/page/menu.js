// The menu that the right mouse button opens on the canvas.

import { byId, html, setAttributes } from "../../render/web/assets/dom.js";

function closeMenu() {
  byId("menu").hidden = true;
  byId("sheet").focus();
}

/** Show actions, each [label, function], at a point of the window. */
export function openMenu(actions, x, y) {
  const menu = byId("menu");
  const item = ([label, act]) => {
    const click = () => {
      closeMenu();
      act();
    };
    return html("button", { role: "menuitem", click, pointermove: (event) => event.target.focus() }, label);
  };
  menu.replaceChildren(...actions.map(item));
  menu.hidden = false;
  menu.style.left = `${Math.min(x, innerWidth - menu.offsetWidth)}px`;
  menu.style.top = `${Math.min(y, innerHeight - menu.offsetHeight)}px`;
  menu.firstChild.focus();
}

export function connectMenu() {
  const menu = byId("menu");
  setAttributes(menu, {
    // Safari gives a pressed button no focus, so the menu would close before the click.
    pointerdown: (event) => event.preventDefault(),
    contextmenu: (event) => event.preventDefault(),
    focusout: ({ relatedTarget }) => {
      if (!menu.contains(relatedTarget)) menu.hidden = true;
    },
    keydown: (event) => {
      event.stopPropagation();
      if (event.key === "ArrowDown") (event.target.nextSibling ?? menu.firstChild).focus();
      if (event.key === "ArrowUp") (event.target.previousSibling ?? menu.lastChild).focus();
      if (event.key === "Escape") closeMenu();
    },
  });
}
