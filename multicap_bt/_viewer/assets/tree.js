// The tree panel. Branches open by themselves along the active path, unless the user has folded them.

import { Camera } from "./camera.js";
import { COORDINATOR, addZoom, byId, nameOf, setText, svg } from "./dom.js";
import { HEIGHT, layOut, measure } from "./tree-layout.js";

export const STATUSES = { S: "succeeded", F: "failed", N: "does not apply", R: "running", "-": "not ticked" };
const LINGER = 4000; // ms for which a branch stays open while time moves, so that the picture is calm

export class Tree extends EventTarget {
  chosen = null;
  found = []; // by the search
  statuses = [];
  #shape = "";
  #nodes = [];
  #children = [];
  #drawn = [];
  #folds = new Map(); // the user's own: whether a node is open
  #litAt = new Map();
  #isUnfolded = false;
  #layoutKey = "";

  constructor(session) {
    super();
    this.session = session;
    const onChange = () => {
      const { x, y, scale } = this.camera;
      byId("tree-view").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    };
    this.camera = new Camera(byId("tree"), { margin: 14, largest: 1.15, onChange });
    addZoom("tree", this.camera);
    byId("unfold").addEventListener("click", () => {
      this.#isUnfolded = !this.#isUnfolded;
      byId("unfold").setAttribute("aria-pressed", this.#isUnfolded);
      this.#folds.clear();
      this.camera.fit();
      this.show(session.moment);
    });
  }

  choose(number) {
    this.chosen = number;
    this.show(this.session.moment);
    this.dispatchEvent(new Event("chosen"));
  }

  show({ station, tree, why, control, live }) {
    const { session } = this;
    const isStale = Boolean(tree) && why.mood === "off";
    setText(byId("tree-title"), `Tree of ${nameOf(station)}`);
    setText(byId("tree-note"), isStale ? "as last seen" : tree?.relayed ? "as heard by radio" : "");
    byId("tree").classList.toggle("stale", isStale);
    if (session.nodes !== this.#nodes) this.#adopt(session.nodes);
    if (!tree) return;
    const isMoving = session.isPlaying || (live && session.time === null && !control?.paused);
    const hit = control?.hit?.station === station ? control.hit.node : null;
    this.#arrange(tree.path, [this.chosen, hit], isMoving);
    const isMine = (point) => point.station === station || (point.station === null && station !== COORDINATOR);
    const breaks = new Set((control?.breakpoints ?? []).filter(isMine).map((point) => point.node));
    this.statuses = this.#softened(tree.status);
    this.#drawn.forEach(({ box, sign, link, tooltip }, number) => {
      const [status, isLit] = [this.statuses[number], tree.path.includes(number)];
      const marks = { lit: isLit, tip: number === tree.path.at(-1), chosen: number === this.chosen };
      for (const [name, isOn] of Object.entries({ ...marks, breaks: breaks.has(number), found: this.found.includes(number) })) {
        box.classList.toggle(name, isOn);
      }
      if (link.classList.toggle("lit", isLit) && link.isConnected) byId("links").append(link); // on top
      link.classList.toggle("ticked", status !== "-");
      setText(tooltip, (status !== "-" && tree.feedback[number]) || "");
      if (box.dataset.status === status) return;
      box.dataset.status = status;
      box.setAttribute("aria-label", `${this.#nodes[number].name}: ${STATUSES[status]}`);
      if (status !== "-") sign.setAttribute("href", `icons.svg#i-${status}`);
    });
  }

  /** N in place of F for a condition that is simply false, and for a branch that failed by nothing else. */
  #softened(status) {
    const letters = [...status];
    for (let number = letters.length - 1; number >= 0; number--) {
      const hasFailed = this.#nodes[number].kind === "action" || this.#children[number].some((child) => letters[child] === "F");
      if (letters[number] === "F" && !hasFailed) letters[number] = "N";
    }
    return letters;
  }

  /** Robots share one shape, so folds and the chosen node carry over from one to the next. */
  #adopt(nodes) {
    const shape = JSON.stringify(nodes);
    this.#nodes = nodes;
    if (shape === this.#shape) return;
    this.#shape = shape;
    this.#layoutKey = "";
    this.chosen = null;
    this.found = [];
    this.#folds.clear();
    this.#litAt.clear();
    this.#children = nodes.map(() => []);
    nodes.forEach(({ parent }, number) => this.#children[parent]?.push(number));
    this.#drawn = nodes.map((node, number) => this.#draw(node, number));
    byId("links").replaceChildren();
    byId("boxes").replaceChildren();
    this.camera.fit();
  }

  #draw(node, number) {
    const { lines, width } = measure(node);
    const [left, top] = [-width / 2, -HEIGHT / 2];
    const sign = svg("use", { x: -6.5, y: -6.5, width: 13, height: 13 });
    const tooltip = svg("title");
    const box = pressable(
      { class: "node", "data-name": node.name },
      () => this.choose(number === this.chosen ? null : number),
      tooltip,
      svg("rect", { x: left, y: top, width, height: HEIGHT, rx: node.kind === "condition" ? HEIGHT / 2 : 5 }),
      ...lines.map((text, at) => svg("text", { y: 13 * (at - (lines.length - 1) / 2) - 0.5 }, text)),
      svg("g", { class: "sign", transform: `translate(${-left - 4} ${top})` }, svg("circle", { r: 7 }), sign),
      svg("circle", { class: "break", cx: left + 4, cy: top, r: 6 }),
    );
    const knob = svg("use", { x: -5, y: -5, width: 10, height: 10 });
    const fold = pressable(
      { class: "fold", "aria-label": `Fold or unfold ${node.name}`, transform: `translate(0 ${HEIGHT / 2 + 3})` },
      () => this.#toggle(number, fold.getAttribute("aria-expanded") !== "true"),
      svg("circle", { class: "reach", r: 11, cy: 2 }),
      svg("circle", { class: "knob", r: 5.5 }),
      knob,
    );
    const group = svg("g", {}, box, this.#children[number].length && fold);
    return { group, box, sign, tooltip, fold, knob, width, link: svg("path", { class: "link" }) };
  }

  #toggle(number, isOpen) {
    this.#folds.set(number, isOpen);
    this.show(this.session.moment);
  }

  #arrange(path, wanted, isMoving) {
    const now = performance.now();
    if (!isMoving) this.#litAt.clear();
    for (const number of path) this.#litAt.set(number, now);
    for (const number of wanted) {
      for (let above = this.#nodes[number]?.parent; above >= 0; above = this.#nodes[above].parent) {
        this.#litAt.set(above, now);
      }
    }
    const isLingering = (number) => now - (this.#litAt.get(number) ?? -Infinity) < LINGER;
    // Folded, a decorator would hide the name of what it wraps.
    const isOpen = ({ kind }, number) => this.#isUnfolded || kind === "decorator" || isLingering(number);
    const open = this.#nodes.map((node, number) => this.#folds.get(number) ?? isOpen(node, number));
    if (this.#layoutKey === (this.#layoutKey = open.join())) return;
    const widths = this.#drawn.map(({ width }) => width);
    const { places, box } = layOut(this.#children, widths, (number) => open[number]);
    this.#drawn.forEach(({ group, link, fold, knob }, number) => {
      if (!places.has(number)) return [group, link].forEach((part) => part.remove());
      const [[x, y], parent] = [places.get(number), places.get(this.#nodes[number].parent)];
      group.setAttribute("transform", `translate(${x} ${y})`);
      fold.setAttribute("aria-expanded", open[number]);
      knob.setAttribute("href", open[number] ? "icons.svg#i-minus" : "icons.svg#i-plus");
      if (parent) link.setAttribute("d", curve(parent[0], parent[1] + HEIGHT / 2, x, y - HEIGHT / 2));
      if (!group.isConnected) byId("boxes").append(group);
      if (!link.isConnected) byId("links").prepend(link);
    });
    this.camera.frame(box);
  }
}

function curve(fromX, fromY, toX, toY) {
  return `M${fromX} ${fromY}C${fromX} ${toY - 3} ${toX} ${fromY + 3} ${toX} ${toY}`;
}

function pressable(attributes, onclick, ...children) {
  const onkeydown = (event) => event.key === "Enter" && onclick();
  return svg("g", { role: "button", tabindex: 0, onclick, onkeydown, ...attributes }, ...children);
}
