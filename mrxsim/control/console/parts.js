// Small pieces that every view uses.

import { h, span } from "./dom.js";
import { parseSeries, reasonText, seriesName } from "./format.js";
import { address } from "./place.js";

const TONES = {
  good: ["active", "open", "passed", "live"],
  bad: ["halted", "nullified", "failed", "unreachable"],
  warn: ["logging-out", "closing", "pre-open", "opening", "limit-state", "straddle-state", "adjusted", "not run"],
  accent: ["running"],
};
const STANDINGS = { filing: "from a filing", source: "from another source", choice: "the simulator's choice" };

export function panel(title, { tools = [], kind = "" }, ...body) {
  return h(
    "section",
    { class: `panel ${kind}` },
    h("header", {}, title instanceof Node ? title : h("h2", {}, title), tools),
    h("div", { class: "body" }, body),
  );
}

export const stack = (...panels) => h("div", { class: "stack" }, panels);

export const empty = (text) => h("p", { class: "empty" }, text);

export const badge = (state) =>
  span(`badge ${Object.keys(TONES).find((tone) => TONES[tone].includes(state)) ?? "dim"}`, state);

export const side = (name) => span(name === "buy" ? "good" : "bad", name);

export const button = (label, onclick, kind) => h("button", { type: "button", class: kind, onclick }, label);

/** Terms and their values. One with no value is left out. */
export function facts(values) {
  const given = Object.entries(values).filter(([, value]) => value || value === 0);
  return h("dl", {}, given.map(([term, value]) => [h("dt", {}, term), h("dd", {}, value)]));
}

export function reason(why) {
  if (!why) return null;
  const source = [why.code, why.rule, STANDINGS[why.standing] ?? why.standing].filter(Boolean).join(" · ");
  return span("reason", reasonText(why), h("small", {}, source));
}

export const seriesLink = (id) =>
  parseSeries(id) ? h("a", { href: address("market", { series: id }) }, seriesName(id)) : id;

/** story.js answers the click. The house has no session, and so no story. */
export const storyLink = (session, id) =>
  session && id
    ? h("button", { type: "button", class: "link mono", "data-session": session, "data-story": id }, id)
    : null;
