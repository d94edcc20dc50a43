// The FIX sessions: who is logged on, their sequence numbers, and the faults still to come.

import { getAll } from "./api.js";
import { $, cell, emptyRow, h, handle, onPick, patch } from "./dom.js";
import { printable, size } from "./format.js";
import { emit } from "./state.js";

const panel = $("#sessions");

export async function updateSessions() {
  const sessions = await getAll("sessions");
  emit("sessions", sessions.map((session) => session.comp_id));
  const findings = sessions.reduce((sum, session) => sum + session.findings, 0);
  patch(
    $("#wire .facts"),
    findings > 0 && h("span", { class: "warn" }, `${findings} finding${findings > 1 ? "s" : ""}, `),
    `${sessions.filter((session) => session.logged_on).length} of ${sessions.length} logged on`,
  );
  if (!panel.hidden) patch($("tbody", panel), sessions.length ? sessions.map(row) : emptyRow(6, "No sessions."));
}

function row(session) {
  const name = printable(session.comp_id);
  const about = [`firm ${printable(session.firm)}`, `${session.dialect} dialect`, session.address];
  const faults = Object.entries(session.faults)
    .filter(([, amount]) => amount)
    .map(([fault, amount]) => fault.replace("_", " ") + (amount === true ? "" : ` ${amount}`));
  if (session.held_types.length) faults.push(`holding ${session.held_types.join(" ")} (${session.held} waiting)`);
  if (session.backlog_bytes) faults.push(`${size(session.backlog_bytes)} bytes unsent`);
  return h(
    "tr",
    { key: session.comp_id, "data-session": session.comp_id, title: about.filter(Boolean).join(", ") },
    cell("text name", handle(name)),
    cell(`text lamp ${session.logged_on ? "buy" : "dim"}`, session.logged_on ? session.version : "offline"),
    cell(null, session.next_in),
    cell(null, session.next_out),
    cell(null, size(session.open_orders)),
    cell("text words warn", faults.join(", ")),
  );
}

onPick(panel, "session", (name) => emit("session", name));
