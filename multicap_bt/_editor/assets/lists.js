// The zones, keep-outs and robots by name, with their sizes and coordinates.

import { INKS, colourOf } from "./board.js";
import { byId, html, iconButton, refill, squareMetres } from "./dom.js";
import { areaOf, lengthOf, pointText } from "./geometry.js";

const NONE = {
  zone: "None, so all the floor is covered.",
  keep_out: "None.",
  robots: "None placed, so a team is chosen for you. It is drawn in grey.",
};

export function showLists(draft) {
  for (const list of Object.keys(NONE)) {
    const items = draft.sketch[list];
    const rows = () => (items.length ? items.map((item, at) => row(draft, list, item, at)) : [html("li", { class: "none" }, NONE[list])]);
    // Not on a change of name alone, which would take the row from under the click that ends the typing.
    refill(byId(list), items.map((item) => ({ ...item, name: null })), rows);
    items.forEach(({ name }, at) => {
      const element = byId(list).children[at];
      element.classList.toggle("chosen", String(draft.chosen) === String([list, at]));
      if (element.querySelector("input") !== document.activeElement) element.querySelector("input").value = name;
    });
  }
}

function row(draft, list, item, at) {
  const change = (keys) => {
    Object.assign(draft.sketch[list][at], keys);
    draft.commit();
  };
  const kind = list === "robots" ? "robot" : item.is_line ? "wall" : list.replace("_", "-");
  const name = html("input", {
    "aria-label": `Name of ${kind} ${at + 1}`,
    placeholder: kind,
    maxlength: 64,
    onchange: () => change({ name: name.value.trim() }),
    onkeydown: ({ key }) => key === "Enter" && name.blur(),
  });
  name.disabled = Boolean(item.file);
  const undock = Array.isArray(item.dock) && html("button", { onclick: () => change({ dock: null }) }, "Remove dock");
  return html(
    "li",
    { onpointerdown: () => draft.choose([list, at]), onfocusin: () => draft.choose([list, at]) },
    html("i", { style: { background: INKS[list] ?? colourOf(draft, at) } }),
    name,
    iconButton("F", `Delete ${kind} ${at + 1}`, () => draft.remove([list, at])),
    html("small", {}, list === "robots" ? aboutRobot(item) : aboutShape(item), undock),
  );
}

function aboutShape(shape) {
  if (shape.file) return `From ${shape.file}`;
  const span = (axis) => [Math.min, Math.max].map((end) => end(...shape.corners.map((corner) => corner[axis])).toFixed(2)).join(" to ");
  return `${shape.is_line ? `${lengthOf(shape).toFixed(1)} m` : squareMetres(areaOf(shape))}; x ${span(0)}, y ${span(1)}`;
}

function aboutRobot({ start, dock }) {
  const place = start ? `At ${pointText(start)}, facing ${Math.round((start[2] * 180) / Math.PI)}°.` : "Its start is chosen.";
  return `${place} ${Array.isArray(dock) ? `Dock at ${pointText(dock)}. ` : dock === "start" ? "Docks there." : ""}`;
}
