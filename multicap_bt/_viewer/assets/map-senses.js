// The layers that show what a robot sees, where it has been and means to go, and what it waits for.

import { disc, fill, line, stroke } from "./pen.js";

const [SCAN, WAITED, MARKED] = ["#e11d74", "#d97706", "#111827"];
const chosenColour = ({ run, moment }) => run.colours[run.team.findIndex(({ name }) => name === moment.station)];

export const UNDER_ROBOTS = [
  { name: "Driven trails", draw: drawTrails, isLocal: true, key: (session) => [["trail", `${inkOf(session)}88`, "line"]] },
  {
    name: "Planned lanes",
    draw: (pen, session) => stroke(pen, line(session.moment.senses.lanes), chosenColour(session), 1.8, [0.1, 3.5]),
    isLocal: true,
    isWanted: ({ moment }) => moment.senses?.lanes.length,
    key: (session) => [["planned lanes", inkOf(session), "dotted"]],
    isKept: ({ maps }) => maps.layers.has("swept"),
  },
  { name: "Scan", draw: drawScan, isLocal: true, isWanted: ({ moment }) => moment.senses?.scan.length, key: [["scan", SCAN, "dotted"]], isKept: () => true },
];

export const OVER_ROBOTS = [
  { draw: drawWait, isWanted: ({ moment }) => moment.why.spot, key: [["waited for", WAITED, "ring"]] },
  { draw: (pen, { marked }) => target(pen, marked, MARKED), isWanted: ({ marked }) => marked, key: [["linked place", MARKED, "ring"]] },
];

/** For the key of what is drawn in each robot's own colour. */
export const inkOf = (session) => chosenColour(session) ?? session.run.colours[0];

function drawTrails(pen, { moment, run }) {
  moment.robots.forEach(({ trail, pose }, robot) => stroke(pen, line([...trail, pose]), `${run.colours[robot]}88`, 1.2));
}

function drawScan(pen, { moment }) {
  const [dots, side] = [new Path2D(), 2.5 / pen.scale];
  for (const [x, y] of moment.senses.scan) dots.rect(x - side / 2, y - side / 2, side, side);
  fill(pen, dots, SCAN);
}

function drawWait(pen, { moment }) {
  target(pen, moment.why.spot, WAITED);
}

function target(pen, [x, y], colour) {
  stroke(pen, disc(x, y, 9 / pen.scale), "#fff", 5);
  stroke(pen, disc(x, y, 9 / pen.scale), colour, 2.5);
  fill(pen, disc(x, y, 2 / pen.scale), colour);
}
