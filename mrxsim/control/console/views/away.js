// Other exchanges' quotes in the chosen series.

import { get, path, send } from "../api.js";
import { fill, h } from "../dom.js";
import { sized } from "../format.js";
import { choice, forgetOutcomes, form, text, whole } from "../form.js";
import { facts, panel } from "../parts.js";

const quoted = (price, size) => (price === null ? "none" : sized(size, price));

const line = (quote) => [
  `Exchange ${quote.exchange}`,
  `bid ${quoted(quote.bid, quote.bid_size)}, ask ${quoted(quote.ask, quote.ask_size)}${quote.firm ? "" : ", not firm"}`,
];

/** `series` gives the id that is chosen. */
export function awayPanel(series) {
  const standing = h("div");
  let shown;

  // The call replaces every exchange's quote, so send the others as they now stand.
  async function set({ firm, ...quote }) {
    const route = path`/series/${series()}`;
    const others = (await get(route)).away.filter((one) => one.exchange !== quote.exchange);
    const mine = Object.keys(quote).length > 1 ? [{ ...quote, firm: firm === "firm" }] : [];
    await send("PUT", `${route}/away`, { quotes: [...mine, ...others] });
  }

  const fields = [
    text("Exchange", "exchange", { value: "C", required: true, title: "A LastMkt(30) code" }),
    whole("Bid size", "bid_size"),
    text("Bid", "bid"),
    text("Ask", "ask"),
    whole("Ask size", "ask_size"),
    choice("Condition", "firm", ["firm", "not firm"]),
  ];
  const clear = () => send("PUT", path`/series/${series()}/away`, { quotes: [] }).then(() => "");
  const node = panel("Away quotes", {}, standing, form("Away quotes", fields, { Set: set, "Clear all": clear }));

  function show({ id, away }) {
    if (id !== shown) forgetOutcomes(node);
    shown = id;
    fill(standing, away.length ? facts(Object.fromEntries(away.map(line))) : h("p", { class: "dim" }, "None in this series."));
  }

  return { node, show };
}
