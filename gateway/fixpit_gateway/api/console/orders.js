// The latest orders, and those rejected over FIX.

import { getLatest } from "./api.js";
import { $, badge, cell, emptyRow, h, handle, onPick, setChoices } from "./dom.js";
import { Feed } from "./feed.js";
import { clock, day, instrument, printable, size } from "./format.js";
import { choose, on, state } from "./state.js";

const [ordersPanel, rejectionsPanel] = [$("#orders"), $("#rejections")];
const [orders, rejections] = [new Feed(ordersPanel), new Feed(rejectionsPanel)];
const filters = $("form", ordersPanel);

let botsAreChosen = false; // by the user, whose choice then stands

export async function updateOrders() {
  if (ordersPanel.hidden) return;
  const { cl_ord_id, session, open, here, bots } = filters.elements;
  bots.parentElement.hidden = !state.venue.bots;
  if (state.venue.bots && !botsAreChosen) {
    const others = await getLatest("orders", { bots: false, limit: 1 });
    if (!botsAreChosen && bots.checked !== !others.length) {
      bots.checked = !others.length;
      orders.restart();
    }
  }
  const withBots = bots.checked || !state.venue.bots;
  const found = await getLatest("orders", {
    cl_ord_id: cl_ord_id.value,
    session: session.value,
    status: open.checked ? "open" : null,
    symbol: here.checked ? state.symbol : null,
    bots: withBots,
  });
  orders.show(found.map(orderRow), emptyRow(10, withBots ? "No orders." : "No orders. The bots' are hidden."));
}

export async function updateRejections() {
  if (rejectionsPanel.hidden) return;
  rejections.show((await getLatest("rejections")).map(rejectionRow), emptyRow(4, "No order has been rejected over FIX."));
}

const name = (text, more = "") => cell(`text name ${more}`, printable(text));

/** An order from an earlier date has that too. */
function entered(time) {
  const date = time.slice(0, 10);
  return cell("dim words", date !== state.venue.now.slice(0, 10) && `${day(date).slice(0, 6)} `, clock(time));
}

function orderRow(order) {
  return h(
    "tr",
    { key: order.id, "data-order": order.id, class: order.id === state.order && "chosen" },
    cell("dim", handle(order.id, `Explain order ${order.id}`)),
    name(order.session),
    name(order.cl_ord_id, "dim"),
    cell("text words", instrument(order.symbol, order.legs)),
    cell(`text ${order.side}`, order.side),
    cell(null, size(order.quantity)),
    cell(null, order.price ?? "MKT"),
    cell(null, size(order.filled)),
    cell("text", badge(order.status)),
    entered(order.entered),
  );
}

function rejectionRow({ id, time, session, cl_ord_id, text }) {
  return h("tr", { key: id }, cell("text dim", clock(time)), name(session), name(cl_ord_id), cell("wrap", printable(text)));
}

onPick(ordersPanel, "order", (order) => choose("order", Number(order)));
filters.elements.bots.addEventListener("input", () => (botsAreChosen = true));
filters.addEventListener("input", () => orders.restart());
filters.addEventListener("submit", (event) => event.preventDefault());
on("symbol", () => filters.elements.here.checked && orders.restart());
on("sessions", (names) => setChoices(filters.elements.session, [["", "All sessions"], ...names]));
