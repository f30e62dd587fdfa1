// Which moment and whose tree the page shows, and the one loop that fetches it.

import { get, order, token } from "./api.js";
import { COORDINATOR, clamp, toast } from "./dom.js";
import { Maps } from "./maps.js";

const FRAME = 80; // ms between moments while time moves
const PAUSED = 200; // ms between looks at a rehearsal that waits
const IDLE = 1000; // ms between looks at a run that may still be growing

export class Session extends EventTarget {
  moment = null;
  nodes = [];
  maps = new Maps();
  truth = new Maps();
  time = null; // null: the newest
  speed = 1;
  isPlaying = false;
  marked = null; // a place that the address names
  #wantsScan = true;
  #trees = new Map();
  #isStale = true;
  #wake = () => {};
  #hit = "";
  #shown = "";

  constructor(run) {
    super();
    this.run = run;
    this.stations = [...run.team.map((mate) => mate.name), COORDINATOR];
    this.station = this.stations[0];
  }

  /** What the server offers, while this page may command it. */
  get control() {
    return this.moment?.control?.open && token() ? this.moment.control : null;
  }

  /** Whether play, step and speed drive the rehearsal itself. */
  get isSteering() {
    return this.time === null && Boolean(this.control?.faults);
  }

  choose(station) {
    this.station = station;
    this.refresh();
  }

  wantScan(isWanted) {
    this.#wantsScan = isWanted;
    this.refresh();
  }

  goTo(time) {
    this.time = time;
    this.isPlaying = false;
    this.refresh();
  }

  /** To the next tick, or to the next change of one node. */
  async seek(forward, node = null) {
    const from = this.time ?? this.moment.time;
    const { time } = await get("seek", { station: this.station, t: from, forward, node });
    if (time !== null) this.goTo(time);
    return time !== null;
  }

  async order(body, confirmation) {
    const refusal = await order(body);
    if (refusal || confirmation) toast(refusal ?? confirmation, Boolean(refusal));
    if (!refusal && confirmation) this.goTo(null);
    this.refresh();
  }

  refresh() {
    this.#isStale = true;
    this.#wake();
  }

  /** One request at a time, with a rest after each, so that a slow server is asked less often. */
  async follow() {
    for (;;) {
      const began = performance.now();
      const wasPlaying = this.isPlaying;
      this.#isStale = false;
      const isAnswered = await this.#fetch().then(() => true, () => false);
      const took = performance.now() - began;
      if (isAnswered) this.#noticeBreakpoint();
      const shown = JSON.stringify([isAnswered, this.moment, this.time, this.isPlaying, token()]);
      if (this.#shown !== (this.#shown = shown)) this.dispatchEvent(new Event(isAnswered ? "moment" : "offline"));
      if (!this.#isStale) await this.#sleep(isAnswered && !document.hidden ? this.#rest(took) : IDLE);
      if (wasPlaying && this.isPlaying && isAnswered) this.#advance((performance.now() - began) / 1000);
    }
  }

  #rest(took) {
    if (this.isPlaying) return Math.max(FRAME - took, 0);
    if (this.time !== null || !this.moment.live) return IDLE;
    return this.moment.control?.paused ? PAUSED : Math.max(FRAME, 2 * took);
  }

  #sleep(length) {
    return new Promise((resolve) => {
      this.#wake = resolve;
      setTimeout(resolve, length);
    });
  }

  #advance(elapsed) {
    const { start, end, live } = this.moment;
    this.time = clamp(this.time + this.speed * elapsed, start, end);
    if (this.time === end) this.goTo(live ? null : end);
  }

  async #fetch() {
    const station = this.station;
    const moment = await get("moment", { station, t: this.time, map: this.maps.mark, truth: this.truth.mark, scan: this.#wantsScan });
    if (moment.server !== this.run.server) location.reload(); // another run has taken this port
    const life = moment.tree?.life;
    if (moment.tree && !this.#trees.has(life)) this.#trees.set(life, (await get("tree", { life })).nodes);
    this.maps.update(moment.map);
    this.truth.update(moment.truth);
    this.moment = { ...moment, station };
    this.nodes = this.#trees.get(life) ?? [];
  }

  #noticeBreakpoint() {
    const hit = this.moment.control?.hit;
    const key = JSON.stringify(hit);
    if (hit && key !== this.#hit) {
      this.station = hit.station;
      this.goTo(null);
    }
    this.#hit = key;
  }
}
