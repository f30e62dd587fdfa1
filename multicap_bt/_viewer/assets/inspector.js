// The chosen node: its feedback, the data that it reads, its changes, and breakpoints on it.

import { COORDINATOR, byId, html, nameOf, refill, seconds, setText, toast } from "./dom.js";
import { STATUSES } from "./tree.js";

const VERBS = { S: "succeeds", F: "fails", R: "runs" };

export class Inspector {
  #breakButtons = document.querySelectorAll("#node-break button");

  constructor(session, tree) {
    Object.assign(this, { session, tree });
    tree.addEventListener("chosen", () => this.show(session.moment));
    byId("break-any").addEventListener("change", () => this.show(session.moment));
    byId("node-close").addEventListener("click", () => tree.choose(null));
    byId("node-back").addEventListener("click", () => this.#seek(false));
    byId("node-on").addEventListener("click", () => this.#seek(true));
    for (const button of this.#breakButtons) {
      button.addEventListener("click", () => {
        const point = this.#point(button.dataset.status);
        session.order({ do: "break", ...point, on: !this.#isSet(point) });
      });
    }
  }

  show({ tree, station }) {
    const [number, { nodes, control }] = [this.tree.chosen, this.session];
    this.#showBreakpoints(control);
    byId("node").hidden = !tree || number === null;
    if (byId("node").hidden) return;
    const [node, status] = [nodes[number], this.tree.statuses[number]];
    const feedback = status !== "-" && tree.feedback[number];
    const keys = (node.reads ?? Object.keys(tree.data)).filter((key) => key !== "mood");
    const rows = keys.map((key) => [key, inWords(tree.data[key])]);
    setText(byId("node-name"), `${node.name} · ${STATUSES[status]}`);
    setText(byId("node-feedback"), feedback || "");
    refill(byId("node-data"), rows, () => rows.map(([key, value]) => html("div", {}, html("dt", {}, key), html("dd", {}, value))));
    byId("node-break").hidden = !control?.breakpoints;
    byId("break-any").parentElement.hidden = station === COORDINATOR;
    for (const button of this.#breakButtons) {
      button.setAttribute("aria-pressed", this.#isSet(this.#point(button.dataset.status)));
    }
  }

  async #seek(forward) {
    const isFound = await this.session.seek(forward, this.tree.chosen);
    if (!isFound) toast(`This node has no ${forward ? "later" : "earlier"} change.`);
  }

  #point(status) {
    const { station } = this.session.moment;
    const isAny = byId("break-any").checked && station !== COORDINATOR;
    return { station: isAny ? null : station, node: this.tree.chosen, status };
  }

  #isSet({ station, node, status }) {
    const points = this.session.control?.breakpoints ?? [];
    return points.some((point) => point.station === station && point.node === node && point.status === status);
  }

  #showBreakpoints(control) {
    const [points, hit] = [control?.breakpoints ?? [], control?.hit];
    const chip = ({ station, node, status, name }) => {
      const isHit = hit?.node === node && hit.status === status && hit.station === (station ?? hit.station);
      const who = nameOf(isHit ? hit.station : (station ?? "any robot"));
      const text = isHit
        ? `Paused at ${seconds(hit.time)}: ${name} ${STATUSES[status]} on ${who}`
        : `${name} ${VERBS[status]} on ${who}`;
      const onclick = () => this.session.order({ do: "break", station, node, status, on: false });
      return html("button", { class: isHit ? "hit" : "", title: "Clear this breakpoint", onclick }, `${text}  ×`);
    };
    byId("breakpoints").hidden = !points.length;
    refill(byId("breakpoints"), [points, hit], () => [html("h3", {}, "Breakpoints"), ...points.map(chip)]);
  }
}

function inWords(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "number") return String(+value.toFixed(3));
  if (value === null || value === undefined || value === "") return "none";
  if (typeof value !== "object") return String(value);
  if (!Array.isArray(value)) {
    return Object.entries(value).map(([key, part]) => (part === "" ? key : `${key}: ${inWords(part)}`)).join(", ") || "none";
  }
  return value.map((part) => (Array.isArray(part) ? `(${inWords(part)})` : inWords(part))).join(", ") || "none";
}
