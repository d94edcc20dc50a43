// An order's explanation: each decision with its rule.

import { allocation } from "./allocation.js";
import { Refused, get, getLatest, path, send } from "./api.js";
import { bustButton } from "./bust.js";
import { $, badge, cell, h, onPick, patch } from "./dom.js";
import { clock, instrument, printable, size } from "./format.js";
import { lookUp } from "./lookup.js";
import { act } from "./outcome.js";
import { choose, on, state } from "./state.js";

const INVITATION = "Choose an order or a trade, or enter a ClOrdID above, to see what happened to it and under which rule.";
const body = $("#story .scroll");
const cancel = $("#cancel-order");

let onShow = null;

export async function updateStory() {
  const matches = await lookUp();
  if (matches) {
    cancel.hidden = true;
    onShow = null;
    return patch(body, matches);
  }
  const id = state.order;
  if (id === null) return;
  try {
    const order = await get(path`orders/${id}`);
    const trades = await getLatest("trades", { order_id: id });
    if (id === state.order) show(order, trades.reverse());
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    if (id !== state.order) return;
    state.order = null;
    say(printable(error.message));
  }
}

function say(text) {
  cancel.hidden = true;
  patch(body, h("p", { class: "empty" }, text));
}

function show(order, trades) {
  patch(body, summary(order), h("ol", { key: order.id }, chapters(order)), trades.length > 0 && tradeTable(trades));
  if (onShow !== order.id) body.scrollTop = 0;
  onShow = order.id;
  cancel.hidden = !order.leaves;
}

function summary(order) {
  const terms = [
    order.role !== "order" && order.role,
    order.capacity,
    order.time_in_force.toUpperCase(),
    order.routing,
    order.all_or_none && "all or none",
    order.stop_price && `stop ${order.stop_price}`,
  ];
  const progress = [
    `${size(order.filled) || 0} filled${order.filled ? ` at an average of ${order.average_price}` : ""}`,
    order.routed && `${size(order.routed)} routed`,
    `${size(order.leaves) || 0} open`,
  ];
  const what = ` ${size(order.quantity)} ${instrument(order.symbol, order.legs)} at ${order.price ?? "market"}`;
  return h(
    "div",
    { class: "summary" },
    h("h3", null, h("span", { class: order.side }, order.side === "buy" ? "Buy" : "Sell"), what),
    h("p", { class: "dim" }, [`Order ${order.id}`, order.session, order.cl_ord_id, ...terms].filter(Boolean).map(printable).join(" · ")),
    h("p", null, badge(order.status), " ", progress.filter(Boolean).join(", ")),
  );
}

function tradeTable(trades) {
  const row = (trade) =>
    h(
      "tr",
      { key: trade.id },
      cell("text dim", `Trade ${trade.id}`),
      cell("text words", instrument(trade.symbol)),
      cell("words", trade.quantity ? `${size(trade.quantity)} at ${trade.price}` : h("span", { class: "sell" }, "busted")),
      cell("action", bustButton(trade)),
    );
  return h("table", { class: "trades", "aria-label": "Its trades" }, h("tbody", null, trades.map(row)));
}

function chapters({ id, history }) {
  let drawn = "";
  return history.map((entry) => {
    // One allocation serves several executions, and is drawn with the first of them.
    const steps = JSON.stringify([entry.time, entry.allocation]);
    const isNew = entry.allocation.length > 0 && steps !== drawn;
    if (isNew) drawn = steps;
    return h(
      "li",
      null,
      h("time", { class: "dim", title: entry.time }, clock(entry.time)),
      h("span", null, printable(entry.text), " ", entry.rule && h("cite", null, entry.rule)),
      isNew && allocation(entry.allocation, id),
    );
  });
}

say(INVITATION);
on("order", (id) => (id === null ? say(INVITATION) : (cancel.hidden = true)));

cancel.addEventListener("click", () =>
  act(cancel, async () => `Order ${(await send("DELETE", path`orders/${onShow}`)).id} is cancelled.`),
);

onPick(body, "order", (order) => choose("order", Number(order)));
