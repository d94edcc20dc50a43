// Tabs, by mouse or by the arrow keys. A panel that is not on show is not polled.

import { $ } from "./dom.js";
import { refresh } from "./poller.js";

export function showTab(id) {
  for (const tab of $(`[aria-controls="${id}"]`).parentElement.children) {
    const panel = document.getElementById(tab.getAttribute("aria-controls"));
    panel.hidden = panel.id !== id;
    panel.setAttribute("aria-label", tab.textContent);
    tab.setAttribute("aria-selected", !panel.hidden);
    tab.tabIndex = panel.hidden ? -1 : 0;
  }
  refresh();
}

for (const list of document.querySelectorAll("[role=tablist]")) {
  const tabs = [...list.children];
  const show = (tab) => showTab(tab.getAttribute("aria-controls"));
  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => show(tab));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step) return;
      const next = tabs.at((index + step) % tabs.length);
      next.focus();
      show(next);
    });
  });
  show(tabs[0]);
}
