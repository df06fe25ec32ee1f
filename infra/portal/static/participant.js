// The pages of one who has signed in: trading, and the account that follows from it.

import { download, get, own, submit } from "./api.js";
import { BLUE, GREEN, RED, bars, chart, intervals, running, steps } from "./charts.js";
import { button, el, empty, figures, form, input, select, side, table, terms } from "./elements.js";
import { moment, money, mw, mwh, sum, t, term, whole } from "./format.js";
import { BOOKS, depth, intradayPrices, perMwh, quotes, startOf, tradingDay } from "./public.js";
import { upload } from "./upload.js";

const newId = () => `web-${Date.now().toString(36)}-${crypto.getRandomValues(new Uint16Array(1))[0]}`;
const price = [t("Price"), (row) => money(row.price_cents), true];

const ticket = {
  title: t("New intraday order"), span: 2,
  setUp(body, view) {
    const fields = [
      select("side", t("Side"), terms("buy", "sell")),
      select("execution", t("Execution"), terms("rest", "immediate_or_cancel", "fill_or_kill")),
      input("price", `${t("Price")}, ${perMwh(view)}`, { inputMode: "decimal" }),
      input("power", `${t("Quantity")}, MW`, { inputMode: "decimal" }),
    ];
    // The order goes to the product that the button names, even if the page has since moved on.
    const send = ({ side, execution, ...typed }) =>
      submit("place-order", {
        order_id: newId(), ...body.product, side, execution,
        price_cents: whole(typed.price, 2, t("Price")), power_kw: whole(typed.power, 3, t("Quantity")),
      });
    body.append(form(fields, "", send));
    body.oninput = () => view.following && view.choose({ day: view.day, interval: view.interval });
  },
  draw(body, view) {
    body.product = { day: view.day, interval: view.interval };
    body.querySelector("button").textContent = `${t("Send for")} ${view.day}, ${startOf(view, "intraday", view.interval)}`;
  },
};

const orders = {
  title: t("Your intraday orders"), span: 4, on: ["Order"],
  async draw(body, view) {
    const isLive = (order) => ["open", "suspended"].includes(order.status);
    const cancel = (order) => (isLive(order) ? button(t("Cancel"), () => submit("cancel-order", { order_id: order.order_id })) : "");
    const rows = (await own("Order", { day: view.day, order: "newest" })).sort((a, b) => isLive(b) - isLive(a));
    const columns = [
      [t("Order"), (order) => order.order_id], [t("Delivery"), (order) => startOf(view, "intraday", order.interval)],
      [t("Side"), (order) => side(order.side)], price, [t("Open, MW"), (order) => mw(order.open_kw), true],
      [t("Status"), (order) => term(order.status)], ["", cancel],
    ];
    table(body, rows, columns, t("You have no orders for this day."));
  },
};

const guarantee = {
  title: t("Guarantee left"), span: 2, on: ["GuaranteeStatus"],
  async draw(body, view) {
    const latest = (market) => own("GuaranteeStatus", { market, latest: false, order: "newest", limit: 1 });
    const found = (await Promise.all(["day_ahead", "intraday"].map(latest))).flat();
    const amount = (heading, cents) => [heading, (row) => money(cents(row)), true];
    const columns = [
      [view.market.currency, (row) => term(row.market)],
      amount(t("In use"), (row) => row.reserved_cents + row.used_cents),
      amount(t("Left"), (row) => row.posted_cents - row.reserved_cents - row.used_cents),
    ];
    table(body, found, columns, t("You have posted no guarantee."));
  },
};

const trades = {
  title: t("Your trades"), span: 3, on: ["Trade"],
  async draw(body, view) {
    const columns = [
      [t("Market"), (trade) => term(trade.market)], [t("Delivery"), (trade) => moment(trade.start_ms)],
      [t("Side"), (trade) => side(trade.side)], price, ["MW", (trade) => mw(trade.power_kw), true],
    ];
    table(body, await own("Trade", { day: view.day, latest: false, order: "newest" }), columns, t("You have no trades for this day."));
  },
  links: (view) => ["xlsx", "csv"].map((format) => button(format.toUpperCase(), () => download("outbox", { type: "Trade", day: view.day, limit: 10000, format }))),
};

const offers = {
  title: t("Your day-ahead offers"), span: 2, on: ["StandingOffer"],
  async draw(body, view) {
    const rows = (await own("StandingOffer", { day: view.day })).filter((offer) => offer.steps.length + offer.blocks.length);
    const isOpen = view.market.now_ms < view.facts.gates_ms.day_ahead_gate;
    const withdraw = ({ day, side, zone }) => (isOpen ? button(t("Cancel"), () => submit("cancel-day-ahead-offer", { day, side, zone })) : "");
    const columns = [
      [t("Side"), (offer) => side(offer.side)], [t("Version"), (offer) => offer.version, true],
      [t("Steps"), (offer) => offer.steps.length, true], [t("Blocks"), (offer) => offer.blocks.length, true], ["", withdraw],
    ];
    table(body, rows, columns, t("You have no offers for this day."));
  },
};

const imbalance = {
  title: t("Your imbalance and its cost"), span: 4, on: ["ImbalanceEstimate"],
  async draw(body, view) {
    const [found] = await own("ImbalanceEstimate", { day: view.day });
    const part = (name, limit, color) => bars(name, found.imbalance_wh.map((wh) => limit(wh, 0)), 1e6, color);
    const traces = found && [
      part(t("Surplus"), Math.max, GREEN), part(t("Deficit"), Math.min, RED),
      steps(t("Received so far, net"), running(found.amount_cents ?? []), 100, BLUE, { yaxis: "y2" }),
    ];
    const axes = { ...intervals(view.facts.starts_ms.settlement), y: "MWh", right: view.market.currency };
    chart(body, traces, axes, t("There is no estimate for you on this day."));
  },
};

const month = {
  title: t("This month, estimated"), span: 2, on: ["ImbalanceEstimate"],
  async draw(body, view) {
    const days = await own("ImbalanceEstimate", { month: view.day.slice(0, 7) });
    if (!days.length) return body.replaceChildren(empty(t("There is no estimate for you on this day.")));
    const [energy, cents] = [days.flatMap((day) => day.imbalance_wh), sum(days.flatMap((day) => day.amount_cents ?? []))];
    body.replaceChildren(figures([
      [t("Surplus"), mwh(sum(energy.filter((wh) => wh > 0))), "MWh"],
      [t("Deficit"), mwh(Math.abs(sum(energy.filter((wh) => wh < 0)))), "MWh"],
      [cents < 0 ? t("You pay") : t("You receive"), money(Math.abs(cents)), view.market.currency],
    ]));
  },
};

const mismatches = {
  title: t("Notification mismatches"), span: 6, on: ["NotificationCheck"],
  async draw(body, view) {
    const [check] = await own("NotificationCheck", { day: view.day });
    const energy = (heading, field) => [`${heading}, MWh`, (row) => mwh(row[field]), true];
    const columns = [
      [t("Counterparty"), (row) => row.counterparty], [t("Delivery"), (row) => startOf(view, "settlement", row.interval)],
      energy(t("Yours"), "ours_wh"), energy(t("Theirs"), "theirs_wh"), energy(t("Counts"), "validated_wh"), [t("Rule"), (row) => term(row.rule)],
    ];
    table(body, check?.mismatches ?? [], columns, t("Nothing is mismatched on this day."));
  },
};

export const invoices = {
  title: t("Invoices"), span: 6, on: ["Invoice"],
  async draw(body, view) {
    const files = ({ number }) => ["pdf", "xlsx", "xml"].map((format) => button(format.toUpperCase(), () => download(`invoices/${number}`, { format })));
    const columns = [
      [t("Number"), (invoice) => button(invoice.number, () => view.choose({ invoice: invoice.number }))],
      [t("Charge"), (invoice) => `${term(invoice.charge)}, ${invoice.month}`],
      [t("From"), (invoice) => invoice.issuer.name], [t("To"), (invoice) => invoice.payer.name],
      [`${t("Total")}, ${view.market.currency}`, (invoice) => money(invoice.total_cents), true], [t("Due"), (invoice) => invoice.due_on], ["", files],
    ];
    table(body, (await get("invoices")).reverse().slice(0, 1000), columns, t("There are no invoices yet."));
  },
};

export const explanation = {
  title: t("How the invoice adds up"), span: 6, prose: true,
  async draw(body, view) {
    if (!view.invoice) return body.replaceChildren(empty(t("Choose an invoice.")));
    if (body.shown === view.invoice) return;
    const { items } = await get(`invoices/${view.invoice}`);
    const why = (item) => el("details", {}, el("summary", {}, item.formula), [item.article, ...item.steps, ...item.records].map((line) => el("p", {}, line)));
    const columns = [
      [t("Delivery"), (item) => (item.start ? moment(Date.parse(item.start)) : item.day), true], [t("Subject"), (item) => item.subject],
      ["MWh", (item) => mwh(item.energy * 1e6), true], [t("Amount"), (item) => money(Math.round(item.amount * 100)), true], [view.invoice, why],
    ];
    table(body, items, columns, t("Choose an invoice."));
    body.shown = view.invoice;
  },
};

const roles = ["participant", "distribution_operator", "transmission_operator"];

export const PARTICIPANT_PAGES = {
  trading: { title: t("Trading"), roles, day: tradingDay, calendar: "intraday", topics: ["outbox", ...BOOKS], cards: [intradayPrices, depth, orders, ticket, quotes, trades, guarantee, offers, upload] },
  account: { title: t("Account"), roles, day: (market) => market.metered_day, topics: ["outbox"], cards: [imbalance, month, mismatches, invoices, explanation] },
};
