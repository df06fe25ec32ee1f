// Entering and amending an intraday order.

import { newId, own } from "./api.js";
import { stoppages } from "./banners.js";
import { openDialog } from "./dialogs.js";
import {
  callout,
  empty,
  facts,
  form,
  input,
  primary,
  row,
  select,
  side,
  terms,
} from "./elements.js";
import { inCurrency, money, mw, mwh, perMwh, t, term, worth } from "./format.js";
import { choose, session } from "./live.js";
import { attempt, editable, parseNumber, parsePower } from "./numbers.js";
import { BOOK_NEWS, best, deliveryOf, isSame, openProducts } from "./products.js";
import { formButton } from "./schema-form.js";
import { confirmAndSend } from "./sending.js";
import { component, el, reactive } from "./vue.js";

const UNUSUAL_PRICE_SHARE = 0.25;
const UNUSUAL_SIZE_TIMES = 3;
const USUAL_FIRST_KW = 50000;

// The ladder fills it in too.
export const draft = reactive({ side: "buy", execution: "rest", price: "", power: "" });

function priceWarning(priceCents, product) {
  const [bid, ask] = [best(product, "buy"), best(product, "sell")];
  const middle = bid && ask ? Math.round((bid.price_cents + ask.price_cents) / 2) : null;
  const usual = product.last_cents ?? product.day_ahead_cents ?? middle;
  if (usual == null) return t("This product has no price yet to compare yours with.");
  const isFar = Math.abs(priceCents - usual) > UNUSUAL_PRICE_SHARE * Math.abs(usual);
  return isFar && t("Unusual price: the market was last at {usual}.", { usual: money(usual) });
}

async function sizeWarning(powerKw) {
  const trades = await own("Trade", {
    market: "intraday",
    latest: false,
    order: "newest",
    limit: 200,
  });
  const largest = Math.max(0, ...trades.map((trade) => trade.power_kw));
  if (!largest)
    return (
      powerKw > USUAL_FIRST_KW &&
      t("Unusual size: this is over {usual} MW.", { usual: mw(USUAL_FIRST_KW) })
    );
  return (
    powerKw > UNUSUAL_SIZE_TIMES * largest &&
    t("Unusual size: your largest recent trade was {usual} MW.", { usual: mw(largest) })
  );
}

async function confirmOrder(title, order, product, request) {
  const { view } = session;
  const cents = worth(order.price_cents, order.power_kw, product.minutes);
  const pays = (order.side === "buy") === cents >= 0;
  const summary = () =>
    facts([
      [t("Delivery"), deliveryOf(product)],
      [t("Side"), side(order.side)],
      [
        t("Quantity"),
        `${mw(order.power_kw)} MW (${mwh((order.power_kw * 1000 * product.minutes) / 60)} MWh)`,
      ],
      [t("Price"), `${money(order.price_cents)} ${perMwh(view)}`],
      order.execution && [t("Execution"), term(order.execution)],
      [
        pays ? t("You pay at this price") : t("You receive at this price"),
        [el("strong", null, inCurrency(Math.abs(cents), view)), ` ${t("before tax and tariff")}`],
      ],
    ]);
  const warnings = [
    ...(request.warnings ?? []),
    priceWarning(order.price_cents, product),
    await sizeWarning(order.power_kw),
  ].filter(Boolean);
  confirmAndSend(title, { ...request, summary, warnings });
}

const parsePrice = (text) => parseNumber(text, 2);

function amountInputs(model, view) {
  function amount(label, name, parse, show, unit) {
    const { value, problem } = model[name] ? attempt(() => parse(model[name])) : {};
    return input(`${label}, ${unit}`, model, name, {
      problem,
      understood: value != null && `${show(value)} ${unit}`,
      required: true,
    });
  }
  return [
    amount(t("Price"), "price", parsePrice, money, perMwh(view)),
    amount(t("Quantity"), "power", parsePower, mw, "MW"),
  ];
}

// Null, with the keyboard on what is wrong, if either cannot be read.
function amountsIn(model, element) {
  const { value } = attempt(() => ({
    price_cents: parsePrice(model.price),
    power_kw: parsePower(model.power),
  }));
  if (!value && element.reportValidity()) element.querySelector("[aria-invalid=true]")?.focus();
  return value;
}

export const ticket = {
  title: t("New intraday order"),
  span: 5,
  sends: "place-order",
  on: [...BOOK_NEWS, "MarketSuspension", "Suspension"],
  load: (view) => Promise.all([openProducts(view), stoppages(view)]),
  links: ({ day, interval, length }) =>
    formButton(
      "place-order",
      { day, interval, length, order_id: newId() },
      { text: t("More options") },
    ),
  draw([open, stopped], view) {
    const product = open.find((each) => isSame(each, view));
    const stop = stopped.find((each) => each.market === "intraday");
    if (stop) return callout("danger", stop.text);
    if (!product) return empty(t("Choose an open product."));

    function review({ target }) {
      const amounts = amountsIn(draft, target);
      if (!amounts) return;
      const { day, interval, length } = product;
      const fields = {
        order_id: newId(),
        day,
        interval,
        length,
        side: draft.side,
        execution: draft.execution,
        ...amounts,
      };
      const taken = () => Object.assign(draft, { price: "", power: "" });
      return confirmOrder(t("Confirm the order"), fields, product, {
        kind: "place-order",
        fields,
        taken,
      });
    }

    // Once one types, the page stays with this product.
    const onInput = () => view.following && choose({ day: view.day });
    return el(
      "div",
      { onInput },
      form(
        review,
        select(t("Side"), draft, "side", terms("buy", "sell")),
        select(
          t("Execution"),
          draft,
          "execution",
          terms("rest", "immediate_or_cancel", "fill_or_kill"),
        ),
        amountInputs(draft, view),
        row(primary(t("Review for {delivery}", { delivery: deliveryOf(product) }))),
      ),
    );
  },
};

const amendment = component(["order", "product", "close"], ({ order, product, close }) => {
  const model = reactive({
    price: editable(order.price_cents, 2),
    power: editable(order.open_kw, 3),
  });

  async function review({ target }) {
    const amounts = amountsIn(model, target);
    if (!amounts) return;
    const orders = await own("Order", { day: order.day, interval: order.interval });
    const { open_kw } = orders.find((each) => each.order_id === order.order_id) ?? order;
    const changed =
      open_kw !== order.open_kw &&
      t("The order has changed meanwhile: {now} MW is left of the {before} MW that you saw.", {
        now: mw(open_kw),
        before: mw(order.open_kw),
      });
    // An unchanged quantity is left out, or what has traded meanwhile would be offered again.
    const power = amounts.power_kw !== order.open_kw && { power_kw: amounts.power_kw };
    const fields = { order_id: order.order_id, price_cents: amounts.price_cents, ...power };
    const amended = { side: order.side, power_kw: open_kw, ...fields };
    return confirmOrder(t("Confirm the amendment"), amended, product, {
      kind: "change-order",
      fields,
      warnings: [changed],
      closed: close,
    });
  }

  return () =>
    form(
      review,
      el("p", { class: "wide" }, side(order.side), ` · ${deliveryOf(product)}`),
      amountInputs(model, session.view),
      row(primary(t("Review"))),
    );
});

export function amend(order, product) {
  openDialog(t("Amend the order"), (close) => amendment({ order, product, close }));
}
