// The option chain: one class and expiry, with calls and puts either side of the strikes, and the class's strategies.

import { get, getAll, path } from "./api.js";
import { $, badge, cell, centre, classes, emptyRow, h, handle, onPick, patch, setChoices } from "./dom.js";
import { day, instrument, legsOf, market, seriesOf, size } from "./format.js";
import { refresh } from "./poller.js";
import { choose, emit, on, state } from "./state.js";

const CLASS_LIST_MS = 5000; // there may be thousands, and they seldom change
const [classPicker, expiryPicker] = [$("#class-picker"), $("#expiry-picker")];

let classesDueAt = 0;
let wantedExpiry = null;
let onShow = "";

export async function updateChain() {
  if (performance.now() >= classesDueAt) await listClasses();
  const root = (state.root = classPicker.value);
  if (!root) return patch($("#strikes tbody"), emptyRow(13, "No class is listed."));
  const optionClass = await get(path`classes/${root}`);
  if (root !== classPicker.value) return;
  setChoices(expiryPicker, optionClass.expiries.map((expiry) => [expiry, day(expiry)]));
  if (optionClass.expiries.includes(wantedExpiry)) expiryPicker.value = wantedExpiry;
  wantedExpiry = null;

  const expiry = expiryPicker.value;
  const series = expiry ? await getAll(path`classes/${root}/series`, { expiry }) : [];
  const strategies = (await get("strategies", { root })).items;
  if (root !== classPicker.value || expiry !== expiryPicker.value || wantedExpiry) return;

  const stock = midpoint(optionClass.underlying);
  if (![...series, ...strategies].some((each) => each.symbol === state.symbol)) chooseNearest(series, stock);
  showClass(optionClass);
  patch($("#strikes tbody"), series.length ? strikeRows(series, stock) : emptyRow(13, "No series is listed."));
  patch($("#strategies tbody"), strategies.map(strategyRow));
  $("#strategies").hidden = !strategies.length;
  if (onShow !== root + expiry) centre($("#chain .chosen"));
  onShow = root + expiry;
}

async function listClasses() {
  setChoices(classPicker, (await getAll("classes")).map((each) => each.symbol));
  classesDueAt = performance.now() + CLASS_LIST_MS;
}

const midpoint = ({ bid, ask }) => (bid && ask ? (Number(bid) + Number(ask)) / 2 : null);

function chooseNearest(series, stock) {
  const middle = stock ?? series[(series.length - 1) >> 1]?.strike;
  const distance = (each) => Math.abs(each.strike - middle);
  const nearest = series.toSorted((a, b) => distance(a) - distance(b) || a.right.localeCompare(b.right))[0];
  if (state.symbol !== (nearest?.symbol ?? null)) choose("symbol", nearest?.symbol ?? null);
}

function showClass({ state: classState, underlying, specialist, increments }) {
  patch(
    $("#class-facts"),
    (underlying.bid || underlying.ask) && h("span", null, "Stock ", h("b", null, market(underlying.bid, underlying.ask))),
    h("span", { title: `Increments: ${increments}` }, "Specialist ", h("b", null, specialist ?? "none")),
    underlying.limit_state && h("span", { title: "Market orders are refused" }, h("b", null, "Limit state")),
    badge(classState),
  );
}

function strikeRows(series, stock) {
  const byStrike = new Map();
  for (const each of series) byStrike.set(+each.strike, { ...byStrike.get(+each.strike), [each.right]: each });
  const strikes = [...byStrike.keys()].sort((a, b) => a - b);
  const firstAbove = stock && strikes.find((strike) => strike > stock);
  return strikes.map((strike) => {
    const { C: call, P: put } = byStrike.get(strike);
    return h(
      "tr",
      { key: strike, class: strike === firstAbove && "above-stock" },
      seriesCells(call, stock && strike < stock),
      cell("strike", strike),
      seriesCells(put, stock && strike > stock),
    );
  });
}

function seriesCells(series, inMoney) {
  if (!series) return Array.from({ length: 6 }, () => cell());
  const { symbol, pbbo } = series;
  const shade = classes(inMoney && "in-money", symbol === state.symbol && "chosen");
  const td = (tone, content) => h("td", { class: classes(tone, shade), "data-symbol": symbol }, content);
  const quote = [
    td("dim", size(pbbo.bid_size)),
    td("buy", handle(pbbo.bid ?? "–", `${instrument(symbol)}, ${market(pbbo.bid, pbbo.ask)}`)),
    td("sell", pbbo.ask ?? "–"),
    td("dim", size(pbbo.ask_size)),
  ];
  const flag = series.state !== "open" ? series.state : series.auction_id && "auction";
  const traded = [td(null, series.last), td("dim", flag ? badge(flag) : size(series.volume))];
  return series.right === "C" ? [traded.reverse(), quote] : [quote, traded];
}

function strategyRow({ symbol, cbook, ...strategy }) {
  return h(
    "tr",
    { key: symbol, "data-symbol": symbol, class: symbol === state.symbol && "chosen" },
    cell("text words", handle(instrument(symbol))),
    cell("text", badge(strategy.auction_id ? "auction" : strategy.state)),
    cell("dim words", market(strategy.cpbbo_bid, strategy.cpbbo_ask)),
    cell("dim", size(cbook.bid_size)),
    cell("buy", cbook.bid ?? "–"),
    cell("sell", cbook.ask ?? "–"),
    cell("dim", size(cbook.ask_size)),
  );
}

onPick($("#chain"), "symbol", (symbol, event) => (event.shiftKey ? emit("leg", symbol) : choose("symbol", symbol)));
$("#strikes").addEventListener("mousedown", (event) => event.shiftKey && event.preventDefault());
classPicker.addEventListener("change", refresh);
expiryPicker.addEventListener("change", refresh);
for (const event of ["reconnected", "reset"]) on(event, () => (classesDueAt = 0));

// Another panel may choose an instrument of any class.
on("symbol", (symbol) => {
  const series = symbol && seriesOf(legsOf(symbol)?.[0].symbol ?? symbol);
  if (!series) return;
  if (series.root !== classPicker.value || (!legsOf(symbol) && series.expiry !== expiryPicker.value)) {
    if ([...classPicker.options].some((option) => option.value === series.root)) classPicker.value = series.root;
    wantedExpiry = series.expiry;
  }
});
