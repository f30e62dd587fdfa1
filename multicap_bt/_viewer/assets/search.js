// Finding a node of the tree by a part of its name. Enter goes on to the next.

import { byId, setText } from "./dom.js";

export function addSearch(session, tree) {
  const field = byId("search");
  const find = (step) => {
    const words = field.value.trim().toLowerCase();
    const found = words ? [...session.nodes.keys()].filter((at) => session.nodes[at].name.toLowerCase().includes(words)) : [];
    const at = step ? (found.indexOf(tree.chosen) + step + found.length) % found.length : 0;
    tree.found = found;
    tree.choose(found[at] ?? null);
    tree.camera.fit();
    setText(byId("matches"), found.length ? `${at + 1} of ${found.length}` : words && "none");
  };
  field.addEventListener("input", () => find(0));
  field.addEventListener("keydown", ({ key, shiftKey }) => {
    if (key === "Escape") field.value = "";
    if (key === "Enter" || key === "Escape") find(shiftKey ? -1 : 1);
  });
}
