// Busting a trade, from any list of trades.

import { path, send } from "./api.js";
import { confirmed } from "./confirm.js";
import { h, onPick } from "./dom.js";
import { clock, instrument, size } from "./format.js";
import { act } from "./outcome.js";

/** It carries its own description, so that the question is about the trade that was pressed, however the list moves. */
export function bustButton(trade, attributes) {
  const { id, quantity, symbol, price, time, buy_order_id, sell_order_id } = trade;
  const what = `${size(quantity)} ${instrument(symbol)} at ${price}, ${clock(time)}, orders ${buy_order_id} and ${sell_order_id}`;
  const own = { class: "small", "data-bust": id, "data-what": what, "aria-label": `Bust trade ${id}` };
  return quantity > 0 && h("button", { ...own, ...attributes }, "Bust");
}

onPick(document.body, "bust", async (id, { target }) => {
  const consequence = `${target.dataset.what}. Both sides are told, and the contracts do not return to the book.`;
  if (!(await confirmed(`Bust trade ${id}?`, consequence, "Bust trade"))) return;
  act(target, async () => `Trade ${(await send("POST", path`trades/${id}/bust`)).id} is busted.`);
});
