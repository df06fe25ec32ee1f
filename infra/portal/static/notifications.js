// A party's notification of a day, and both sides of what does not match.

import { get, own } from "./api.js";
import { editorFrame, useDraft } from "./editor.js";
import {
  actions,
  button,
  callout,
  column,
  empty,
  facts,
  form,
  input,
  numeric,
  row,
  select,
  table,
  terms,
  toned,
} from "./elements.js";
import { mw, mwh, sum, t, term } from "./format.js";
import { formOf } from "./live.js";
import { attempt, editable, parseNumber } from "./numbers.js";
import { TRADERS } from "./roles.js";
import { formButton } from "./schema-form.js";
import { confirmAndSend } from "./sending.js";
import { sheetOf, valueAt } from "./sheet.js";
import { clock, MINUTE, moment, shifted, startOf } from "./times.js";
import { component, el, reactive } from "./vue.js";

const DIFFERING = ["mismatched", "in_correction"];
const finalAt = (facts, interval) =>
  facts.starts_ms.settlement[interval - 1] - facts.notification_lead_ms;
const differing = async (query) =>
  (await own("ContractDelivery", query)).filter(
    (each) => DIFFERING.includes(each.status) && each.differing_intervals.length,
  );

// Each day that has a mismatch which can still be mended, with the first of its deadlines.
export async function openMismatches({ market }) {
  const recent = { order: "newest", limit: 200 };
  const [checks, contracts] = await Promise.all([
    own("NotificationCheck", { ...recent, limit: 30 }),
    differing(recent),
  ]);
  const days = [...checks.filter((check) => check.mismatches.length), ...contracts].map(
    (each) => each.day,
  );
  async function firstDeadline(day) {
    const facts = await get(`days/${day}`);
    const mismatches = checks.find((check) => check.day === day)?.mismatches ?? [];
    const deadlines = mismatches.map((each) => finalAt(facts, each.interval));
    if (contracts.some((each) => each.day === day)) deadlines.push(facts.bilateral_correction_ms);
    return { day, deadlineMs: Math.min(...deadlines.filter((ms) => ms > market.now_ms)) };
  }
  const found = await Promise.all(
    [...new Set(days)]
      .filter((day) => day >= market.today)
      .sort()
      .map(firstDeadline),
  );
  return found.filter((each) => Number.isFinite(each.deadlineMs));
}

const mendBy = (ms, view) => (ms > view.market.now_ms ? toned("bad", moment(ms)) : t("final"));

const mismatches = {
  title: t("Notification mismatches"),
  span: 12,
  on: ["NotificationCheck", "Pulse"],
  load: (view) => own("NotificationCheck", { day: view.day }),
  draw([check], view) {
    const energy = (heading, field) => numeric(`${heading}, MWh`, (each) => mwh(each[field]));
    const columns = [
      column(t("Counterparty"), (each) => each.counterparty),
      column(t("Delivery"), (each) => startOf(view, "settlement", each.interval)),
      energy(t("You say you sell"), "ours_wh"),
      energy(t("They say you sell"), "theirs_wh"),
      energy(t("Counts"), "validated_wh"),
      column(t("Mend by"), (each) => mendBy(finalAt(view.facts, each.interval), view)),
      column(t("Rule"), (each) => term(each.rule)),
    ];
    return table(check?.mismatches ?? [], columns, t("Nothing is mismatched on this day."));
  },
};

const contracts = {
  title: t("Contract mismatches"),
  span: 12,
  on: ["ContractDelivery"],
  load: (view) => differing({ day: view.day }),
  links: ({ day }) => formButton("notify-contract", { day }),
  draw(deliveries, view) {
    const rows = deliveries.flatMap((each) =>
      each.differing_intervals.map((interval) => ({ ...each, interval })),
    );
    const mend = ({ contract_id, counterparty, day, ours_kw }) =>
      formButton(
        "notify-contract",
        { contract_id, counterparty, day, power_kw: ours_kw },
        { text: t("Mend") },
      );
    const columns = [
      column(t("Contract"), (each) => each.contract_id),
      column(t("Counterparty"), (each) => each.counterparty),
      column(t("Delivery"), (each) => startOf(view, "settlement", each.interval)),
      numeric(`${t("Yours")}, MW`, (each) => mw(each.ours_kw[each.interval - 1])),
      numeric(`${t("Theirs")}, MW`, (each) => mw(each.theirs_kw[each.interval - 1])),
      column(t("Mend by"), () => mendBy(view.facts.bilateral_correction_ms, view)),
      actions(mend),
    ];
    return table(rows, columns, t("Nothing is mismatched on this day."));
  },
};

// The codes of parties, units and zones are in capitals.
const asCode = (typed) => typed.trim().toUpperCase();
const nameOf = (line) =>
  [term(line.kind), line.reference, line.to_zone, line.label].filter(Boolean).join(" ");

function draftOf(plan, starts) {
  const lines = plan?.lines ?? [];
  return {
    lines: [...lines],
    cells: starts.map((_, index) => lines.map((line) => editable(line.power_kw[index], 3))),
  };
}

const editor = component(["view", "plan"], (props) => {
  const {
    day,
    facts: {
      starts_ms: { settlement: starts },
    },
  } = props.view;
  const { draft, reset, forget } = useDraft(
    `notification/${day}`,
    () => draftOf(props.plan, starts),
    () => props.plan?.version,
  );
  const added = reactive({ kind: "exchange", reference: "", to_zone: "" });
  const kinds = formOf("notification")
    .fields.find((field) => field.name === "lines")
    .fields.find((field) => field.name === "kind").choices;

  const sheet = () => ({
    cells: draft.cells,
    corner: t("Interval"),
    rowName: (index) => `${index + 1} · ${clock(starts[index])}`,
    columns: draft.lines.map((line) => ({
      heading: `${nameOf(line)}, MW`,
      parse: (text) => parseNumber(text, 3),
    })),
    makeRoom: (height, width) => height <= starts.length && width <= draft.lines.length,
    isFixed: (index) => finalAt(props.view.facts, index + 1) <= props.view.market.now_ms,
  });

  function lines() {
    const current = sheet();
    return draft.lines.map((line, left) => ({
      ...line,
      power_kw: starts.map((_, top) => valueAt(current, top, left)),
    }));
  }

  function addLine() {
    draft.lines.push({
      kind: added.kind,
      reference: asCode(added.reference),
      to_zone: added.kind === "transit" ? asCode(added.to_zone) : "",
    });
    for (const cells of draft.cells) cells.push("0");
    added.reference = "";
  }

  function removeLine(left) {
    for (const cells of [draft.lines, ...draft.cells]) cells.splice(left, 1);
  }

  function review() {
    const fields = { day, lines: lines() };
    const hours = (starts[1] - starts[0]) / MINUTE / 60;
    const total = (line) => [nameOf(line), `${mwh(sum(line.power_kw) * 1000 * hours)} MWh`];
    const summary = () => facts([[t("Day"), day], ...fields.lines.map(total)]);
    const notice = () => el("p", null, t("This replaces your whole notification for the day."));
    confirmAndSend(t("Confirm the notification"), {
      kind: "notification",
      fields,
      summary,
      notice,
      taken: forget,
    });
  }

  return () => {
    const { problem } = attempt(lines);
    const remove = (line, left) =>
      button(`${t("Remove")}: ${nameOf(line)}`, () => removeLine(left));
    const help = t("Type, or paste from a spreadsheet. In an exchange, a purchase is negative.");
    const tables = [
      draft.lines.length
        ? sheetOf(sheet())
        : empty(t("You have notified nothing for this day. Add a line.")),
      el("div", { role: "status" }, problem && callout("danger", problem)),
      row(
        button(t("Review"), review, { class: "primary", disabled: Boolean(problem) }),
        button(t("Undo my changes"), reset),
      ),
    ];
    const panel = [
      form(
        addLine,
        select(t("Kind"), added, "kind", terms(...kinds)),
        input(t("Unit, counterparty or zone"), added, "reference"),
        added.kind === "transit" && input(t("To zone"), added, "to_zone"),
        row(el("button", null, t("Add a line"))),
      ),
      row(draft.lines.map(remove)),
    ];
    return editorFrame(help, tables, panel);
  };
});

const editing = {
  title: t("Your notification"),
  span: 12,
  sends: "notification",
  on: ["NotifiedPlan", "Pulse"],
  load: (view) =>
    Promise.all([
      own("NotifiedPlan", { day: view.day }),
      own("NotificationCheck", { day: view.day }),
    ]),
  draw: ([[plan], [check]], view) => [
    !plan &&
      check?.version > 0 &&
      callout(
        "warning",
        t("Your earlier notification cannot be shown. A new one replaces it whole."),
      ),
    editor({ key: view.day, view, plan }),
  ],
};

export const NOTIFICATIONS = {
  title: t("Notifications"),
  roles: TRADERS,
  day: (market) => shifted(market.today, 1),
  cards: [mismatches, editing, contracts],
};
