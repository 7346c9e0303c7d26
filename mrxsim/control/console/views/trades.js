// Every trade, newest first, with busts, adjustments and reviews of the chosen one.

import { get, path, Refused, send } from "../api.js";
import { confirmed } from "../dialog.js";
import { fill, h, span } from "../dom.js";
import { Feed, feedControls } from "../feed.js";
import { count, dayAndTime, partyName, seriesName, sized, timeOf } from "../format.js";
import { choice, forgetOutcomes, form, text, whole } from "../form.js";
import { badge, empty, facts, panel, reason, seriesLink, side, stack, storyLink } from "../parts.js";
import { remember } from "../place.js";
import { wake } from "../poll.js";
import { Table } from "../table.js";

const COLUMNS = [
  ["Trade", (trade) => trade.id, "num"],
  ["Time", (trade) => timeOf(trade.time), "mono dim"],
  ["Series", (trade) => seriesLink(trade.series)],
  ["Size", (trade) => count(trade.size), "num"],
  ["Price", (trade) => span(trade.status === "nullified" ? "void" : "", trade.price), "num"],
  ["Incoming", (trade) => side(trade.incoming_side)],
  ["Buyer", (trade) => partyName(trade.buy), "mono"],
  ["Seller", (trade) => partyName(trade.sell), "mono"],
  ["Status", (trade) => (trade.status === "active" ? span("dim", "active") : badge(trade.status))],
  ["Allocation", (trade) => trade.allocation.title, "rest dim"],
];

const party = (one) => [`${partyName(one)}, ${one.capacity}, ${one.liquidity} `, storyLink(one.session, one.client_id)];

const describe = (trade) => [
  facts({
    Status: badge(trade.status),
    Series: seriesLink(trade.series),
    Traded: `${sized(trade.size, trade.price)}${trade.price === trade.original_price ? "" : `, first at ${trade.original_price}`}`,
    Time: dayAndTime(trade.time),
    Buyer: party(trade.buy),
    Seller: party(trade.sell),
    Allocation: reason(trade.allocation),
  }),
  trade.history.map((step) => h("p", {}, span("mono dim", timeOf(step.time)), ` ${step.action}. `, reason(step.reason))),
];

export function trades(params) {
  let feed;
  let chosen = null;
  const table = new Table({ label: "Trades", columns: COLUMNS, key: (trade) => trade.id, onSelect });
  const controls = feedControls(() => feed);
  const series = h("input", { type: "search", value: params.series, placeholder: "Series id, then Enter", "aria-label": "Series", "data-search": true, onchange: restart });
  const [title, detail] = [h("h2"), h("div")];

  async function rule(action, body) {
    const ruling = await send("POST", path`/trades/${chosen.id}/${action}`, body);
    return `Trade ${ruling.trade_id}: ${ruling.outcome}. ${ruling.reason}`;
  }

  async function bust() {
    const words = `Trade ${chosen.id}, ${sized(chosen.size, chosen.price)} in ${seriesName(chosen.series)}, is nullified for both sides.`;
    return (await confirmed("Bust the trade", words)) ? rule("bust") : "";
  }

  const claim = [
    choice("Error", "kind", ["obvious", "catastrophic"]),
    choice("Side that erred", "side", ["buy", "sell"]),
    text("Theoretical Price", "theoretical_price", { placeholder: "NBBO" }),
  ];
  const actions = [
    panel("By agreement", {}, form("Agreement", text("New price", "price"), { Adjust: (body) => rule("adjust", body), "Bust…": bust })),
    panel("Review for an error", {}, form("Review", claim, { Review: (body) => rule("review", body) })),
  ];
  const lookup = form("Find a trade", whole("Trade", "id", { required: true }), {
    Find: async ({ id }) => onSelect(await get(path`/trades/${id}`)),
  });

  function show(trade) {
    chosen = trade;
    fill(title, trade ? `Trade ${trade.id}` : "Trade");
    fill(detail, trade ? describe(trade) : empty("Choose a trade to see its parties, or to bust, adjust or review it."));
    for (const action of actions) action.hidden = !trade;
  }

  const rememberPlace = () => remember("trades", { series: series.value.trim(), trade: table.selected });

  function onSelect(trade) {
    table.select(trade.id);
    rememberPlace();
    actions.forEach(forgetOutcomes);
    show(trade);
  }

  function restart() {
    feed = new Feed("/trades/latest", "trades", { series: series.value.trim().toUpperCase() });
    table.show([], "");
    rememberPlace();
    wake();
  }

  async function refresh(summary) {
    const id = table.selected;
    if (id && id <= summary.last_trade_id) {
      const trade = await get(path`/trades/${id}`);
      if (id === table.selected) show(trade);
    } else if (!chosen) table.select(null); // the address is from before a reset
    try {
      await feed.refresh(id);
      table.show(feed.rows, feed.whenEmpty("No trades yet."));
    } catch (error) {
      if (!(error instanceof Refused && error.status === 404)) throw error;
      table.show([], span("bad", error.message));
    }
    controls.show();
  }

  table.select(Number(params.trade) || null);
  show(null);
  restart();
  const node = h(
    "div",
    { class: "split" },
    stack(panel("Trades", { kind: "grow", tools: [controls.tools, series] }, table.node, controls.more)),
    stack(panel(title, { kind: "grow", tools: lookup }, detail), actions),
  );
  return { node, refresh };
}
