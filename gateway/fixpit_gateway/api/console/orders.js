// The latest orders, and those rejected over FIX.

import { getLatest } from "./api.js";
import { $, badge, cell, emptyRow, h, handle, onPick, setChoices } from "./dom.js";
import { Feed } from "./feed.js";
import { clock, instrument, printable, size } from "./format.js";
import { choose, on, state } from "./state.js";

const [ordersPanel, rejectionsPanel] = [$("#orders"), $("#rejections")];
const [orders, rejections] = [new Feed(ordersPanel), new Feed(rejectionsPanel)];
const filters = $("form", ordersPanel);

export async function updateOrders() {
  if (ordersPanel.hidden) return;
  const { cl_ord_id, session, open, here } = filters.elements;
  const found = await getLatest("orders", {
    cl_ord_id: cl_ord_id.value,
    session: session.value,
    status: open.checked ? "open" : null,
    symbol: here.checked ? state.symbol : null,
  });
  orders.show(found.map(orderRow), emptyRow(9, "No orders."));
}

export async function updateRejections() {
  if (rejectionsPanel.hidden) return;
  rejections.show((await getLatest("rejections")).map(rejectionRow), emptyRow(4, "No order has been rejected over FIX."));
}

const clipped = (text, more = "") => h("td", { class: `text clip ${more}`, title: printable(text) }, printable(text));

function orderRow(order) {
  return h(
    "tr",
    { key: order.id, "data-order": order.id, class: order.id === state.order && "chosen" },
    cell("dim", handle(order.id, `Explain order ${order.id}`)),
    clipped(order.session),
    clipped(order.cl_ord_id, "dim"),
    clipped(instrument(order.symbol, order.legs), "wide"),
    cell(`text ${order.side}`, order.side),
    cell(null, size(order.quantity)),
    cell(null, order.price ?? "MKT"),
    cell(null, size(order.filled)),
    cell("text", badge(order.status)),
  );
}

function rejectionRow({ id, time, session, cl_ord_id, text }) {
  return h("tr", { key: id }, cell("text dim", clock(time)), clipped(session), clipped(cl_ord_id), cell("wrap", printable(text)));
}

onPick(ordersPanel, "order", (order) => choose("order", Number(order)));
filters.addEventListener("input", () => orders.restart());
filters.addEventListener("submit", (event) => event.preventDefault());
on("symbol", () => filters.elements.here.checked && orders.restart());
on("sessions", (names) => setChoices(filters.elements.session, [["", "All sessions"], ...names]));
