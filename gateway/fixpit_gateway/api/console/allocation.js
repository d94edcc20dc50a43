// One allocation under Rule 1089(a)(1), as a bar and its key. Each paragraph of the rule has a colour.

import { cell, h } from "./dom.js";
import { printable, size } from "./format.js";

const ROOM_FOR_NAME = 0.19; // of the bar's width
const ROOM_FOR_NUMBER = 0.05;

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
  const width = step.contracts / total;
  const text = width >= ROOM_FOR_NAME ? share(step) : width >= ROOM_FOR_NUMBER && size(step.contracts);
  return h("span", { "data-paragraph": paragraph(step), title: share(step), vars: { contracts: step.contracts } }, text);
}

function keyRow(step, ownId) {
  return h(
    "tr",
    { "data-paragraph": paragraph(step), class: step.order_id === ownId && "chosen", title: `Order ${step.order_id}, ${step.rule}` },
    cell("text clip swatch", printable(step.firm)),
    cell(null, h("b", null, size(step.contracts) || 0)),
    cell("wrap dim", `(${paragraph(step)}) ${step.text}`),
  );
}
