// Carrying out what the user asked for, and saying how it went.

import { Refused, Unreachable } from "./api.js";
import { $, patch } from "./dom.js";
import { printable } from "./format.js";
import { refresh } from "./poller.js";

const outcome = $("#outcome");

/** Run `action`, which returns what to say. A second press while it runs is ignored, so nothing is sent twice. */
export async function act(control, action) {
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  say("", false);
  try {
    say(await action(), false);
  } catch (error) {
    if (error instanceof Refused) say(error.message, true);
    else if (error instanceof Unreachable) say(`${error.message} This may not have been done.`, true);
    else throw error;
  } finally {
    control.ariaBusy = null;
    refresh();
  }
}

/** `action` gets the form's values, without those left blank, and the value of the button that was pressed. */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const filled = [...new FormData(form)].filter(([, text]) => text.trim());
    const values = Object.fromEntries(filled.map(([name, text]) => [name, typed(form.elements[name], text)]));
    act(form, () => action(values, event.submitter?.value));
  });
}

function typed(control, text) {
  if (control.type === "checkbox") return true;
  if (control.type === "number") return Number(text);
  return control.type === "text" ? text.trim() : text;
}

function say(text, refused) {
  outcome.classList.toggle("refused", refused);
  patch(outcome, text ? printable(text) : null);
  // On a narrow screen the control may be far from here.
  if (refused) outcome.scrollIntoView({ block: "nearest" });
}
