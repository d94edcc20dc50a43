// Finding the order to explain by its ClOrdID or OrderID. Sessions may share a ClOrdID, so there may be a choice.

import { get } from "./api.js";
import { $, badge, h } from "./dom.js";
import { clock, instrument, printable, size } from "./format.js";
import { refresh } from "./poller.js";
import { choose, on, state } from "./state.js";

const MOST = 50;

let wanted = null;
let round = 0;

/** What to show while no one order is chosen; null if there is no search, or it has just chosen one. */
export async function lookUp() {
  if (wanted === null) return null;
  const [name, mine] = [wanted, round];
  const { items, next } = await get("explanations", { order: name, newest_first: true, limit: MOST });
  if (mine !== round) return null;
  if (items.length === 1 && items[0].order) {
    choose("order", items[0].order.id);
    return null;
  }
  if (!items.length) return h("p", { class: "empty" }, `No order is known as ${printable(name)}. It may have finished too long ago.`);
  const count = next === null ? `${items.length} orders` : `The latest ${MOST} orders`;
  return [
    items.length > 1 && h("p", { class: "summary" }, `${count} answer to ${printable(name)}. Choose one.`),
    items.map(({ order, rejection }) => (order ? choice(order) : rejected(rejection))),
  ];
}

const whose = ({ id, session, cl_ord_id }, time) => printable(`Order ${id} · ${session} · ${cl_ord_id} · ${clock(time)}`);

function choice(order) {
  const what = `${order.side} ${size(order.quantity)} ${instrument(order.symbol, order.legs)} at ${order.price ?? "market"}`;
  return h(
    "div",
    { key: order.id, class: "summary match", "data-order": order.id },
    h("button", { class: "plain accent" }, whose(order, order.entered)),
    h("p", null, badge(order.status), " ", what),
  );
}

function rejected(rejection) {
  return h(
    "div",
    { key: rejection.id, class: "summary match" },
    h("p", { class: "dim" }, whose(rejection, rejection.time)),
    h("p", null, badge("rejected"), " ", printable(rejection.text)),
  );
}

function seek(name) {
  wanted = name;
  round++;
}

on("order", () => seek(null));

$("#story form").addEventListener("submit", (event) => {
  event.preventDefault();
  seek(event.target.elements.order.value.trim() || null);
  if (wanted !== null) state.order = null;
  refresh();
});
