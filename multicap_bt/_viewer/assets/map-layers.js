// What the map shows, from the bottom up. Each layer draws in metres: in the map frame, or in the tiling's.

import { clamp } from "./dom.js";
import { OVER_ROBOTS, UNDER_ROBOTS, inkOf } from "./map-senses.js";
import { Picture, packed } from "./maps.js";
import { FLOOR, UNKNOWN, WALL, arrow, disc, fill, line, stroke } from "./pen.js";

const [BLOCKED, COVERED] = ["#8d97a4", "#c4e8d1"];
const [ZONE, TRUTH, FOUND] = ["#f3c9a0", "#6c4fb3", "#a21caf"];
const [UNWANTED, EDGE, TROUBLE, UNHEARD] = ["#e3dcef", "#39424e80", "#d6202e", "#77828f"];
const [HEARD, SILENT, AWAY] = ["#2bb0d6", "#7c2d12", "#8a5a00"];
const STATES = { exploring: "#fdeab3", explored: "#d3e4fb" };

const PALETTES = {
  blocked: [0, packed(BLOCKED)],
  floor: [0, packed(FLOOR), packed(WALL)],
  walls: [0, 0, packed(WALL)],
  notFree: [packed(UNKNOWN), 0, packed(WALL)],
  forbidden: [0, packed(ZONE)],
  cells: [0, 0, 0, packed(COVERED)],
  unwanted: [0, packed(UNWANTED)],
  swept: [0, packed(COVERED)],
  solid: [0, packed(TRUTH, 0.22)],
};

const own = (label, style, opacity = "") => (session) => [[label, inkOf(session) + opacity, style]];

/** One with no name is always on, or is `partOf` another. `isKept` keeps its key while it is empty for a moment. */
export const LAYERS = [
  { name: "Known floor", draw: drawFloor, key: floorKey },
  { partOf: "Subareas", draw: (pen, session) => subareasOf(session)?.tints.draw(pen.context, pen.scale, "multiply"), isLocal: true, key: [] },
  { name: "Outside the zone", draw: drawUnwanted, key: [["not to cover", UNWANTED]], isWanted: (session) => has(session, "unwanted") },
  { name: "Covered floor", draw: drawCovered, key: [["covered", COVERED]] },
  { name: "Radio reach", draw: drawRadio, isLocal: true, key: [["heard here", HEARD, "dotted"], ["not heard here", SILENT, "cross"]], isWanted: (session) => has(session, "reception") },
  { name: "Keep-out zones", draw: drawZones, key: [["keep-out", ZONE]], isWanted: (s) => has(s, "forbidden") || s.moment.control?.zones.length },
  { name: "Subareas", draw: drawSubareas, isLocal: true, key: (session) => [...Object.entries(STATES), ["leased", inkOf(session), "box"]] },
  { name: "True world", draw: drawTruth, needsTruth: true, isOff: true, key: [["true world", `${TRUTH}55`], ["true pose", TRUTH, "ring"]] },
  { name: "Rehearsed obstacles", draw: drawObstacles, needsTruth: true, key: [["person or obstacle", TRUTH]], isWanted: ({ moment }) => moment.world?.obstacles.length },
  { name: "Graph edges", draw: drawGraph, isLocal: true, isOff: true, key: [["graph edge", EDGE, "line"]] },
  { name: "Tours", draw: drawTours, isLocal: true, key: own("tour", "dashed") },
  ...UNDER_ROBOTS,
  { name: "Released paths", draw: drawPaths, isLocal: true, key: own("released path", "", "99") },
  { name: "Findings", draw: drawFindings, key: [["finding", FOUND]], isWanted: ({ moment }) => moment.findings.length },
  { name: "Robots", draw: drawRobots, isLocal: true, key: robotKey },
  ...OVER_ROBOTS,
];

const has = ({ maps }, name) => maps.layers.get(name)?.values.includes(1);

const isAway = ({ peer }) => peer?.standing === "away";

function floorKey({ maps }) {
  return [["unknown", UNKNOWN], ["free", FLOOR], ["obstacle", WALL], ...(maps.layers.has("swept") ? [] : [["blocked cell", BLOCKED]])];
}

function robotKey(session) {
  return [
    session.run.team.some(({ dock }) => dock) && ["dock", inkOf(session), "box"],
    session.moment.robots.some(({ mood }) => mood === "trouble") && ["in trouble", TROUBLE, "ring"],
    session.moment.robots.some(isAway) && ["out of range", AWAY, "ring"],
    session.moment.robots.some((robot) => robot.mood === "off" && !isAway(robot)) && ["not heard", UNHEARD],
  ].filter(Boolean);
}

/** In pixels: its true size, unless that would be too small to see. */
export function markerRadius({ team, tiling }, robot, scale) {
  const room = Math.sqrt((tiling.rows * tiling.cols) / team.length) * tiling.size * scale;
  return Math.max(team[robot].radius * scale, clamp(room / 14, 4, 7));
}

function paint({ context, scale }, maps, name, palette) {
  maps.layers.get(name)?.picture(palette).draw(context, scale);
}

function centreOf({ size, cols }, cell) {
  return [((cell % cols) + 0.5) * size, (Math.floor(cell / cols) + 0.5) * size];
}

function drawFloor(pen, { maps }) {
  if (!maps.layers.has("swept")) paint(pen, maps, "cells", PALETTES.blocked);
  paint(pen, maps, "floor", PALETTES.floor);
}

function drawZones(pen, { maps, moment, time }) {
  for (const zone of (time === null && moment.control?.zones) || []) fill(pen, line(zone), `${ZONE}99`);
  paint(pen, maps, "forbidden", PALETTES.forbidden);
}

/** Only free floor is tinted, since a blend would be a colour that the key lacks. */
function drawUnwanted(pen, { maps }) {
  paint(pen, maps, "unwanted", PALETTES.unwanted);
  paint(pen, maps, "floor", PALETTES.notFree);
}

function drawCovered(pen, { maps }) {
  const name = maps.layers.has("swept") ? "swept" : "cells";
  paint(pen, maps, name, PALETTES[name]);
  paint(pen, maps, "floor", PALETTES.walls);
}

/** Marks that leave the floor's own colours to be seen. Nothing is drawn until some cell is silent. */
function drawRadio(pen, session) {
  if (!has(session, "reception")) return;
  const { grid, values } = session.maps.layers.get("reception");
  const [crosses, dots, arm] = [new Path2D(), new Path2D(), grid.size / 5];
  values.forEach((value, cell) => {
    if (!value) return;
    const [x, y] = centreOf(grid, cell);
    if (value === 2) return dots.rect(x - arm / 2, y - arm / 2, arm, arm);
    for (const way of [-arm, arm]) line([[x - arm, y - way], [x + arm, y + way]], crosses);
  });
  fill(pen, dots, HEARD);
  stroke(pen, crosses, SILENT, 1);
}

let subareaCache = {};

/** Tinted by state, and outlined in its owner's colour. Those that are all covered are left out. */
function subareasOf({ maps, moment }) {
  const layer = maps.layers.get("subarea");
  if (!layer) return null;
  const owners = moment.robots.map((robot) => robot.peer?.subarea ?? null);
  const key = `${maps.mark} ${owners}`;
  if (subareaCache.key !== key) subareaCache = { key, ...traceSubareas(maps, layer, owners) };
  return subareaCache;
}

function drawSubareas(pen, session) {
  const [{ run }, { outline, owned = [] }] = [session, subareasOf(session) ?? {}];
  if (outline && run.tiling.size * pen.scale > 4) stroke(pen, outline, "#5b667526", 1);
  owned.forEach((shape, robot) => stroke(pen, shape, run.colours[robot], 2));
}

function traceSubareas(maps, { grid, values }, owners) {
  const { size, rows, cols } = grid;
  const cells = maps.layers.get("cells").values;
  const states = Object.keys(STATES);
  const [outline, owned, tints] = [new Path2D(), owners.map(() => new Path2D()), new Uint8Array(values.length)];
  const ownerOf = new Map(owners.map((id, robot) => [id, owned[robot]]));
  values.forEach((value, cell) => {
    const state = states.indexOf(maps.subareas.get(value - 1)?.state);
    const shape = ownerOf.get(value - 1) ?? (state >= 0 && outline);
    if (!shape) return;
    if (cells[cell] === 2) tints[cell] = state + 1; // uncovered; the others keep their own colour
    const [col, row] = [cell % cols, Math.floor(cell / cols)];
    const [left, right, low, high] = [col * size, (col + 1) * size, row * size, (row + 1) * size];
    if (col === 0 || values[cell - 1] !== value) line([[left, low], [left, high]], shape);
    if (col === cols - 1 || values[cell + 1] !== value) line([[right, low], [right, high]], shape);
    if (row === 0 || values[cell - cols] !== value) line([[left, low], [right, low]], shape);
    if (row === rows - 1 || values[cell + cols] !== value) line([[left, high], [right, high]], shape);
  });
  const palette = [0, ...states.map((state) => packed(STATES[state]))];
  return { outline, owned, tints: new Picture({ ...grid, x: 0, y: 0, yaw: 0 }, tints, palette) };
}

function drawTruth(pen, { truth, moment, run }) {
  paint(pen, truth, "solid", PALETTES.solid);
  moment.world?.poses.forEach(([x, y], robot) => {
    stroke(pen, disc(x / 100, y / 100, Math.max(run.team[robot].radius, 10 / pen.scale)), TRUTH, 1.5);
  });
}

function drawObstacles(pen, { moment }) {
  for (const [x, y, radius] of moment.world?.obstacles ?? []) {
    fill(pen, disc(x, y, Math.max(radius, 3 / pen.scale)), TRUTH);
  }
}

function drawGraph(pen, { maps, run }) {
  const edges = new Path2D();
  for (const [id, { centre, edges: others }] of maps.subareas) {
    for (const other of others.filter((other) => other > id && maps.subareas.has(other))) {
      line([centre, maps.subareas.get(other).centre].map((cell) => centreOf(run.tiling, cell)), edges);
    }
  }
  stroke(pen, edges, EDGE, 1);
}

function drawTours(pen, { moment, run, station }) {
  moment.robots.forEach(({ pose, peer }, robot) => {
    const stops = (peer?.tour ?? []).map((cell) => centreOf(run.tiling, cell));
    const isChosen = run.team[robot].name === station;
    const colour = run.colours[robot] + (isChosen ? "" : "70");
    stroke(pen, line([pose, ...stops]), colour, isChosen ? 1.6 : 1.1, [3, 4]);
  });
}

function drawPaths(pen, { moment, run }) {
  moment.robots.forEach(({ path }, robot) => {
    stroke(pen, line(path), `${run.colours[robot]}99`, Math.max(2 * run.team[robot].radius * pen.scale, 4));
  });
}

/** Rare kinds are drawn large. */
function drawFindings(pen, { moment }) {
  for (const { count, places } of moment.findings.toReversed()) {
    const [size, shape] = [clamp(8 / count ** 0.25, 3, 8) / pen.scale, new Path2D()];
    for (const [x, y] of places) line([[x - size, y], [x, y + size], [x + size, y], [x, y - size], [x - size, y]], shape);
    stroke(pen, shape, "#fff", 2);
    fill(pen, shape, FOUND);
  }
}

function drawRobots(pen, { moment, run, station }) {
  const pixel = 1 / pen.scale;
  run.team.forEach(({ dock }, robot) => {
    const square = new Path2D();
    if (dock) square.rect(dock[0] - 5 * pixel, dock[1] - 5 * pixel, 10 * pixel, 10 * pixel);
    stroke(pen, square, run.colours[robot], 1.5);
  });
  moment.robots.forEach(({ pose: [x, y, yaw], mood, peer }, robot) => {
    const radius = markerRadius(run, robot, pen.scale) * pixel;
    if (mood === "trouble") stroke(pen, disc(x, y, radius + 4 * pixel), TROUBLE, 2.5);
    else if (isAway({ peer })) stroke(pen, disc(x, y, radius + 4 * pixel), AWAY, 2, [3, 3]);
    if (run.team[robot].name === station) fill(pen, disc(x, y, radius + 9 * pixel), `${run.colours[robot]}38`);
    fill(pen, disc(x, y, radius + 1.5 * pixel), "#fff");
    fill(pen, disc(x, y, radius), mood === "off" && !isAway({ peer }) ? UNHEARD : run.colours[robot]);
    fill(pen, arrow([x, y, yaw], radius), "#fff");
  });
}
