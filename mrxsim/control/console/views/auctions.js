// Running and recent auctions, with the chosen one's responses and allocation; and the strategies.

import { get, path, send } from "../api.js";
import { fill, h, span } from "../dom.js";
import { count, dayAndTime, legsName, partyName, reasonText, sized, timeOf } from "../format.js";
import { CAPACITIES, choice, forgetOutcomes, form, text, whole } from "../form.js";
import { badge, empty, facts, panel, reason, seriesLink, side, stack, storyLink } from "../parts.js";
import { remember } from "../place.js";
import { plainTable, Table } from "../table.js";
import { strategiesPanel } from "./strategies.js";

const RECENT = 40;

const instrument = (auction) => (auction.legs.length ? legsName(auction.legs) : seriesLink(auction.series));

const COLUMNS = [
  ["Auction", (auction) => auction.id, "num"],
  ["State", (auction) => badge(auction.state)],
  ["Mechanism", (auction) => auction.mechanism],
  ["Series or strategy", instrument, "legs"],
  ["Side", (auction) => side(auction.agency.side)],
  ["Size", (auction) => count(auction.agency.size), "num"],
  ["Price", (auction) => auction.agency.price ?? "market", "num"],
  ["Responses", (auction) => auction.responses.length, "num"],
  ["Ends", (auction) => timeOf(auction.ends), "mono dim"],
  ["Outcome", (auction) => auction.outcome?.title, "rest dim"],
];
const RESPONSE_COLUMNS = [
  ["From", partyName, "mono"],
  ["Order", (order) => storyLink(order.session, order.client_id)],
  ["Size", (order) => count(order.size), "num"],
  ["Price", (order) => order.price, "num"],
  ["Filled", (order) => count(order.filled), "num"],
  ["Open", (order) => count(order.open), "num"],
];
const STEP_COLUMNS = [
  ["To", (step) => `${step.role} ${partyName(step)}`],
  ["Size", (step) => count(step.size), "num"],
  ["Price", (step) => step.price, "num"],
  ["Why", (step) => span("dim", reasonText(step.reason)), "wrap"],
];

const order = (one) =>
  one && [side(one.side), ` ${sized(one.size, one.price)}, ${partyName(one)}, ${one.capacity} `, storyLink(one.session, one.client_id)];

const section = (title, columns, rows) => rows.length > 0 && [h("h3", {}, title), plainTable(columns, rows)];

const describe = (auction) => [
  facts({
    State: badge(auction.state),
    In: instrument(auction),
    Agency: order(auction.agency),
    Contra: order(auction.contra),
    "Auto-match": auction.auto_match && (auction.auto_match_price ?? "at any price"),
    Hidden: auction.hidden.join(", "),
    Started: dayAndTime(auction.started),
    [auction.outcome ? "Ended" : "Ends"]: dayAndTime(auction.ends),
    Outcome: reason(auction.outcome),
  }),
  section("Responses", RESPONSE_COLUMNS, auction.responses),
  section("Allocation", STEP_COLUMNS, auction.allocation),
];

export function auctions(params) {
  const table = new Table({ label: "Auctions", columns: COLUMNS, key: (auction) => auction.id, onSelect });
  const [title, note] = [h("h2", {}, "Auction"), span("dim")];
  const detail = h("div", {}, empty("Choose an auction to see its responses and allocation."));
  const fields = [whole("Size", "size", { value: 10 }), text("Price", "price"), choice("Capacity", "capacity", CAPACITIES)];
  const respond = (body) => send("POST", path`/auctions/${table.selected}/responses`, body).then(() => "");
  const responding = panel("Respond as the house", {}, form("Response", fields, { Respond: respond }));
  const strategies = strategiesPanel();
  responding.hidden = true;
  table.select(Number(params.auction) || null);

  function show(auction) {
    fill(title, `Auction ${auction.id}, ${auction.mechanism}`);
    fill(detail, describe(auction));
    responding.hidden = auction.state !== "running";
  }

  function onSelect(auction) {
    remember("auctions", { auction: auction.id });
    forgetOutcomes(responding);
    show(auction);
  }

  async function refresh(summary) {
    const after = Math.max(0, summary.last_auction_id - RECENT);
    // An older auction may still be running. The later answer has the later word on one that is in both.
    const running = after ? (await get("/auctions", { state: "running", limit: RECENT })).auctions : [];
    const recent = (await get("/auctions", { after, limit: RECENT })).auctions;
    const rows = [...new Map([...running, ...recent].map((auction) => [auction.id, auction])).values()];
    rows.sort((a, b) => (b.state === "running") - (a.state === "running") || b.id - a.id);
    table.show(rows, "No auction yet. The Market view can start one as the house.");
    fill(note, after > 0 && `The latest of ${count(summary.last_auction_id)}`);
    const id = table.selected;
    const chosen = rows.find((auction) => auction.id === id) ?? (id && (await get(path`/auctions/${id}`).catch(() => null)));
    if (chosen && id === table.selected) show(chosen);
    await strategies.refresh();
  }

  const node = h(
    "div",
    { class: "split" },
    stack(panel("Auctions and crosses", { kind: "grow", tools: note }, table.node), strategies.list),
    stack(panel(title, { kind: "grow" }, detail), responding, strategies.book),
  );
  return { node, refresh };
}
