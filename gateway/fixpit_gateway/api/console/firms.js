// Each firm's risk limits, how much of them it has used, and its kill switch.

import { getAll, path, send } from "./api.js";
import { confirmed } from "./confirm.js";
import { $, cell, emptyRow, h, onPick, patch } from "./dom.js";
import { printable, size } from "./format.js";
import { act } from "./outcome.js";

const panel = $("#firms");
const DONE = { kill: "is killed", restore: "may trade again", reenter: "may quote again" };

export async function updateFirms() {
  if (panel.hidden) return;
  const firms = await getAll("firms");
  patch($("tbody", panel), firms.length ? firms.map(row) : emptyRow(4, "No firms."));
}

function row(firm) {
  const purged = Object.keys(firm.purged);
  const causes = firm.killed ?? firm.suspended ?? Object.values(firm.purged).join("; ");
  const state = firm.killed ? "killed" : firm.suspended ? "suspended" : purged.length ? `purged in ${purged.join(" ")}` : "trading";
  const button = (verb, label) =>
    h("button", { key: verb, class: "small", "data-verb": verb, "aria-label": `${label} ${printable(firm.name)}` }, label);
  return h(
    "tr",
    { key: firm.name },
    cell("text name", printable(firm.name)),
    cell(`text words ${causes ? "warn" : "dim"}`, state),
    cell("wrap", [printable(causes), ...usage(firm)].filter(Boolean).map((line) => h("div", null, line))),
    cell(
      "words",
      (firm.killed || firm.suspended) && button("restore", "Restore"),
      !firm.killed && !firm.suspended && purged.length > 0 && button("reenter", "Re-enter"),
      !firm.killed && [" ", button("kill", "Kill")],
    ),
  );
}

function usage(firm) {
  const line = (heading, { window_ms, triggers, ...limits }, used) => {
    const counts = Object.entries(limits).map(([name, most]) => `${name} ${used[name] ?? 0} of ${size(most)}`);
    return `${heading}: ${counts.join(", ")} in ${size(window_ms)} ms`;
  };
  const classes = Object.entries(firm.quoting);
  return [
    ...(firm.quote_risk ? (classes.length ? classes : [["Quotes", {}]]) : []).map(([root, used]) => line(root, firm.quote_risk, used)),
    firm.quote_risk?.triggers && `Purges: ${firm.purges} of ${firm.quote_risk.triggers}`,
    firm.order_risk && line("Orders", firm.order_risk, firm),
  ];
}

onPick(panel, "verb", async (verb, { target }) => {
  const name = target.closest("tr").dataset.key;
  const consequence = "All of its orders and quotes are cancelled, and new ones are refused until it is restored.";
  if (verb === "kill" && !(await confirmed(`Kill ${name}?`, consequence, "Kill firm"))) return;
  act(panel, async () => {
    await send("POST", path`firms/${name}/${verb}`, {});
    return `${name} ${DONE[verb]}.`;
  });
});
