// The latest trades.

import { getLatest } from "./api.js";
import { bustButton } from "./bust.js";
import { $, cell, emptyRow, h, handle, onPick } from "./dom.js";
import { Feed } from "./feed.js";
import { clock, instrument, size } from "./format.js";
import { choose, on, state } from "./state.js";

const panel = $("#tape");
const thisSeries = $("input", panel);
const feed = new Feed(panel);

export async function updateTape() {
  const trades = await getLatest("trades", { symbol: thisSeries.checked ? state.symbol : null });
  feed.show(trades.map(row), emptyRow(6, "No trades yet."));
}

function row(trade) {
  // The later of the two orders is the one that came and traded, so its story has the allocation.
  const order = Math.max(trade.buy_order_id, trade.sell_order_id);
  return h(
    "tr",
    { key: trade.id, "data-order": order },
    h("td", { class: "text dim", title: clock(trade.time) }, clock(trade.time).slice(0, 8)),
    cell("text words", handle(instrument(trade.symbol))),
    cell(!trade.quantity && "sell", size(trade.quantity) || "busted"),
    cell(null, trade.price),
    cell(`text ${trade.mechanism === "book" ? "dim" : "warn"}`, trade.mechanism),
    cell("action", bustButton(trade, { tabindex: -1 })),
  );
}

onPick(panel, "order", (order) => choose("order", Number(order)));
thisSeries.addEventListener("change", () => feed.restart());
on("symbol", () => thisSeries.checked && feed.restart());
