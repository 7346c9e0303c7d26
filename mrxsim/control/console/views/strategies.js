// Strategies that have an order or an auction, and the chosen one's complex book.

import { get } from "../api.js";
import { fill, h, span } from "../dom.js";
import { legsName, sized } from "../format.js";
import { badge, panel } from "../parts.js";
import { Table } from "../table.js";
import { depth } from "./series.js";

const MOST_ROWS = 50;

const best = (levels, tone) => (levels.length ? span(tone, sized(levels[0].size, levels[0].price)) : "–");

const COLUMNS = [
  ["Legs", (strategy) => legsName(strategy.legs), "wrap"],
  ["State", (strategy) => badge(strategy.state)],
  ["Bid", (strategy) => best(strategy.bids, "good"), "num"],
  ["Ask", (strategy) => best(strategy.asks, "bad"), "num"],
  ["Legs' bid", (strategy) => strategy.derived.bid ?? "–", "num dim"],
  ["Legs' ask", (strategy) => strategy.derived.ask ?? "–", "num dim"],
];

export function strategiesPanel() {
  const [note, levels] = [span("dim"), h("div")];
  const table = new Table({ label: "Strategies", columns: COLUMNS, key: (strategy) => strategy.id, onSelect: show });
  const book = panel("Complex book", { kind: "depth" }, levels);
  book.hidden = true;

  function show(strategy) {
    book.hidden = !strategy;
    if (strategy) fill(levels, h("p", {}, legsName(strategy.legs)), depth(strategy));
  }

  async function refresh() {
    const page = await get("/strategies", { limit: MOST_ROWS });
    table.show(page.strategies, "No strategy has an order or an auction.");
    fill(note, page.next !== null && `The first ${MOST_ROWS}; mrxsim ctl strategies has them all`);
    show(page.strategies.find((strategy) => strategy.id === table.selected));
  }

  return { list: panel("Strategies", { kind: "minor", tools: note }, table.node), book, refresh };
}
