// What a press, a drag and a click on the map do, with each tool. A press that no tool takes pans the map.

import { post } from "./api.js";
import { byId, html, setText, toast } from "./dom.js";
import { apart, areaOf, cellCentre, holds, pointText, ringsOf } from "./geometry.js";

const REACH = 10; // pixels within which a press finds a handle
const SLOP = 5; // pixels that a click may move
const DRAW = "Drag a rectangle, or click each corner and then the first again.";
const TOOLS = {
  select: ["Select", "Drag a zone, a corner, a robot or its heading. Double-click a corner to remove it."],
  room: ["Room", "Click a room to cover it, and again to leave it out."],
  zone: ["Zone", `A zone to cover. ${DRAW}`],
  keep_out: ["Keep-out", `A place that no robot enters. ${DRAW}`],
  wall: ["Wall", "A line that no robot crosses. Drag it, or click each point and then Done."],
  robot: ["Robot", "Click where a robot starts, or drag the way that it faces."],
  dock: ["Dock", "Click where the chosen robot charges."],
};

export class Tools {
  #tool;
  #corners = [];
  #press = null; // where it began, and what its moves and its end do

  constructor(draft, board) {
    Object.assign(this, { draft, board, camera: board.camera });
    const button = ([tool, [name]]) => html("button", { "data-tool": tool, onclick: () => this.take(tool) }, name);
    byId("tools").append(...Object.entries(TOOLS).map(button));
    board.canvas.addEventListener("pointerdown", (event) => this.#down(event), true);
    board.canvas.addEventListener("dblclick", (event) => this.#double(this.#point(event)));
    addEventListener("pointermove", (event) => this.#move(event));
    addEventListener("pointerup", (event) => this.#up(event));
    addEventListener("pointercancel", () => this.#drop());
    byId("done").addEventListener("click", () => this.finish());
    byId("cancel").addEventListener("click", () => this.take(this.#tool));
    this.take("room");
  }

  take(tool) {
    this.#tool = this.board.canvas.dataset.tool = tool;
    for (const button of byId("tools").children) button.setAttribute("aria-pressed", button.dataset.tool === tool);
    setText(byId("hint-text"), TOOLS[tool][1]);
    this.#draw([]);
  }

  escape() {
    if (this.#press) this.#drop();
    this.take(this.#corners.length ? this.#tool : "select");
  }

  finish(corners = this.#corners) {
    const shape = this.#shape(corners);
    if (corners.length < (shape.is_line ? 2 : 3)) return;
    this.#draw([]);
    if (!shape.is_line && !areaOf(shape)) return toast("That encloses nothing.", true);
    this.draft.add(this.#list, shape);
  }

  get #list() {
    return this.#tool === "zone" ? "zone" : "keep_out";
  }

  get #reach() {
    return REACH / this.camera.scale;
  }

  #shape(corners) {
    return { source: null, name: "", corners, holes: [], is_line: this.#tool === "wall" };
  }

  #draw(corners, shown = corners) {
    this.#corners = corners;
    this.board.pending = shown.length ? { ...this.#shape(shown), list: this.#list } : null;
    byId("done").hidden = corners.length < (this.#tool === "wall" ? 2 : 3);
    byId("cancel").hidden = !corners.length;
    this.board.show();
  }

  #point(event) {
    return this.camera.inMap(this.camera.place(event));
  }

  #down(event) {
    if (!event.isPrimary) return this.#drop(); // a second finger: the camera has it
    if (event.button !== 0) return;
    document.activeElement.blur();
    const from = this.#point(event);
    const press = { select: this.#grab, room: this.#room, robot: this.#robot, dock: this.#dock }[this.#tool] ?? this.#trace;
    this.#press = { screen: this.camera.place(event), ...press.call(this, from) };
    if (this.#press.drag) event.stopImmediatePropagation();
  }

  #move(event) {
    const [press, point] = [this.#press, this.#point(event)];
    if (event.target === this.board.canvas) setText(byId("pointer"), `${pointText(point)} m`);
    if (press) press.isDrag ||= apart(press.screen, this.camera.place(event)) > SLOP;
    if (press?.isDrag && press.drag) {
      press.drag(point);
      this.board.show();
    } else if (this.#corners.length) this.#draw(this.#corners, [...this.#corners, point]);
  }

  #up(event) {
    const press = this.#press;
    this.#press = null;
    if (press) (press.isDrag ? press.dropped : press.click)?.(this.#point(event));
    if (press) this.draft.commit();
  }

  #drop() {
    if (this.#press?.drag) this.draft.step(0);
    this.#press = null;
  }

  #trace(from) {
    const between = (to) => (this.#tool === "wall" ? [from, to] : [from, [to[0], from[1]], to, [from[0], to[1]]]);
    const corners = this.#corners;
    const click = () => {
      const ends = this.#tool === "wall" ? corners.slice(-1) : [...corners.slice(0, 1), ...corners.slice(-1)];
      if (ends.some((end) => apart(end, from) <= this.#reach)) this.finish();
      else this.#draw([...corners, from]);
    };
    if (corners.length) return { click };
    return { click, drag: (to) => this.#draw([], between(to)), dropped: (to) => this.finish(between(to)) };
  }

  #room(at) {
    const { draft } = this;
    const click = async () => {
      const { refusal, corners, holes } = await post("room", { base: draft.opened.base, at });
      if (refusal) return toast(refusal, true);
      const known = draft.sketch.zone.findIndex((zone) => String(zone.corners) === String(corners));
      if (known >= 0) return draft.remove(["zone", known]);
      draft.add("zone", { source: null, name: freeName(draft.sketch.zone, "room "), corners, holes, is_line: false });
    };
    return { click };
  }

  #robot(from) {
    const { draft } = this;
    const robot = { source: null, name: freeName(draft.sketch.robots, "r"), dock: null };
    robot.start = [...this.#snapped(draft.team[0], from), 0];
    draft.chosen = ["robots", draft.sketch.robots.push(robot) - 1];
    return { drag: (to) => face(robot, to) };
  }

  #dock(at) {
    const { draft } = this;
    const click = () => {
      const number = draft.chosen?.[0] === "robots" ? draft.chosen[1] : draft.sketch.robots.length === 1 ? 0 : null;
      if (number === null) return toast("Choose a robot in the list first, or place one.", true);
      draft.sketch.robots[number].dock = this.#snapped(draft.team[number], at);
    };
    return { click };
  }

  #snapped(robot, point) {
    return robot?.motion === "grid" && this.draft.cells ? cellCentre(this.draft.cells, point) : point;
  }

  #grab(from) {
    const { draft, board } = this;
    const isNear = (point, more = 0) => apart(point, from) <= this.#reach + more;
    const shifted = ([x, y], to) => [x + to[0] - from[0], y + to[1] - from[1]].map((metres) => +metres.toFixed(3));
    for (const known of draft.team.filter(({ at, start }) => at !== null && start)) {
      const [robot, { start, dock }] = [draft.sketch.robots[known.at], known];
      const drag =
        (robot === draft.item && isNear(board.nose(known)) && ((to) => face(Object.assign(robot, { start }), to))) ||
        (apart(start, from) <= Math.max(board.radius(known), this.#reach) &&
          ((to) => (robot.start = [...this.#snapped(known, shifted(start, to)), start[2]]))) ||
        (dock && isNear(dock, board.radius(known)) && ((to) => (robot.dock = this.#snapped(known, shifted(dock, to)))));
      if (drag) return draft.choose(["robots", known.at]) ?? { drag };
    }
    const handle = this.#handleAt(from);
    if (handle) {
      const rest = handle.ring.slice(handle.at + (handle.isNew ? 0 : 1));
      return { drag: (to) => handle.ring.splice(handle.at, Infinity, to, ...rest) };
    }
    const under = ["keep_out", "zone"]
      .flatMap((list) => draft.sketch[list].map((shape, at) => ({ shape, chosen: [list, at] })))
      .filter(({ shape }) => !shape.file && holds(shape, from, this.#reach / 2))
      .sort((one, two) => (one.shape.is_line ? 0 : areaOf(one.shape)) - (two.shape.is_line ? 0 : areaOf(two.shape)))[0];
    if (!under) return { click: () => draft.choose(null) };
    draft.choose(under.chosen);
    const rings = ringsOf(under.shape);
    const drag = (to) => {
      const [corners, ...holes] = rings.map((ring) => ring.map((corner) => shifted(corner, to)));
      Object.assign(under.shape, { corners, holes });
    };
    return { drag };
  }

  #handleAt(point) {
    const near = this.board.handles().filter((handle) => apart(handle.point, point) <= this.#reach);
    return near.sort((one, two) => apart(one.point, point) - apart(two.point, point))[0];
  }

  #double(point) {
    const handle = this.#tool === "select" && this.#handleAt(point);
    if (!handle || handle.isNew || handle.ring.length <= (this.draft.item.is_line ? 2 : 3)) return;
    handle.ring.splice(handle.at, 1);
    this.draft.commit();
  }
}

function face(robot, [x, y]) {
  const [startX, startY] = robot.start;
  robot.start = [startX, startY, +Math.atan2(y - startY, x - startX).toFixed(2)];
}

function freeName(items, stem) {
  for (let number = 1; ; number++) if (!items.some(({ name }) => name === stem + number)) return stem + number;
}
