// An operator's books: runs, invoices, disputes, payments and the ledger.

import { download, get, topic } from "./api.js";
import { actions, button, column, numeric, table } from "./elements.js";
import { money, t, term } from "./format.js";
import { disputes, explanation, invoices, payments } from "./invoices.js";
import { OPERATORS, OVERSEERS } from "./roles.js";
import { formButton } from "./schema-form.js";
import { moment, shifted } from "./times.js";

const lastMonth = (today) => shifted(`${today.slice(0, 7)}-01`, -1).slice(0, 7);

const runs = {
  title: t("Settlement runs"),
  span: 12,
  on: ["SettlementRun"],
  load: () => topic("settlement.runs", { type: "SettlementRun", order: "newest", limit: 50 }),
  links: ({ market }) =>
    formButton("settle-month", { month: lastMonth(market.today), invoiced: false }),
  draw(rows, view) {
    const report = (run) =>
      button(t("Monthly report"), () =>
        download(`publications/monthly-report/${run.month}`, { format: "csv" }),
      );
    const columns = [
      column(t("Month"), (run) => run.month),
      numeric(t("Run"), (run) => run.run),
      column(t("Time"), (run) => moment(run.issued_ms)),
      column(t("Basis"), (run) => term(run.basis)),
      column(t("Purpose"), (run) => (run.invoiced ? t("Issue invoices") : t("Inform only"))),
      numeric(`${t("Residual")}, ${view.market.currency}`, (run) => money(run.residual_cents)),
      OVERSEERS.includes(view.me.role) && actions(report),
    ];
    return table(rows, columns, t("No month has been settled."));
  },
};

const ledger = {
  title: t("Ledger"),
  span: 12,
  on: ["LedgerEntry", "Pulse"],
  load: (view) => get("ledger", { month: view.day.slice(0, 7) }),
  draw(entries) {
    const rows = entries
      .slice(-300)
      .reverse()
      .flatMap((entry) => entry.postings.map((posting) => ({ ...entry, ...posting })));
    const part = (sign) => (each) =>
      sign * each.amount_cents > 0 ? money(Math.abs(each.amount_cents)) : "";
    const columns = [
      column(t("Day"), (each) => each.booked_on),
      column(t("Reference"), (each) => each.reference),
      column(t("Kind"), (each) => term(each.description)),
      column(t("Account"), (each) => each.account),
      numeric(t("Debit"), part(1)),
      numeric(t("Credit"), part(-1)),
    ];
    return table(rows, columns, t("Nothing was booked in this month."));
  },
};

export const SETTLEMENT = {
  title: t("Settlement"),
  roles: OPERATORS,
  day: (market) => market.today,
  topics: (role) => [
    "settlement.runs",
    ...(OVERSEERS.includes(role) ? ["invoices", "payments", "disputes"] : []),
  ],
  cards: [runs, invoices, explanation, disputes, { ...payments, span: 12 }, ledger],
};
