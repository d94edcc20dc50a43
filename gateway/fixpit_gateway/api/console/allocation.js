// One allocation under Rule 1089(a)(1), as a bar and its key. Each paragraph of the rule has a colour.

import { $, cell, h } from "./dom.js";
import { printable, size } from "./format.js";

const MARGINS = 20; // px, beside the bar
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 11px ${getComputedStyle(document.body).fontFamily}`;

const paragraph = (step) => step.rule.at(-2);

export function allocation(steps, ownId) {
  const given = steps.filter((step) => step.contracts);
  const total = given.reduce((sum, step) => sum + step.contracts, 0);
  const label = `Allocation of ${total}: ${given.map(share).join(", ")}`;
  return h(
    "figure",
    { class: "allocation" },
    h("div", { class: "bar", role: "img", "aria-label": label }, given.map((step) => segment(step, total))),
    h("table", null, h("tbody", null, steps.map((step) => keyRow(step, ownId)))),
  );
}

const share = (step) => `${printable(step.firm)} ${size(step.contracts)}`;

function segment(step, total) {
  const room = (step.contracts / total) * ($("#story .scroll").clientWidth - MARGINS);
  const text = [share(step), size(step.contracts)].find((each) => ruler.measureText(each).width + 6 <= room);
  return h("span", { "data-paragraph": paragraph(step), title: share(step), vars: { contracts: step.contracts } }, text);
}

function keyRow(step, ownId) {
  return h(
    "tr",
    { "data-paragraph": paragraph(step), class: step.order_id === ownId && "chosen", title: `Order ${step.order_id}, ${step.rule}` },
    cell("text name swatch", printable(step.firm)),
    cell(null, h("b", null, size(step.contracts) || 0)),
    cell("wrap dim", `(${paragraph(step)}) ${step.text}`),
  );
}
