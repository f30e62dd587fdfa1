// The sketch that is being edited, with its history. Nothing reaches the file until it is saved.

import { post } from "./api.js";

const STEPS_KEPT = 500;

export class Draft extends EventTarget {
  chosen = null; // [list, place in it]
  check = null; // the newest answer, which may be about an earlier sketch
  #history;
  #at = 0;
  #saved;

  constructor(opened) {
    super();
    Object.assign(this, { opened, sketch: opened.sketch, over: opened.over });
    this.#history = [JSON.stringify(this.sketch)];
    this.#saved = opened.over === opened.base ? this.key : null;
  }

  get key() {
    return this.#history[this.#at];
  }

  get isSaved() {
    return this.key === this.#saved;
  }

  get isTouched() {
    return this.key !== (this.#saved ?? this.#history[0]);
  }

  get item() {
    return this.chosen && this.sketch[this.chosen[0]][this.chosen[1]];
  }

  /** The robots to draw: the sketch's own, filled in with what the check chose for them. */
  get team() {
    const checked = this.check?.robots ?? this.lastTeam ?? [];
    const own = this.sketch.robots.map((robot, at) => {
      const known = checked.find(({ name }) => name === robot.name) ?? { ...checked[0], start: null, dock: null };
      const start = robot.start ?? known.start;
      const dock = Array.isArray(robot.dock) ? robot.dock : robot.dock === "none" ? null : known.dock && start;
      return { ...known, name: robot.name, start, dock, at, isChosenForYou: !robot.start };
    });
    return own.length ? own : checked.map((robot) => ({ ...robot, at: null, isChosenForYou: true }));
  }

  ask(what) {
    return post(what, { base: this.opened.base, over: this.over, sketch: JSON.parse(this.key) });
  }

  choose(chosen) {
    this.chosen = chosen;
    this.tell();
  }

  add(list, item) {
    this.chosen = [list, this.sketch[list].push(item) - 1];
    this.commit();
  }

  remove([list, at]) {
    this.sketch[list].splice(at, 1);
    this.chosen = null;
    this.commit();
  }

  /** Makes one step of all that was changed in `sketch` since the last. */
  commit() {
    const key = JSON.stringify(this.sketch);
    if (key !== this.key) {
      this.#history = [...this.#history.slice(0, this.#at + 1).slice(-STEPS_KEPT), key];
      this.#at = this.#history.length - 1;
    }
    this.tell();
  }

  canStep(by) {
    return this.#at + by in this.#history;
  }

  /** -1 undoes and 1 redoes; 0 drops what was not committed. */
  step(by) {
    if (!this.canStep(by)) return;
    this.#at += by;
    this.sketch = JSON.parse(this.key);
    this.choose(null);
  }

  async save() {
    const key = this.key;
    const { over, refusal } = await this.ask("save");
    if (over) [this.over, this.#saved] = [over, key];
    this.tell();
    return refusal;
  }

  tell() {
    this.dispatchEvent(new Event("change"));
  }
}
