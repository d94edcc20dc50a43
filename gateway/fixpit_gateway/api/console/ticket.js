// Entering orders, responses and crosses.

import { send } from "./api.js";
import { $, setChoices } from "./dom.js";
import { legsOf, size } from "./format.js";
import { onSubmit } from "./outcome.js";
import { choose, on } from "./state.js";
import { showTab } from "./tabs.js";

const CAPACITIES = [
  ["customer", "Public customer"],
  ["professional", "Professional"],
  ["firm", "Firm"],
  ["broker-dealer", "Broker-dealer"],
  ["market-maker", "PHLX market maker"],
  ["away-market-maker", "Away market maker"],
  ["joint-back-office", "Joint back office"],
];
const OPPOSITE = { buy: "sell", sell: "buy" };
const [orderForm, crossForm] = [$("#order-form"), $("#cross-form")];

function seriesOrLegs(symbol = "") {
  const legs = legsOf(symbol);
  return legs ? { legs } : { series: symbol };
}

onSubmit(orderForm, async ({ instrument, ...terms }) => {
  const order = await send("POST", "orders", { ...terms, ...seriesOrLegs(instrument) });
  orderForm.elements.auction_id.value = "";
  choose("order", order.id);
  return `Order ${order.id} is ${order.status}: ${size(order.filled) || 0} filled, ${size(order.leaves) || 0} open.`;
});

onSubmit(crossForm, async ({ instrument, side, quantity, capacity, contra_capacity, ...terms }) => {
  const sides = [
    { side, quantity, capacity },
    { side: OPPOSITE[side], quantity, capacity: contra_capacity },
  ];
  const [agency] = (await send("POST", "crosses", { ...terms, ...seriesOrLegs(instrument), sides })).orders;
  choose("order", agency.id);
  return `Order ${agency.id} ${agency.auction_id ? `has started auction ${agency.auction_id}` : `is ${agency.status}`}.`;
});

crossForm.elements.kind.addEventListener("change", ({ target }) => {
  for (const label of crossForm.querySelectorAll("[data-pixl]")) {
    label.hidden = label.control.disabled = target.value !== "pixl";
  }
});

for (const select of document.querySelectorAll("[data-capacity]")) {
  setChoices(select, CAPACITIES);
  select.value = select.dataset.capacity;
}

on("symbol", (symbol) => {
  for (const input of document.querySelectorAll("[name=instrument]")) input.value = symbol ?? "";
  orderForm.elements.auction_id.value = "";
});

// The first leg is bought and each further one sold; the user may then edit the sides and ratios.
on("leg", (symbol) => {
  if (legsOf(symbol)) return;
  for (const { instrument } of [orderForm.elements, crossForm.elements]) {
    const { value } = instrument;
    instrument.value = value ? `${legsOf(value) ? value : `B1-${value}`}_S1-${symbol}` : symbol;
  }
});

on("respond", (auction) => {
  choose("symbol", auction.symbol);
  showTab("order-form");
  const { elements } = orderForm;
  const values = { auction_id: auction.id, price: auction.price ?? "", stop_price: "", time_in_force: "day", routing: "DNR" };
  if (auction.quantity) Object.assign(values, { side: OPPOSITE[auction.side], quantity: auction.quantity });
  for (const [name, value] of Object.entries(values)) elements[name].value = value;
  elements.all_or_none.checked = elements.iso.checked = false;
  elements.price.focus();
});
