// The pages of those who run the market and the grids, and of the regulator.

import { download, get, own, submit, topic } from "./api.js";
import { AMBER, BLUE, chart, curve, running } from "./charts.js";
import { button, el, form, input, select, table, terms, toned } from "./elements.js";
import { clock, moment, money, mw, t, term, whole } from "./format.js";
import { explanation, invoices } from "./participant.js";
import { perMwh, startOf, tradingDay } from "./public.js";

const OVERSEERS = ["market_operator", "regulator"];
const OPERATORS = [...OVERSEERS, "transmission_operator"];
const previous = (month) => new Date(Date.parse(`${month}-01`) - 1).toISOString().slice(0, 7);

const timetable = {
  title: t("Gates and timetable"), span: 2, on: ["Tick"],
  draw(body, view) {
    const shown = (ms, text) => toned(ms <= view.market.now_ms ? "past" : "", text);
    const columns = [[t("Event"), ([name, ms]) => shown(ms, term(name))], [t("Time"), ([, ms]) => shown(ms, moment(ms)), true]];
    table(body, Object.entries(view.facts.gates_ms), columns);
  },
};

const meritOrder = {
  title: t("Merit order"), span: 4, roles: OPERATORS, on: ["DailyOffer", "UnitSchedule"],
  async draw(body, view) {
    const ranked = await get(`days/${view.day}/merit-order/${view.interval}`);
    const traces = [["up", 1, BLUE], ["down", -1, AMBER]].filter(([way]) => ranked[way].length).map(([way, sign, color]) => {
      const pairs = ranked[way];
      const trace = curve(term(way), pairs.map((pair) => pair.price_cents), running(pairs.map((pair) => sign * pair.power_kw)), color);
      return { ...trace, mode: "lines+markers", text: [pairs[0], ...pairs].map((pair) => pair.unit) };
    });
    chart(body, traces, { x: "MW", y: perMwh(view), hover: "closest" }, t("The offers become firm at the balancing gate."));
  },
};

const dispatch = {
  title: t("Dispatch"), span: 4, roles: OPERATORS, on: ["Activation"],
  async draw(body, view) {
    const columns = [
      [t("Delivery"), (row) => `${clock(row.start_ms)} – ${clock(row.end_ms)}`], [t("Unit"), (row) => row.unit],
      [t("Product"), (row) => row.product], [t("Direction"), (row) => term(row.direction)],
      ["MW", (row) => mw(row.power_kw), true], [t("Price"), (row) => money(row.price_cents), true], [t("Purpose"), (row) => term(row.purpose)],
    ];
    const rows = await topic("activations", { type: "Activation", day: view.day, order: "newest", limit: 500 });
    table(body, rows, columns, t("Nothing has been activated."));
  },
};

const need = {
  title: t("State a need"), span: 2, roles: ["transmission_operator"],
  setUp(body, view) {
    const fields = [
      select("direction", t("Direction"), terms("up", "down")), select("product", t("Product"), terms("mFRR", "RR")),
      input("power", `${t("Quantity")}, MW`, { inputMode: "decimal" }), input("minutes", t("Minutes"), { type: "number", value: 60, min: 15, step: 15 }),
    ];
    const send = ({ direction, product, power, minutes }) =>
      submit("balancing-need", {
        direction, product, power_kw: [whole(power, 3, t("Quantity"))], start_ms: body.startMs, end_ms: body.startMs + minutes * 60000,
      });
    body.append(form(fields, "", send));
    body.oninput = () => view.following && view.choose({ day: view.day, interval: view.interval });
  },
  draw(body, view) {
    body.startMs = view.facts.starts_ms.settlement[view.interval - 1];
    body.querySelector("button").textContent = `${t("Send for")} ${view.day}, ${startOf(view, "settlement", view.interval)}`;
  },
};

const gaps = {
  title: t("Missing meter data"), span: 4, on: ["MeterGaps"],
  async draw(body, view) {
    const query = { month: view.day.slice(0, 7), order: "newest" };
    const found = await (OPERATORS.includes(view.me.role) ? topic("metering.gaps", query) : own("MeterGaps", query));
    const listed = (points) => points.slice(0, 10).join(", ") + (points.length > 10 ? ` +${points.length - 10}` : "");
    const columns = [
      [t("Day"), (row) => row.day], [t("Grid operator"), (row) => row.grid_operator],
      [t("Missing"), (row) => toned("bad", listed(row.missing))], [t("Estimated"), (row) => listed(row.estimated)],
    ];
    table(body, found.filter((row) => row.missing.length + row.estimated.length), columns, t("No readings of this month are overdue."));
  },
};

const health = {
  title: t("Service health"), span: 2, tall: true, roles: OPERATORS, on: ["Pulse"],
  async draw(body) {
    const state = (row) => toned(row.problem ? "bad" : row.state === "running" ? "good" : "", row.problem || term(row.state));
    table(body, await get("health"), [[t("Service"), (row) => row.service], [t("Status"), state], [t("Lag"), (row) => row.lag ?? "–", true]]);
  },
};

const runs = {
  title: t("Settlement runs"), span: 4, on: ["SettlementRun"],
  async draw(body, view) {
    const report = (run) => (OVERSEERS.includes(view.me.role) ? button(t("Monthly report"), () => download(`publications/monthly-report/${run.month}`, { format: "csv" })) : "");
    const columns = [
      [t("Month"), (run) => run.month], [t("Run"), (run) => run.run, true], [t("Time"), (run) => moment(run.issued_ms)], [t("Basis"), (run) => term(run.basis)],
      [`${t("Residual")}, ${view.market.currency}`, (run) => money(run.residual_cents), true], ["", report],
    ];
    table(body, await topic("settlement.runs", { type: "SettlementRun", order: "newest", limit: 50 }), columns, t("No month has been settled."));
  },
};

const startRun = {
  title: t("Start a run"), span: 2, roles: ["market_operator", "transmission_operator"],
  setUp(body, view) {
    const fields = [
      input("month", t("Month"), { value: previous(view.market.today.slice(0, 7)), pattern: "\\d{4}-\\d\\d" }),
      select("basis", t("Basis"), terms("measured", "approved", "final")),
      select("invoiced", t("Purpose"), [["", t("Inform only")], ["yes", t("Issue invoices")]]), el("span"),
    ];
    body.append(form(fields, t("Settle"), ({ month, basis, invoiced }) => submit("settle-month", { month, basis, invoiced: Boolean(invoiced) })));
  },
};

export const OPERATOR_PAGES = {
  operations: {
    title: t("Operations"), roles: [...OPERATORS, "distribution_operator"], day: tradingDay, calendar: "settlement",
    topics: (role) => (OPERATORS.includes(role) ? ["activations", "balancing.records", "scheduling.units", "metering.gaps"] : ["outbox"]),
    cards: [meritOrder, timetable, dispatch, need, gaps, health],
  },
  settlement: {
    title: t("Settlement"), roles: OPERATORS, day: (market) => market.metered_day,
    topics: (role) => ["settlement.runs", OVERSEERS.includes(role) ? "invoices" : "outbox"],
    cards: [runs, startRun, invoices, explanation],
  },
};
