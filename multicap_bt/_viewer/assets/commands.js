// The operator's commands, and the faults that may be injected into a live rehearsal.

import { COORDINATOR, byId, html, refill, setText } from "./dom.js";

const FAULTS = {
  lidar_loss: "LiDAR fails",
  imu_loss: "IMU fails",
  pose_jump: "Pose jumps",
  drive_stuck: "Drive sticks",
  battery_low: "Low battery",
  emergency_stop: "Emergency stop",
  radio_loss: "No radio",
  radio_noise: "Poor radio",
  robot_restart: "Robot restarts",
  robot_dead: "Robot dies",
  behaviour_error: "Behaviour error",
  planner_error: "Planner error",
  coordinator_restart: "Coordinator restarts",
  disk_full: "Disk full",
  obstacle: "Obstacle…",
  door: "Shut door…",
  low_obstacle: "Low obstacle…",
  drop: "Drop…",
};

export class Commands {
  #corners = [];

  constructor(session, map) {
    Object.assign(this, { session, map });
    for (const button of document.querySelectorAll("[data-verb]")) {
      const isForOne = Boolean(button.closest("#robot-commands"));
      button.addEventListener("click", () => this.#command(button.dataset.verb, isForOne ? this.#robot : null));
    }
    byId("keep-out").addEventListener("click", () => this.#drawZone([]));
    byId("duration").addEventListener("change", () => this.show());
    byId("picking-cancel").addEventListener("click", () => this.#pick(null));
    byId("picking-done").addEventListener("click", () => {
      session.order({ do: "command", verb: "keep_out", zone: this.#corners }, "The zone is closed to the fleet.");
      this.#pick(null);
    });
    addEventListener("keydown", (event) => event.key === "Escape" && this.#pick(null));
  }

  /** The robot whose name the panel shows, which may be a moment behind the one that was clicked. */
  get #robot() {
    const { station } = this.session.moment;
    return station === COORDINATOR ? null : station;
  }

  show() {
    const [control, robot] = [this.session.control, this.#robot];
    byId("fleet-commands").hidden = !control;
    byId("robot-commands").hidden = !control || !robot;
    byId("inject").hidden = !control?.faults;
    for (const who of document.querySelectorAll(".who")) setText(who, robot ?? "the fleet");
    for (const button of document.querySelectorAll("[data-verb]")) {
      const why = control?.idle[button.dataset.verb][button.closest("#robot-commands") ? robot : ""];
      Object.assign(button, { disabled: Boolean(why), title: why ?? "" });
    }
    const zones = control?.zones ?? [];
    refill(byId("zones"), zones, () => [zones.length && html("h3", {}, "Added keep-outs"), ...zones.map((zone) => this.#zoneRow(zone))]);
    const rank = ([kind]) => Object.keys(FAULTS).indexOf(kind);
    const kinds = Object.entries(control?.faults ?? {}).sort((one, two) => rank(one) - rank(two));
    const button = ([kind, { needs, takes }]) => {
      const attributes = { "data-kind": kind, onclick: () => this.#inject(kind, takes) };
      const disabled = (!robot && needs.includes("robot")) || (kind.endsWith("_restart") && !byId("duration").value);
      return Object.assign(html("button", attributes, FAULTS[kind] ?? kind), { disabled });
    };
    refill(byId("kinds"), [kinds, !robot, byId("duration").value], () => kinds.map(button));
  }

  #zoneRow(zone) {
    const onclick = () => this.session.order({ do: "command", verb: "reopen", zone }, "The zone is open to the fleet again.");
    const [x, y] = [0, 1].map((axis) => (zone.reduce((sum, corner) => sum + corner[axis], 0) / zone.length).toFixed(1));
    return html("p", { class: "buttons" }, html("span", {}, `Round (${x}, ${y})`), html("button", { onclick }, "Remove"));
  }

  #command(verb, robot) {
    if (verb === "abort" && !confirm("Abort the mission? It cannot be resumed.")) return;
    this.session.order({ do: "command", verb, robot }, `Accepted: ${verb} ${robot ?? "the fleet"}.`);
  }

  #inject(kind, takes) {
    const duration = Number(byId("duration").value) || null;
    const robot = takes.includes("robot") ? this.#robot : null;
    const send = (position) => {
      const confirmation = `Injected ${kind}${robot ? ` on ${robot}` : ""}.`;
      this.session.order({ do: "inject", kind, robot, duration, position }, confirmation);
      this.#pick(null);
    };
    byId("inject").open = false;
    if (takes.includes("position")) this.#pick(send, `Click where the ${kind} goes.`);
    else send(null);
  }

  #drawZone(corners) {
    this.#pick((point) => this.#drawZone([...corners, point]), "Click the corners of the zone.", corners);
  }

  #pick(onPick, text = "", corners = []) {
    this.#corners = corners;
    this.map.pick(onPick, corners);
    setText(byId("picking-text"), text);
    byId("picking").hidden = !onPick;
    byId("picking-done").hidden = corners.length < 3;
  }
}
