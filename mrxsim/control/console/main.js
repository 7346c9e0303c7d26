// The frame: which view is shown, and whether the venue answers.
// A view is a function of the address's parameters that gives { node, refresh(summary) }.

import { get, send, signOut, token, Unreachable } from "./api.js";
import { clockIn } from "./clock.js";
import { confirmed } from "./dialog.js";
import { fill, h } from "./dom.js";
import { count, plural } from "./format.js";
import { listenForKeys, showKeys } from "./keys.js";
import { badge, button } from "./parts.js";
import { address, here } from "./place.js";
import { poll, wake } from "./poll.js";
import { answerStoryLinks } from "./story.js";
import { auctions } from "./views/auctions.js";
import { certification } from "./views/certification.js";
import { market } from "./views/market.js";
import { messages } from "./views/messages.js";
import { sessions } from "./views/sessions.js";
import { trades } from "./views/trades.js";

const NEW_YORK = { timeZone: "America/New_York" };
const VIEWS = new Map(Object.entries({ sessions, messages, market, trades, auctions, certification }));

const [main, nav, footer, trouble, link, counts] = ["main", "nav", "footer", "#trouble", "#link", "#counts"].map(
  (selector) => document.querySelector(selector),
);
const showClock = clockIn(document.querySelector("#clock"));
const titled = (name) => name[0].toUpperCase() + name.slice(1);
const lastPlaces = new Map();
let view, started, answeredAt;

function showView() {
  const place = here();
  const name = VIEWS.has(place.view) ? place.view : "sessions";
  view = VIEWS.get(name)(place.params);
  main.replaceChildren(view.node);
  document.title = `${titled(name)} · mrxsim`;
  const tab = (other, at) =>
    h(
      "a",
      { href: lastPlaces.get(other) ?? address(other), "aria-current": other === name && "page" },
      h("kbd", { "aria-hidden": "true" }, at + 1),
      titled(other),
    );
  fill(nav, [...VIEWS.keys()].map(tab));
  wake();
}

function showSummary(summary) {
  showClock(summary.clock);
  fill(link, badge("live"));
  fill(
    counts,
    `${count(summary.sessions_connected)} of ${plural(summary.sessions, "session")} connected · `,
    `${plural(summary.last_trade_id, "trade")} · ${plural(summary.running_auctions, "auction")} running`,
  );
}

async function round() {
  let problem = "";
  let isStale = false;
  try {
    const summary = await get("/summary");
    if (started && started !== summary.started) showView(); // after a reset, ids start again
    started = summary.started;
    showSummary(summary);
    await view.refresh(summary);
    answeredAt = new Date();
    if (summary.faults.length) problem = `The venue has a fault, until it is reset: ${summary.faults.join("; ")}`;
  } catch (error) {
    isStale = error instanceof Unreachable;
    problem = error.message;
    if (isStale) {
      const age = answeredAt ? ` What is shown is from ${answeredAt.toLocaleTimeString("en-GB", NEW_YORK)} in New York.` : "";
      problem += `${age} Trying again.`;
      fill(link, badge("unreachable"));
    } else if (!error.status) reportError(error);
  }
  fill(trouble, problem);
  document.body.classList.toggle("stale", isStale);
}

async function reset() {
  const consequence = "Every session is dropped, books and logs are emptied, and sequence numbers go back to 1.";
  if (!(await confirmed("Reset the venue", consequence))) return;
  await send("POST", "/reset").then(wake, (error) => fill(trouble, error.message));
}

footer.append(button("Keys (?)", showKeys, "link"), button("Reset…", reset, "link"));
if (token()) footer.append(button("Sign out", signOut, "link"));
addEventListener("hashchange", (event) => {
  const left = new URL(event.oldURL).hash;
  lastPlaces.set(left.slice(1).split("?")[0], left);
  showView();
  main.focus();
});
listenForKeys(main);
answerStoryLinks();
showView();
poll(round);
