// A trader's intraday page.

import { download, own, submit } from "./api.js";
import { actions, button, column, empty, facts, numeric, side, table } from "./elements.js";
import { money, mw, sum, t, term } from "./format.js";
import { maySend } from "./live.js";
import { editable } from "./numbers.js";
import {
  BOOK_NEWS,
  BOOKS,
  deliveryOf,
  INTRADAY_DAY,
  isSame,
  openProducts,
  products,
} from "./products.js";
import { intradayPrices } from "./public.js";
import { TRADERS } from "./roles.js";
import { confirmAndSend } from "./sending.js";
import { amend, draft, ticket } from "./ticket.js";
import { MINUTE, period, startOf } from "./times.js";
import { el } from "./vue.js";

const LADDER_LEVELS = 8;
const isLive = (order) => ["open", "suspended"].includes(order.status);
const price = numeric(t("Price"), (row) => money(row.price_cents));

async function liveOrders() {
  return (
    await Promise.all(["open", "suspended"].map((status) => own("Order", { status })))
  ).flat();
}

function orderButtons(order, product) {
  if (!isLive(order) || !maySend("cancel-order")) return null;
  return [
    product && button(t("Amend"), () => amend(order, product)),
    button(t("Cancel"), () => submit("cancel-order", { order_id: order.order_id })),
  ];
}

function cancelAll(text, orders, fields, scope) {
  const summary = () =>
    facts([
      [t("Delivery"), scope],
      [t("Orders"), String(orders.length)],
      [t("Open, MW"), mw(sum(orders.map((order) => order.open_kw)))],
    ]);
  const ask = () => confirmAndSend(text, { kind: "cancel-orders", fields, summary });
  return orders.length > 0 && maySend("cancel-orders") && button(text, ask);
}

const ladder = {
  title: t("Ladder"),
  span: 5,
  on: [...BOOK_NEWS, "Order"],
  async load(view) {
    const [open, orders] = await Promise.all([
      openProducts(view),
      own("Order", { day: view.day, interval: view.interval }),
    ]);
    return {
      product: open.find((each) => isSame(each, view)),
      orders: orders.filter((order) => isLive(order) && isSame(order, view)),
    };
  },
  links: ({ day, interval, length }, { product, orders }) =>
    product && cancelAll(t("Cancel these"), orders, { day, interval, length }, deliveryOf(product)),
  draw({ product, orders }) {
    if (!product) return empty(t("Choose an open product."));
    const ofSide = (name) =>
      product.levels.filter((level) => level.side === name).slice(0, LADDER_LEVELS);
    const levels = [...ofSide("sell").reverse(), ...ofSide("buy")];
    function size(level, name) {
      if (level.side !== name) return null;
      const opposite = {
        side: name === "buy" ? "sell" : "buy",
        price: editable(level.price_cents, 2),
        power: editable(level.power_kw, 3),
      };
      const label = t("Fill in an order to {side} {power} MW at {price}", {
        ...opposite,
        side: term(opposite.side),
        power: mw(level.power_kw),
      });
      return button(mw(level.power_kw), () => Object.assign(draft, opposite), {
        class: name,
        "aria-label": label,
      });
    }
    const mine = (level) =>
      orders
        .filter(
          (order) =>
            order.status === "open" &&
            order.side === level.side &&
            order.price_cents === level.price_cents,
        )
        .map((order) =>
          el("div", { key: order.order_id }, `${mw(order.open_kw)} `, orderButtons(order, product)),
        );
    const columns = [
      numeric(`${t("Bid")}, MW`, (level) => size(level, "buy")),
      price,
      numeric(`${t("Ask")}, MW`, (level) => size(level, "sell")),
      column(t("Yours"), mine),
    ];
    const rows = {
      key: (level) => `${level.side}/${level.price_cents}`,
      style: (level) => `${level.side}-level`,
    };
    return [
      el("p", null, deliveryOf(product)),
      table(levels, columns, t("This interval has no open orders."), rows),
    ];
  },
};

const orders = {
  title: t("Your intraday orders"),
  span: 7,
  on: ["Order"],
  async load(view) {
    const [live, ofDay, open] = await Promise.all([
      liveOrders(),
      own("Order", { day: view.day, order: "newest", limit: 200 }),
      openProducts(view),
    ]);
    const ids = new Set(live.map((order) => order.order_id));
    return { live, open, ended: ofDay.filter((order) => !ids.has(order.order_id)) };
  },
  links: (_, { live }) => cancelAll(t("Cancel all"), live, {}, t("All products")),
  draw({ live, ended, open }, view) {
    const productOf = (order) => open.find((each) => isSame(each, order));
    const start = (order) =>
      order.day === view.day
        ? startOf(view, "intraday", order.interval)
        : `${order.day} #${order.interval}`;
    const columns = [
      column(t("Delivery"), (order) =>
        productOf(order) ? deliveryOf(productOf(order)) : start(order),
      ),
      column(t("Side"), (order) => side(order.side)),
      price,
      numeric(t("Open, MW"), (order) => mw(isLive(order) ? order.open_kw : null)),
      column(t("Status"), (order) => term(order.status)),
      actions((order) => orderButtons(order, productOf(order))),
      column(t("Order"), (order) => order.order_id),
    ];
    return table([...live, ...ended], columns, t("You have no orders for this day."), {
      key: (order) => order.order_id,
    });
  },
};

export async function guaranteeOf(market) {
  const [status] = await own("GuaranteeStatus", {
    market,
    latest: false,
    order: "newest",
    limit: 1,
  });
  return (
    status && {
      ...status,
      left_cents: status.posted_cents - status.reserved_cents - status.used_cents,
    }
  );
}

export const guarantee = {
  title: t("Guarantee left"),
  span: 5,
  on: ["GuaranteeStatus"],
  load: async () => (await Promise.all(["day_ahead", "intraday"].map(guaranteeOf))).filter(Boolean),
  draw: (rows, view) =>
    table(
      rows,
      [
        column(view.market.currency, (row) => term(row.market)),
        numeric(t("In use"), (row) => money(row.reserved_cents + row.used_cents)),
        numeric(t("Left"), (row) => money(row.left_cents)),
      ],
      t("You have posted no guarantee."),
    ),
};

const trades = {
  title: t("Your trades"),
  span: 7,
  on: ["Trade"],
  load: (view) => own("Trade", { day: view.day, latest: false, order: "newest", limit: 500 }),
  links: (view) =>
    ["xlsx", "csv"].map((format) =>
      button(format.toUpperCase(), () =>
        download("outbox", { type: "Trade", day: view.day, limit: 10000, format }),
      ),
    ),
  draw: (rows) =>
    table(
      rows,
      [
        column(t("Market"), (trade) => term(trade.market)),
        column(t("Delivery"), (trade) =>
          period(trade.start_ms, trade.start_ms + trade.minutes * MINUTE),
        ),
        column(t("Side"), (trade) => side(trade.side)),
        price,
        numeric("MW", (trade) => mw(trade.power_kw)),
      ],
      t("You have no trades for this day."),
    ),
};

export const TRADING = {
  title: t("Trading"),
  roles: TRADERS,
  ...INTRADAY_DAY,
  topics: () => BOOKS,
  cards: [products, ladder, ticket, orders, trades, guarantee, { ...intradayPrices, span: 12 }],
};
