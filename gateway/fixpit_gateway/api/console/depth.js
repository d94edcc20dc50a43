// The ladder: displayed, hidden and away interest at each price of the chosen series or strategy.

import { get, path } from "./api.js";
import { $, badge, cell, centre, emptyRow, h, patch } from "./dom.js";
import { instrument, legsOf, market, size } from "./format.js";
import { state } from "./state.js";

const panel = $("#depth");
let centredOn = null;

export async function updateDepth() {
  const { symbol } = state;
  if (!symbol) return patch($("tbody", panel), emptyRow(7, "Choose a series."));
  const route = legsOf(symbol) ? path`strategies/${symbol}` : path`series/${symbol}`;
  const book = await get(route);
  const depth = await get(`${route}/depth`, { levels: 25, orders: 12 });
  if (symbol !== state.symbol) return;

  const rows = ladder(depth);
  patch($(".subject", panel), instrument(symbol));
  patch($(".facts", panel), badge(book.state));
  patch($("tbody", panel), rows.length ? rows : emptyRow(7, "No interest here or away."));
  patch($("footer", panel), bestPrices(book).map(([name, { bid, ask }]) => h("span", null, `${name} `, h("b", null, market(bid, ask)))));
  if (centredOn !== symbol) centre($(".touch", panel) ?? $("tbody tr:last-child", panel));
  centredOn = symbol;
}

function bestPrices(book) {
  if (book.legs) return [["CBOOK", book.cbook], ["cPBBO", { bid: book.cpbbo_bid, ask: book.cpbbo_ask }]];
  return [["PBBO", book.pbbo], ["ABBO", book.abbo], ["NBBO", book.nbbo]];
}

function ladder({ bids, asks }) {
  // Market orders have no price, and outrank every limit on their side.
  const byPrice = (levels, extreme) => new Map(levels.map((level) => [Number(level.price ?? extreme), level]));
  const [bidAt, askAt] = [byPrice(bids, Infinity), byPrice(asks, -Infinity)];
  const prices = [...new Set([...bidAt.keys(), ...askAt.keys()])].sort((a, b) => b - a);
  const largest = Math.max(1, ...[...bids, ...asks].map((level) => level.displayed));
  const touch = bids.find((level) => level.displayed || Object.keys(level.away).length);
  return prices.map((price) => {
    const [bid, ask] = [bidAt.get(price), askAt.get(price)];
    return h(
      "tr",
      { key: price, class: bid !== undefined && bid === touch && "touch" },
      sideCells(bid, "buy", largest).reverse(),
      cell("strike", (bid ?? ask).price ?? "MKT"),
      sideCells(ask, "sell", largest),
    );
  });
}

function sideCells(level, side, largest) {
  const { displayed = 0, hidden = 0, away = {}, orders = [] } = level ?? {};
  const who = (isHidden) =>
    orders
      .filter((order) => order.hidden === isHidden)
      .map((order) => `${order.size} ${order.firm} (${order.capacity}, ${order.kind}), order ${order.order_id}`)
      .join("\n") || null;
  const markets = Object.entries(away);
  return [
    h("td", { class: side, title: who(false), vars: { share: `${Math.round((100 * displayed) / largest)}%` } }, size(displayed)),
    h("td", { class: "hidden", title: who(true) }, size(hidden)),
    h(
      "td",
      { class: "away", title: markets.map(([name, quantity]) => `${quantity} at ${name}`).join("\n") || null },
      size(markets.reduce((total, [, quantity]) => total + quantity, 0)),
      markets.length > 0 && h("small", null, ` ${markets.map(([name]) => name).join(",")}`),
    ),
  ];
}
