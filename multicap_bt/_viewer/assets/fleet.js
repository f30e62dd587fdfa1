// The fleet panel: progress, each station's state, and the faults that still last.

import { COORDINATOR, byId, duration, html, refill, setText, squareMetres, svg, when } from "./dom.js";

const MANY = 6; // robots, above which each gets one line
const LOW_BATTERY = 0.2;
const UNHEARD = { away: "Out of range", silent: "Not answering", lost: "Lost", joining: "Not joined yet" };

export class Fleet {
  constructor(session) {
    this.session = session;
    this.rows = session.stations.map((name, at) => {
      const [battery, link, doing] = ["gauge", "gauge", "doing"].map((kind) => html("span", { class: kind }));
      const button = html(
        "button",
        { class: "station", "data-station": name, onclick: () => session.choose(name) },
        html("i", { class: "dot", style: { background: session.run.colours[at] ?? "" } }),
        html("b", {}, name === COORDINATOR ? "Coordinator" : name),
        battery,
        link,
        doing,
      );
      return { name, button, battery, link, doing };
    });
    const buttons = this.rows.map((row) => row.button);
    byId("stations").append(buttons.pop(), ...buttons);
    byId("stations").classList.toggle("many", buttons.length > MANY);
  }

  show({ station, progress, robots, faults, findings, wall, control, live }) {
    const isHeld = live && control?.open && control.paused && this.session.time === null;
    if (progress) showProgress(progress, isHeld && (control.hit ? "paused at a breakpoint" : "rehearsal paused"));
    this.rows.forEach((row, at) => {
      const isChosen = String(row.name === station);
      if (row.button.getAttribute("aria-pressed") === "false" && row.name === station) {
        row.button.scrollIntoView({ block: "nearest" });
      }
      row.button.setAttribute("aria-pressed", isChosen);
      if (robots[at]) showRobot(row, robots[at]);
    });
    const fault = ({ text, start, robot, code }) => {
      const onclick = () => {
        this.session.choose(robot ?? COORDINATOR);
        this.session.goTo(start);
      };
      return html("button", { onclick, class: code }, `${text} `, html("small", {}, `since ${when(wall, start)}`));
    };
    refill(byId("faults"), faults, () => [faults.length && html("h3", {}, "Faults now"), ...faults.map(fault)]);
    const finding = ({ robot, x, y, time, data }) => {
      const onclick = () => {
        this.session.choose(robot);
        this.session.goTo(time);
      };
      const facts = Object.entries(data).map(([key, value]) => `, ${key}: ${JSON.stringify(value)}`).join("");
      return html("button", { onclick }, `${robot} at (${x.toFixed(1)}, ${y.toFixed(1)})${facts} `, html("small", {}, `at ${when(wall, time)}`));
    };
    const group = ({ kind, count, newest }) => [
      html("h3", {}, `Found: ${kind} (${count > newest.length ? `last ${newest.length} of ` : ""}${count})`),
      ...newest.map(finding),
    ];
    refill(byId("findings"), findings, () => findings.slice(0, 20).flatMap(group));
  }
}

/** `held` is what holds a live rehearsal, whatever its mission's phase. */
function showProgress({ phase, reason, covered, total, unit, left, estimated, is_total_known, pass_number, passes }, held) {
  const share = total ? covered / total : 0;
  const about = is_total_known ? "" : "~";
  const pass = passes > 1 ? ` in pass ${pass_number} of ${passes}` : "";
  const amount = (value) => (unit === "cells" ? `${value.toLocaleString("en")} cells` : squareMetres(value));
  setText(byId("share"), `${about}${Math.floor(100 * share + 1e-9)}%`);
  setText(byId("phase"), held || phase);
  setText(byId("cells"), `${amount(covered).split(" ")[0]} of ${about}${amount(total)}${pass}`);
  setText(byId("left"), left ? `${estimated ? "~" : ""}${duration(left)} left` : "");
  setText(byId("reason"), reason);
  byId("phase").className = `chip ${held ? "" : phase}`;
  byId("bar").value = share;
}

function showRobot({ button, battery, link, doing }, { activity, mood, troubles, battery: charge, peer }) {
  const unheard = UNHEARD[peer?.standing];
  const text = troubles[0] ?? (peer?.docked && !unheard ? "Sent to its dock" : activity || unheard || "Not recorded");
  const isAway = peer?.standing === "away"; // as agreed, so it is no trouble
  setText(doing, isAway && text !== unheard ? `${unheard}: ${text}` : text);
  button.classList.toggle("away", isAway);
  button.title = [activity, ...troubles].filter(Boolean).join("\n");
  button.classList.toggle("trouble", mood === "trouble" || (mood === "off" && Boolean(unheard) && !isAway));
  showBattery(battery, charge);
  if (peer) showLink(link, unheard, peer.loss ?? 0);
}

function showBattery(gauge, charge) {
  gauge.title = "Battery";
  gauge.classList.toggle("low", charge !== null && charge <= LOW_BATTERY);
  const picture = () =>
    svg(
      "svg",
      { viewBox: "0 0 19 11", width: 19 },
      svg("path", { class: "empty", d: "M0 1h17v3h2v3h-2v3H0z" }),
      svg("rect", { y: 1, width: 17 * Math.max(charge, 0), height: 9 }),
    );
  refill(gauge, charge, () => (charge === null ? [] : [picture(), `${Math.round(100 * charge)}%`]));
}

function showLink(gauge, unheard, loss) {
  const bars = unheard ? 0 : loss < 0.05 ? 3 : loss < 0.25 ? 2 : 1;
  const bar = (at) => svg("rect", { class: at < bars ? "" : "empty", x: 4.5 * at, y: 7 - 3.5 * at, width: 3, height: 11 });
  const cross = () => svg("use", { href: "icons.svg#i-F", x: -3, y: -3, width: 12, height: 12 });
  gauge.title = unheard ?? `The link loses ${Math.round(100 * loss)}% of messages`;
  gauge.classList.toggle("low", bars < 2);
  refill(gauge, bars, () => [svg("svg", { viewBox: "0 0 12 11", width: 12 }, ...[0, 1, 2].map(bar), !bars && cross())]);
}
