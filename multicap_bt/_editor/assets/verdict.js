// What `multicap check` says of the draft, and how its rehearsal went.

import { post } from "./api.js";
import { byId, duration, html, refill, squareMetres, toast } from "./dom.js";

const POLL = 700; // ms

export class Verdict {
  #checked = null; // the key of the sketch that the check is about
  #isChecking = false;
  #rehearsed = null;
  #status = null;

  constructor(draft) {
    this.draft = draft;
    byId("rehearse").addEventListener("click", () => this.#rehearse());
    this.#follow();
  }

  get isRefused() {
    return this.#checked === this.draft.key && Boolean(this.draft.check.refusal);
  }

  show() {
    const { check, key } = this.draft;
    if (this.#checked !== key && !this.#isChecking) this.#check();
    byId("check").setAttribute("aria-busy", this.#checked !== key);
    byId("rehearse").disabled = this.#checked !== key || !check.can_rehearse || this.#status?.state === "running";
    if (check) refill(byId("check"), this.#checked, () => aboutCheck(check));
    const isOld = this.#rehearsed !== key;
    refill(byId("tryout"), [{ ...this.#status, progress: null }, isOld], () => (this.#status ? this.#aboutTryout(isOld) : []));
    const { covered, total, pass_number, passes } = this.#status?.progress ?? {};
    if (total) byId("tryout").querySelector("progress").value = (pass_number - 1 + covered / total) / passes;
  }

  /** One at a time: changes that are made meanwhile are checked together afterwards. */
  async #check() {
    const { draft } = this;
    const key = draft.key;
    this.#isChecking = true;
    draft.check = await draft.ask("check");
    Object.assign(draft, { lastTeam: draft.check.robots ?? draft.lastTeam, cells: draft.check.cells ?? draft.cells });
    [this.#checked, this.#isChecking] = [key, false];
    draft.tell();
  }

  async #rehearse() {
    [this.#rehearsed, this.#status] = [this.draft.key, { state: "running" }];
    this.show();
    byId("verdict").scrollIntoView({ block: "nearest" });
    const answer = await this.draft.ask("rehearse");
    if (answer?.refusal) toast(answer.refusal, true);
    this.#follow();
  }

  async #follow() {
    const status = await post("status");
    this.#status = status?.refusal ? { state: "failed", reason: status.refusal } : status;
    this.show();
    if (this.#status?.state === "running") setTimeout(() => this.#follow(), POLL);
  }

  #aboutTryout(isOld) {
    const { state, reason, figures, can_view } = this.#status;
    const isRunning = state === "running";
    const view = html("a", { class: "button", href: "run/", target: "_blank" }, isRunning ? "Watch it" : "Open in the viewer");
    return [
      html("h2", {}, "Rehearsal ", html("span", { class: `chip ${state}` }, state)),
      isOld && html("small", {}, "Of an earlier draft."),
      isRunning ? html("progress", { max: 1, "aria-label": "Covered" }) : html("p", {}, reason),
      isRunning && !can_view && html("small", {}, "Starting. The first run ever compiles for up to a minute."),
      figures && table(figures.map(([name, value, remark]) => [name, html("span", {}, html("b", {}, value), ` ${remark}`)])),
      html("div", { class: "buttons" }, can_view && view, isRunning && html("button", { onclick: () => post("stop") }, "Cancel")),
    ];
  }
}

const table = (rows) => html("dl", {}, ...rows.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));

function aboutCheck({ refusal, problems = [], rows, expected_s, coverable_m2 }) {
  const faults = refusal ? [refusal] : problems;
  const [state, word] = refusal ? ["aborted", "not valid"] : faults.length ? ["", "has a problem"] : ["complete", "passes"];
  const rounded = (time) => duration(time < 120 ? Math.ceil(time / 5) * 5 : Math.round(time / 60) * 60).replace(/ 0 s$/, "");
  return [
    html("h2", {}, "Check ", html("span", { class: `chip ${state}` }, word)),
    ...faults.map((fault) => html("p", { class: "fault" }, fault)),
    expected_s &&
      html(
        "p",
        { id: "expected" },
        html("strong", {}, expected_s.map(rounded).join(" to ")),
        html("small", {}, `for ${squareMetres(coverable_m2)}, roughly, on an ideal site and with no charging. A rehearsal tells more.`),
      ),
    rows && table(rows.filter(([name]) => name !== "Problem")),
  ];
}
