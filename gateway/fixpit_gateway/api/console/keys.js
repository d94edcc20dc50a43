// Each list is one stop for Tab; inside it the arrow keys move among the rows.

const STOPS = "button[tabindex], summary";
const STEPS = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -1, ArrowRight: 1 };

const stopsIn = (element) => [...element.querySelectorAll(STOPS)];

function neighbour(list, from, key) {
  const row = from.closest("tr");
  if (!row) return key === "ArrowDown" ? stopsIn(list)[0] : undefined;
  const column = stopsIn(row).indexOf(from);
  if (key === "ArrowLeft" || key === "ArrowRight") return stopsIn(row)[column + STEPS[key]];
  const rows = [...list.querySelectorAll("tr")].filter((each) => each.querySelector(STOPS));
  const stops = stopsIn(rows[rows.indexOf(row) + STEPS[key]] ?? row);
  return stops[column] ?? stops[0];
}

for (const list of document.querySelectorAll(".scroll")) {
  list.setAttribute("role", "group");
  list.setAttribute("aria-label", `${list.closest("[aria-label]").getAttribute("aria-label")} list`);
  list.addEventListener("keydown", (event) => {
    const next = event.key in STEPS && neighbour(list, event.target, event.key);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
}
