// Keeps the panels live. The venue pushes nothing and holds nothing for a browser, so a slow one only sees less.

import { Refused, Unreachable } from "./api.js";

const REST_MS = 500;
const LONGEST_REST_MS = 3000;
const RESTS_PER_ROUND = 3; // a venue that is slow to answer is asked less often

let wanted = false;
let wake = () => {};

/** Start the next round as soon as this one is over. */
export function refresh() {
  wanted = true;
  wake();
}

/** Run each update in turn, for ever. `report` gets null after a good round, or else what went wrong. */
export async function poll(updates, report) {
  document.addEventListener("visibilitychange", refresh);
  for (;;) {
    const started = performance.now();
    wanted = false;
    if (!document.hidden) await round(updates, report);
    if (wanted) continue;
    const rest = Math.min(Math.max(REST_MS, RESTS_PER_ROUND * (performance.now() - started)), LONGEST_REST_MS);
    let timer;
    await new Promise((resolve) => {
      wake = resolve;
      if (!document.hidden) timer = setTimeout(resolve, rest);
    });
    clearTimeout(timer);
  }
}

async function round(updates, report) {
  for (const update of updates) {
    if (document.hidden) return;
    try {
      await update();
    } catch (error) {
      if (error instanceof Unreachable) return report(error.message);
      // A refusal means that what was on show has gone, as after a reset; the next round chooses again.
      if (!(error instanceof Refused)) reportError(error);
    }
  }
  report(null);
}
