// The grid of all open intraday products.

import { get, topic } from "./api.js";
import { button, column, numeric, table, toned } from "./elements.js";
import { money, mw, t } from "./format.js";
import { choose } from "./live.js";
import { TRADERS } from "./roles.js";
import { MINUTE, period, timeLeft } from "./times.js";

export const BOOKS = ["intraday.prices", "intraday.depth.changes", "intraday.depth.snapshots"];
export const BOOK_NEWS = [
  "DepthChange",
  "DepthSnapshot",
  "IntradayPrice",
  "Trade",
  "IntradayStatus",
  "Pulse",
];

export const INTRADAY_DAY = {
  day: (market) => market.intraday_day,
  calendar: "intraday",
  firstInterval: (market, facts) =>
    facts.intraday_sessions_ms.findIndex(([, closes]) => closes > market.now_ms) + 1 || 1,
};

export const isSame = (one, other) =>
  ["day", "interval", "length"].every((name) => one[name] === other[name]);
export const deliveryOf = (product) =>
  period(product.start_ms, product.start_ms + product.minutes * MINUTE);
export const best = (product, side) => product.levels.find((level) => level.side === side);

// The cards of a page are loaded for the same view, and share one request.
const requests = new WeakMap();

export function openProducts(view) {
  if (!requests.has(view)) requests.set(view, get("products"));
  return requests.get(view);
}

export const products = {
  title: t("Open products"),
  span: 7,
  on: BOOK_NEWS,
  load: (view) => Promise.all([openProducts(view), topic("intraday.status")]),
  draw([rows, [status]], view) {
    const pick = (each) =>
      button(
        deliveryOf(each),
        () => choose({ day: each.day, interval: each.interval, length: each.length }),
        { "aria-pressed": isSame(each, view) },
      );
    const price = (side) => (each) => toned(side, money(best(each, side)?.price_cents));
    const power = (side) => (each) => mw(best(each, side)?.power_kw);
    const gate = (each) =>
      status?.halted ? toned("bad", t("halted")) : timeLeft(each.gate_ms - view.market.now_ms);
    const columns = [
      column(t("Delivery"), pick),
      numeric("MW", power("buy")),
      numeric(t("Bid"), price("buy")),
      numeric(t("Ask"), price("sell")),
      numeric("MW", power("sell")),
      numeric(t("Last"), (each) => money(each.last_cents)),
      TRADERS.includes(view.me.role) &&
        numeric(t("Net bought, MW"), (each) => mw(each.position_kw)),
      numeric(t("Closes in"), gate),
    ];
    return table(rows, columns, t("No product is open."), {
      key: (each) => `${each.start_ms}/${each.length}`,
    });
  },
};
