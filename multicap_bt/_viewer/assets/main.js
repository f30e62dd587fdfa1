// Puts the page together, and keeps its address naming the robot and the moment that it shows.

import { get, token } from "./api.js";
import { Commands } from "./commands.js";
import { byId, setText, toast } from "./dom.js";
import { Fleet } from "./fleet.js";
import { Inspector } from "./inspector.js";
import { MapView } from "./map.js";
import { addSearch } from "./search.js";
import { Session } from "./session.js";
import { addSplitters } from "./splitters.js";
import { Timeline } from "./timeline.js";
import { Transport } from "./transport.js";
import { Tree } from "./tree.js";
import { showWhy } from "./why.js";

const STALLED = "Nothing new is being recorded. What you see is not current.";

token();
const session = new Session(await get("run"));
const map = new MapView(session);
const tree = new Tree(session);
const parts = [
  new Fleet(session),
  map,
  tree,
  new Inspector(session, tree),
  new Commands(session, map),
  new Transport(session),
  new Timeline(session),
];

function fragment(time) {
  return `#${new URLSearchParams({ robot: session.station, ...(time !== null && { t: +time.toFixed(3) }) })}`;
}

let addressTimer, address;

function readAddress() {
  token();
  address = location.hash;
  const named = new URLSearchParams(location.hash.slice(1));
  const time = Number.parseFloat(named.get("t"));
  if (session.stations.includes(named.get("robot"))) session.station = named.get("robot");
  else if (named.has("robot")) toast(`This run has no robot ${named.get("robot").slice(0, 60)}.`, true);
  const place = named.get("at")?.split(",").map(Number);
  session.marked = place?.length === 2 && place.every(Number.isFinite) ? place : null;
  if (named.has("mission") && named.get("mission") !== session.run.id) toast("That link is of another mission than this viewer shows.", true);
  if (session.moment) map.show();
  session.goTo(Math.abs(time) < 1e9 ? time : null);
}

/** Browsers limit how often the address may change. */
function writeAddress() {
  addressTimer ??= setTimeout(() => {
    addressTimer = null;
    if (location.hash !== address) return; // a link was pasted, and has not been read yet
    history.replaceState(null, "", fragment(session.time));
    address = location.hash;
  }, 400);
}

function showHeading({ live, stalled, control, notes }) {
  const kind = session.run.rehearsed ? "rehearsal" : "field run";
  const watching = control?.open && !token() ? ["Watching only: commands need the link that was printed."] : [];
  setText(byId("mode"), live ? `Live ${kind}${control?.paused ? ", paused" : ""}` : `Recorded ${kind}`);
  setText(byId("notes"), stalled ? STALLED : (live ? watching : notes).join(" "));
  document.body.classList.toggle("offline", stalled);
}

session.addEventListener("moment", () => {
  showHeading(session.moment);
  showWhy(session, tree);
  for (const part of parts) part.show(session.moment);
  writeAddress();
});
session.addEventListener("offline", () => {
  document.body.classList.add("offline");
  setText(byId("notes"), "The server is not answering. What you see is not current.");
});
addEventListener("pointerdown", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu")) menu.open &&= menu.contains(target);
});
addEventListener("hashchange", readAddress);
byId("copy-link").addEventListener("click", async () => {
  const link = new URL(fragment(session.moment?.time ?? null), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    toast("Copied a link to this robot and moment.");
  } catch {
    prompt("A link to this robot and moment:", link); // browsers keep the clipboard from plain HTTP
  }
});

document.title = `${session.run.title} · Multi-CAP BT`;
setText(byId("title"), session.run.title);
addSearch(session, tree);
addSplitters();
readAddress();
session.follow();
