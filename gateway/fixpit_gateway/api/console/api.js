// Calls to the venue, one at a time.

const TIMEOUT_MS = 8000;
// Not a relative address: fetch refuses one when the page's own address holds the token.
const BASE = new URL("api/", location.origin + location.pathname);

/** The venue answered, and said no. The message is its own. */
export class Refused extends Error {}

/** The venue did not answer, or will answer nothing. */
export class Unreachable extends Error {}

let queue = Promise.resolve();

/** A template tag that escapes each value as one step of a path. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export const get = (route, query = {}) => enqueue("GET", route, query);

export const send = (method, route, body) => enqueue(method, route, {}, body);

/** The items of every page. */
export async function getAll(route, query = {}) {
  const items = [];
  let after = null;
  do {
    const page = await get(route, { ...query, limit: 1000, after });
    items.push(...page.items);
    after = page.next;
  } while (after !== null);
  return items;
}

export const getLatest = async (route, query) => (await get(route, { limit: 100, newest_first: true, ...query })).items;

function enqueue(...request) {
  const answer = queue.then(() => call(...request));
  queue = answer.catch(() => {});
  return answer;
}

async function call(method, route, query, body) {
  const url = new URL(route, BASE);
  for (const [name, value] of Object.entries(query)) {
    if (value !== null && value !== undefined && value !== "") url.searchParams.set(name, value);
  }
  let response, answer;
  try {
    response = await fetch(url, {
      method,
      body: body && JSON.stringify(body),
      headers: body && { "Content-Type": "application/json" },
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    answer = await response.json();
  } catch {
    throw new Unreachable("The venue is not answering.");
  }
  if (response.ok) return answer;
  if (response.status === 401) throw new Unreachable("The venue wants its api_token: reload, and give it as the password.");
  throw new (response.status === 403 || response.status >= 500 ? Unreachable : Refused)(answer.error);
}
