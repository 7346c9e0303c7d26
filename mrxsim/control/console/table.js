// A table that is updated in place. With `onSelect`, the mouse and the arrow keys choose a row.

import { fill, h } from "./dom.js";

const STEPS = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: 15, PageUp: -15, End: Infinity, Home: -Infinity };

const heads = (columns) => h("tr", {}, columns.map(([title, , kind]) => h("th", { class: kind, scope: "col" }, title)));

const cells = (columns, row) => columns.map(([, cell, kind]) => h("td", { class: kind }, cell(row)));

/** A table that is drawn once. A column is [title, cell(row), class]. */
export const plainTable = (columns, rows) =>
  h("table", {}, h("thead", {}, heads(columns)), h("tbody", {}, rows.map((row) => h("tr", {}, cells(columns, row)))));

export class Table {
  #options;
  #lines = new Map(); // by key: the element, and the row that it shows
  #body = h("tbody");
  #note = h("p", { class: "empty" }, "Loading…");
  selected = null;

  /** Takes label, columns, key(row), and optionally overhead (a row of headings) and onSelect(row, event). */
  constructor(options) {
    this.#options = options;
    const { label, columns, overhead, onSelect } = options;
    const head = h("thead", {}, overhead, heads(columns));
    this.node = h("div", {}, h("table", { "aria-label": label, role: onSelect && "grid" }, head, this.#body), this.#note);
    if (!onSelect) return;
    this.#body.addEventListener("click", (event) => this.#choose(event.target.closest("tr"), event));
    this.#body.addEventListener("keydown", (event) => this.#press(event));
  }

  show(rows, whenEmpty) {
    const { columns, key, onSelect } = this.#options;
    const lines = new Map(rows.map((row) => [key(row), this.#lines.get(key(row)) ?? { element: h("tr") }]));
    const hadFocus = this.#body.contains(document.activeElement);
    for (const [name, line] of this.#lines) if (!lines.has(name)) line.element.remove();
    let next = this.#body.firstChild;
    for (const row of rows) {
      const line = lines.get(key(row));
      const content = line.row === row ? line.content : JSON.stringify(row);
      if (content !== line.content) {
        fill(line.element, cells(columns, row));
        // The table is one stop for Tab. Enter follows a row's link.
        if (onSelect) for (const link of line.element.querySelectorAll("a, button")) link.tabIndex = -1;
      }
      Object.assign(line, { row, content });
      if (line.element === next) next = next.nextSibling;
      else this.#body.insertBefore(line.element, next);
    }
    this.#lines = lines;
    fill(this.#note, rows.length ? "" : whenEmpty);
    if (onSelect) this.select(this.selected);
    if (hadFocus && !this.#body.contains(document.activeElement)) {
      this.#body.querySelector("[tabindex='0']")?.focus({ preventScroll: true });
    }
  }

  select(key) {
    this.selected = key;
    const stop = this.#lines.get(key) ?? this.#lines.values().next().value;
    for (const [name, line] of this.#lines) {
      const index = line === stop ? "0" : "-1";
      if (line.element.getAttribute("tabindex") !== index) line.element.tabIndex = index;
      if (line.element.ariaSelected !== String(name === key)) line.element.ariaSelected = name === key;
    }
  }

  /** Scroll to the chosen row. */
  reveal() {
    this.#lines.get(this.selected)?.element.scrollIntoView({ block: "center" });
  }

  #choose(element, event) {
    const found = [...this.#lines].find(([, line]) => line.element === element);
    if (!found) return;
    this.select(found[0]);
    if (event.type === "keydown") element.focus();
    this.#options.onSelect(found[1].row, event);
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const element = event.target.closest("tr");
    if (event.key in STEPS) {
      const rows = this.#body.children;
      const isChosen = element.ariaSelected === "true" || Math.abs(STEPS[event.key]) > 1;
      const at = element.sectionRowIndex + (isChosen ? STEPS[event.key] : 0);
      this.#choose(rows[Math.max(0, Math.min(rows.length - 1, at))], event);
    } else if (event.key === "Enter" && event.target === element) {
      this.#choose(element, event);
      element.querySelector("a, button")?.click();
    } else return;
    event.preventDefault();
  }
}
