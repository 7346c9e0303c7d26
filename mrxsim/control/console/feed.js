// A newest-first list from one of the API's `latest` calls. It follows new rows and pages back, within bounds.

import { get } from "./api.js";
import { fill, h, span } from "./dom.js";
import { count, plural } from "./format.js";
import { button } from "./parts.js";
import { wake } from "./poll.js";

const PAGE_ROWS = 60;
const MOST_ROWS = 600;
const LOOKS_BACK = 20; // calls that a search makes before it waits to be asked again

export class Feed {
  #route;
  #name;
  #query;
  #lastId = null;
  #revision;
  #wanted = PAGE_ROWS;
  #looks = LOOKS_BACK;
  #lostNewest = false;
  #wasHeld = false; // so that Resume does move on
  rows = [];
  next = null;
  isPaused = false;

  /** `name` is the answer's key for its rows. */
  constructor(route, name, query = {}) {
    [this.#route, this.#name, this.#query] = [route, name, query];
  }

  get isSearching() {
    return this.#lastId === null || (this.next !== null && this.rows.length < this.#wanted && this.#looks > 0);
  }

  /** What to say in place of rows. */
  whenEmpty(words) {
    if (this.isSearching) return "Looking…";
    return this.next === null ? words : `Nothing back to id ${count(this.next)}. Older entries have not been searched.`;
  }

  older() {
    [this.#wanted, this.#looks] = [this.rows.length + PAGE_ROWS, LOOKS_BACK];
    wake();
  }

  togglePause() {
    this.isPaused = !this.isPaused;
    wake();
  }

  /** `keptId` is the row that the user is reading: the feed pauses rather than push it out. */
  async refresh(keptId = null) {
    if (this.#lastId === null || !this.isPaused) await this.#follow(keptId);
    else if (this.#revision !== undefined) await this.#recheck(await this.#page({ limit: 1, before: 1 }));
    if (this.isSearching) await this.#lookBack();
    if (this.isSearching) wake();
  }

  async #page(range) {
    const page = await get(this.#route, { limit: PAGE_ROWS, ...this.#query, ...range });
    return { ...page, rows: page[this.#name] };
  }

  async #follow(keptId) {
    const isFresh = this.#lastId === null || this.#lostNewest;
    const page = await this.#page({ after: isFresh ? 0 : this.#lastId });
    const joins = !isFresh && page.next === null; // otherwise rows are missing between the new and the old
    const rows = joins ? [...page.rows, ...this.rows] : page.rows;
    const holds = (list) => list.some((row) => row.id === keptId);
    if (holds(this.rows) && !holds(rows.slice(0, MOST_ROWS)) && !this.#wasHeld) {
      this.isPaused = this.#wasHeld = true;
      return;
    }
    this.#wasHeld = this.#lostNewest = false;
    [this.rows, this.#lastId] = [rows.slice(0, MOST_ROWS), page.last_id];
    if (!joins) [this.next, this.#revision, this.#wanted] = [page.next, page.revision, PAGE_ROWS];
    if (rows.length > MOST_ROWS) this.next = this.rows.at(-1).id;
    await this.#recheck(page);
  }

  /** A bust changes a row that is already here, so read again as many as were shown. */
  async #recheck({ revision }) {
    if (revision === this.#revision) return;
    if (this.rows.length) {
      const wanted = this.rows.length;
      const page = await this.#page({ before: this.rows[0].id + 1, limit: wanted });
      [this.rows, this.next, this.#wanted, this.#looks] = [page.rows, page.next, wanted, LOOKS_BACK];
    }
    this.#revision = revision;
  }

  async #lookBack() {
    this.#looks -= 1;
    const page = await this.#page({ before: this.next });
    const rows = [...this.rows, ...page.rows];
    [this.rows, this.next] = [rows.slice(-MOST_ROWS), page.next];
    if (rows.length > MOST_ROWS) {
      this.isPaused = this.#wasHeld = this.#lostNewest = true;
      this.#wanted = 0;
    }
  }
}

/** The controls under a feed's table. `current` gives the feed, which a new search replaces. */
export function feedControls(current) {
  const state = span("dim");
  const pause = button("Pause", () => current().togglePause());
  const older = button("Older", () => current().older());
  return {
    tools: [state, pause],
    more: h("div", { class: "bar" }, older),
    show() {
      const feed = current();
      const shown = `${plural(feed.rows.length, "row")}${feed.next === null ? "" : ` back to id ${count(feed.next)}`}`;
      fill(state, feed.isPaused && span("warn", "Paused · "), shown);
      fill(pause, feed.isPaused ? "Resume" : "Pause");
      older.hidden = feed.next === null;
    },
  };
}
