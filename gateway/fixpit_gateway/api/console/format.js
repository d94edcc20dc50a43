// Numbers, times and instruments as a desk reads them. Times are UTC, as in FIX.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const OSI = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const LEG = /^([BS])(\d+)-(.+)$/;
const COUNT = new Intl.NumberFormat("en-US");

/** Zero is left blank, so that what is there stands out. */
export const size = (number) => (number ? COUNT.format(number) : "");

export const clock = (time) => new Date(time).toISOString().slice(11, 23);

export const day = (date) => `${date.slice(8)} ${MONTHS[date.slice(5, 7) - 1]} ${date.slice(0, 4)}`;

export const market = (bid, ask) => `${bid ?? "–"} × ${ask ?? "–"}`;

/** Control and direction characters are spelled out, so that a client's text cannot rearrange ours. */
export const printable = (text) =>
  text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0).toString(16)}}`);

/** The legs of a strategy's symbol, as the API takes them; null for anything else. */
export function legsOf(symbol) {
  const legs = symbol.split("_").map((leg) => LEG.exec(leg));
  if (!legs.every(Boolean)) return null;
  return legs.map(([, side, ratio, name]) => ({ symbol: name, side: side === "B" ? "buy" : "sell", ratio: +ratio }));
}

export function seriesOf(symbol) {
  const [, root, year, month, date, right, strike] = OSI.exec(symbol) ?? [];
  if (!root) return null;
  return { root, expiry: `20${year}-${month}-${date}`, when: date + MONTHS[month - 1] + year, what: strike / 1000 + right };
}

/** `XYZ 20Dec30 100C`, or `XYZ 20Dec30 +100C −105C`. */
export function instrument(symbol, legs = legsOf(symbol)) {
  if (!legs?.length) {
    const series = seriesOf(symbol);
    return series ? `${series.root} ${series.when} ${series.what}` : symbol;
  }
  let said = "";
  const words = legs.map((leg) => {
    const [series, sign] = [seriesOf(leg.symbol), leg.side === "buy" ? "+" : "−"];
    if (!series) return `${sign}${leg.ratio} shares`;
    const lead = series.when === said ? "" : `${said ? "" : `${series.root} `}${series.when} `;
    said = series.when;
    return `${lead}${sign}${leg.ratio > 1 ? `${leg.ratio}×` : ""}${series.what}`;
  });
  return words.join(" ");
}
