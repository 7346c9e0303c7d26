// Injecting faults into one session.

import { get, path, send } from "../api.js";
import { fill, h } from "../dom.js";
import { choice, form, text, whole } from "../form.js";
import { facts, panel } from "../parts.js";

// What each kind does, and the fields that it takes.
const KINDS = {
  disconnect: ["Drops the connection now, with no Logout."],
  logout: ["Sends a Logout now.", "text"],
  silence: ["Writes nothing, Heartbeats included. With no time, it lasts until it is cleared.", "ms"],
  skip: ["Passes over outbound numbers, so that the client sees a gap.", "count"],
  "resend-request": ["Asks for the client's last messages again.", "count"],
  duplicate: ["Follows each of the next reports with a PossDup copy.", "count"],
  garble: ["Sends the next reports with a wrong CheckSum.", "count"],
  delay: ["Holds each report back. With no count, it lasts until it is cleared.", "ms", "jitter_ms", "seed", "count"],
  reject: ["Rejects the next new orders.", "count"],
};

function terms({ kind, ...rest }) {
  const given = Object.entries(rest).filter(([, value]) => value !== null);
  return [`Armed: ${kind}`, given.map((pair) => pair.join(" ")).join(", ") || "until cleared"];
}

/** `session` gives the CompID that is chosen. */
export function faultsPanel(session) {
  const route = () => path`/sessions/${session()}/faults`;
  const kind = choice("Kind", "kind", Object.keys(KINDS));
  const fields = {
    text: text("Text", "text", { class: "long" }),
    ms: whole("Time, ms", "ms"),
    jitter_ms: whole("Jitter, ms", "jitter_ms"),
    seed: whole("Seed", "seed"),
    count: whole("Count", "count"),
  };
  const [hint, armed] = [h("p", { class: "dim" }), h("div", { class: "warn" })];

  function showKind() {
    const [words, ...takes] = KINDS[kind.control.value];
    fill(hint, words);
    for (const [name, field] of Object.entries(fields)) field.hidden = !takes.includes(name);
  }

  const controls = form("Faults", [kind, Object.values(fields)], {
    async Inject(fault) {
      const name = session();
      await send("POST", route(), fault);
      return `Injected ${fault.kind} into ${name}.`;
    },
    "Clear all": () => send("DELETE", route()).then(() => "Cleared."),
  });
  kind.addEventListener("change", showKind);
  showKind();

  async function refresh() {
    const asked = session();
    const { faults } = await get(route());
    if (asked === session()) fill(armed, faults.length > 0 && facts(Object.fromEntries(faults.map(terms))));
  }

  return { node: panel("Faults", {}, controls, hint, armed), refresh };
}
