// An order's whole story, in a dialog that any view can open with a `storyLink`.

import { get, path, Refused } from "./api.js";
import { openDialog } from "./dialog.js";
import { fill, h, span } from "./dom.js";
import { timeOf } from "./format.js";
import { button, empty, reason } from "./parts.js";
import { Table } from "./table.js";

const PAGE_STEPS = 200;

const COLUMNS = [
  ["Venue time", (step) => timeOf(step.venue_time) || "–", "mono dim"],
  ["Id", (step) => (step.client_id?.length > 30 ? `${step.client_id.slice(0, 30)}…` : step.client_id), "mono"],
  ["What happened", (step) => [step.text, step.reason && span("dim", reason(step.reason))], "wrap"],
];

function openStory(session, id) {
  const table = new Table({ label: "Story", columns: COLUMNS, key: (step) => steps.indexOf(step) });
  const problem = h("div");
  const more = button("Later steps", () => read(next));
  let steps = [];
  let next = null;

  // It is not polled, since finding an order searches its session's whole log.
  async function read(after) {
    try {
      if (/^\.\.?$/.test(id)) throw new Refused(400, `A browser cannot ask for this id. Use: mrxsim ctl why ${session} ${id}`);
      const page = await get(path`/sessions/${session}/orders/${id}`, { after, limit: PAGE_STEPS });
      [steps, next] = [after ? [...steps, ...page.steps] : page.steps, page.next];
      fill(problem);
    } catch (error) {
      fill(problem, empty(span("bad", error.message)));
    }
    table.show(steps, "");
    more.hidden = next === null;
  }

  more.hidden = true;
  const tools = h("div", { class: "bar" }, more, button("Refresh", () => read(0)));
  openDialog(`Story of ${id} on ${session}`, "", table.node, problem, tools);
  read(0);
}

export function answerStoryLinks() {
  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-story]");
    if (link) openStory(link.dataset.session, link.dataset.story);
  });
}
