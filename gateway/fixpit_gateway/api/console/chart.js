// The chosen series' latest trades, evenly spaced: on the manual clock many trades share one instant.

import { getLatest } from "./api.js";
import { $, h, patch, svg } from "./dom.js";
import { clock, instrument, legsOf } from "./format.js";
import { state } from "./state.js";

const MARGIN = { top: 12, right: 12, bottom: 20, left: 10 };
const DIGIT = 6; // px, in a price's label
const SIZES_SHARE = 0.2; // of the height
const canvas = $("#chart .canvas");

let trades = [];
let whyEmpty = "";

export async function updateChart() {
  const { symbol } = state;
  const isSeries = symbol && !legsOf(symbol);
  const latest = isSeries ? await getLatest("trades", { symbol, limit: 120 }) : [];
  if (symbol !== state.symbol) return;
  trades = latest.filter((trade) => trade.quantity).reverse();
  whyEmpty = isSeries || !symbol ? "No trades yet." : "A strategy trades leg by leg: choose a leg to chart it.";
  patch($("#chart .subject"), symbol && instrument(symbol));
  patch($("#chart .facts"), trades.length > 0 && h("b", null, trades.at(-1).price));
  draw();
}

/** Round prices, in cents, from below the lowest trade to above the highest. */
function gridLines(low, high) {
  let step = 1;
  for (let index = 0; (high - low) / step > 4; index++) step *= [2, 2.5, 2][index % 3];
  const flat = low === high ? 1 : 0;
  const [first, last] = [Math.floor(low / step) - flat, Math.ceil(high / step) + flat];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

function draw() {
  if (!trades.length) return patch(canvas, h("p", { class: "empty" }, whyEmpty));
  const { clientWidth: width, clientHeight: height } = canvas;
  const cents = trades.map((trade) => Math.round(trade.price * 100));
  const lines = gridLines(Math.min(...cents), Math.max(...cents));
  const [right, floor] = [width - MARGIN.right - DIGIT * (lines.at(-1) / 100).toFixed(2).length, height - MARGIN.bottom];
  const sizesHeight = Math.max(0, floor - MARGIN.top) * SIZES_SHARE;
  const largest = Math.max(...trades.map((trade) => trade.quantity));
  const slot = Math.max(0, right - MARGIN.left) / trades.length;
  const barWidth = Math.min(6, slot * 0.7);
  const x = (index) => MARGIN.left + slot * (index + 0.5);
  const y = (price) => MARGIN.top + ((lines.at(-1) - price) / (lines.at(-1) - lines[0])) * (floor - sizesHeight - 4 - MARGIN.top);

  const grid = lines.map((price) => [
    svg("line", { class: "grid", x1: MARGIN.left, x2: right, y1: y(price), y2: y(price) }),
    svg("text", { x: right + 6, y: y(price) + 3 }, (price / 100).toFixed(2)),
  ]);
  const sizes = trades.map((trade, index) => {
    // By square root, or one block would flatten the rest.
    const tall = Math.sqrt(trade.quantity / largest) * sizesHeight;
    const bar = { class: "size", x: x(index) - barWidth / 2, y: floor - tall, width: barWidth, height: tall };
    return svg("rect", bar, svg("title", null, `${trade.quantity} at ${trade.price}, ${clock(trade.time)}`));
  });
  const steps = cents.map((price, index) => (index ? `H${x(index)}V${y(price)}` : `M${x(0)} ${y(price)}`));
  const label = `Trades from ${trades[0].price} to ${trades.at(-1).price}`;
  patch(
    canvas,
    svg(
      "svg",
      { width, height, role: "img", "aria-label": label },
      svg("g", null, grid),
      svg("g", null, sizes),
      svg("path", { class: "price", d: steps.join("") }),
      svg("circle", { cx: x(cents.length - 1), cy: y(cents.at(-1)), r: 3 }),
      svg("text", { x: MARGIN.left, y: height - 6 }, clock(trades[0].time).slice(0, 8)),
      svg("text", { x: right, y: height - 6, "text-anchor": "end" }, clock(trades.at(-1).time).slice(0, 8)),
    ),
  );
}

new ResizeObserver(draw).observe(canvas);
