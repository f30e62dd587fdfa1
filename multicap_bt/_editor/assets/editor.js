// Puts the editor together, with its header and its keys.

import { post, token } from "./api.js";
import { Board } from "./board.js";
import { byId, html, setText, toast } from "./dom.js";
import { Draft } from "./draft.js";
import { showLists } from "./lists.js";
import { Tools } from "./tools.js";
import { Verdict } from "./verdict.js";

const opened = token() ? await post("open") : { refusal: "The editor needs the token. Open the link that was printed at the start." };
addEventListener("hashchange", () => token() && opened.refusal && location.reload());
if (opened.refusal) {
  document.body.classList.add("offline");
  setText(byId("notes"), opened.refusal);
} else start(new Draft(opened));

function start(draft) {
  const board = new Board(draft);
  const tools = new Tools(draft, board);
  const verdict = new Verdict(draft);

  async function save() {
    document.activeElement.blur(); // so that a name that is being typed counts
    const refusal = await draft.save();
    setText(byId("notes"), refusal ?? "");
    byId("download").hidden = !refusal;
    toast(refusal ?? `Saved ${opened.name}.`, Boolean(refusal));
  }

  async function download() {
    const { text, refusal } = await draft.ask("text");
    if (refusal) return toast(refusal, true);
    html("a", { href: URL.createObjectURL(new Blob([text])), download: opened.name }).click();
  }

  function press(event) {
    const key = `${event.ctrlKey || event.metaKey ? "^" : ""}${event.key.toLowerCase()}`;
    const remove = () => draft.chosen && draft.remove(draft.chosen);
    const act = {
      "^s": save,
      "^z": () => draft.step(event.shiftKey ? 1 : -1),
      "^y": () => draft.step(1),
      delete: remove,
      backspace: remove,
      escape: () => tools.escape(),
      enter: () => tools.finish(),
    }[key];
    if (!act || (key !== "^s" && event.target.closest(key === "enter" ? "input, button, a" : "input"))) return;
    event.preventDefault();
    act();
  }

  draft.addEventListener("change", () => {
    for (const part of [verdict, board]) part.show();
    showLists(draft);
    setText(byId("saved"), draft.isSaved ? "Saved" : "Not saved");
    byId("save").disabled = draft.isSaved || verdict.isRefused;
    byId("undo").disabled = !draft.canStep(-1);
    byId("redo").disabled = !draft.canStep(1);
  });
  byId("save").addEventListener("click", save);
  byId("download").addEventListener("click", download);
  byId("undo").addEventListener("click", () => draft.step(-1));
  byId("redo").addEventListener("click", () => draft.step(1));
  addEventListener("keydown", press);
  addEventListener("beforeunload", (event) => draft.isTouched && event.preventDefault());
  document.title = `${opened.name} · Multi-CAP BT`;
  setText(byId("title"), opened.name);
  draft.tell();
}
