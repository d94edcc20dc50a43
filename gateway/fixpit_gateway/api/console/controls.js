// The operator's controls: away quotes, halts and openings, the clock, the day's end, reset, and faults.

import { Refused, get, getAll, path, send } from "./api.js";
import { confirmed } from "./confirm.js";
import { $, setChoices } from "./dom.js";
import { clock, day, instrument, legsOf, market } from "./format.js";
import { act, onSubmit } from "./outcome.js";
import { choose, emit, on, state } from "./state.js";
import { showTab } from "./tabs.js";

const [awayForm, stateForm, faultForm] = [$("#away-form"), $("#state-form"), $("#fault-form")];
const WITHOUT_AMOUNT = new Set(["stop_heartbeats", "disconnect", "logout"]);

export async function updateControls() {
  setChoices(stateForm.elements.scope, [
    ["class", `Every series of ${state.root}`],
    ["series", state.symbol && !legsOf(state.symbol) ? `Only ${instrument(state.symbol)}` : "Only the chosen series"],
  ]);
  if (!awayForm.hidden) setChoices(awayForm.elements.market, (await getAll("away-markets")).map(({ id }) => id));
}

onSubmit(awayForm, async (values) => {
  const quote = {};
  for (const side of ["bid", "ask"]) {
    if (values[side]) Object.assign(quote, { [side]: values[side], [`${side}_size`]: values[`${side}_size`] });
  }
  const { symbol, abbo } = await send("PUT", path`series/${values.instrument}/away/${values.market}`, quote);
  return `The ABBO in ${instrument(symbol)} is ${market(abbo.bid, abbo.ask)}.`;
});

onSubmit(stateForm, async ({ scope }, verb) => {
  if (scope === "series" && (!state.symbol || legsOf(state.symbol))) throw new Refused("Choose a series in the chain.");
  const route = scope === "series" ? path`series/${state.symbol}/${verb}` : path`classes/${state.root}/${verb}`;
  const changed = await send("POST", route);
  return `${instrument(changed.symbol)} is ${changed.state}.`;
});

onSubmit($("#advance"), async ({ ms }) => `Market time is ${clock((await send("POST", "clock/advance", { ms })).now)}.`);

$("#end-day").addEventListener("click", async ({ target }) => {
  const consequence = "Every day order and quote expires, as do GTD orders and series whose date has come. The next trading day starts.";
  if (!(await confirmed("End the trading day?", consequence, "End day"))) return;
  act(target, async () => `The trading day is now ${day((await send("POST", "day/end")).trading_day)}.`);
});

$("#reset").addEventListener("click", async ({ target }) => {
  const consequence =
    "Every order, quote and trade is dropped, with no report to its owner. So are faults, findings, and whatever was " +
    "listed or set through the API. Sessions stay logged on.";
  if (!(await confirmed("Reset the venue?", consequence, "Reset venue"))) return;
  act(target, async () => {
    await send("POST", "reset");
    choose("order", null);
    emit("reset");
    return "The venue is reset.";
  });
});

onSubmit(faultForm, async ({ session, fault, amount }, verb) => {
  if (!session) throw new Refused("There is no session to choose.");
  const route = path`sessions/${session}`;
  if (verb === "clear") {
    await send("PUT", `${route}/faults`, {});
    return `${session} has no faults.`;
  }
  const done = `${session}: ${faultForm.elements.fault.selectedOptions[0].text.toLowerCase()}${amount === undefined ? "" : `, ${amount}`}.`;
  if (fault === "disconnect" || fault === "logout") await send("POST", `${route}/${fault}`);
  else if (fault === "next_in" || fault === "next_out") await send("PUT", `${route}/sequence`, { [fault]: amount });
  // The route replaces all of a session's faults, so those still to come are sent back with the new one.
  else await send("PUT", `${route}/faults`, { ...(await get(route)).faults, [fault]: amount ?? true });
  return done;
});

faultForm.elements.fault.addEventListener("change", ({ target }) => {
  faultForm.elements.amount.disabled = WITHOUT_AMOUNT.has(target.value);
});

on("sessions", (names) => setChoices(faultForm.elements.session, names));

on("session", (name) => {
  faultForm.elements.session.value = name;
  showTab("fault-form");
});
