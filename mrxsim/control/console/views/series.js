// One series: its best prices, its depth, and its trades as a chart and a list.

import { get, path } from "../api.js";
import { fill, h, span } from "../dom.js";
import { Feed } from "../feed.js";
import { count, partyName, seriesName, timeOf } from "../format.js";
import { address } from "../place.js";
import { badge, empty, panel, side } from "../parts.js";
import { plainTable, Table } from "../table.js";
import { priceChart } from "./chart.js";

const LEVELS = 20;
const TRADES = 120;

const best = (name, tone) => ([, bbo]) => [span(tone, bbo[name] ?? "–"), bbo[name] && !bbo[`${name}_firm`] && span("warn", " non-firm")];
const BEST_COLUMNS = [
  ["", ([name]) => name, "dim"],
  ["Size", ([, bbo]) => bbo.bid && count(bbo.bid_size), "num"],
  ["Bid", best("bid", "good"), "num"],
  ["Ask", best("ask", "bad"), "num"],
  ["Size", ([, bbo]) => bbo.ask && count(bbo.ask_size), "num"],
];
const TRADE_COLUMNS = [
  ["Trade", (trade) => h("a", { href: address("trades", { series: trade.series, trade: trade.id }) }, trade.id), "num"],
  ["Time", (trade) => timeOf(trade.time), "mono dim"],
  ["Size", (trade) => count(trade.size), "num"],
  ["Price", (trade) => span(trade.status === "nullified" ? "void" : "", trade.price), "num"],
  ["Incoming", (trade) => side(trade.incoming_side)],
  ["Buyer", (trade) => partyName(trade.buy), "mono"],
  ["Seller", (trade) => partyName(trade.sell), "mono"],
  ["", (trade) => trade.status !== "active" && badge(trade.status)],
];

export function depth({ bids, asks }) {
  const levels = Math.max(bids.length, asks.length);
  if (!levels) return empty("The book is empty.");
  const rows = Array.from({ length: Math.min(levels, LEVELS) }, (_, at) => [bids[at], asks[at]]);
  const largest = Math.max(...rows.flat().map((level) => level?.size ?? 0));
  const bar = (level, tone) => {
    if (!level) return null;
    const node = span(`size ${tone}`, count(level.size));
    node.style.setProperty("--share", `${Math.round((100 * level.size) / largest)}%`);
    return node;
  };
  const columns = [
    ["Size", ([bid]) => bar(bid, "good"), "num"],
    ["Bid", ([bid]) => bid && (bid.price ?? "market"), "num"],
    ["Ask", ([, ask]) => ask && (ask.price ?? "market"), "num"],
    ["Size", ([, ask]) => bar(ask, "bad"), "num"],
  ];
  return [plainTable(columns, rows), levels > LEVELS && empty(`The best ${LEVELS} of ${count(levels)} levels.`)];
}

export function seriesPanels() {
  const [title, state, top, book, plot] = [h("h2", {}, "Series"), h("span"), h("div"), h("div"), h("div")];
  const table = new Table({ label: "Trades in the series", columns: TRADE_COLUMNS, key: (trade) => trade.id });
  const all = h("a", {}, "All, with busts and reviews");
  let id, feed;

  function turnTo(seriesId) {
    id = seriesId;
    feed = new Feed("/trades/latest", "trades", { series: id });
    all.href = address("trades", { series: id });
    fill(title, seriesName(id), span("mono dim", ` \u00a0${id}`));
    for (const part of [state, book, plot]) fill(part);
    top.style.visibility = "hidden";
    table.show([], "Loading…");
  }

  /** Gives the series, unless another has been chosen meanwhile. */
  async function refresh() {
    const [series] = await Promise.all([get(path`/series/${id}`), feed.refresh()]);
    if (series.id !== id) return null;
    const tops = Object.entries({ "MRX displayed": series.bbo, "MRX internal": series.internal_bbo, National: series.nbbo });
    fill(state, badge(series.state));
    fill(top, plainTable(BEST_COLUMNS, tops), series.waiting_for && h("p", { class: "warn" }, `Waiting for: ${series.waiting_for}`));
    top.style.visibility = "";
    fill(book, depth(series));
    const trades = feed.rows.slice(0, TRADES);
    const standing = trades.filter((trade) => trade.status !== "nullified").reverse();
    const { clientWidth, clientHeight } = plot.parentNode;
    fill(plot, standing.length ? priceChart(standing, clientWidth, clientHeight) : empty("No trades to draw."));
    table.show(trades, feed.whenEmpty("No trades in this series yet."));
    return series;
  }

  const nodes = [
    panel(title, { tools: state, kind: "best" }, top),
    h("div", { class: "pair" }, panel("Depth", { kind: "depth" }, book), panel("Price, trade by trade", { kind: "plot" }, plot)),
    panel("Trades", { kind: "grow", tools: all }, table.node),
  ];
  return { nodes, turnTo, refresh };
}
