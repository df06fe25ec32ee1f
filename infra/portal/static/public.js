// The pages that anyone may see.

import { download, get, topic } from "./api.js";
import { AMBER, BLUE, bars, curve, GREEN, GREY, RED, stack, steps } from "./charts.js";
import { actions, button, column, empty, figures, numeric, prose, table } from "./elements.js";
import { money, mw, mwh, perMwh, sum, t, term } from "./format.js";
import { choose } from "./live.js";
import { BOOKS, INTRADAY_DAY, products } from "./products.js";
import { clock, MINUTE, moment, withLocalTimes } from "./times.js";

const NOT_AUCTIONED = t("This day has not been auctioned yet.");
const NO_FIGURES = t("There are no figures for this day yet.");
const NOT_TRADED = t("Nothing has been traded.");

export const homePrices = async (view) =>
  (await topic("day-ahead.prices", { day: view.day, zone: view.market.zone }))[0];
const estimate = async (view) => (await topic("estimates.system", { day: view.day }))[0];

async function published(name, period) {
  try {
    return (await get(`publications/${name}/${period}`)).rows;
  } catch (error) {
    if (error.status === 404) return [];
    throw error;
  }
}

const indices = {
  title: t("Indices"),
  span: 12,
  on: ["DayAheadPrices"],
  load: homePrices,
  draw(prices, view) {
    const index = view.facts.index_cents;
    if (!prices || !index) return empty(NOT_AUCTIONED);
    const named = [
      [t("Base"), index.base],
      [t("Peak"), index.peak],
      [t("Off-peak"), index.off_peak],
      [t("Lowest"), Math.min(...prices.price_cents)],
      [t("Highest"), Math.max(...prices.price_cents)],
    ];
    const volume = [t("Volume"), mwh((sum(prices.sold_kw) * 1000 * prices.minutes) / 60), "MWh"];
    return figures([...named.map(([name, cents]) => [name, money(cents), perMwh(view)]), volume]);
  },
};

const prices = {
  title: t("Prices and volumes"),
  span: 8,
  on: ["DayAheadPrices"],
  otherwise: NOT_AUCTIONED,
  async figure(view) {
    const found = await homePrices(view);
    if (!found) return null;
    const traces = [
      steps(t("Price"), found.price_cents, 100, BLUE),
      bars(t("Volume"), found.sold_kw, 1000, GREY, { yaxis: "y2", zorder: -1, opacity: 0.6 }),
    ];
    const pick = (interval) => choose({ interval });
    return {
      traces,
      starts: view.facts.starts_ms.day_ahead,
      y: perMwh(view),
      right: "MW",
      yaxis: { rangemode: "tozero" },
      pick,
    };
  },
};

const curves = {
  title: t("Supply and demand"),
  span: 4,
  on: ["AggregateCurves"],
  otherwise: NOT_AUCTIONED,
  async figure(view) {
    const [day, zone, interval] = [view.day, view.market.zone, view.interval];
    const [found] = await topic("day-ahead.curves", { day, zone, interval });
    if (!found) return null;
    const [auction] = await topic("day-ahead.auctions", { day });
    const cents = auction?.zones.find((each) => each.zone === zone)?.price_cents[interval - 1];
    const sold = (await homePrices(view))?.sold_kw[interval - 1];
    const all = [...found.supply_price_cents, ...found.demand_price_cents];
    // Past its last step a curve is vertical, and that is often where the two cross.
    const ended = (name, levels, kw, last, color) =>
      curve(name, [...levels, last], [...kw, kw.at(-1)], color);
    const traces = [
      ended(t("Supply"), found.supply_price_cents, found.supply_kw, Math.max(...all), RED),
      ended(t("Demand"), found.demand_price_cents, found.demand_kw, Math.min(...all), GREEN),
      {
        name: `${t("Price")} ${money(cents)}`,
        x: [sold / 1000],
        y: [cents / 100],
        mode: "markers",
        marker: { color: BLUE, size: 10 },
      },
    ];
    return {
      traces,
      x: "MW",
      y: `${view.market.auction_currency}/MWh`,
      hover: "closest",
      revision: `${day}/${interval}`,
    };
  },
};

const history = {
  title: t("The month so far"),
  span: 6,
  on: ["DayAheadPrices"],
  otherwise: NOT_AUCTIONED,
  firstDay: (view) => `${view.day.slice(0, 7)}-01`,
  async figure(view) {
    const days = await published("price-indices", view.day.slice(0, 7));
    if (!days.length) return null;
    const x = days.map((each) => Number(each.day.slice(8)));
    const line = (name, field, color) => ({
      name,
      x,
      y: days.map((each) => each[field] && Number(each[field])),
      mode: "lines+markers",
      line: { color },
    });
    const traces = [
      line(t("Base"), "base_price", BLUE),
      line(t("Peak"), "peak_price", AMBER),
      line(t("Off-peak"), "off_peak_price", GREEN),
    ];
    const index = days.findIndex((each) => each.day === view.day);
    const values = Object.fromEntries(
      traces.map((trace) => [`${trace.name}, ${perMwh(view)}`, trace.y[index]]),
    );
    const rows = index < 0 ? [] : [{ [t("Day")]: view.day, ...values }];
    return {
      traces,
      rows,
      x: t("Day"),
      y: perMwh(view),
      xaxis: { dtick: Math.ceil(days.length / 10) },
    };
  },
};

const notices = {
  title: t("Market messages"),
  span: 6,
  on: ["MarketNotice", "AuctionNotice", "IntradayStatus"],
  async load(view) {
    const newest = { order: "newest", limit: 50 };
    const posted = (await topic("publication.notices", { ...newest, latest: true })).filter(
      (each) => !each.withdrawn,
    );
    const lost = (each) => (each.unavailable_kw ? `, ${mw(each.unavailable_kw)} MW` : "");
    return [
      ...posted.map((each) => [
        each.published_ms,
        term(each.occasion),
        `${each.text} (${moment(each.start_ms)} – ${moment(each.end_ms)}${lost(each)})`,
      ]),
      ...(await topic("day-ahead.notices", { ...newest, day: view.day })).map((each) => [
        each.at_ms,
        t("Day-ahead"),
        `${each.day}: ${withLocalTimes(each.text)}`,
      ]),
      ...(await topic("intraday.status")).map((each) => [
        each.since_ms,
        each.halted ? t("Intraday halted") : t("Intraday resumed"),
        each.reason,
      ]),
    ].sort((one, other) => other[0] - one[0]);
  },
  draw: (rows) =>
    table(
      rows,
      [
        column(t("Time"), (row) => moment(row[0])),
        column(t("Kind"), (row) => row[1]),
        prose(t("Message"), (row) => row[2]),
      ],
      t("There are no messages."),
    ),
};

// A cancelled trade is followed by its negative, and neither is shown.
async function standingTrades(query) {
  const trades = await topic("intraday.prices", { order: "newest", ...query });
  const ids = new Set(trades.map((trade) => trade.trade_id));
  return trades.filter((trade) => trade.power_kw > 0 && !ids.has(`${trade.trade_id}-reversed`));
}

export const intradayPrices = {
  title: t("Intraday trades against the auction"),
  span: 7,
  on: ["IntradayPrice", "DayAheadPrices"],
  otherwise: NOT_TRADED,
  async figure(view) {
    const [trades, auction] = await Promise.all([
      standingTrades({ day: view.day }),
      homePrices(view),
    ]);
    if (!auction && !trades.length) return null;
    const starts = view.facts.starts_ms.intraday;
    const stretched =
      auction &&
      starts.map(
        (_, index) =>
          auction.price_cents[Math.floor((index * auction.price_cents.length) / starts.length)],
      );
    const dots = {
      name: t("Trades"),
      mode: "markers",
      x: trades.map((each) => each.interval),
      y: trades.map((each) => each.price_cents / 100),
      customdata: trades.map((each) => each.power_kw / 1000),
      text: trades.map((each) => `${mw(each.power_kw)} MW`),
      marker: { color: AMBER, size: 9, opacity: 0.8 },
    };
    return {
      traces: [...(auction ? [steps(t("Day-ahead"), stretched, 100, BLUE)] : []), dots],
      starts,
      y: perMwh(view),
      hover: "closest",
    };
  },
};

const depth = {
  title: t("Depth"),
  span: 5,
  on: ["DepthChange", "DepthSnapshot"],
  otherwise: t("This interval has no open orders."),
  async figure(view) {
    const book = (await get(`days/${view.day}/depth`)).find(
      (each) => each.interval === view.interval && each.length === view.length,
    );
    if (!book) return null;
    const trace = (side, color) =>
      stack(
        term(side),
        book.levels.filter((level) => level.side === side),
        color,
      );
    return {
      traces: [trace("buy", GREEN), trace("sell", RED)].filter((each) => each.x.length > 1),
      x: "MW",
      y: perMwh(view),
      hover: "closest",
    };
  },
};

const tape = {
  title: t("Latest trades"),
  span: 5,
  on: ["IntradayPrice"],
  load: (view) => standingTrades({ day: view.day, limit: 100 }),
  draw: (trades) =>
    table(
      trades,
      [
        column(t("Time"), (trade) => moment(trade.traded_ms)),
        column(
          t("Delivery"),
          (trade) => `${clock(trade.start_ms)}–${clock(trade.start_ms + trade.minutes * MINUTE)}`,
        ),
        numeric(t("Price"), (trade) => money(trade.price_cents)),
        numeric("MW", (trade) => mw(trade.power_kw)),
      ],
      NOT_TRADED,
    ),
};

const intradayIndices = {
  title: t("Indices"),
  span: 12,
  on: ["IntradayIndices"],
  load: (view) => topic("watch.indices", { day: view.day }),
  draw([found], view) {
    if (!found?.trades) return empty(NOT_TRADED);
    const named = [
      [t("Base"), found.base_cents],
      [t("Peak"), found.peak_cents],
      [t("Off-peak"), found.off_peak_cents],
    ];
    return figures([
      ...named.map(([name, cents]) => [name, money(cents), perMwh(view)]),
      [t("Volume"), mwh(found.energy_wh), "MWh"],
      [t("Trades"), String(found.trades)],
    ]);
  },
};

export function imbalanceBars(valuesWh) {
  const part = (name, limit, color) =>
    bars(
      name,
      valuesWh.map((wh) => limit(wh, 0)),
      1e6,
      color,
    );
  return [part(t("Surplus"), Math.max, GREEN), part(t("Deficit"), Math.min, RED)];
}

const imbalance = {
  title: t("System imbalance, estimated"),
  span: 6,
  on: ["SystemEstimate"],
  otherwise: NO_FIGURES,
  async figure(view) {
    const found = await estimate(view);
    return (
      found && {
        traces: imbalanceBars(found.imbalance_wh),
        starts: view.facts.starts_ms.settlement,
        y: "MWh",
      }
    );
  },
};

const activations = {
  title: t("Balancing energy activated"),
  span: 6,
  on: ["SystemEstimate"],
  otherwise: NO_FIGURES,
  async figure(view) {
    const found = await estimate(view);
    if (!found) return null;
    return {
      traces: [
        bars(term("up"), found.up_wh, 1e6, BLUE),
        bars(term("down"), found.down_wh, -1e6, AMBER),
      ],
      starts: view.facts.starts_ms.settlement,
      y: "MWh",
    };
  },
};

const imbalancePrices = {
  title: t("Imbalance prices"),
  span: 6,
  on: ["SystemEstimate", "ImbalancePrices"],
  otherwise: NO_FIGURES,
  async figure(view) {
    const settled = (await topic("settlement.prices", { day: view.day })).at(-1);
    const found = settled ?? (await estimate(view));
    if (!found?.deficit_price_cents) return null;
    const status = settled ? t("settled") : t("estimated");
    const traces = [
      steps(`${t("Deficit")}, ${status}`, found.deficit_price_cents, 100, RED),
      steps(`${t("Surplus")}, ${status}`, found.surplus_price_cents, 100, GREEN),
    ];
    // A month that is settled by the country's own clocks has other days than trading has.
    const starts = settled?.start_ms
      ? settled.deficit_price_cents.map((_, i) => settled.start_ms + i * settled.minutes * 60_000)
      : view.facts.starts_ms.settlement;
    return { traces, starts, y: perMwh(view) };
  },
};

const datasets = {
  title: t("Data sets"),
  span: 12,
  tall: true,
  load: () => get("publications"),
  draw(sets, view) {
    const period = (set) => (set.per === "day" ? view.day : view.day.slice(0, 7));
    const links = (set) =>
      set.formats.map((format) =>
        button(format.toUpperCase(), () =>
          download(`publications/${set.name}/${period(set)}`, { format }),
        ),
      );
    return table(sets, [
      prose(t("Data set"), (set) => t(set.title)),
      actions(links),
      column(t("Period"), period),
      column(t("Released"), (set) => t(set.released)),
      column(t("Article"), (set) => set.article.replace("point", t("point"))),
    ]);
  },
};

const NOTICES = ["publication.notices", "day-ahead.notices"];

export const PUBLIC_PAGES = {
  "day-ahead": {
    title: t("Day-ahead"),
    day: (market) => market.auctioned_day,
    calendar: "day_ahead",
    topics: () => ["day-ahead.curves", ...NOTICES],
    cards: [indices, prices, curves, history, notices],
  },
  intraday: {
    title: t("Intraday"),
    ...INTRADAY_DAY,
    topics: () => [...BOOKS, "watch.indices"],
    cards: [intradayIndices, products, depth, intradayPrices, tape],
  },
  system: {
    title: t("System"),
    day: (market) => market.metered_day,
    topics: () => ["estimates.system", "settlement.prices", ...NOTICES],
    cards: [imbalance, activations, imbalancePrices, notices],
  },
  publications: {
    title: t("Publications"),
    day: (market) => market.metered_day,
    cards: [datasets],
  },
};
