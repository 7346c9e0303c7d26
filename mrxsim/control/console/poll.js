// The one loop that refreshes the page. Rounds never overlap, and a slow venue is asked less often.

const REST_MS = 1000;
const LONGEST_REST_MS = 5000;
const REST_PER_WORK = 5;

let isWanted = false;
let interrupt = () => {};

/** Start a round now, or as soon as the one in hand has ended. */
export function wake() {
  isWanted = true;
  interrupt();
}

export async function poll(round) {
  document.addEventListener("visibilitychange", wake);
  for (;;) {
    isWanted = false;
    const began = performance.now();
    if (!document.hidden) await round();
    if (isWanted) continue;
    const rest = Math.min(LONGEST_REST_MS, Math.max(REST_MS, (performance.now() - began) * REST_PER_WORK));
    await new Promise((resolve) => {
      interrupt = resolve;
      setTimeout(resolve, rest);
    });
  }
}
