// The FIX log. Each round asks only for what is new, and then for one page of what is older if the list is short.

import { get } from "./api.js";
import { $, cell, emptyRow, h, setChoices } from "./dom.js";
import { Feed } from "./feed.js";
import { Dictionary } from "./fix.js";
import { clock, printable } from "./format.js";
import { refresh } from "./poller.js";
import { on } from "./state.js";

const PAGE = 100;
const MOST_KEPT = 1000;
const ENVELOPE = new Set(["8", "9", "10", "34", "35", "49", "52", "56"]);
// Text, ClOrdID, LastQty, LastPx, Side, OrderQty and Price are what a closed message shows; others fill in for them.
const LEADING = ["58", "11", "32", "31", "54", "38", "44"];
const [FEWEST_SHOWN, MOST_SHOWN] = [4, 5];
const TROUBLE = new Set(["3", "9", "j"]);
const panel = $("#log");
const filters = $("form", panel);
const feed = new Feed(panel);

let dictionary = null;
let search = newSearch();

function newSearch() {
  return { found: [], latest: -1, older: null, wanted: PAGE };
}

export async function updateLog() {
  if (panel.hidden) return;
  dictionary ??= new Dictionary(await get("dictionary"));
  const mine = search;
  const { search: text, session, heartbeats } = filters.elements;
  const query = { contains: dictionary.needle(text.value.trim()), session: session.value, heartbeats: heartbeats.checked, limit: PAGE };

  const news = await get("messages", { ...query, since: mine.latest });
  if (news.latest < mine.latest) return startAgain(); // another venue has taken this one's place
  // When there is more news than a page, what was found before no longer joins on to it.
  if (news.next !== null) Object.assign(mine, { found: [], older: news.next });
  mine.found.unshift(...news.items.map(entry));
  mine.latest = news.latest;
  if (mine.found.splice(mine.wanted).length) mine.older = mine.found.at(-1).id;

  if (mine.found.length < mine.wanted && mine.older !== null) {
    const page = await get("messages", { ...query, after: mine.older });
    mine.found.push(...page.items.map(entry));
    mine.older = page.next;
    if (mine.wanted > PAGE) feed.release();
  }
  if (mine !== search) return;
  const whyEmpty = mine.older !== null ? "Searching…" : query.contains ? "No recent message matches." : "No FIX messages yet.";
  feed.show(mine.found.map((each) => each.row), emptyRow(1, whyEmpty));
  $("#older").hidden = mine.older === null || mine.found.length < mine.wanted || mine.wanted >= MOST_KEPT;
}

/** A message never changes, so its row is made once and is final: it stays as the user has left it. */
const entry = (message) => ({ id: message.id, row: row(message, dictionary.read(message.text)) });

function row(message, fields) {
  const field = (tag) => fields.find((each) => each.tag === tag);
  const [type, inbound] = [field("35"), message.direction === "in"];
  const refused = TROUBLE.has(type?.value) || field("150")?.value === "8";
  const words = [
    h("span", { class: "dim" }, clock(message.time)),
    h("span", { class: inbound ? "accent" : "dim" }, `${inbound ? "from" : "to"} ${printable(message.session)}`),
    h("b", { class: refused && "sell" }, type?.meaning || `MsgType ${type?.value ?? "missing"}`),
    field("150") && h("span", null, field("150").meaning),
    h("span", { class: "dim" }, `#${field("34")?.value ?? "?"}`),
  ];
  const heading = h("span", { class: "heading" }, words.map((word) => word && [word, " "]));
  const others = fields.filter(({ tag }) => !ENVELOPE.has(tag) && !LEADING.includes(tag));
  const leading = LEADING.map(field).filter(Boolean).slice(0, MOST_SHOWN);
  const body = [...leading, ...others].slice(0, Math.max(leading.length, FEWEST_SHOWN));
  const line = body.map(({ tag, name, value }) => [h("span", { class: "dim" }, `${name || tag}=`), `${value} `]);
  const details = h("details", null, h("summary", { tabindex: -1 }, heading, h("span", { class: "fields" }, line)));
  details.addEventListener("toggle", () => details.append(...whole(fields)), { once: true });
  return h("tr", { key: `${message.id} ${message.time}`, "data-final": "" }, cell("wrap", details));
}

function whole(fields) {
  const lines = fields.map(({ tag, name, value, meaning }) => [
    h("dt", null, name ? `${name}(${tag})` : tag),
    h("dd", null, value, meaning && h("span", { class: "accent" }, ` ${meaning}`)),
  ]);
  return [h("dl", null, lines), h("code", null, fields.map(({ tag, value }) => `${tag}=${value}|`).join(""))];
}

function startAgain() {
  search = newSearch();
  feed.restart();
}

filters.addEventListener("input", startAgain);
filters.addEventListener("submit", (event) => event.preventDefault());
on("sessions", (names) => setChoices(filters.elements.session, [["", "All sessions"], ...names]));
on("reconnected", () => (search = newSearch()));

$("#older").addEventListener("click", () => {
  search.wanted += PAGE;
  refresh();
});
