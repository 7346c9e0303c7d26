// One session's decoded log, newest first, and every field of the chosen message.

import { get, path } from "../api.js";
import { fill, h, span } from "../dom.js";
import { Feed, feedControls } from "../feed.js";
import { dayAndTime, reasonText, timeOf } from "../format.js";
import { labelled, offer } from "../form.js";
import { empty, facts, panel, reason, stack, storyLink } from "../parts.js";
import { remember } from "../place.js";
import { wake } from "../poll.js";
import { plainTable, Table } from "../table.js";

const TYPING_MS = 250;
const GIST_CHARS = 300;
const KINDS = { received: ["accent", "→ in"], sent: ["dim", "← out"], note: ["warn", "note"] };
const FIELD_COLUMNS = [
  ["Tag", (field) => field.tag, "num dim"],
  ["Field", (field) => field.name ?? span("warn", "unknown")],
  ["Value", (field) => [span("mono", field.value), field.meaning && span("dim", `  ${field.meaning}`)], "wrap"],
];

const field = (message, tag) => message.fields.find((one) => one.tag === tag);

const isRoutine = (message) => ["0", "1"].includes(message.msg_type);

// A fill's reason is only its allocation step, unless the fill takes the place of another.
const toneOf = (message) => (Number(field(message, 32)?.value) > 0 && !field(message, 19) ? "dim" : "warn");

/** What the message says, in a line. */
function gist(message) {
  const value = (tag) => field(message, tag)?.value;
  const word = (tag) => (field(message, tag)?.meaning ?? value(tag))?.toLowerCase().replaceAll("_", " ");
  const at = (size, price) => value(size) && `${value(size)}${value(price) ? ` @ ${value(price)}` : ""}`;
  const isBust = value(20) === "1"; // though its ExecType says fill
  const isNet = value(555) || value(654); // so the price is the strategy's, and no leg's
  const listed = message.fields.filter((one) => one.tag === 202).length;
  const isList = listed > 1; // whose first entry does not stand for the rest
  const order = [word(54), isNet ? value(38) : at(38, 44), value(55), value(202), word(201)].filter(Boolean).join(" ");
  const parts = [
    isBust ? `bust of ${at(32, 31)}` : (word(150) ?? word(297)),
    !isBust && value(19) && `in place of ${value(19)}`,
    !isBust && Number(value(32)) > 0 && `last ${at(32, 31)}`,
    isList ? `${listed} series` : order,
    isNet && (value(555) ? `${value(555)} legs` : `leg ${value(654)}`),
    isNet && value(44) && `net ${value(44)}`,
    value(99) && `stop ${value(99)}`,
    value(41) && `for ${value(41)}`,
    !isList && value(132) && `bid ${at(134, 132)}`,
    !isList && value(133) && `ask ${at(135, 133)}`,
    value(108) && `heartbeat ${value(108)} s`,
    value(7) && `from ${value(7)} to ${value(16)}`,
    value(36) && `next ${value(36)}`,
    value(43) === "Y" && "PossDup",
    value(112) && `TestReqID ${value(112)}`,
    value(58),
  ];
  const said = parts.filter(Boolean).join(" · ").slice(0, GIST_CHARS);
  return [span(isRoutine(message) ? "dim" : "", said), said && message.reason && " · ", span(toneOf(message), reasonText(message.reason).slice(0, GIST_CHARS))];
}

export function messages(params) {
  let feed, roles, typing;
  // A drop copy's order belongs to another session.
  const story = (message) =>
    ["order", "quote"].includes(roles.get(session.value)) &&
    storyLink(session.value, (field(message, 11) ?? field(message, 117))?.value);
  const columns = [
    ["Id", (row) => row.id, "num dim"],
    ["Wall time", (row) => timeOf(row.time), "mono dim"],
    ["Way", (row) => span(...KINDS[row.kind])],
    ["Seq", (row) => row.seq_num, "num"],
    ["Message", (row) => span(isRoutine(row) ? "dim" : "", row.name ?? row.msg_type?.slice(0, 20))],
    ["Order or quote", (row) => story(row) || field(row, 11)?.value.slice(0, 30), "mono"],
    ["Says", gist, "rest"],
  ];
  const table = new Table({ label: "Messages", columns, key: (row) => `${session.value} ${row.id}`, onSelect });
  const session = h("select", { "aria-label": "Session", onchange: restart });
  const heartbeats = h("input", { type: "checkbox", checked: !params.quiet, onchange: restart });
  const search = h("input", {
    type: "search",
    value: params.search,
    maxlength: 200,
    placeholder: "Search: text, or a field such as 150=8",
    "aria-label": "Search",
    "data-search": true,
    oninput() {
      clearTimeout(typing);
      typing = setTimeout(restart, TYPING_MS);
    },
  });
  const controls = feedControls(() => feed);
  const [title, detail] = [h("h2"), h("div")];
  let chosen = null;

  function onSelect(message) {
    chosen = message;
    fill(title, message ? (message.name ?? (message.kind === "note" ? "Note" : "Unknown message")) : "Message");
    if (!message) return fill(detail, empty("Choose a message to see its fields."));
    fill(
      detail,
      facts({
        [{ received: "Received", sent: "Sent", note: "Noted" }[message.kind]]: dayAndTime(message.time),
        Why: message.reason && span(toneOf(message), reason(message.reason)),
        Story: story(message),
      }),
      message.fields.length > 0 && plainTable(FIELD_COLUMNS, message.fields),
      h("p", { class: "mono dim" }, message.raw.replaceAll("\x01", "|")),
    );
  }

  function restart() {
    if (!roles) return;
    const query = { search: search.value.trim(), heartbeats: heartbeats.checked };
    feed = new Feed(path`/sessions/${session.value}/messages/latest`, "messages", query);
    remember("messages", { session: session.value, search: query.search, quiet: !query.heartbeats });
    table.select(null);
    onSelect(null);
    draw();
    wake();
  }

  function draw() {
    const isFiltered = search.value.trim() || !heartbeats.checked;
    table.show(feed.rows, feed.whenEmpty(isFiltered ? "No message matches." : `${session.value} has no messages yet.`));
    controls.show();
  }

  async function refresh() {
    if (!roles) {
      const { sessions } = await get("/sessions");
      roles = new Map(sessions.map((row) => [row.comp_id, row.role]));
      offer(session, [...roles.keys()], params.session ?? sessions.find((row) => row.last_message_id)?.comp_id);
      restart();
    }
    await feed.refresh(chosen?.id);
    draw();
  }

  onSelect(null);
  const tools = [controls.tools, labelled(heartbeats, "Heartbeats"), session, search];
  const node = h(
    "div",
    { class: "split" },
    stack(panel("Messages", { kind: "grow", tools }, table.node, controls.more)),
    stack(panel(title, { kind: "grow" }, detail)),
  );
  return { node, refresh };
}
