// Shapes and lettering on a map. A pen is a context that draws in metres, and its pixels to a metre.

import { FONT } from "./dom.js";

export const [UNKNOWN, FLOOR, WALL] = ["#e4e8ed", "#ffffff", "#39424e"];

export function stroke({ context, scale }, shape, colour, width, dashes = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width / scale, lineJoin: "round", lineCap: "round" });
  context.setLineDash(dashes.map((length) => length / scale));
  context.stroke(shape);
}

export function fill({ context }, shape, colour, rule = "nonzero") {
  context.fillStyle = colour;
  context.fill(shape, rule);
}

export function line(points, shape = new Path2D()) {
  points.forEach(([x, y], at) => (at ? shape.lineTo(x, y) : shape.moveTo(x, y)));
  return shape;
}

export function disc(x, y, radius) {
  const shape = new Path2D();
  shape.arc(x, y, radius, 0, 2 * Math.PI);
  return shape;
}

/** A robot's heading, within its disc. */
export function arrow([x, y, yaw], radius) {
  const at = (angle, reach) => [x + reach * radius * Math.cos(yaw + angle), y + reach * radius * Math.sin(yaw + angle)];
  return line([at(0, 0.75), at(2.3, 0.65), at(Math.PI, 0.15), at(-2.3, 0.65)]);
}

/** In pixels, as is the scale bar. */
export function label(context, text, x, y, colour) {
  Object.assign(context, { font: `600 11px ${FONT}`, lineWidth: 3, lineJoin: "round", strokeStyle: "#fff" });
  context.fillStyle = colour;
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

export function scaleBar(context, scale) {
  const most = 80 / scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * [5, 2, 1].find((step) => step * power <= most * 1.001);
  const bottom = context.canvas.clientHeight - 6;
  context.textAlign = "left";
  label(context, `${+metres.toPrecision(1)} m`, 8, bottom - 5, "#5b6675");
  context.fillRect(8, bottom - 1, metres * scale, 2);
}
