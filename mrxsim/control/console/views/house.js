// The house as a counterparty: an order or an auction in the chosen series, and its open orders in any.

import { get, path, send } from "../api.js";
import { fill, h, span } from "../dom.js";
import { count, legsName, reasonText, seriesName } from "../format.js";
import { CAPACITIES, choice, form, text, whole } from "../form.js";
import { button, panel, seriesLink, side } from "../parts.js";
import { address } from "../place.js";
import { wake } from "../poll.js";
import { Table } from "../table.js";

const MOST_ORDERS = 100;
// Listing them walks every open order, so it is done seldom, and more seldom if it is slow.
const [LEAST_REST_MS, MOST_REST_MS, REST_PER_WORK] = [5000, 60_000, 200];
const AUCTIONS = ["pim", "facilitation", "solicitation", "block"];
const KINDS = [
  ...["day", "gtc", "ioc", "fok", "opg"].map((name) => [name, `${name.toUpperCase()} order`]),
  ...AUCTIONS.map((name) => [name, `Auction: ${name}`]),
];

/** `series` gives the id that is chosen. */
export function housePanel(series) {
  const note = span("dim");
  let listAt = 0;

  async function enter({ kind, price = null, ...terms }) {
    const order = { series: series(), price, ...terms };
    if (AUCTIONS.includes(kind)) {
      const { id } = await send("POST", "/auctions", { ...order, mechanism: kind });
      return h("a", { href: address("auctions", { auction: id }) }, `Started auction ${id}.`);
    }
    const placed = await send("POST", "/house/orders", { ...order, time_in_force: kind });
    listAt = 0;
    const rest = placed.cancelled ? `the rest cancelled (${reasonText(placed.cancelled)})` : `${placed.open} open`;
    return `Order ${placed.id} in ${seriesName(placed.series)}: ${placed.filled} filled, ${rest}.`;
  }

  async function cancel(order) {
    const outcome = controls.querySelector("output");
    const failure = await send("DELETE", path`/house/orders/${order.id}`).then(() => null, (error) => error);
    fill(outcome, failure?.message ?? `Cancelled order ${order.id}.`);
    outcome.className = failure ? "bad" : "good";
    listAt = 0;
    wake();
  }

  const columns = [
    ["Order", (order) => order.id, "num"],
    ["Series", (order) => (order.legs ? legsName(order.legs) : seriesLink(order.series)), "rest"],
    ["Side", (order) => order.side && side(order.side)],
    ["Open", (order) => count(order.open), "num"],
    ["Price", (order) => order.price ?? "market", "num"],
    ["Capacity", (order) => order.capacity],
    ["", (order) => button("Cancel", () => cancel(order), "link")],
  ];
  const table = new Table({ label: "House orders", columns, key: (order) => order.id });
  const fields = [
    choice("Side", "side", ["buy", "sell"]),
    whole("Size", "size", { value: 10 }),
    text("Price", "price", { placeholder: "market" }),
    choice("Kind", "kind", KINDS),
    choice("Capacity", "capacity", CAPACITIES),
  ];
  const controls = form("House order", fields, { Send: enter });

  async function refresh() {
    const began = performance.now();
    if (began < listAt) return;
    listAt = began + LEAST_REST_MS;
    const page = await get("/house/orders", { limit: MOST_ORDERS });
    // It is 0 if an order was sent or cancelled meanwhile.
    if (listAt) listAt = Math.max(listAt, began + Math.min(MOST_REST_MS, (performance.now() - began) * REST_PER_WORK));
    table.show(page.orders, "The house has no open orders.");
    fill(note, page.next !== null && `The oldest ${MOST_ORDERS}`);
  }

  const node = [
    panel("House order in the chosen series", {}, controls),
    panel("Open house orders", { kind: "minor", tools: note }, table.node),
  ];
  return { node, refresh };
}
