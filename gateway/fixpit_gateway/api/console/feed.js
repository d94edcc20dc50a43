// A newest-first list that holds still while the user reads it: scrolled down, with text selected, or with a row open.

import { $, hasSelection, morph, patch } from "./dom.js";
import { refresh } from "./poller.js";
import { on } from "./state.js";

export class Feed {
  #scroller;
  #body;
  #resume;
  #released = false;

  constructor(panel) {
    this.#scroller = $(".scroll", panel);
    this.#body = $("tbody", panel);
    this.#resume = $(".held", panel);
    this.#resume.addEventListener("click", () => {
      this.#scroller.focus();
      this.restart();
    });
    on("reset", () => this.restart());
  }

  /** Go back to the newest rows. */
  restart() {
    if (hasSelection(this.#body)) getSelection().removeAllRanges();
    for (const details of this.#body.querySelectorAll("[open]")) details.open = false;
    this.#scroller.scrollTop = 0;
    this.release();
    refresh();
  }

  /** Let the next rows in, even if the list is held. */
  release() {
    this.#released = true;
  }

  show(rows, whenEmpty) {
    const reading = this.#scroller.scrollTop > 0 || hasSelection(this.#body) || $("[open]", this.#body) !== null;
    const held = reading && !this.#released;
    this.#released = false;
    this.#resume.hidden = !reading;
    if (!held) return patch(this.#body, rows.length ? rows : whenEmpty);
    // No row comes or goes, but those on show are kept true.
    const fresh = new Map(rows.map((row) => [row.dataset.key, row]));
    for (const row of this.#body.rows) if (fresh.has(row.dataset.key)) morph(row, fresh.get(row.dataset.key));
  }
}
