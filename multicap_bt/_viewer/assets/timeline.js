// The timeline: an axis with fault markers, and a band for each station that shows what it was doing.

import { get } from "./api.js";
import { COORDINATOR, FONT, addZoom, byId, clamp, fillKey, freshContext, html, refill, seconds, timeOfDay } from "./dom.js";
import { drawPlots, heightOf, readPlots } from "./plots.js";

const [LEFT, RIGHT] = [84, 16]; // pixels beside the bands
const SHORTEST = 2; // s in view
const RELOAD = 700; // ms between fetches while the run grows
const MOVING = ["#94bdf2", "#8fd1b0", "#ecd08a", "#b5a3e6", "#6cc6d2", "#c3cf7a", "#d9a0cb"];
const MOODS = { standing: ["standing", "#dfe4ea"], trouble: ["in trouble", "#d9505b"], off: ["not recorded", "#fff"] };
const [OTHER, SCRIPTED] = ["#aebbcb", "#e2606a30"];
const NAMED = 4; // activities that get a colour of their own
const MILD = ["command", "obstacle", "robot_away"];

export class Timeline {
  #zoom = null; // [start, end], or null for the whole run
  #data = { until: 0, bands: [], markers: [], plots: {} };
  #loaded = { key: "", at: -Infinity };
  #isLoading = false;
  #colours = new Map();
  #drawnFor = "";

  constructor(session) {
    this.session = session;
    this.row = clamp(Math.floor(150 / session.stations.length), 10, 16);
    byId("bands").style.height = `${this.row * session.stations.length}px`;
    const track = byId("track");
    track.addEventListener("pointerdown", (event) => this.#press(event));
    track.addEventListener("pointermove", (event) => {
      if (track.hasPointerCapture(event.pointerId)) this.#scrub(event);
      else if (session.moment) track.title = this.#describe(event);
    });
    track.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => session.moment && this.show(session.moment)).observe(track);
    addZoom("timeline", this);
  }

  zoomBy(factor, about = this.session.moment.time) {
    const [start, end] = this.#span;
    const length = Math.max((end - start) / factor, SHORTEST);
    this.#look(about - (length * (about - start)) / (end - start), length);
    this.show(this.session.moment);
  }

  fit() {
    this.zoomBy(1e-9);
  }

  show({ time, start, end, station }) {
    const [first, last] = this.#span;
    if (this.#zoom && (time < first || time > last)) this.#look(time - 0.2 * (last - first), last - first);
    const values = { valuemin: start, valuemax: end, valuenow: time, valuetext: seconds(time) };
    for (const [name, value] of Object.entries(values)) byId("track").setAttribute(`aria-${name}`, value);
    byId("cursor").style.left = `${this.#x(time)}px`;
    const key = `${this.#span} ${this.#width} ${station}`;
    if (this.#drawnFor !== (this.#drawnFor = `${key} ${this.#loaded.at}`)) this.#draw();
    this.#load(key, Math.min(end, this.#span[1]));
  }

  /** A growing run gets room ahead of it in steps, so that the picture does not creep. */
  get #span() {
    const { start, end, live } = this.session.moment;
    const length = live ? 60 * 1.5 ** Math.ceil(Math.log(Math.max(end - start, 60) / 60) / Math.log(1.5)) : end - start;
    return this.#zoom ?? [start, start + Math.max(length, SHORTEST)];
  }

  get #width() {
    return Math.max(byId("bands").clientWidth - LEFT - RIGHT, 1);
  }

  #look(from, length) {
    this.#zoom = null;
    const [start, end] = this.#span;
    const first = clamp(from, start, end - length);
    if (length < end - start) this.#zoom = [first, first + length];
  }

  #x(time) {
    const [start, end] = this.#span;
    return LEFT + this.#width * clamp((time - start) / (end - start), 0, 1);
  }

  #under(event) {
    const [start, end] = this.#span;
    const { left, top } = byId("bands").getBoundingClientRect();
    const share = (event.clientX - left - LEFT) / this.#width;
    const row = event.target === byId("bands") ? Math.floor((event.clientY - top) / this.row) : -1;
    return { time: start + clamp(share, 0, 1) * (end - start), row, isOnLabel: share < 0 };
  }

  #press(event) {
    if (!this.session.moment || event.target.matches("button, #band-scroll")) return;
    const { row, isOnLabel } = this.#under(event);
    if (this.session.stations[row]) this.session.choose(this.session.stations[row]);
    if (isOnLabel) return;
    byId("track").setPointerCapture(event.pointerId);
    this.#scrub(event);
  }

  #scrub(event) {
    const time = Math.min(this.#under(event).time, this.session.moment.end);
    byId("cursor").style.left = `${this.#x(time)}px`;
    this.session.goTo(time);
  }

  #wheel(event) {
    const scroller = byId("band-scroll");
    const isScrolling = event.target === byId("bands") && scroller.scrollHeight > scroller.clientHeight;
    if (isScrolling || !this.session.moment) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.003)));
  }

  #describe(event) {
    const { time, row } = this.#under(event);
    const [, activity, mood] = this.#data.bands[row]?.findLast(([start]) => start <= time) ?? [];
    const doing = mood && time <= this.#data.until ? [activity, MOODS[mood]?.[0]] : [];
    const [start, end] = this.#span;
    if (event.target === byId("plots")) doing.push(...readPlots(this.#data.plots, (time - start) / (end - start)));
    return [seconds(time), ...doing].filter(Boolean).join(" · ");
  }

  async #load(view, until) {
    const isSameView = this.#loaded.key === view;
    const isFresh = until <= this.#data.until || performance.now() - this.#loaded.at < RELOAD;
    if (this.#isLoading || (isSameView && isFresh)) return;
    this.#isLoading = true;
    const [start, end] = this.#span;
    const data = await get("timeline", { start, end, width: Math.round(this.#width), station: this.session.moment.station }).catch(() => null);
    this.#isLoading = false;
    if (!data) return;
    this.#data = data;
    this.#loaded = { key: view, at: performance.now() };
    this.show(this.session.moment);
  }

  #draw() {
    this.#drawAxis(freshContext(byId("axis")));
    this.#drawBands(freshContext(byId("bands")));
    this.#placeMarkers();
    byId("plots").style.height = `${heightOf(this.#data.plots)}px`;
    drawPlots(freshContext(byId("plots")), this.#data.plots, LEFT, this.#width);
  }

  #drawAxis(context) {
    const [start, end] = this.#span;
    const { wall } = this.session.moment;
    const least = (80 * (end - start)) / this.#width;
    const step = [0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800].find((s) => s >= least) ?? Math.ceil(least / 3600) * 3600;
    const shift = wall ?? 0;
    Object.assign(context, { font: `11px ${FONT}`, fillStyle: "#5b6675" });
    context.fillText("Faults", 12, 29);
    for (let time = Math.ceil((start + shift) / step) * step - shift; time <= end; time += step) {
      const label = wall === null ? `${time + 0} s` : timeOfDay(wall, time + 0.01);
      const x = this.#x(time);
      context.fillRect(x, 3, 0.6, 11);
      if (x + context.measureText(label).width < LEFT + this.#width) context.fillText(label, x + 4, 12);
    }
    context.fillStyle = SCRIPTED;
    for (const marker of this.#data.markers.filter(({ source }) => source === "script")) {
      const x = this.#x(marker.start);
      context.fillRect(x, 22, Math.max(this.#x(marker.end ?? this.#data.until) - x, 2), 10);
    }
  }

  #drawBands(context) {
    const { bands, until } = this.#data;
    const { row, session } = this;
    const hatching = context.createPattern(hatchedTile(), "repeat");
    const scripted = this.#data.markers.some(({ source }) => source === "script") ? [["rehearsed fault", SCRIPTED]] : [];
    const named = this.#commonest();
    const colours = new Map(named);
    fillKey(byId("band-key"), [...named, ["other work", OTHER], MOODS.standing, MOODS.trouble, ...scripted]);
    context.textBaseline = "middle";
    session.stations.forEach((station, at) => {
      const [top, isChosen] = [at * row, station === session.moment.station];
      context.font = `${isChosen ? 700 : 400} ${Math.min(row, 11)}px ${FONT}`;
      context.fillStyle = isChosen ? "#1f63d6" : "#5b6675";
      const name = station === COORDINATOR ? "Coordinator" : station.length > 11 ? `${station.slice(0, 10)}…` : station;
      context.fillText(name, 12, top + row / 2, LEFT - 16);
      context.font = `10px ${FONT}`;
      bands[at]?.forEach(([start, activity, mood], index) => {
        const x = Math.round(this.#x(start));
        const width = Math.max(Math.round(this.#x(bands[at][index + 1]?.[0] ?? until)) - x, 1);
        const colour = MOODS[mood]?.[1] ?? (station === COORDINATOR ? OTHER : (colours.get(activity) ?? OTHER));
        context.fillStyle = mood === "trouble" ? hatching : colour;
        context.fillRect(x, top + 1, width, row - 2);
        context.fillStyle = mood === "trouble" ? "#fff" : "#1d2530";
        if (mood === "off") context.fillRect(x, top + row / 2, width, 0.3);
        if (row >= 14 && width > 40 && context.measureText(activity).width + 8 < width) {
          context.fillText(activity, x + 4, top + row / 2 + 0.5);
        }
      });
    });
  }

  /** What the robots spent most time moving for, with its colours. */
  #commonest() {
    const shares = new Map();
    for (const band of this.#data.bands.slice(0, -1)) {
      band.forEach(([start, activity, mood], index) => {
        const length = (band[index + 1]?.[0] ?? this.#data.until) - start;
        if (!MOODS[mood]) shares.set(activity, (shares.get(activity) ?? 0) + length);
      });
    }
    const ranked = [...shares].sort((one, two) => two[1] - one[1]).slice(0, NAMED);
    return ranked.map(([activity]) => [activity, this.#colour(activity)]).sort();
  }

  #colour(activity) {
    if (!this.#colours.has(activity)) this.#colours.set(activity, MOVING[this.#colours.size % MOVING.length]);
    return this.#colours.get(activity);
  }

  /** What the fleet noticed. Markers that would overlap become one, which leads to the first of them. */
  #placeMarkers() {
    const groups = [];
    for (const marker of this.#data.markers) {
      const x = Math.round(this.#x(marker.start));
      if (marker.start < this.#span[0]) continue;
      if (groups.length && x - groups.at(-1).x < 12) groups.at(-1).markers.push(marker);
      else groups.push({ x, markers: [marker] });
    }
    const button = ({ x, markers }) => {
      const isMild = ({ code, source }) => source === "incident" && MILD.includes(code);
      const lead = markers.find((marker) => marker.source === "incident" && !isMild(marker)) ?? markers[0];
      const title = markers.slice(0, 8).map(({ start, text }) => `${seconds(start)}  ${text}`).join("\n");
      const onclick = () => {
        if (lead.robot) this.session.choose(lead.robot);
        this.session.goTo(lead.start);
      };
      const attributes = { class: markers.every(isMild) ? "mild" : "", title, "aria-label": title, onclick };
      return html("button", { ...attributes, style: { left: `${x}px` } }, markers.every(isMild) ? "i" : "!");
    };
    refill(byId("markers"), groups, () => groups.map(button));
  }
}

function hatchedTile() {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const context = Object.assign(tile.getContext("2d"), { fillStyle: MOODS.trouble[1], strokeStyle: "#b91c27" });
  context.fillRect(0, 0, 6, 6);
  context.stroke(new Path2D("M0 6L6 0"));
  return tile;
}
