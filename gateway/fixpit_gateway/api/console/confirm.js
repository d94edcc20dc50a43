// Asking before something is lost for good.

import { $, patch } from "./dom.js";
import { printable } from "./format.js";

const dialog = $("#confirm");

/** Resolves to whether the user pressed the button named `verb`. Escape and Enter both decline. */
export function confirmed(question, consequence, verb) {
  if (dialog.open) return Promise.resolve(false);
  patch($("h2", dialog), printable(question));
  patch($("p", dialog), printable(consequence));
  patch($(".danger", dialog), verb);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

for (const button of dialog.querySelectorAll("button")) button.addEventListener("click", () => dialog.close(button.value));
