// What clients have done wrong since the reset, newest first.

import { get } from "./api.js";
import { $, cell, emptyRow, h, patch } from "./dom.js";
import { clock, printable } from "./format.js";

const panel = $("#findings");

export async function updateFindings() {
  if (panel.hidden) return;
  const { items } = await get("findings");
  const rows = items.map(row).reverse().slice(0, 200);
  patch($("tbody", panel), rows.length ? rows : emptyRow(1, "No client has done anything wrong since the reset."));
}

function row(finding, index) {
  const line = (classes, ...children) => h("div", { class: classes }, ...children);
  return h(
    "tr",
    { key: index },
    cell(
      "wrap",
      line(null, h("b", { class: "warn" }, finding.code), ` ${printable(finding.session)} `, h("span", { class: "dim" }, clock(finding.time))),
      line("what", printable(finding.text)),
      line(null, h("span", { class: "dim" }, "Why it matters: "), finding.why),
      line(null, h("span", { class: "dim" }, "To do: "), finding.remedy),
      line("dim", printable(finding.message.replaceAll("\x01", "|"))),
    ),
  );
}
