// The answer of `multicap explain`, with links to the nodes and moments that it names.

import { byId, html, refill, when } from "./dom.js";

export function showWhy(session, tree) {
  const { why, wall } = session.moment;
  const item = (label, onclick, text) => html("li", {}, html("button", { onclick }, label), ` ${text}`);
  const finding = ({ node, name, answer, feedback }) =>
    item(name, () => tree.choose(node), feedback ? `${answer}: ${feedback}` : answer);
  const happening = ({ time, text }) => item(when(wall, time), () => session.goTo(time), text);
  const section = (title, items) => (items.length ? [html("h3", {}, title), html("ul", {}, ...items)] : []);
  const teammate = why.teammate && html("button", { onclick: () => session.choose(why.teammate) }, `See what ${why.teammate} is doing`);
  const causes = () => [...why.causes.map((cause) => html("b", {}, `${cause}.`)), html("small", {}, why.response), teammate];

  refill(byId("why"), why, () => [
    html("h2", {}, `${why.headline} `, why.path.length && html("small", {}, `Since ${when(wall, why.since)}`)),
    why.causes.length && html("p", { class: `cause ${why.mood}` }, ...causes()),
    ...section("Chosen because", why.chosen_by.map(finding)),
    ...section("Doing", why.doing.map(finding)),
    ...section("What led here", why.history.map(happening).reverse()),
    ...section("Ruled out first", why.ruled_out.map(finding)),
  ]);
}
