// Sessions, what the venue last refused of each, and the chosen one's faults.

import { get, path, send } from "../api.js";
import { fill, h, span } from "../dom.js";
import { count, dayAndTime, reasonText, timeOf } from "../format.js";
import { form, forgetOutcomes, labelled } from "../form.js";
import { badge, empty, facts, panel, reason, stack } from "../parts.js";
import { address, remember } from "../place.js";
import { wake } from "../poll.js";
import { Table } from "../table.js";
import { faultsPanel } from "./faults.js";

const MOST_ROWS = 500;

const logLink = (row, words) => h("a", { href: address("messages", { session: row.comp_id }) }, words);

const COLUMNS = [
  ["Session", (row) => row.comp_id, "mono"],
  ["Firm", (row) => row.firm, "mono"],
  ["Role", (row) => row.role],
  ["State", (row) => badge(row.state)],
  ["Next in", (row) => count(row.next_in), "num"],
  ["Next out", (row) => count(row.next_out), "num"],
  ["Log", (row) => logLink(row, count(row.last_message_id)), "num"],
  ["Refused at", (row) => timeOf(row.last_refusal?.time), "mono dim"],
  ["Last refusal", (row) => span("warn", reasonText(row.last_refusal?.reason)), "rest"],
];
const REFUSED_COLUMNS = [
  ["Time", (row) => timeOf(row.time), "mono dim"],
  ["From", (row) => row.peer, "mono"],
  ["Why", (row) => reasonText(row.reason), "wrap"],
];

const describe = (row) =>
  facts({
    State: badge(row.state),
    Firm: `${row.firm}, ${row.role} session`,
    Peer: row.peer,
    "MsgSeqNum(34)": `expects ${row.next_in} next, and sends ${row.next_out} next`,
    "Last refusal": row.last_refusal ? span("warn", reason(row.last_refusal.reason)) : span("dim", "none"),
    "Refused at": row.last_refusal && dayAndTime(row.last_refusal.time),
    Log: logLink(row, "Open its messages"),
  });

function describeFirm(firm) {
  const blocks = firm.blocks.map((block) => [`Refusing ${block.refuses} of ${block.sessions?.join(", ") ?? "the firm"}`, block]);
  const purges = firm.purges.map((purge) => [`${purge.badge} is purged in ${purge.underlying}`, purge]);
  const lines = [...blocks, ...purges].map(([what, cause]) => h("p", {}, span("bad", what), ". ", reason(cause.reason)));
  return lines.length ? lines : empty("No kill switch, block or purge.");
}

export function sessions(params) {
  let all = [];
  const chosen = () => all.find((row) => row.comp_id === table.selected);
  const filter = h("input", { type: "search", "data-search": true, "aria-label": "Filter", placeholder: "Session, firm, role or state", oninput: draw });
  const connected = h("input", { type: "checkbox", onchange: draw });
  const [tally, title, detail, standing] = [span("dim"), h("h2", {}, "Session"), h("div"), h("div")];
  const table = new Table({ label: "Sessions", columns: COLUMNS, key: (row) => row.comp_id, onSelect });
  const refused = new Table({ label: "Refused connections", columns: REFUSED_COLUMNS, key: (row) => row.time + row.peer });
  const faults = faultsPanel(() => table.selected);
  const reenable = form("Firm", [], { "Re-enable": () => send("POST", path`/firms/${chosen().firm}/reenable`).then(() => "") });
  reenable.hidden = true;
  table.select(params.session);

  function onSelect(row) {
    remember("sessions", { session: row.comp_id });
    forgetOutcomes(node);
    fill(standing);
    draw();
    wake();
  }

  function draw() {
    const words = filter.value.toLowerCase().split(" ");
    const fits = (row) =>
      words.every((word) => `${row.comp_id} ${row.firm} ${row.role} ${row.state}`.toLowerCase().includes(word));
    const rows = all.filter((row) => fits(row) && !(connected.checked && row.state === "disconnected"));
    table.show(rows.slice(0, MOST_ROWS), "No session fits the filter.");
    fill(tally, rows.length > MOST_ROWS && `The first ${MOST_ROWS} of ${count(rows.length)}; filter for the rest`);
    if (!chosen()) return;
    fill(title, chosen().comp_id);
    fill(detail, describe(chosen()));
  }

  async function refresh() {
    const answer = await get("/sessions");
    all = answer.sessions;
    if (!chosen()) table.select((all.find((row) => row.state === "active") ?? all[0]).comp_id);
    draw();
    refused.show(answer.refused_connections.reverse(), "None. A client that cannot log on shows here, with the reason.");
    const [{ firms }] = await Promise.all([get("/firms"), faults.refresh()]);
    const firm = firms.find((one) => one.id === chosen().firm);
    fill(standing, describeFirm(firm));
    reenable.hidden = !firm.blocks.length;
  }

  const node = h(
    "div",
    { class: "split" },
    stack(
      panel("Sessions", { kind: "grow", tools: [tally, labelled(connected, "Connected only"), filter] }, table.node),
      panel("Connections refused before logon", { kind: "minor" }, refused.node),
    ),
    stack(panel(title, {}, detail), faults.node, panel("Its firm", { kind: "grow" }, standing, reenable)),
  );
  return { node, refresh };
}
