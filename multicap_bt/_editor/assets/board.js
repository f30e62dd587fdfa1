// Drawing the map, and the mission on it.

import { Camera } from "./camera.js";
import { addZoom, byId, fillKey, freshContext } from "./dom.js";
import { apart, middle, ringsOf, sides } from "./geometry.js";
import { Layer, packed } from "./maps.js";
import { FLOOR, UNKNOWN, WALL, arrow, disc, fill, label, line, scaleBar, stroke } from "./pen.js";

export const INKS = { zone: "#1f63d6", keep_out: "#c2570c" };
const [TO_COVER, BEYOND, BOUNDARY] = ["#cee2f3", "#ee9aa1", "#6c4fb3"];
const PALETTES = { floor: [0, packed(FLOOR), packed(WALL)], reach: [0, packed(TO_COVER), packed(BEYOND)] };
const KEY = [
  ["unknown", UNKNOWN], ["floor", FLOOR], ["wall", WALL], ["will be covered", TO_COVER], ["out of reach", BEYOND],
  ["zone", INKS.zone], ["keep-out", INKS.keep_out],
];

export class Board {
  canvas = byId("map");
  pending = null; // the shape that is being drawn
  #reach = new WeakMap();

  constructor(draft) {
    this.draft = draft;
    this.floor = new Layer(draft.opened.floor);
    this.camera = new Camera(this.canvas, { margin: 24, onChange: () => this.show() });
    this.camera.frame(this.floor.box());
    addZoom("map", this.camera);
    fillKey(byId("map-key"), draft.opened.boundary ? [...KEY, ["boundary", BOUNDARY]] : KEY);
  }

  radius(robot) {
    return Math.max(robot.radius ?? 0, 8 / this.camera.scale);
  }

  /** The handle by which a robot is turned. */
  nose(robot) {
    const [[x, y, yaw], reach] = [robot.start, this.radius(robot) + 20 / this.camera.scale];
    return [x + reach * Math.cos(yaw), y + reach * Math.sin(yaw)];
  }

  /** Of the chosen shape: each corner, and the middle of each side that has room for a new one. */
  handles() {
    const shape = this.draft.item;
    return (shape?.corners ? ringsOf(shape) : []).flatMap((ring) => [
      ...ring.map((point, at) => ({ ring, at, point })),
      ...sides(ring, shape.is_line)
        .map((side, at) => apart(...side) * this.camera.scale > 48 && { ring, at: at + 1, point: middle(...side), isNew: true })
        .filter(Boolean),
    ]);
  }

  show() {
    const { camera, draft } = this;
    if (!camera) return;
    const context = freshContext(this.canvas);
    const pen = { context, scale: camera.scale };
    context.fillStyle = UNKNOWN;
    context.fillRect(0, 0, this.canvas.clientWidth, this.canvas.clientHeight);
    context.save();
    context.transform(camera.scale, 0, 0, -camera.scale, camera.x, camera.y);
    this.floor.picture(PALETTES.floor).draw(context, pen.scale);
    if (draft.check?.reach) {
      if (!this.#reach.has(draft.check)) this.#reach.set(draft.check, new Layer(draft.check.reach));
      this.#reach.get(draft.check).picture(PALETTES.reach).draw(context, pen.scale);
    }
    if (draft.opened.boundary) stroke(pen, outline(draft.opened.boundary), BOUNDARY, 2, [6, 4]);
    for (const list of Object.keys(INKS)) for (const shape of draft.sketch[list]) this.#shape(pen, list, shape);
    if (this.pending) this.#shape(pen, this.pending.list, this.pending);
    for (const point of this.pending?.corners ?? []) knob(pen, point, INKS[this.pending.list], 4);
    for (const { point, isNew } of this.handles()) knob(pen, point, INKS[draft.chosen[0]], isNew ? 2.5 : 4.5);
    for (const robot of draft.team.filter(({ start }) => start)) this.#robot(pen, robot);
    context.restore();
    this.#names(context);
    scaleBar(context, camera.scale);
  }

  #shape(pen, list, shape) {
    const { files } = this.draft.opened;
    if (shape.file) return stroke(pen, outline(files[list][shape.source] ?? []), INKS[list], shape === this.draft.item ? 3 : 1.5);
    const path = outline(ringsOf(shape).map((ring) => (shape.is_line ? ring : [...ring, ring[0]])));
    if (!shape.is_line) fill(pen, path, INKS[list] + (list === "zone" ? "12" : "48"), "evenodd");
    stroke(pen, path, INKS[list], shape.is_line ? 4 : 2);
  }

  #robot(pen, robot) {
    const [[x, y], radius, { draft }] = [robot.start, this.radius(robot), this];
    const colour = robot.at === null ? "#8d97a4" : colourOf(draft, robot.at);
    if (robot.dock) {
      const square = new Path2D();
      square.rect(robot.dock[0] - 1.3 * radius, robot.dock[1] - 1.3 * radius, 2.6 * radius, 2.6 * radius);
      stroke(pen, square, colour, 2);
    }
    if (draft.chosen?.[0] === "robots" && draft.chosen[1] === robot.at) {
      stroke(pen, line([[x, y], this.nose(robot)]), colour, 1.5);
      knob(pen, this.nose(robot), colour, 4.5);
    }
    fill(pen, disc(x, y, radius + 1.5 / pen.scale), "#fff");
    fill(pen, disc(x, y, radius), colour + (robot.isChosenForYou ? "90" : ""));
    fill(pen, arrow(robot.start, radius), "#fff");
  }

  #names(context) {
    const { camera, draft } = this;
    context.textAlign = "center";
    for (const list of Object.keys(INKS)) {
      for (const { name, corners } of draft.sketch[list].filter((shape) => shape.name && !shape.file)) {
        const centre = [0, 1].map((axis) => corners.map((corner) => corner[axis])).map((all) => (Math.min(...all) + Math.max(...all)) / 2);
        label(context, name.slice(0, 40), ...camera.onScreen(centre), INKS[list]);
      }
    }
    for (const robot of draft.team.filter(({ start }) => start)) {
      const [x, y] = camera.onScreen(robot.start);
      label(context, robot.name, x, y - this.radius(robot) * camera.scale - 6, "#1d2530");
    }
  }
}

export const colourOf = ({ opened: { colours } }, robot) => colours[robot % colours.length];
const outline = (lines) => lines.reduce((path, points) => line(points, path), new Path2D());

function knob(pen, [x, y], colour, pixels) {
  fill(pen, disc(x, y, pixels / pen.scale), "#fff");
  stroke(pen, disc(x, y, pixels / pen.scale), colour, 1.5);
}
