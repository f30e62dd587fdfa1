// What the map shows, from the bottom up. Each layer draws in metres: in the map frame, or in the tiling's.

import { clamp } from "./dom.js";
import { Picture, packed } from "./maps.js";

export const UNKNOWN = "#e4e8ed";
const [FLOOR, WALL, BLOCKED, COVERED] = ["#ffffff", "#39424e", "#8d97a4", "#c4e8d1"];
const [ZONE, TRUTH, FOUND] = ["#f3c9a0", "#6c4fb3", "#a21caf"];
const STATES = { exploring: "#fdeab3", explored: "#d3e4fb" };

const PALETTES = {
  blocked: [0, packed(BLOCKED)],
  floor: [0, packed(FLOOR), packed(WALL)],
  forbidden: [0, packed(ZONE)],
  cells: [0, 0, 0, packed(COVERED)],
  unwanted: [0, packed("#e3dcef")],
  swept: [0, packed(COVERED)],
  solid: [0, packed(TRUTH, 0.22)],
};

export const LAYERS = [
  { name: "Known floor", draw: drawFloor, key: [["unknown", UNKNOWN], ["free", FLOOR], ["obstacle", WALL]] },
  { name: "Keep-out zones", draw: drawZones, key: [["keep-out", ZONE]], needs: "forbidden" },
  { name: "Outside the zone", draw: drawUnwanted, key: [["not to cover", "#e3dcef"]], needs: "unwanted" },
  { name: "Covered floor", draw: drawCovered, key: [["covered", COVERED]] },
  { name: "Subareas", draw: drawSubareas, isLocal: true, key: Object.entries(STATES) },
  { name: "True world", draw: drawTruth, needsTruth: true, isOff: true, key: [["true world", `${TRUTH}55`]] },
  { name: "Rehearsed obstacles", draw: drawObstacles, needsTruth: true },
  { name: "Graph edges", draw: drawGraph, isLocal: true, isOff: true },
  { name: "Tours", draw: drawTours, isLocal: true },
  { name: "Released paths", draw: drawPaths, isLocal: true },
  { name: "Findings", draw: drawFindings, key: [["finding", FOUND]], isWanted: ({ moment }) => moment.findings.length },
  { name: "Robots", draw: drawRobots, isLocal: true },
];

/** In pixels: its true size, unless that would be too small to see. */
export function markerRadius({ team, tiling }, robot, scale) {
  const room = Math.sqrt((tiling.rows * tiling.cols) / team.length) * tiling.size * scale;
  return Math.max(team[robot].radius * scale, clamp(room / 14, 4, 7));
}

function paint({ context, scale }, maps, name, palette, blend) {
  maps.layers.get(name)?.picture(palette).draw(context, scale, blend);
}

function stroke({ context, scale }, shape, colour, width, dashes = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width / scale, lineJoin: "round", lineCap: "round" });
  context.setLineDash(dashes.map((length) => length / scale));
  context.stroke(shape);
}

function line(points, shape = new Path2D()) {
  points.forEach(([x, y], at) => (at ? shape.lineTo(x, y) : shape.moveTo(x, y)));
  return shape;
}

function disc(x, y, radius) {
  const shape = new Path2D();
  shape.arc(x, y, radius, 0, 2 * Math.PI);
  return shape;
}

function fill({ context }, shape, colour) {
  context.fillStyle = colour;
  context.fill(shape);
}

function centreOf({ size, cols }, cell) {
  return [((cell % cols) + 0.5) * size, (Math.floor(cell / cols) + 0.5) * size];
}

function drawFloor(pen, { maps }) {
  paint(pen, maps, "cells", PALETTES.blocked);
  paint(pen, maps, "floor", PALETTES.floor);
}

function drawZones(pen, { maps }) {
  paint(pen, maps, "forbidden", PALETTES.forbidden);
}

function drawUnwanted(pen, { maps }) {
  paint(pen, maps, "unwanted", PALETTES.unwanted, "multiply");
}

function drawCovered(pen, { maps }) {
  const name = maps.layers.has("swept") ? "swept" : "cells";
  paint(pen, maps, name, PALETTES[name], "darken");
}

let subareaCache = {};

/** Tinted by state, and outlined in its owner's colour. Those that are all covered are left out. */
function drawSubareas(pen, { maps, moment, run }) {
  const layer = maps.layers.get("subarea");
  if (!layer) return;
  const owners = moment.robots.map((robot) => robot.peer?.subarea ?? null);
  const key = `${maps.mark} ${owners}`;
  if (subareaCache.key !== key) subareaCache = { key, ...traceSubareas(maps, layer, owners) };
  const { tints, outline, owned } = subareaCache;
  tints.draw(pen.context, pen.scale, "multiply");
  if (layer.grid.size * pen.scale > 4) stroke(pen, outline, "#5b667526", 1);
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
  stroke(pen, edges, "#39424e80", 1);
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
  moment.robots.forEach(({ pose: [x, y, yaw], mood }, robot) => {
    const radius = markerRadius(run, robot, pen.scale) * pixel;
    const at = (angle, reach) => [x + reach * radius * Math.cos(yaw + angle), y + reach * radius * Math.sin(yaw + angle)];
    if (mood === "trouble") stroke(pen, disc(x, y, radius + 4 * pixel), "#d6202e", 2.5);
    if (run.team[robot].name === station) fill(pen, disc(x, y, radius + 9 * pixel), `${run.colours[robot]}38`);
    fill(pen, disc(x, y, radius + 1.5 * pixel), "#fff");
    fill(pen, disc(x, y, radius), mood === "off" ? "#77828f" : run.colours[robot]);
    fill(pen, line([at(0, 0.75), at(2.3, 0.65), at(Math.PI, 0.15), at(-2.3, 0.65)]), "#fff");
  });
}
