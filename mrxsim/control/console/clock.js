// The venue's clock in the top bar, with the means to move a manual one.

import { send } from "./api.js";
import { fill, h, span } from "./dom.js";
import { dayAndTime } from "./format.js";
import { form, text } from "./form.js";

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

async function advance({ step = "" }) {
  const found = /^(\d+) ?(ms|s|m|h|d)?$/.exec(step);
  if (!found) throw new Error("Try 100ms, 5s, 2m, 1h or 1d");
  await send("POST", "/clock/advance", { ms: found[1] * UNITS[found[2] ?? "ms"] });
}

/** Gives the function that shows a clock. */
export function clockIn(parent) {
  const [time, mode] = [h("time"), span("dim")];
  const step = text("", "step", { value: "100ms", "aria-label": "Clock step" });
  const controls = form("Clock", step, { Advance: advance });
  controls.hidden = true;
  parent.append(mode, time, controls);
  return (clock) => {
    const isManual = clock.mode === "manual";
    fill(mode, `New York, ${clock.mode} clock`);
    fill(time, dayAndTime(clock.now).slice(0, isManual ? 23 : 19));
    controls.hidden = !isManual;
  };
}
