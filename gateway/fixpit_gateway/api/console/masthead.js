// Which venue this is, its market time, and whether it is answering.

import { get } from "./api.js";
import { $, badge, h, patch } from "./dom.js";
import { clock, day } from "./format.js";
import { emit, state } from "./state.js";

let seenAt = 0;

/** In milliseconds. Between polls the wall clock is carried on by the browser's. */
export function marketTime() {
  const runs = state.live && state.venue.clock !== "manual";
  return Date.parse(state.venue.now) + (runs ? performance.now() - seenAt : 0);
}

export async function updateMasthead() {
  const venue = (state.venue = await get("venue"));
  const manual = venue.clock === "manual";
  seenAt = performance.now();
  document.title = `${venue.comp_id} · fixpit`;
  patch(
    $("#about"),
    h("b", null, venue.comp_id),
    badge(venue.phase),
    h("span", null, `FIX ${venue.fix_address}${venue.tls ? " (TLS)" : ""}`),
    h("span", null, `Trading day ${day(venue.trading_day)}`),
    venue.bots && h("span", null, "Bots on"),
    h("span", null, `v${venue.version}`),
  );
  patch($("#market-time"), `${manual ? "Manual" : "Wall"} clock `, h("b", null, clock(venue.now).slice(0, manual ? 12 : 8)), " UTC");
  $("#advance").hidden = !manual;
}

export function showLink(trouble) {
  const wasDown = document.body.dataset.link === "down";
  state.live = !trouble;
  document.body.dataset.link = trouble ? "down" : "live";
  patch($("#link"), trouble ? "Unreachable" : "Live");
  patch($("#outage"), trouble && `${trouble} What is shown is out of date. Trying again.`);
  $("#outage").hidden = !trouble;
  if (wasDown && !trouble) emit("reconnected");
}
