// A dispatcher's page: the imbalance, what is still available, and each instruction's progress.

import { get, own, submit, topic } from "./api.js";
import { AMBER, BLUE, bars, GREY, running, stack, steps } from "./charts.js";
import { button, column, numeric, prose, table, toned } from "./elements.js";
import { money, mw, perMwh, t, term } from "./format.js";
import { choose, maySend } from "./live.js";
import { available, MERIT_NEWS, need } from "./need.js";
import { OPERATORS } from "./roles.js";
import { moment, period, startOf, timeLeft } from "./times.js";

const imbalance = {
  title: t("System imbalance"),
  span: 8,
  roles: OPERATORS,
  on: ["SystemEstimate", "PlannedSystemImbalance"],
  otherwise: t("There are no figures for this day yet."),
  async figure({ day, facts }) {
    const [[planned], [estimate]] = await Promise.all([
      topic("scheduling.imbalances", { type: "PlannedSystemImbalance", day }),
      topic("estimates.system", { day }),
    ]);
    const traces = [
      planned && bars(t("Planned surplus"), planned.imbalance_wh, 1e6, GREY),
      estimate && steps(t("Estimated surplus"), estimate.imbalance_wh, 1e6, BLUE),
      estimate &&
        steps(
          t("Activated, net"),
          estimate.up_wh.map((wh, index) => wh - estimate.down_wh[index]),
          1e6,
          AMBER,
        ),
    ].filter(Boolean);
    return traces.length
      ? {
          traces,
          starts: facts.starts_ms.settlement,
          y: "MWh",
          pick: (interval) => choose({ day, interval }),
        }
      : null;
  },
};

function meritOrder(direction, title) {
  return {
    title,
    span: 4,
    roles: OPERATORS,
    on: MERIT_NEWS,
    load: available,
    draw(offers) {
      const totals = running(offers[direction].map((pair) => pair.power_kw));
      const rows = offers[direction].map((pair, index) => ({ ...pair, totalKw: totals[index] }));
      const columns = [
        column(t("Unit"), (pair) => pair.unit),
        numeric(t("Price"), (pair) => money(pair.price_cents)),
        numeric("MW", (pair) => mw(pair.power_kw)),
        numeric(`${t("Total")}, MW`, (pair) => mw(pair.totalKw)),
      ];
      return table(rows, columns, t("Nothing can be ordered for this interval."));
    },
  };
}

const meritCurve = {
  title: t("Merit order"),
  span: 4,
  roles: OPERATORS,
  on: MERIT_NEWS,
  otherwise: t("Nothing can be ordered for this interval."),
  async figure(view) {
    const offers = await available(view);
    const trace = (way, color, sign) =>
      offers[way].length && stack(`${view.product}, ${term(way)}`, offers[way], color, sign);
    const traces = [trace("up", BLUE, 1), trace("down", AMBER, -1)].filter(Boolean);
    return traces.length ? { traces, x: "MW", y: perMwh(view), hover: "closest" } : null;
  },
};

function instructionColumns(progress) {
  return [
    column(t("Delivery"), (each) => period(each.start_ms, each.end_ms)),
    column(t("Unit"), (each) => each.unit),
    column(t("Acknowledged"), progress),
    column(t("Product"), (each) =>
      each.service ? term(each.service) : `${each.product}, ${term(each.direction)}`,
    ),
    numeric("MW", (each) => mw(each.power_kw)),
    numeric(t("Price"), (each) => money(each.price_cents)),
  ];
}

const instructions = {
  title: t("Instructions"),
  span: 8,
  roles: OPERATORS,
  on: ["Activation", "ServiceInstruction", "InstructionAcknowledged", "Pulse"],
  load: ({ day }) =>
    Promise.all([
      topic("activations", {
        type: "Activation,ServiceInstruction",
        day,
        order: "newest",
        limit: 500,
      }),
      get(`days/${day}/acknowledgements`),
    ]),
  draw([given, acknowledged], view) {
    const waiting = (each) =>
      t("not yet, after {time}", { time: timeLeft(view.market.now_ms - each.issued_ms) });
    const progress = (each) =>
      each.activation_id in acknowledged
        ? toned("good", moment(acknowledged[each.activation_id]))
        : toned("bad", waiting(each));
    return table(given, instructionColumns(progress), t("Nothing has been activated."));
  },
};

// For a provider, on its worklist.
export const ownInstructions = {
  title: t("Your dispatch instructions"),
  span: 12,
  on: ["Activation", "ServiceInstruction"],
  async load({ market }) {
    const current = (
      await own("Activation,ServiceInstruction", { order: "newest", limit: 200 })
    ).filter((each) => each.end_ms > market.now_ms);
    const days = [...new Set(current.map((each) => each.day))];
    return [
      current,
      Object.assign(
        {},
        ...(await Promise.all(days.map((day) => get(`days/${day}/acknowledgements`)))),
      ),
    ];
  },
  draw([given, acknowledged]) {
    function progress({ activation_id }) {
      if (activation_id in acknowledged) return toned("good", moment(acknowledged[activation_id]));
      const acknowledge = () =>
        submit("acknowledge-instruction", { activation_id }).then(() => choose({}));
      return maySend("acknowledge-instruction") && button(t("Acknowledge"), acknowledge);
    }
    return table(given, instructionColumns(progress), t("You have no current instructions."), {
      key: (each) => each.activation_id,
    });
  },
};

const needs = {
  title: t("Needs and shortfalls"),
  span: 4,
  roles: OPERATORS,
  on: ["NeedResult"],
  async load({ day }) {
    const results = await topic("activations", { type: "NeedResult", order: "newest", limit: 500 });
    return results.flatMap(({ product, intervals }) =>
      intervals.filter((each) => each.day === day).map((each) => ({ ...each, product })),
    );
  },
  draw: (rows, view) =>
    table(
      rows,
      [
        column(t("Delivery"), (each) => startOf(view, "settlement", each.interval)),
        column(t("Product"), (each) => `${each.product}, ${term(each.direction)}`),
        numeric(`${t("Need")}, MW`, (each) => mw(each.selected_kw + each.shortfall_kw)),
        numeric(t("Shortfall"), (each) =>
          each.shortfall_kw ? toned("loud", mw(each.shortfall_kw)) : "–",
        ),
      ],
      t("Nothing has been activated."),
    ),
};

const timetable = {
  title: t("Gates and timetable"),
  span: 4,
  tall: true,
  on: ["Tick"],
  draw(_, view) {
    const shown = (ms, text) => toned(ms <= view.market.now_ms ? "past" : "", text);
    return table(Object.entries(view.facts.gates_ms), [
      column(t("Event"), ([name, ms]) => shown(ms, term(name))),
      numeric(t("Time"), ([, ms]) => shown(ms, moment(ms))),
    ]);
  },
};

const gaps = {
  title: t("Missing meter data"),
  span: 4,
  on: ["MeterGaps"],
  async load(view) {
    const query = { month: view.day.slice(0, 7), order: "newest" };
    const found = await (OPERATORS.includes(view.me.role)
      ? topic("metering.gaps", query)
      : own("MeterGaps", query));
    return found.filter((each) => each.missing.length + each.estimated.length);
  },
  draw(rows) {
    const listed = (points) =>
      points.slice(0, 10).join(", ") + (points.length > 10 ? ` +${points.length - 10}` : "");
    const columns = [
      column(t("Day"), (each) => each.day),
      column(t("Grid operator"), (each) => each.grid_operator),
      column(t("Missing"), (each) => toned("bad", listed(each.missing))),
      column(t("Estimated"), (each) => listed(each.estimated)),
    ];
    return table(rows, columns, t("No readings of this month are overdue."));
  },
};

const health = {
  title: t("Service health"),
  span: 4,
  roles: OPERATORS,
  on: ["Pulse"],
  load: () => get("health"),
  draw(services) {
    const state = (each) =>
      toned(
        each.problem ? "bad" : each.state === "running" ? "good" : "",
        each.problem || term(each.state),
      );
    const troubledFirst = services.toSorted(
      (one, other) => Boolean(other.problem) - Boolean(one.problem),
    );
    return table(troubledFirst, [
      column(t("Service"), (each) => each.service),
      prose(t("Status"), state),
      numeric(t("Lag"), (each) => each.lag ?? "–"),
    ]);
  },
};

const TOPICS = [
  "activations",
  "balancing.records",
  "balancing.available",
  "scheduling.units",
  "scheduling.imbalances",
  "estimates.system",
  "metering.gaps",
];

export const DISPATCH = {
  title: t("Operations"),
  roles: [...OPERATORS, "distribution_operator"],
  day: (market) => market.today,
  calendar: "settlement",
  firstInterval: (market, facts) =>
    facts.starts_ms.settlement.findIndex((start) => start > market.now_ms) + 1 ||
    facts.starts_ms.settlement.length,
  topics: (role) => (OPERATORS.includes(role) ? TOPICS : []),
  cards: [
    imbalance,
    need,
    meritOrder("up", t("Available upward")),
    meritOrder("down", t("Available downward")),
    meritCurve,
    instructions,
    needs,
    timetable,
    gaps,
    health,
  ],
};
