// Play, step and speed. At the newest moment of a live rehearsal they drive the rehearsal; elsewhere, the replay.

import { get } from "./api.js";
import { byId, seconds, setText, timeOfDay, toast } from "./dom.js";

export class Transport {
  #steps = Promise.resolve();

  constructor(session) {
    this.session = session;
    byId("play").addEventListener("click", () => this.#toggle());
    byId("step-back").addEventListener("click", () => this.#step(false));
    byId("step-on").addEventListener("click", () => this.#step(true));
    byId("live").addEventListener("click", () => session.goTo(null));
    byId("speed").addEventListener("change", ({ target }) => {
      if (session.isSteering) session.order({ do: "pace", speed: Number(target.value) });
      else session.speed = Number(target.value);
      target.blur();
    });
    byId("time").addEventListener("focus", ({ target }) => target.select());
    byId("time").addEventListener("keydown", ({ key, target }) => key === "Enter" && this.#goToTyped(target));
    addEventListener("keydown", (event) => this.#press(event));
  }

  show({ time, start, end, wall, live }) {
    const { session } = this;
    const isRunning = session.isSteering ? !session.control.paused : session.isPlaying || (live && session.time === null);
    byId("play").setAttribute("aria-label", isRunning ? "Pause" : "Play");
    const [icon, picture] = [byId("play").querySelector("use"), isRunning ? "icons.svg#i-pause" : "icons.svg#i-play"];
    if (icon.getAttribute("href") !== picture) icon.setAttribute("href", picture);
    byId("step-back").disabled = time <= start;
    byId("step-on").disabled = time >= end && !session.isSteering;
    byId("live").hidden = !live;
    byId("live").setAttribute("aria-pressed", session.time === null);
    setText(byId("clock"), `of ${seconds(end)}${wall === null ? "" : ` · ${timeOfDay(wall, time)}`}`);
    if (document.activeElement !== byId("time")) byId("time").value = seconds(time);
    if (document.activeElement !== byId("speed")) {
      byId("speed").value = session.isSteering ? session.control.speed : session.speed;
    }
  }

  #toggle() {
    const { session } = this;
    const { time, start, end, live } = session.moment;
    if (session.isSteering) return session.order({ do: "pace", paused: !session.control.paused });
    if (session.isPlaying || (live && session.time === null)) return session.goTo(time);
    session.goTo(time >= end && !live ? start : time);
    session.isPlaying = true;
  }

  /** In turn, so that each of several quick presses counts. */
  #step(forward) {
    const { session } = this;
    const step = () => (forward && session.isSteering ? session.order({ do: "pace", step: true }) : session.seek(forward));
    this.#steps = this.#steps.then(step).catch(() => session.refresh());
  }

  async #goToTyped(field) {
    const { wall, start } = this.session.moment;
    const east = -new Date(1000 * (wall + start)).getTimezoneOffset();
    const { time, refusal } = await get("time", { text: field.value.slice(0, 100), east }).catch(() => ({ refusal: "The server did not answer." }));
    if (refusal) return toast(refusal, true);
    this.session.goTo(time);
    field.blur();
  }

  #press(event) {
    const isTaken = event.target.closest(event.key === " " ? "input, select, button, summary" : "input, select");
    const act = { " ": () => this.#toggle(), ArrowLeft: () => this.#step(false), ArrowRight: () => this.#step(true) };
    if (isTaken || event.altKey || event.ctrlKey || event.metaKey || !act[event.key] || !this.session.moment) return;
    event.preventDefault();
    act[event.key]();
  }
}
