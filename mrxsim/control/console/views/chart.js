// Trades as a step line over their sizes. They are evenly spaced, since on a manual clock many share one time.

import { svg } from "../dom.js";
import { sized, timeOf } from "../format.js";

const [LEFT, RIGHT, TOP, BOTTOM, BARS] = [12, 52, 12, 20, 26];
const MOST_RULES = 4;

/** Round prices, in cents, that span the trades. */
function rules(low, high) {
  const steps = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((power) => [power, 2 * power, 5 * power]);
  const step = steps.find((one) => Math.ceil(high / one) - Math.floor(low / one) <= MOST_RULES);
  const margin = low === high ? 1 : 0;
  const [first, last] = [Math.floor(low / step) - margin, Math.ceil(high / step) + margin];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

/** `trades` are oldest first. */
export function priceChart(trades, width, height) {
  const cents = trades.map((trade) => Math.round(trade.price * 1e4) / 100);
  const marks = rules(Math.min(...cents), Math.max(...cents));
  const [right, floor] = [width - RIGHT, height - BOTTOM];
  const pitch = (right - LEFT) / trades.length;
  const x = (at) => (LEFT + (at + 0.5) * pitch).toFixed(1);
  const y = (price) => (TOP + ((marks.at(-1) - price) / (marks.at(-1) - marks[0])) * (floor - BARS - 6 - TOP)).toFixed(1);
  const largest = Math.max(...trades.map((trade) => trade.size));
  const barWidth = Math.max(1, Math.min(8, pitch - 1));
  const bar = (trade, at) => {
    const tall = Math.max(1, (BARS * trade.size) / largest);
    const tip = svg("title", {}, `${sized(trade.size, trade.price)} at ${timeOf(trade.time)}`);
    return svg("rect", { x: x(at) - barWidth / 2, y: floor - tall, width: barWidth, height: tall }, tip);
  };
  return svg(
    "svg",
    { class: "chart", width, height, role: "img", "aria-label": `Prices from ${trades[0].price} to ${trades.at(-1).price}` },
    marks.map((mark) => [
      svg("line", { class: "rule", x1: LEFT, x2: right, y1: y(mark), y2: y(mark) }),
      svg("text", { x: right + 6, y: y(mark), dy: 3 }, (mark / 100).toFixed(2)),
    ]),
    trades.map(bar),
    svg("path", { class: "price", d: cents.map((price, at) => `${at ? "H" : "M"}${x(at)}${at ? "V" : " "}${y(price)}`).join("") }),
    svg("circle", { cx: x(trades.length - 1), cy: y(cents.at(-1)), r: 3 }),
    svg("text", { x: LEFT, y: height - 6 }, timeOf(trades[0].time)),
    svg("text", { x: right, y: height - 6, "text-anchor": "end" }, timeOf(trades.at(-1).time)),
  );
}
