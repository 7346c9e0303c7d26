// Forms that call the API, and say beside the button what came of it. The API does the validating.

import { fill, h } from "./dom.js";
import { wake } from "./poll.js";

export const CAPACITIES = ["firm", "customer", "professional", "broker-dealer", "market-maker"];

export const labelled = (label, control) => h("label", {}, label, control);

export const text = (label, name, attributes = {}) =>
  labelled(label, h("input", { name, autocomplete: "off", spellcheck: "false", ...attributes }));

export const whole = (label, name, attributes = {}) => text(label, name, { inputmode: "numeric", ...attributes });

/** Each choice is a value, or [value, label]. The present value is kept if it is still among them. */
export function offer(select, choices, value = select.value) {
  const pairs = choices.map((one) => (Array.isArray(one) ? one : [one, one]));
  fill(select, pairs.map(([name, label]) => h("option", { value: name }, label)));
  if (select.value !== value && pairs.some(([name]) => name === value)) select.value = value;
  return select;
}

export const choice = (label, name, choices) => labelled(label, offer(h("select", { name, "aria-label": label }), choices));

function values(node) {
  const given = [...node.elements].filter((field) => field.name && field.value.trim() && !field.closest("[hidden]"));
  return Object.fromEntries(
    given.map(({ name, value, inputMode }) => {
      const isWhole = inputMode === "numeric" && /^-?\d+$/.test(value.trim());
      return [name, isWhole ? Number(value) : value.trim()];
    }),
  );
}

/** `actions` maps a button's label to a function of the values, which gives the words to show. Enter is the first. */
export function form(label, fields, actions) {
  const outcome = h("output");
  const buttons = Object.keys(actions).map((name, at) => h("button", { value: name, class: at ? null : "primary" }, name));
  let isBusy = false;

  async function submit(event) {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    fill(outcome);
    try {
      fill(outcome, await actions[event.submitter.value](values(node)));
      outcome.className = "good";
    } catch (error) {
      fill(outcome, error.message);
      outcome.className = "bad";
    }
    isBusy = false;
    wake();
  }

  const node = h("form", { "aria-label": label, onsubmit: submit }, fields, buttons, outcome);
  return node;
}

/** For when a form turns to another subject. */
export function forgetOutcomes(parent) {
  for (const outcome of parent.querySelectorAll("output")) fill(outcome);
}
