// Bars between the panels, which are dragged to resize them. A double click puts one back.

import { clamp, html } from "./dom.js";

const STEP = 24; // pixels, for an arrow key
// The panel that each sizes, the side of that on which it lies, and the property of `main` that it sets.
const BARS = [
  { panel: "fleet", side: "right", property: "--roll", label: "Width of the fleet panel", least: 180, most: 0.35 },
  { panel: "tree-panel", side: "left", property: "--tree", label: "Width of the tree", least: 220, most: 0.55 },
  { panel: "why", side: "top", property: "--why", label: "Height of the explanation", least: 60, most: 0.7 },
];

export function addSplitters() {
  const main = document.querySelector("main");
  for (const { panel, side, property, label, least, most } of BARS) {
    const [length, axis, sign] = side === "top" ? ["offsetHeight", "clientY", -1] : ["offsetWidth", "clientX", side === "left" ? -1 : 1];
    const size = () => document.getElementById(panel)[length];
    const resize = (pixels) => main.style.setProperty(property, `${clamp(pixels / main[length], least / main[length], most) * 100}%`);
    let from;
    const bar = html("div", {
      class: `splitter ${side}`,
      role: "separator",
      tabindex: 0,
      "aria-label": label,
      onpointerdown: (event) => {
        from = size() - sign * event[axis];
        bar.setPointerCapture(event.pointerId);
      },
      onpointermove: (event) => bar.hasPointerCapture(event.pointerId) && resize(from + sign * event[axis]),
      ondblclick: () => main.style.removeProperty(property),
      onkeydown: (event) => {
        const way = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
        if (!way) return;
        event.stopPropagation();
        resize(size() + sign * way * STEP);
      },
    });
    main.append(bar);
  }
}
