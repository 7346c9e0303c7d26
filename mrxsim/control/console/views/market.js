// The option chain with its underlying's state, beside the chosen series.

import { get, path, Refused, send } from "../api.js";
import { fill, h, span } from "../dom.js";
import { count, parseSeries } from "../format.js";
import { form, labelled, offer } from "../form.js";
import { badge, button, panel, stack } from "../parts.js";
import { remember } from "../place.js";
import { wake } from "../poll.js";
import { Table } from "../table.js";
import { awayPanel } from "./away.js";
import { housePanel } from "./house.js";
import { seriesPanels } from "./series.js";

const STATES = { Open: "open", Halt: "halted", "Limit state": "limit-state", "Straddle state": "straddle-state" };

function quoteColumns(side) {
  const price = (name, tone) => (row) => span(row[side].bbo[`${name}_firm`] ? tone : "dim", row[side].bbo[name] ?? "–");
  const size = (name) => (row) => (row[side].bbo[name] ? count(row[side].bbo[name]) : "");
  const state = ["", (row) => row[side].state !== "open" && span("warn", row[side].state), side];
  const quote = [
    ["Size", size("bid_size"), `num dim ${side}`],
    ["Bid", price("bid", "good"), `num ${side}`],
    ["Ask", price("ask", "bad"), `num ${side}`],
    ["Size", size("ask_size"), `num dim ${side}`],
  ];
  return side === "call" ? [state, ...quote] : [...quote, state];
}

export function market(params) {
  const start = parseSeries(params.series);
  let query = { expiry: start?.expiry, around: start?.strike };
  let side = start?.side ?? "call";
  let shownQuery = {};
  let isNewWindow = true;
  let chain = null;
  let seriesId = null;

  const group = (title, colspan) => h("th", { colspan, class: "mid" }, title);
  const table = new Table({
    label: "Option chain",
    columns: [...quoteColumns("call"), ["Strike", (row) => row.strike, "num mid strike"], ...quoteColumns("put")],
    overhead: h("tr", {}, group("Calls", 5), group("", 1), group("Puts", 5)),
    key: (row) => Number(row.strike),
    onSelect: (row, event) => choose(["call", "put"].find((one) => event.target.closest(`td.${one}`))),
  });
  table.select(start?.strike);
  table.node.className = "chain";
  table.node.addEventListener("keydown", (event) => {
    const wanted = { ArrowLeft: "call", ArrowRight: "put" }[event.key];
    if (wanted && !event.altKey && !event.metaKey) choose(wanted);
  });

  const symbol = h("select", { "aria-label": "Underlying", "data-search": true, onchange: () => look({}) });
  const expiry = h("select", { "aria-label": "Expiry", onchange: () => look({ ...query, expiry: expiry.value }) });
  const around = h("input", { class: "short", onchange: () => look({ ...query, around: around.value.trim() || null }) });
  const page = (at) => () => look({ ...query, around: chain.strikes.at(at).strike });
  const [lower, higher] = [button("Lower", page(0)), button("Higher", page(-1))];
  const paging = h("div", { class: "bar", hidden: true }, lower, higher, labelled("Go to strike", around));
  const [status, problem] = [h("h2"), h("p", { class: "bad", role: "status" })];
  const setState = (state) => () => send("PUT", path`/underlyings/${symbol.value}/state`, { state }).then(() => "");
  const states = form("State", [], Object.fromEntries(Object.entries(STATES).map(([name, state]) => [name, setState(state)])));
  const series = seriesPanels();
  const away = awayPanel(() => seriesId);
  const house = housePanel(() => seriesId);

  function look(wanted) {
    [query, isNewWindow] = [wanted, true];
    fill(problem);
    wake();
  }

  function choose(wanted = side) {
    side = table.node.dataset.side = wanted;
    const id = chain.strikes.find((row) => Number(row.strike) === table.selected)[side].id;
    if (id === seriesId) return;
    seriesId = id;
    remember("market", { series: id });
    series.turnTo(id);
    wake();
  }

  function drawChain() {
    const { state, phase, stock } = chain.underlying;
    const notes = [stock && `stock ${stock.bid} – ${stock.ask}`, phase !== "trading" && phase].filter(Boolean);
    fill(status, chain.underlying.symbol, " \u00a0", badge(state), span("dim", notes.map((note) => ` · ${note}`)));
    offer(expiry, chain.expiries, chain.expiry);
    table.show(chain.strikes, "");
    if (!chain.strikes.some((row) => Number(row.strike) === table.selected)) {
      table.select(Number(chain.strikes[chain.strikes.length >> 1].strike));
    }
    paging.hidden = !chain.lower && !chain.higher;
    fill(lower, `${count(chain.lower)} lower`);
    fill(higher, `${count(chain.higher)} higher`);
    [lower.disabled, higher.disabled] = [!chain.lower, !chain.higher];
    choose();
  }

  async function refresh() {
    if (!symbol.length) {
      const { underlyings } = await get("/underlyings");
      offer(symbol, underlyings.map((one) => one.symbol), start?.symbol);
    }
    const asked = query;
    const answer = await get(path`/underlyings/${symbol.value}/chain`, asked).catch((error) => {
      if (!(error instanceof Refused && [404, 422].includes(error.status))) throw error;
      fill(problem, error.message); // about a strike that was typed, or an expiry in the address
      if (asked === query) query = asked === shownQuery ? {} : shownQuery;
    });
    if (asked !== query || !answer) return;
    chain = answer;
    // Stay on these strikes, or a move in the stock could change the series under the user's hands.
    query = shownQuery = { expiry: chain.expiry, around: chain.strikes[chain.strikes.length >> 1].strike };
    drawChain();
    if (isNewWindow) table.reveal();
    isNewWindow = false;
    const [state] = await Promise.all([series.refresh(), house.refresh()]);
    if (state) away.show(state);
  }

  const node = h(
    "div",
    { class: "split even" },
    stack(
      panel(status, { tools: states, kind: "bare" }),
      panel("Option chain", { kind: "grow", tools: [paging, symbol, expiry] }, problem, table.node),
      house.node,
    ),
    stack(series.nodes, away.node),
  );
  return { node, refresh };
}
