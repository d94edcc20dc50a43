// What the panels share: the venue as last seen, and what the user has chosen.

import { refresh } from "./poller.js";

export const state = {
  venue: null,
  live: false,
  root: null,
  symbol: null, // a series or a strategy
  order: null,
};

const listeners = new Map();

export function on(event, listener) {
  listeners.set(event, [...(listeners.get(event) ?? []), listener]);
}

export function emit(event, detail) {
  for (const listener of listeners.get(event) ?? []) listener(detail);
}

/** Set one part of the state, tell those who listen for its name, and redraw. */
export function choose(name, value) {
  state[name] = value;
  emit(name, value);
  refresh();
}
