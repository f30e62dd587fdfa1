// Pan and zoom by mouse, wheel and fingers. A point is shown at offset + scale × point.

import { clamp } from "./dom.js";

const SLOP = 5; // pixels that a click may move

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  isMoved = false; // by the user; until then, it keeps the whole in view
  #pointers = new Map();
  #travel = 0;
  #box = null;
  #fitted = 1;

  constructor(element, { margin, largest = Infinity, onChange }) {
    Object.assign(this, { element, margin, largest, onChange });
    element.addEventListener("pointerdown", (event) => {
      if (!this.#pointers.size) this.#travel = 0;
      this.#pointers.set(event.pointerId, this.place(event));
    });
    addEventListener("pointermove", (event) => this.#drag(event));
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, (event) => this.#pointers.delete(event.pointerId));
    }
    element.addEventListener("click", (event) => this.#travel > SLOP && event.stopImmediatePropagation(), true);
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => this.#settle()).observe(element.parentElement);
  }

  /** Names the whole: [left, top, right, bottom]. */
  frame(box) {
    this.#box = box;
    this.#settle();
  }

  fit() {
    this.isMoved = false;
    this.#settle();
  }

  zoomBy(factor, [x, y] = this.#size().map((side) => side / 2)) {
    const scale = clamp(this.scale * factor, this.#fitted / 4, Math.max(this.#fitted * 200, 4));
    this.x = x - ((x - this.x) * scale) / this.scale;
    this.y = y - ((y - this.y) * scale) / this.scale;
    Object.assign(this, { scale, isMoved: true });
    this.onChange();
  }

  place(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** On a map, where y is up: from metres to pixels, and back to the centimetre. */
  onScreen([x, y]) {
    return [this.x + this.scale * x, this.y - this.scale * y];
  }

  inMap([x, y]) {
    return [(x - this.x) / this.scale, (this.y - y) / this.scale].map((metres) => +metres.toFixed(2));
  }

  #size() {
    const { clientWidth, clientHeight } = this.element.parentElement;
    return [clientWidth, clientHeight];
  }

  #settle() {
    if (!this.#box) return;
    const [left, top, right, bottom] = this.#box;
    const [width, height] = this.#size();
    const room = (side) => Math.max(side - 2 * this.margin, 1);
    this.#fitted = Math.min(room(width) / (right - left), room(height) / (bottom - top), this.largest);
    if (!this.isMoved) {
      this.scale = this.#fitted;
      this.x = (width - this.scale * (left + right)) / 2;
      this.y = this.largest < Infinity ? this.margin - this.scale * top : (height - this.scale * (top + bottom)) / 2;
    }
    this.onChange();
  }

  #wheel(event) {
    event.preventDefault();
    this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.place(event));
  }

  #drag(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = this.place(event);
    const other = [...this.#pointers.values()].find((place) => place !== from);
    const apart = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
    this.#pointers.set(event.pointerId, to);
    this.#travel += apart(from, to);
    if (this.#travel <= SLOP) return;
    if (other) return this.zoomBy(apart(to, other) / (apart(from, other) || 1), other);
    Object.assign(this, { x: this.x + to[0] - from[0], y: this.y + to[1] - from[1], isMoved: true });
    this.onChange();
  }
}
