// The pages that anyone may see. A card is drawn again whenever a message that it is `on` arrives.

import { download, get, topic } from "./api.js";
import { AMBER, BLUE, GREEN, GREY, RED, bars, chart, curve, intervals, running, steps } from "./charts.js";
import { button, empty, figures, table } from "./elements.js";
import { clock, moment, money, mw, mwh, sum, t, term } from "./format.js";

export const perMwh = (view) => `${view.market.currency}/MWh`;
export const lastPriced = (market) => market.auctioned_day;
export const startOf = (view, calendar, interval) => clock(view.facts.starts_ms[calendar][interval - 1]);

const homePrices = async (view) => (await topic("day-ahead.prices", { day: view.day, zone: view.market.zone }))[0];
const NOT_AUCTIONED = t("This day has not been auctioned yet.");

async function published(name, period) {
  try {
    return (await get(`publications/${name}/${period}`)).rows;
  } catch (error) {
    if (error.status === 404) return [];
    throw error;
  }
}

const indices = {
  title: t("Indices"), span: 6, on: ["DayAheadPrices"],
  async draw(body, view) {
    const [prices, index] = [await homePrices(view), view.facts.index_cents];
    if (!prices || !index) return body.replaceChildren(empty(NOT_AUCTIONED));
    const named = [
      [t("Base"), index.base], [t("Peak"), index.peak], [t("Off-peak"), index.off_peak],
      [t("Lowest"), Math.min(...prices.price_cents)], [t("Highest"), Math.max(...prices.price_cents)],
    ];
    const volume = [t("Volume"), mwh((sum(prices.sold_kw) * 1000 * prices.minutes) / 60), "MWh"];
    body.replaceChildren(figures([...named.map(([name, cents]) => [name, money(cents), perMwh(view)]), volume]));
  },
};

const prices = {
  title: t("Prices and volumes"), span: 4, on: ["DayAheadPrices"],
  async draw(body, view) {
    const found = await homePrices(view);
    const traces = found && [
      steps(t("Price"), found.price_cents, 100, BLUE),
      bars(t("Volume"), found.sold_kw, 1000, GREY, { yaxis: "y2", zorder: -1, opacity: 0.6 }),
    ];
    const axes = { ...intervals(view.facts.starts_ms.day_ahead), y: perMwh(view), right: "MW", yaxis: { rangemode: "tozero" } };
    const plot = await chart(body, traces, axes, NOT_AUCTIONED);
    plot?.removeAllListeners("plotly_click");
    plot?.on("plotly_click", ({ points }) => view.choose({ interval: points[0].x }));
  },
};

const curves = {
  title: t("Supply and demand"), span: 2, on: ["AggregateCurves"],
  async draw(body, view) {
    const [day, zone, interval] = [view.day, view.market.zone, view.interval];
    const [found] = await topic("day-ahead.curves", { day, zone, interval });
    const [auction] = await topic("day-ahead.auctions", { day });
    const cents = auction?.zones.find((each) => each.zone === zone)?.price_cents[interval - 1];
    const sold = (await homePrices(view))?.sold_kw[interval - 1];
    const all = found && [...found.supply_price_cents, ...found.demand_price_cents];
    // Past its last step a curve is vertical, and that is often where the two cross.
    const ended = (name, prices, kw, last, color) => curve(name, [...prices, last], [...kw, kw.at(-1)], color);
    const traces = found && [
      ended(t("Supply"), found.supply_price_cents, found.supply_kw, Math.max(...all), RED),
      ended(t("Demand"), found.demand_price_cents, found.demand_kw, Math.min(...all), GREEN),
      { name: `${t("Price")} ${money(cents)}`, x: [sold / 1000], y: [cents / 100], mode: "markers", marker: { color: BLUE, size: 10 } },
    ];
    const axes = { x: "MW", y: `${view.market.auction_currency}/MWh`, hover: "closest", revision: `${day}/${interval}` };
    chart(body, traces, axes, NOT_AUCTIONED);
  },
};

const history = {
  title: t("The month so far"), span: 3, on: ["DayAheadPrices"],
  async draw(body, view) {
    const rows = await published("price-indices", view.day.slice(0, 7));
    const x = rows.map((row) => Number(row.day.slice(8)));
    const line = (name, column, color) => ({ name, x, y: rows.map((row) => row[column]), mode: "lines+markers", line: { color } });
    const traces = [line(t("Base"), "base_price", BLUE), line(t("Peak"), "peak_price", AMBER), line(t("Off-peak"), "off_peak_price", GREEN)];
    chart(body, rows.length && traces, { x: t("Day"), y: perMwh(view), yaxis: { type: "linear" } }, NOT_AUCTIONED);
  },
};

const notices = {
  title: t("Market messages"), span: 3, prose: true, on: ["MarketNotice", "AuctionNotice", "IntradayStatus"],
  async draw(body, view) {
    const newest = { order: "newest", limit: 50 };
    const posted = (await topic("publication.notices", { ...newest, latest: true })).filter((each) => !each.withdrawn);
    const lost = (each) => (each.unavailable_kw ? `, ${mw(each.unavailable_kw)} MW` : "");
    const rows = [
      ...posted.map((each) => [each.published_ms, term(each.occasion), `${each.text} (${moment(each.start_ms)} – ${moment(each.end_ms)}${lost(each)})`]),
      ...(await topic("day-ahead.notices", { ...newest, day: view.day })).map((each) => [each.at_ms, t("Day-ahead"), `${each.day}: ${each.text}`]),
      ...(await topic("intraday.status")).map((each) => [each.since_ms, each.halted ? t("Intraday halted") : t("Intraday resumed"), each.reason]),
    ].sort((one, other) => other[0] - one[0]);
    const columns = [[t("Time"), (row) => moment(row[0]), true], [t("Kind"), (row) => row[1]], [t("Message"), (row) => row[2]]];
    table(body, rows, columns, t("There are no messages."));
  },
};

// A cancelled trade is followed by its negative, and neither is shown.
async function standingTrades(query) {
  const trades = await topic("intraday.prices", { order: "newest", ...query });
  const ids = new Set(trades.map((trade) => trade.trade_id));
  return trades.filter((trade) => trade.power_kw > 0 && !ids.has(`${trade.trade_id}-reversed`));
}

export const intradayPrices = {
  title: t("Intraday trades against the auction"), span: 4, on: ["IntradayPrice", "DayAheadPrices"],
  async draw(body, view) {
    const [trades, auction] = [await standingTrades({ day: view.day }), await homePrices(view)];
    const starts = view.facts.starts_ms.intraday;
    const stretched = auction && starts.map((_, index) => auction.price_cents[Math.floor((index * auction.price_cents.length) / starts.length)]);
    const dots = {
      name: t("Trades"), mode: "markers", x: trades.map((each) => each.interval), y: trades.map((each) => each.price_cents / 100),
      text: trades.map((each) => `${mw(each.power_kw)} MW`), marker: { color: AMBER, size: 9, opacity: 0.8 },
    };
    const traces = [...(auction ? [steps(t("Day-ahead"), stretched, 100, BLUE)] : []), dots];
    chart(body, (auction || trades.length) && traces, { ...intervals(starts), y: perMwh(view), hover: "closest" }, t("Nothing has been traded."));
  },
};

export const depth = {
  title: t("Depth"), span: 2, on: ["DepthChange", "DepthSnapshot"],
  async draw(body, view) {
    const book = (await get(`days/${view.day}/depth`)).find((each) => each.interval === view.interval && each.length === 1);
    const traces = book && [["buy", GREEN], ["sell", RED]].map(([side, color]) => {
      const levels = book.levels.filter((level) => level.side === side);
      const trace = curve(term(side), levels.map((level) => level.price_cents), running(levels.map((level) => level.power_kw)), color);
      return { ...trace, mode: "lines+markers" };
    });
    chart(body, traces, { x: "MW", y: perMwh(view), hover: "closest" }, t("This interval has no open orders."));
  },
};

export const quotes = {
  title: t("Best prices"), span: 3, on: ["DepthChange", "DepthSnapshot"],
  async draw(body, view) {
    const best = (side, show) => (book) => show(book.levels.find((level) => level.side === side) ?? {});
    const [price, power] = [(level) => money(level.price_cents), (level) => mw(level.power_kw)];
    const name = (book) => startOf(view, "intraday", book.interval) + (book.length > 1 ? ` ×${book.length}` : "");
    const columns = [
      [t("Delivery"), (book) => button(name(book), () => view.choose({ interval: book.interval }))],
      ["MW", best("buy", power), true], [t("Bid"), best("buy", price), true],
      [t("Ask"), best("sell", price), true], ["MW", best("sell", power), true],
    ];
    table(body, await get(`days/${view.day}/depth`), columns, t("There are no open orders."));
  },
};

const tape = {
  title: t("Latest trades"), span: 3, on: ["IntradayPrice"],
  async draw(body, view) {
    const columns = [
      [t("Time"), (trade) => moment(trade.traded_ms)], [t("Delivery"), (trade) => `${clock(trade.start_ms)} – ${clock(trade.start_ms + trade.minutes * 60000)}`],
      [t("Price"), (trade) => money(trade.price_cents), true], ["MW", (trade) => mw(trade.power_kw), true],
    ];
    table(body, await standingTrades({ day: view.day, limit: 100 }), columns, t("Nothing has been traded."));
  },
};

const settlementAxis = (view) => intervals(view.facts.starts_ms.settlement);
const estimate = async (view) => (await topic("estimates.system", { day: view.day }))[0];
const NO_FIGURES = t("There are no figures for this day yet.");

const imbalance = {
  title: t("System imbalance, estimated"), span: 3, on: ["SystemEstimate"],
  async draw(body, view) {
    const values = (await estimate(view))?.imbalance_wh;
    const part = (name, limit, color) => bars(name, values.map((wh) => limit(wh, 0)), 1e6, color);
    const traces = values && [part(t("Surplus"), Math.max, GREEN), part(t("Deficit"), Math.min, RED)];
    chart(body, traces, { ...settlementAxis(view), y: "MWh" }, NO_FIGURES);
  },
};

const activations = {
  title: t("Balancing energy activated"), span: 3, on: ["SystemEstimate"],
  async draw(body, view) {
    const found = await estimate(view);
    const traces = found && [bars(term("up"), found.up_wh, 1e6, BLUE), bars(term("down"), found.down_wh, -1e6, AMBER)];
    chart(body, traces, { ...settlementAxis(view), y: "MWh" }, NO_FIGURES);
  },
};

const imbalancePrices = {
  title: t("Imbalance prices"), span: 3, on: ["SystemEstimate", "ImbalancePrices"],
  async draw(body, view) {
    const settled = (await topic("settlement.prices", { day: view.day })).at(-1);
    const found = settled ?? (await estimate(view));
    const status = settled ? t("settled") : t("estimated");
    const traces = found?.deficit_price_cents && [
      steps(`${t("Deficit")}, ${status}`, found.deficit_price_cents, 100, RED),
      steps(`${t("Surplus")}, ${status}`, found.surplus_price_cents, 100, GREEN),
    ];
    chart(body, traces, { ...settlementAxis(view), y: perMwh(view) }, NO_FIGURES);
  },
};

const datasets = {
  title: t("Data sets"), span: 6, tall: true,
  async draw(body, view) {
    const period = (set) => (set.per === "day" ? view.day : view.day.slice(0, 7));
    const links = (set) => set.formats.map((format) => button(format.toUpperCase(), () => download(`publications/${set.name}/${period(set)}`, { format })));
    const columns = [[t("Data set"), (set) => t(set.title)], [t("Period"), period], [t("Released"), (set) => t(set.released)], [t("Article"), (set) => set.article], ["", links]];
    table(body, await get("publications"), columns);
  },
};

const NOTICES = ["publication.notices", "day-ahead.notices", "intraday.status"];
export const BOOKS = ["intraday.prices", "intraday.depth.changes", "intraday.depth.snapshots"];
export const tradingDay = (market) => market.intraday_day;

export const PUBLIC_PAGES = {
  "day-ahead": { title: t("Day-ahead"), day: lastPriced, calendar: "day_ahead", topics: ["day-ahead.curves", ...NOTICES], cards: [indices, prices, curves, history, notices] },
  intraday: { title: t("Intraday"), day: tradingDay, calendar: "intraday", topics: BOOKS, cards: [intradayPrices, depth, quotes, tape] },
  system: { title: t("System"), day: (market) => market.metered_day, topics: ["estimates.system", "settlement.prices", ...NOTICES], cards: [imbalance, activations, imbalancePrices, notices] },
  publications: { title: t("Publications"), day: (market) => market.metered_day, topics: [], cards: [datasets] },
};
