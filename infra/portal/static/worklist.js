// What waits for the reader. Each item opens the form that clears it, already filled in.

import { get, topic } from "./api.js";
import { ownInstructions } from "./dispatch.js";
import { actions, button, column, empty, numeric, prose, table, toned } from "./elements.js";
import { money, t, term } from "./format.js";
import { formOf } from "./live.js";
import { OPERATORS, OVERSEERS, SIGNED_IN } from "./roles.js";
import { fieldsOf, formButton } from "./schema-form.js";
import { confirmAndSend } from "./sending.js";
import { moment, withLocalTimes } from "./times.js";
import { dashed, summaryOf, titleOf } from "./values.js";
import { el } from "./vue.js";

const HEARD = ["Approval", "SettlementRun", "Pulse"];
const LISTS = {
  registrations: t("Registrations to decide"),
  guarantees: t("Guarantees to call or raise"),
  readings: t("Missing readings"),
  validations: t("Metered values to validate"),
  parked: t("Parked messages"),
  disputes: t("Disputes to decide"),
  overdue: t("Overdue payments"),
};
// Where the form's own title would not say what it does here.
const ACTIONS = {
  "refuse-debit": t("Call the guarantee"),
  "meter-readings": t("Enter the readings"),
};
const STEPS = {
  readings: t("Every reading is in"),
  statements: t("A first run informs the parties"),
  validation: t("The parties validate their metered values"),
  invoices: t("A run issues the invoices"),
  disputes: t("Disputes are decided"),
  payments: t("Invoices are paid"),
};

// The cards are loaded for the same view, and share one request.
const requests = new WeakMap();

function load(view) {
  if (!requests.has(view)) requests.set(view, get("worklist"));
  return requests.get(view);
}

const buttons = (item, context) =>
  Object.entries(item.actions).map(([kind, values]) =>
    formButton(kind, values, { context, text: ACTIONS[kind] }),
  );

function listOf(name, { count, items }, view) {
  const due = (item) =>
    toned(item.due_on && item.due_on < view.market.today ? "bad" : "", item.due_on ?? "–");
  const about = (item) =>
    name === "disputes" || name === "parked" ? withLocalTimes(item.detail) : term(item.detail);
  const subject = (item) => (/^[a-z_]+$/.test(item.subject) ? term(item.subject) : item.subject);
  const context = (item) => [item.party, subject(item), about(item)].filter(Boolean).join(" · ");
  const columns = [
    column(t("Participant"), (item) => item.party),
    actions((item) => buttons(item, context(item))),
    column(t("Subject"), subject),
    column(name === "readings" ? t("Day") : t("Due"), due),
    items.some((item) => item.amount_cents) &&
      numeric(view.market.currency, (item) => money(item.amount_cents)),
    items.some((item) => item.detail) && prose(t("Details"), about),
  ];
  return el(
    "div",
    { key: name, role: "group", "aria-label": LISTS[name] },
    el("h3", null, `${LISTS[name]} (${count})`),
    table(items, columns, "", { key: (item) => `${item.party}/${item.subject}/${item.due_on}` }),
    count > items.length &&
      el("p", null, t("These are the oldest {shown}.", { shown: items.length })),
  );
}

const toDo = {
  title: t("To do"),
  span: 12,
  on: HEARD,
  load,
  draw({ lists }, view) {
    const waiting = Object.entries(lists).filter(([, list]) => list.count);
    return waiting.length
      ? waiting.map(([name, list]) => listOf(name, list, view))
      : empty(t("Nothing waits for you."));
  },
};

const month = {
  title: t("The month's steps"),
  span: 6,
  tall: true,
  roles: OPERATORS,
  on: HEARD,
  load,
  draw({ month: name, steps }) {
    if (!steps.length) return empty(t("The market has no month to settle yet."));
    const next = steps.find((step) => !step.done);
    function state(step) {
      if (step.done) return toned("good", t("done"));
      const left = step.left ? t("{count} left", { count: step.left }) : "";
      return step === next ? toned("bad", left || t("next")) : left || t("later");
    }
    const columns = [
      prose(name, (step) => `${steps.indexOf(step) + 1}. ${STEPS[step.step]}`),
      column(t("Status"), state),
      actions((step) => !step.done && buttons(step)),
    ];
    return table(steps, columns);
  },
};

function decisionButton(held, approved) {
  const [kind, values] = [dashed(held.kind), JSON.parse(held.content)];
  const summary = () =>
    formOf(kind) ? summaryOf(fieldsOf(kind, values), values) : el("p", null, held.content);
  const text = approved ? t("Approve") : t("Decline");
  const request = {
    kind: "decide-approval",
    fields: { request_id: held.request_id, approved },
    summary,
  };
  return button(text, () => confirmAndSend(`${text}: ${titleOf(kind)}`, request));
}

const approvals = {
  title: t("Waiting for a second person"),
  span: 6,
  sends: "decide-approval",
  on: HEARD,
  load,
  draw({ approvals: waiting }, { me }) {
    const decide = (held) => [
      me.person && me.person !== held.requested_by && decisionButton(held, true),
      decisionButton(held, false),
    ];
    const columns = [
      column(t("Kind"), (held) => titleOf(held.kind)),
      column(t("Sent by"), (held) => held.requested_by || held.sender),
      column(t("Time"), (held) => moment(held.requested_ms)),
      actions(decide),
    ];
    const hint =
      waiting.length > 0 &&
      !me.person &&
      el("p", null, t("To approve, sign in with your personal token."));
    return [
      table(waiting, columns, t("Nothing waits for approval."), { key: (held) => held.request_id }),
      hint,
    ];
  },
};

const alerts = {
  title: t("Market watch"),
  span: 12,
  roles: OVERSEERS,
  on: ["MarketAlert"],
  load: async () =>
    (await topic("watch.alerts", { latest: true, order: "newest", limit: 200 })).filter(
      (alert) => !alert.withdrawn,
    ),
  draw: (rows) =>
    table(
      rows,
      [
        column(t("Day"), (alert) => alert.day),
        column(t("Kind"), (alert) => term(alert.kind)),
        column(t("Participant"), (alert) => alert.participants.join(", ")),
        prose(t("Details"), (alert) => el("span", { lang: "en" }, withLocalTimes(alert.text))),
      ],
      t("There are no alerts."),
    ),
};

export const WORKLIST = {
  title: t("Worklist"),
  roles: SIGNED_IN,
  topics: (role) => (OVERSEERS.includes(role) ? ["watch.alerts"] : []),
  cards: [month, approvals, { ...ownInstructions, roles: ["participant"] }, toDo, alerts],
};
