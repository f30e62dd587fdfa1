// The map panel: its layers, its camera, and clicks on it.

import { Camera } from "./camera.js";
import { FONT, addZoom, byId, fillKey, freshContext, html } from "./dom.js";
import { LAYERS, markerRadius } from "./map-layers.js";
import { UNKNOWN, label, scaleBar } from "./pen.js";

const REACH = 20; // pixels within which a click finds a robot

export class MapView {
  #canvas = byId("map");
  #shown = new Set();
  #framed = "";
  #onPick = null;
  #corners = [];

  constructor(session) {
    this.session = session;
    this.camera = new Camera(this.#canvas, { margin: 12, onChange: () => this.show() });
    const { size, rows, cols } = session.run.tiling;
    this.outline = [[0, 0], [cols, 0], [cols, rows], [0, rows]].map(([x, y]) => this.#inMap([x * size, y * size]));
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
    if (this.#framed !== (this.#framed = String(session.moment.known))) return this.#frame(session.moment.known);
    const context = freshContext(this.#canvas);
    const offered = LAYERS.filter((layer) => this.#shown.has(layer.partOf ?? layer.name));
    const layers = offered.filter(({ isWanted }) => !isWanted || isWanted(session));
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
    for (const [x, y] of this.#corners.map((corner) => this.camera.onScreen(corner))) context.strokeRect(x - 2, y - 2, 4, 4);
    scaleBar(context, camera.scale);
    const keyed = offered.filter((layer) => layers.includes(layer) || layer.isKept?.(session));
    fillKey(byId("map-key"), keyed.flatMap(({ key }) => (Array.isArray(key) ? key : key(session))));
  }

  /** Round the floor that the run has seen, or else the whole tiling. */
  #frame(known) {
    const [left, low, right, high] = known ?? [];
    const corners = known ? [[left, low], [right, low], [right, high], [left, high]].map((corner) => this.#inMap(corner)) : this.outline;
    const [xs, ys] = [corners.map(([x]) => x), corners.map(([, y]) => -y)];
    this.camera.frame([Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)]);
  }

  #offer(layer) {
    if (!layer.name) return this.#shown.add(layer.name);
    const box = html("input", { type: "checkbox" });
    const apply = () => {
      this.#shown[box.checked ? "add" : "delete"](layer.name);
      if (layer.name === "Scan") this.session.wantScan(box.checked);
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

  #robotPlaces() {
    return this.session.moment.robots.map(({ pose }) => this.camera.onScreen(this.#inMap(pose)));
  }

  #click([x, y]) {
    const { camera, session } = this;
    if (this.#onPick) return this.#onPick(camera.inMap([x, y]));
    const gaps = this.#robotPlaces().map((place) => Math.hypot(place[0] - x, place[1] - y));
    if (Math.min(...gaps) <= REACH) session.choose(session.stations[gaps.indexOf(Math.min(...gaps))]);
  }

  #polygon(context, corners, fillStyle, strokeStyle) {
    Object.assign(context, { fillStyle, strokeStyle, lineWidth: 1.5 });
    context.beginPath();
    for (const corner of corners) context.lineTo(...this.camera.onScreen(corner));
    context.closePath();
    context.fill();
    context.stroke();
  }

  #names(context) {
    const { run, moment } = this.session;
    const [places, taken] = [this.#robotPlaces(), []];
    const rank = (robot) => (run.team[robot].name === moment.station ? 0 : moment.robots[robot].mood === "trouble" ? 1 : 2);
    Object.assign(context, { textAlign: "center", font: `600 11px ${FONT}` });
    for (const robot of [...places.keys()].sort((one, two) => rank(one) - rank(two))) {
      const [[x, y], { name }] = [places[robot], run.team[robot]];
      const gap = markerRadius(run, robot, this.camera.scale) + 6;
      const tag = { x, y: y - gap < 9 ? y + gap + 8 : y - gap, half: context.measureText(name).width / 2 };
      const hides = (other) => Math.abs(other.x - x) < other.half + tag.half && Math.abs(other.y - tag.y) < 11;
      if (taken.some(hides)) continue;
      taken.push(tag);
      label(context, name, x, tag.y, "#1d2530");
    }
  }
}
