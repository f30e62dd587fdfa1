// The chosen robot's speed and charge, under the timeline's bands.

import { FONT } from "./dom.js";

const ROW = 26; // pixels
const PLOTS = {
  speed: { label: "Speed", colour: "#1f63d6", text: (top) => `${+top.toFixed(1)} m/s` },
  charge: { label: "Charge", colour: "#0f7a4c", text: () => "100%", top: 1 },
};

/** Each of `plots` is a row of means, spread evenly over `width`. One with no values is left out. */
export function drawPlots(context, plots, left, width) {
  plotted(plots).forEach(([name, values], row) => {
    const { label, colour, text, top = Math.max(0.1, ...values) } = PLOTS[name];
    const [floor, step] = [(row + 1) * ROW - 1, width / values.length];
    context.font = `11px ${FONT}`;
    context.fillStyle = "#5b6675";
    context.fillText(label, 12, floor - 12);
    context.font = `9px ${FONT}`;
    context.fillText(`0–${text(top)}`, 12, floor - 2);
    const curve = new Path2D();
    context.fillStyle = `${colour}22`;
    values.forEach((value, at) => {
      if (value === null) return;
      const [x, y] = [left + at * step, floor - ((ROW - 5) * value) / top];
      curve[(values[at - 1] ?? null) === null ? "moveTo" : "lineTo"](x + step / 2, y);
      context.fillRect(Math.round(x), y, Math.round(x + step) - Math.round(x), floor - y);
    });
    context.strokeStyle = colour;
    context.stroke(curve);
  });
}

export const heightOf = (plots) => ROW * plotted(plots).length;

/** What the plots read at a share of their width. */
export function readPlots(plots, share) {
  const read = (name) => plots[name]?.[Math.floor(share * plots[name].length)] ?? null;
  return [read("speed") !== null && `${read("speed").toFixed(2)} m/s`, read("charge") !== null && `${Math.round(100 * read("charge"))}%`];
}

const plotted = (plots) => Object.entries(plots).filter(([, values]) => values.some((value) => value !== null));
