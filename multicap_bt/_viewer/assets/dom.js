// Making elements and words. Strings only ever become text nodes, so no name or feedback can become markup.

export const COORDINATOR = "coordinator";
export const FONT = getComputedStyle(document.body).fontFamily;

export const byId = (id) => document.getElementById(id);
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const html = (tag, ...rest) => dress(document.createElement(tag), ...rest);
export const svg = (tag, ...rest) => dress(document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);

function dress(element, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter(Boolean));
  return element;
}

export function iconButton(icon, label, onclick) {
  const picture = svg("svg", {}, svg("use", { href: `icons.svg#i-${icon}` }));
  return html("button", { class: "icon", "aria-label": label, title: label, onclick }, picture);
}

/** Adds a panel's buttons for zooming. `target` has zoomBy and fit. */
export function addZoom(name, target) {
  const holder = document.querySelector(`.zoom[data-of="${name}"]`);
  const panel = holder.closest("main .panel");
  holder.append(
    iconButton("minus", `Zoom out of the ${name}`, () => target.zoomBy(1 / 1.6)),
    iconButton("plus", `Zoom into the ${name}`, () => target.zoomBy(1.6)),
    iconButton("fit", `Fit the ${name}`, () => target.fit()),
  );
  if (panel) holder.append(iconButton("wide", `Widen or narrow the ${name}`, () => panel.classList.toggle("wide")));
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const builtFrom = new WeakMap();

/** Rebuilds an element only when what it shows has changed, so that a click or a selection survives. */
export function refill(element, basis, build) {
  const key = JSON.stringify(basis);
  if (builtFrom.get(element) === key) return;
  builtFrom.set(element, key);
  element.replaceChildren(...build().filter(Boolean));
}

export function fillKey(element, entries) {
  const entry = ([label, color, style = ""]) => html("span", {}, html("i", { class: style, style: { color } }), label);
  refill(element, entries, () => entries.map(entry));
}

/** Clears a canvas, and returns a context that draws on it sharply in CSS pixels. */
export function freshContext(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.restore(); // so that no style carries over from the last frame
  context.save();
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth + 1, canvas.clientHeight + 1);
  return context;
}

let toastTimer;

export function toast(text, isBad = false) {
  Object.assign(byId("toast"), { textContent: text, className: isBad ? "bad" : "", hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), isBad ? 8000 : 3000);
}

export const nameOf = (station) => (station === COORDINATOR ? "the coordinator" : station);
export const seconds = (time) => `${(Math.round(time * 10) / 10 + 0).toFixed(1)} s`;
export const timeOfDay = (wall, time) => new Date(1000 * (wall + time)).toTimeString().slice(0, 8);
export const when = (wall, time) => (wall === null ? seconds(time) : timeOfDay(wall, time));

export function squareMetres(area) {
  const digits = area < 10 ? 2 : area < 1000 ? 1 : 0;
  return `${area.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} m²`;
}

export function duration(time) {
  const whole = Math.round(time);
  const minutes = Math.floor(whole / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${whole % 60} s` : `${whole} s`;
}
