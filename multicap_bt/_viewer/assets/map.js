// The map panel: its layers, its camera, and clicks on it.

import { Camera } from "./camera.js";
import { FONT, addZoom, byId, fillKey, freshContext, html } from "./dom.js";
import { LAYERS, UNKNOWN, markerRadius } from "./map-layers.js";

const REACH = 20; // pixels within which a click finds a robot

export class MapView {
  #canvas = byId("map");
  #shown = new Set();
  #onPick = null;
  #corners = [];

  constructor(session) {
    this.session = session;
    this.camera = new Camera(this.#canvas, { margin: 12, onChange: () => this.show() });
    const { size, rows, cols } = session.run.tiling;
    this.outline = [[0, 0], [cols, 0], [cols, rows], [0, rows]].map(([x, y]) => this.#inMap([x * size, y * size]));
    const [xs, ys] = [this.outline.map(([x]) => x), this.outline.map(([, y]) => -y)];
    this.camera.frame([Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)]);
    for (const layer of LAYERS.filter((layer) => session.run.rehearsed || !layer.needsTruth)) this.#offer(layer);
    this.#canvas.addEventListener("click", (event) => this.#click(this.camera.place(event)));
    addZoom("map", this.camera);
  }

  /** Until it is called with null, clicks go to `onPick` as points of the map frame. `corners` are drawn. */
  pick(onPick, corners = []) {
    this.#onPick = onPick;
    this.#corners = corners;
    this.#canvas.classList.toggle("picking", Boolean(onPick));
    this.show();
  }

  show() {
    const { session, camera } = this;
    if (!session.moment) return;
    const context = freshContext(this.#canvas);
    const hasAny = (name) => !name || session.maps.layers.get(name)?.values.includes(1);
    const layers = LAYERS.filter((layer) => this.#shown.has(layer) && hasAny(layer.needs) && (layer.isWanted?.(session) ?? true));
    this.#polygon(context, this.outline, UNKNOWN, "#cbd2db");
    for (const layer of layers) {
      context.save();
      context.transform(camera.scale, 0, 0, -camera.scale, camera.x, camera.y);
      if (layer.isLocal) {
        context.translate(session.run.tiling.x, session.run.tiling.y);
        context.rotate(session.run.tiling.yaw);
      }
      layer.draw({ context, scale: camera.scale }, session);
      context.restore();
    }
    if (layers.some((layer) => layer.name === "Robots")) this.#names(context);
    this.#polygon(context, this.#corners, "#e0860040", "#e08600");
    for (const [x, y] of this.#corners.map((corner) => this.#onScreen(corner))) context.strokeRect(x - 2, y - 2, 4, 4);
    this.#scaleBar(context);
    fillKey(byId("map-key"), layers.flatMap((layer) => layer.key ?? []));
  }

  #offer(layer) {
    const box = html("input", { type: "checkbox" });
    const apply = () => {
      this.#shown[box.checked ? "add" : "delete"](layer);
      this.show();
    };
    box.checked = !layer.isOff;
    box.addEventListener("change", apply);
    byId("layers").append(html("label", {}, box, layer.name));
    apply();
  }

  #inMap([x, y]) {
    const { yaw, ...origin } = this.session.run.tiling;
    return [origin.x + x * Math.cos(yaw) - y * Math.sin(yaw), origin.y + x * Math.sin(yaw) + y * Math.cos(yaw)];
  }

  #onScreen([x, y]) {
    return [this.camera.x + this.camera.scale * x, this.camera.y - this.camera.scale * y];
  }

  #robotPlaces() {
    return this.session.moment.robots.map(({ pose }) => this.#onScreen(this.#inMap(pose)));
  }

  #click([x, y]) {
    const { camera, session } = this;
    if (this.#onPick) {
      const point = [(x - camera.x) / camera.scale, (camera.y - y) / camera.scale];
      return this.#onPick(point.map((metres) => +metres.toFixed(2)));
    }
    const gaps = this.#robotPlaces().map((place) => Math.hypot(place[0] - x, place[1] - y));
    if (Math.min(...gaps) <= REACH) session.choose(session.stations[gaps.indexOf(Math.min(...gaps))]);
  }

  #polygon(context, corners, fillStyle, strokeStyle) {
    Object.assign(context, { fillStyle, strokeStyle, lineWidth: 1.5 });
    context.beginPath();
    for (const corner of corners) context.lineTo(...this.#onScreen(corner));
    context.closePath();
    context.fill();
    context.stroke();
  }

  #label(context, text, x, y, colour) {
    Object.assign(context, { font: `600 11px ${FONT}`, lineWidth: 3, lineJoin: "round", strokeStyle: "#fff" });
    context.fillStyle = colour;
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }

  #names(context) {
    const { run, moment } = this.session;
    const [places, taken] = [this.#robotPlaces(), []];
    const rank = (robot) => (run.team[robot].name === moment.station ? 0 : moment.robots[robot].mood === "trouble" ? 1 : 2);
    Object.assign(context, { textAlign: "center", font: `600 11px ${FONT}` });
    for (const robot of [...places.keys()].sort((one, two) => rank(one) - rank(two))) {
      const [[x, y], { name }] = [places[robot], run.team[robot]];
      const gap = markerRadius(run, robot, this.camera.scale) + 6;
      const label = { x, y: y - gap < 9 ? y + gap + 8 : y - gap, half: context.measureText(name).width / 2 };
      const hides = (other) => Math.abs(other.x - x) < other.half + label.half && Math.abs(other.y - label.y) < 11;
      if (taken.some(hides)) continue;
      taken.push(label);
      this.#label(context, name, x, label.y, "#1d2530");
    }
  }

  #scaleBar(context) {
    const most = 80 / this.camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((step) => step * power <= most * 1.001);
    const bottom = this.#canvas.clientHeight - 6;
    context.textAlign = "left";
    this.#label(context, `${+metres.toPrecision(1)} m`, 8, bottom - 5, "#5b6675");
    context.fillRect(8, bottom - 1, metres * this.camera.scale, 2);
  }
}
