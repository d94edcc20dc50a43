// Which venue this is, its market time, and whether it is answering.

import { get } from "./api.js";
import { $, badge, h, patch } from "./dom.js";
import { clock, day } from "./format.js";
import { emit, state } from "./state.js";

const BUILDS = {
  compiled: "The hot modules run as machine code.",
  interpreted: "Plain Python: the same answers as the compiled build, more slowly.",
};

let seenAt = 0;

/** In milliseconds. Between polls the wall clock is carried on by the browser's. */
export function marketTime() {
  const runs = state.live && state.venue.clock !== "manual";
  const speed = state.venue.replay?.state === "playing" ? state.venue.replay.speed : 1;
  return Date.parse(state.venue.now) + (runs ? (performance.now() - seenAt) * speed : 0);
}

function replayPosition(replay) {
  const count = (number) => number.toLocaleString("en-US");
  const treated = Object.entries(replay.treated).filter(([, number]) => number);
  const title = replay.error ?? treated.map(([name, number]) => `${name} ${count(number)}`).join(", ");
  const pace = replay.state !== "playing" ? `, ${replay.state}` : replay.speed ? `, speed ${replay.speed}` : "";
  const name = replay.file.split(/[\\/]/).pop();
  return h("span", { id: "replay", title }, `Replay ${name}: row ${count(replay.rows_played)} of ${count(replay.rows)}${pace}`);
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
    h("span", { id: "build", title: BUILDS[venue.build] }, `v${venue.version}, ${venue.build}`),
    venue.replay && replayPosition(venue.replay),
  );
  patch($("#market-time"), `${manual ? "Manual" : venue.replay?.first_time ? "Replay" : "Wall"} clock `, h("b", null, clock(venue.now).slice(0, manual ? 12 : 8)), " UTC");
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
