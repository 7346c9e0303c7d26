// Modal dialogs. The browser traps the focus, closes on Escape and gives the focus back.

import { h } from "./dom.js";
import { button, panel } from "./parts.js";

export function openDialog(title, kind, ...body) {
  const heading = h("h2", { id: "dialog-title" }, title);
  const dialog = h(
    "dialog",
    { class: kind, "aria-labelledby": heading.id, onclose: () => dialog.remove() },
    panel(heading, { tools: button("Close", () => dialog.close()) }, body),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** For what cannot be undone. Gives true if the user goes ahead. */
export function confirmed(verb, consequence) {
  const go = button(verb, () => dialog.close("yes"), "bad");
  const dialog = openDialog(`${verb}?`, "small", h("p", {}, consequence), h("div", { class: "bar" }, go));
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes")));
}
