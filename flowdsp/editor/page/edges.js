// The edges between the panes, which a drag or the arrow keys move.

import { byId, setAttributes } from "../../render/web/assets/dom.js";
import { clamp } from "../../render/web/assets/numbers.js";

const SMALLEST_PANE = 180;
const KEY_PIXELS = 40;

/** `side` is "left" or "top". The pane reaches from there to the far end of the window. */
function connectEdge(edge, variable, side) {
  const moveTo = (place) => {
    const whole = side === "left" ? innerWidth : innerHeight;
    const size = clamp(whole - place, SMALLEST_PANE, whole - 1.5 * SMALLEST_PANE);
    document.querySelector("main").style.setProperty(variable, `${size}px`);
    if (variable === "--text") byId("form").style.flexBasis = "110px"; // the form may now give way
  };
  setAttributes(edge, {
    pointerdown: (event) => {
      event.preventDefault();
      edge.setPointerCapture(event.pointerId);
    },
    pointermove: (event) => {
      if (edge.hasPointerCapture(event.pointerId)) moveTo(side === "left" ? event.clientX : event.clientY);
    },
    keydown: ({ key }) => {
      const by = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[key];
      if (by) moveTo(edge.getBoundingClientRect()[side] + by * KEY_PIXELS);
    },
  });
}

export function connectEdges() {
  connectEdge(byId("side-edge"), "--side", "left");
  connectEdge(byId("plots-edge"), "--plots", "top");
  connectEdge(byId("text-edge"), "--text", "top");
}
