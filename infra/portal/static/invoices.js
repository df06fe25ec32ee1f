// Invoices down to each amount's formula, daily notes, payments and disputes.

import { download, get, own } from "./api.js";
import { actions, button, column, empty, facts, numeric, prose, table, toned } from "./elements.js";
import { inCurrency, money, mwh, t, term } from "./format.js";
import { choose } from "./live.js";
import { OPERATORS } from "./roles.js";
import { formButton } from "./schema-form.js";
import { editableTime, moment, withLocalTimes } from "./times.js";
import { el } from "./vue.js";

const SHOWN_ROWS = 1000;
const TONES = { overdue: "bad", paid: "good", upheld: "good", rejected: "bad" };
const status = (value) => toned(TONES[value] ?? "", term(value));
const amount = (heading, view, cents) =>
  numeric(`${heading}, ${view.market.currency}`, (each) => money(cents(each)));
const newest = async (path) => (await get(path)).reverse().slice(0, SHOWN_ROWS);

export const invoices = {
  title: t("Invoices"),
  span: 12,
  on: ["Invoice", "PaymentOrder", "SettlementRun"],
  load: () => newest("invoices"),
  draw(rows, view) {
    const files = ({ number }) =>
      ["pdf", "xlsx", "xml"].map((format) =>
        button(format.toUpperCase(), () => download(`invoices/${number}`, { format })),
      );
    const pick = ({ number }) =>
      button(number, () => choose({ invoice: number }), {
        "aria-pressed": number === view.invoice,
      });
    const columns = [
      column(t("Number"), pick),
      column(t("Status"), (invoice) => status(invoice.status)),
      amount(t("Total"), view, (invoice) => invoice.total_cents),
      numeric(t("Unpaid"), (invoice) => money(invoice.open_cents || null)),
      column(t("Due"), (invoice) => (invoice.open_cents ? invoice.due_on : "–")),
      column(t("Charge"), (invoice) => `${term(invoice.charge)}, ${invoice.month}`),
      actions(files),
      column(t("From"), (invoice) => invoice.issuer.name),
      column(t("To"), (invoice) => invoice.payer.name),
    ];
    return table(rows, columns, t("There are no invoices yet."), {
      key: (invoice) => invoice.number,
    });
  },
};

function disputeButton(document, period, item) {
  return formButton(
    "raise-dispute",
    { document, period, item: item.slice(0, 200) },
    { text: t("Dispute") },
  );
}

// An issued invoice never changes, and explaining one repeats a settlement run.
const explained = new Map();

export const explanation = {
  title: t("How the invoice adds up"),
  span: 12,
  async load({ invoice }) {
    if (invoice && !explained.has(invoice))
      explained.set(invoice, await get(`invoices/${invoice}`));
    return explained.get(invoice);
  },
  draw(invoice, view) {
    if (!invoice) return empty(t("Choose an invoice."));
    const cents = (item) => Math.round(item.amount * 100);
    const why = (item) =>
      el(
        "details",
        { lang: "en" },
        el("summary", null, item.formula),
        [item.article, ...item.steps, ...item.records].map((line) =>
          el("p", null, withLocalTimes(line)),
        ),
      );
    function dispute(item) {
      const period = item.start
        ? editableTime(Date.parse(item.start))
        : (item.day ?? invoice.month);
      const what = [term(item.charge), item.subject, inCurrency(cents(item), view)]
        .filter(Boolean)
        .join(", ");
      return disputeButton(invoice.number, period, what);
    }
    const columns = [
      column(t("Delivery"), (item) =>
        item.start ? moment(Date.parse(item.start)) : (item.day ?? invoice.month),
      ),
      numeric("MWh", (item) => mwh(item.energy * 1e6)),
      amount(t("Amount"), view, cents),
      invoice.participant === view.me.code && actions(dispute),
      column(t("Subject"), (item) => item.subject),
      prose(invoice.number, why),
    ];
    const totals = facts([
      [t("Before tax"), inCurrency(invoice.net_cents, view)],
      [t("Tax"), inCurrency(invoice.tax_cents, view)],
      [t("Total"), inCurrency(invoice.total_cents, view)],
      [t("Payer"), invoice.payer.name],
    ]);
    const signs = t("The amounts below are before tax, and negative where the participant pays.");
    return el(
      "div",
      null,
      totals,
      el("p", null, signs),
      table(invoice.items, columns, t("Choose an invoice.")),
    );
  },
};

export const notes = {
  title: t("Daily notes"),
  span: 5,
  on: ["DailyNote"],
  load: () => own("DailyNote", { order: "newest", limit: 62 }),
  draw(rows, view) {
    const dispute = (note) =>
      disputeButton(
        `${note.day}/${note.market}/${note.participant}/${note.revision}`,
        note.day,
        inCurrency(note.total_cents, view),
      );
    const columns = [
      column(t("Day"), (note) => note.day),
      column(t("Market"), (note) => term(note.market)),
      amount(t("You receive"), view, (note) => note.total_cents),
      actions(dispute),
    ];
    return table(rows, columns, t("There are no notes yet."));
  },
};

// The transmission operator's stream does not carry its books, so the pulse reloads them.
export const disputes = {
  title: t("Disputes"),
  span: 12,
  on: ["Dispute", "Pulse"],
  load: () => newest("disputes"),
  draw(rows, view) {
    const state = (each) =>
      each.status === "open"
        ? t("to be decided by {day}", { day: each.due_on })
        : status(each.status);
    function act({ document, operator, participant, status: now }) {
      if (participant === view.me.code && operator === "MARKET-OPERATOR") return null;
      if (now === "upheld" && operator === "MARKET-OPERATOR")
        return formButton("correct-note", { document });
      return now === "open" && formButton("decide-dispute", { document });
    }
    const columns = [
      column(t("Document"), (each) =>
        each.invoice ? `${each.invoice} (${each.document})` : each.document,
      ),
      column(t("Status"), state),
      prose(t("Complaint"), (each) => `${each.period}, ${each.item}: ${each.reason}`),
      prose(t("Decision"), (each) => each.decision),
      actions(act),
    ];
    return table(rows, columns, t("There are no disputes."), { key: (each) => each.document });
  },
};

export const payments = {
  title: t("Payments"),
  span: 7,
  on: ["PaymentOrder", "Pulse"],
  load: () => newest("payments"),
  draw(rows, view) {
    const stateOf = (order) =>
      !order.open_cents ? "paid" : order.due_on < view.market.today ? "overdue" : "due";
    const isKept = (order) =>
      order.participant !== view.me.code || order.operator === "SYSTEM-OPERATOR";
    const record = (order) =>
      order.open_cents > 0 &&
      isKept(order) &&
      formButton("record-payment", { reference: order.reference, amount_cents: order.open_cents });
    const isOperator = OPERATORS.includes(view.me.role);
    const heading = isOperator ? t("The participant receives") : t("You receive");
    const columns = [
      column(t("Reference"), (order) => order.reference),
      isOperator && column(t("Participant"), (order) => order.participant),
      column(t("Status"), (order) => status(stateOf(order))),
      amount(heading, view, (order) => order.amount_cents),
      numeric(t("Unpaid"), (order) => money(order.open_cents || null)),
      column(t("Due"), (order) => order.due_on),
      actions(record),
    ];
    return table(rows, columns, t("There are no payments yet."), {
      key: (order) => order.reference,
    });
  },
};
