// Where a tree's nodes go: one row for each depth, packed so that a deep tree stays no wider than its widest row.

import { FONT } from "./dom.js";

export const HEIGHT = 36;
const ROW = 59;
const [PADDING, GAP, FAMILY_GAP] = [7, 7, 18];
const MARKS = { sequence: "→ ", selector: "? ", parallel: "⇉ ", decorator: "◇ " };
const LONGEST = 44; // characters; the whole name shows on a click

const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `12px ${FONT}` });
const widthOf = (lines) => Math.max(...lines.map((text) => ruler.measureText(text).width));

/** A node's label in one line or two, whichever is narrower, and the width of its box. */
export function measure({ name, kind }) {
  const words = (name.length > LONGEST ? `${name.slice(0, LONGEST)}…` : name).split(" ");
  words[0] = (MARKS[kind] ?? "") + words[0];
  const splits = words.map((_, at) => [words.slice(0, at).join(" "), words.slice(at).join(" ")].filter(Boolean));
  const lines = splits.reduce((best, split) => (widthOf(split) < widthOf(best) ? split : best));
  return { lines, width: Math.max(widthOf(lines) + 2 * PADDING + (kind === "condition" ? 6 : 0), 44) };
}

/** Returns the centre of each node that shows, by number, and the box round them all. */
export function layOut(children, widths, isOpen) {
  const rows = [[{ parent: -1, members: [0] }]];
  for (const row of rows) {
    const parents = row.flatMap((family) => family.members).filter((node) => children[node].length && isOpen(node));
    if (parents.length) rows.push(parents.map((parent) => ({ parent, members: children[parent] })));
  }
  const span = ({ members }) => members.reduce((sum, node) => sum + widths[node] + GAP, -GAP);
  const rowSpan = (row) => row.reduce((sum, family) => sum + span(family) + FAMILY_GAP, -FAMILY_GAP);
  const width = Math.max(...rows.map(rowSpan));
  const places = new Map();
  rows.forEach((row, depth) => {
    let free = 0;
    row.forEach((family, at) => {
      const wanted = (places.get(family.parent)?.[0] ?? width / 2) - span(family) / 2;
      let left = Math.min(Math.max(wanted, free), width - rowSpan(row.slice(at)));
      for (const node of family.members) {
        places.set(node, [left + widths[node] / 2, depth * ROW]);
        left += widths[node] + GAP;
      }
      free = left - GAP + FAMILY_GAP;
    });
  });
  return { places, box: [0, -HEIGHT / 2 - 4, width, (rows.length - 1) * ROW + HEIGHT / 2 + 4] };
}
