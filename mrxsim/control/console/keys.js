// The keys that work anywhere outside a field. table.js has those for rows.

import { openDialog } from "./dialog.js";
import { facts } from "./parts.js";

const HELP = {
  "1 to 6": "Go to a view",
  "/": "Go to the view's search or filter",
  "↑ ↓, j k": "Choose a row; also Home, End, Page Up and Page Down",
  "← →": "In the chain, the call or the put",
  Enter: "Follow the row's link, such as an order's story",
  c: "Go to the manual clock's step; Enter advances it",
  Escape: "Close a dialog, or leave a field",
  "?": "This list",
};

export const showKeys = () => openDialog("Keys", "small", facts(HELP));

export function listenForKeys(main) {
  const focus = (selector) => document.querySelector(selector)?.focus();
  const toRows = () => focus("main tr[tabindex='0']");
  const actions = {
    "/": () => focus("main [data-search]"),
    c: () => focus("#clock input"),
    "?": showKeys,
    j: toRows,
    k: toRows,
    ArrowDown: toRows,
  };
  document.addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (document.querySelector("dialog[open]")) return;
    if (event.target.matches("input:not([type='checkbox']), select")) {
      if (event.key !== "Escape") return;
      main.focus();
    } else if (/^[1-9]$/.test(event.key)) {
      document.querySelectorAll("nav a")[event.key - 1]?.click();
    } else if (event.key in actions) {
      actions[event.key]();
      // The same press also chooses the row that it has reached.
      if (actions[event.key] === toRows) document.activeElement.closest("tr[aria-selected='false']")?.click();
    } else return;
    event.preventDefault();
  });
}
