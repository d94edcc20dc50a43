// Running auctions and Route Timers with the time that each has left, and then the auctions that lately ended.

import { get, getLatest } from "./api.js";
import { $, cell, emptyRow, h, handle, onPick, patch } from "./dom.js";
import { clock, instrument, size } from "./format.js";
import { marketTime } from "./masthead.js";
import { choose, emit, state } from "./state.js";

const TICK_MS = 100;
const panel = $("#timers");

let running = [];
let routing = [];
let ended = [];

export async function updateTimers() {
  const auctions = await getLatest("auctions", { running: true });
  const orders = (await get("route-timers")).items;
  ended = await getLatest("auctions", { running: false, limit: 12 });
  // The API does not say when a Route Timer began, so its bar starts full when it is first seen.
  for (const order of orders) {
    const seen = routing.find((each) => each.id === order.id && each.route_timer_ends === order.route_timer_ends);
    order.lastsMs = seen?.lastsMs ?? Date.parse(order.route_timer_ends) - marketTime();
  }
  [running, routing] = [auctions, orders];
  draw();
}

function draw() {
  const finished = ended.filter(({ id }) => !running.some((auction) => auction.id === id));
  const rows = [...running.map(auctionRow), ...routing.map(routeRow), ...finished.map(endedRow)];
  patch($("tbody", panel), rows.length ? rows : emptyRow(4, "No auction or Route Timer is running."));
}

const name = ({ kind, id }) => `${kind === "SOLICITATION" ? "Solicitation" : kind} ${id}`;

function terms(side, quantity, price, symbol) {
  const what = [quantity > 0 && [h("span", { class: side }, side), ` ${size(quantity)} `], instrument(symbol)];
  return [what, quantity > 0 && ` at ${price ?? "market"}`];
}

function runningRow(key, ends, lastsMs, heading, details) {
  const left = Math.max(0, Math.round(Date.parse(ends) - marketTime()));
  const share = `${Math.min(100, (100 * left) / Math.max(1, lastsMs))}%`;
  return h(
    "tr",
    { key, class: "running" },
    h(
      "td",
      { class: "text", colspan: 4 },
      h("div", { class: "row" }, heading, h("b", { class: "countdown" }, `${size(left) || 0} ms`)),
      h("div", { class: "row" }, details),
      h("div", { class: "fuse", vars: { share } }),
    ),
  );
}

function auctionRow(auction) {
  const { id, responses } = auction;
  return runningRow(
    `auction ${id}`,
    auction.ends,
    Date.parse(auction.ends) - Date.parse(auction.started),
    [
      h("b", { "data-symbol": auction.symbol }, handle(name(auction))),
      h("span", { class: "dim rest" }, `${responses.length} ${responses.length === 1 ? "response" : "responses"}`),
    ],
    [
      h("span", { class: "rest" }, terms(auction.side, auction.quantity, auction.price, auction.symbol)),
      h("button", { tabindex: -1, "data-auction": id }, "Respond"),
    ],
  );
}

function routeRow(order) {
  return runningRow(
    `route ${order.id}`,
    order.route_timer_ends,
    order.lastsMs,
    [
      h("b", { "data-order": order.id }, handle("Route Timer")),
      h("span", { class: "dim rest" }, `${order.routing} order ${order.id}, ${order.firm}`),
    ],
    h("span", { class: "rest" }, terms(order.side, order.leaves, order.price, order.symbol)),
  );
}

function endedRow(auction) {
  return h(
    "tr",
    { key: `ended ${auction.id}`, class: "dim", "data-symbol": auction.symbol },
    cell("text", clock(auction.ends).slice(0, 8)),
    cell("text", handle(name(auction))),
    cell("text words", instrument(auction.symbol)),
    cell("words", auction.outcome),
  );
}

onPick(panel, "symbol", (symbol) => choose("symbol", symbol));
onPick(panel, "order", (order) => choose("order", Number(order)));
onPick(panel, "auction", (id) => emit("respond", running.find((auction) => auction.id === id)));

setInterval(() => {
  if (state.live && !document.hidden && state.venue.clock !== "manual" && running.length + routing.length) draw();
}, TICK_MS);
