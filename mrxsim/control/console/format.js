// Figures and names as a desk reads them. Prices stay the API's decimal strings.

export const count = (number) => number.toLocaleString("en-US");

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** The API's times are already New York's. */
export const timeOf = (time) => time?.slice(11, 23) ?? "";

export const dayAndTime = (time) => `${time.slice(0, 10)} ${timeOf(time)}`;

export const sized = (size, price) => `${count(size)} @ ${price ?? "market"}`;

/** The parts of an OSI symbol, or null for stock and strategies. */
export function parseSeries(id) {
  const found = /^([^_]+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/.exec(id ?? "");
  if (!found) return null;
  const [, symbol, year, month, day, kind, strike] = found;
  return { symbol, expiry: `20${year}-${month}-${day}`, side: kind === "C" ? "call" : "put", strike: strike / 1000 };
}

export function seriesName(id) {
  const series = parseSeries(id);
  return series ? `${series.symbol} ${series.expiry} ${series.strike} ${series.side}` : id;
}

export const legsName = (legs) =>
  legs.map((leg) => `${leg.side === "buy" ? "+" : "−"}${leg.ratio} ${seriesName(leg.series)}`).join(" / ");

export const partyName = (party) => [party.firm, party.badge ?? party.session].filter(Boolean).join("/");

export const reasonText = (reason) => (reason ? [reason.title, reason.detail].filter(Boolean).join(": ") : "");
