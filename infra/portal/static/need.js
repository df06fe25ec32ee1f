// Stating a need for balancing energy: a trial shows what it would order and cost, then it is sent.

import { get, own, submit } from "./api.js";
import {
  column,
  empty,
  facts,
  form,
  input,
  numeric,
  primary,
  row,
  select,
  table,
  terms,
} from "./elements.js";
import { inCurrency, money, mw, sum, t, term } from "./format.js";
import { choose } from "./live.js";
import { attempt, parseNumber, parsePower } from "./numbers.js";
import { homePrices } from "./public.js";
import { formButton } from "./schema-form.js";
import { confirmAndSend, shortfall } from "./sending.js";
import { clock, MINUTE, period } from "./times.js";
import { el, reactive } from "./vue.js";

const draft = reactive({ direction: "up", power: "", minutes: "" });

export const MERIT_NEWS = [
  "Activation",
  "DailyOffer",
  "UnitSchedule",
  "AvailableEnergy",
  "BalancingEnergy",
  "Pulse",
];
export const available = (view) =>
  get(`days/${view.day}/merit-order/${view.interval}/available`, { product: view.product });

async function warningsFor(need, preview, offers, view) {
  const prices = await homePrices(view);
  const usual =
    prices?.price_cents[
      Math.floor(
        ((view.interval - 1) * prices.price_cents.length) / view.facts.starts_ms.settlement.length,
      )
    ];
  const sign = need.direction === "up" ? 1 : -1;
  const worst = sign * Math.max(...preview.activations.map((each) => sign * each.price_cents));
  const leftKw = sum(offers[need.direction].map((pair) => pair.power_kw));
  return [
    usual != null &&
      sign * (worst - usual) > Math.abs(usual) &&
      t("Unusual price: it reaches {worst}, and the day-ahead price is {usual}.", {
        worst: money(worst),
        usual: money(usual),
      }),
    need.power_kw[0] > leftKw / 2 &&
      t("Unusual size: {left} MW is available in all.", { left: mw(leftKw) }),
  ].filter(Boolean);
}

function previewTable(preview) {
  const columns = [
    column(t("Unit"), (each) => each.unit),
    column(t("Delivery"), (each) => `${clock(each.start_ms)}–${clock(each.end_ms)}`),
    numeric("MW", (each) => (each.service ? term(each.service) : mw(each.power_kw))),
    numeric(t("Price"), (each) => money(each.price_cents)),
  ];
  return table(
    [...preview.activations, ...preview.services],
    columns,
    t("Nothing would be activated."),
  );
}

async function review(fields, offers, view) {
  const { submission_id } = await submit("balancing-need", { ...fields, trial: true });
  const [preview] = await own("NeedPreview", { need_id: submission_id });
  const summary = () =>
    facts([
      [t("Delivery"), period(fields.start_ms, fields.end_ms)],
      [t("Need"), `${mw(fields.power_kw[0])} MW ${fields.product}, ${term(fields.direction)}`],
      [
        preview.cost_cents < 0 ? t("Expected revenue") : t("Expected cost"),
        el("strong", null, inCurrency(Math.abs(preview.cost_cents), view)),
      ],
    ]);
  const notice = () => [shortfall(preview.intervals), previewTable(preview)];
  const taken = () => Object.assign(draft, { power: "", minutes: "" });
  const warnings = await warningsFor(fields, preview, offers, view);
  confirmAndSend(t("Confirm the dispatch"), {
    kind: "balancing-need",
    fields,
    summary,
    notice,
    warnings,
    taken,
  });
}

export const need = {
  title: t("State a need"),
  span: 4,
  sends: "balancing-need",
  roles: ["transmission_operator"],
  on: MERIT_NEWS,
  load: available,
  links: (_, { start_ms, end_ms }) =>
    formButton("balancing-need", { start_ms, end_ms }, { text: t("More options") }),
  draw(offers, view) {
    const product = select(
      t("Product"),
      { product: view.product },
      "product",
      terms("mFRR", "RR"),
      { onInput: ({ target }) => choose({ product: target.value }) },
    );
    if (!offers.start_ms)
      return [
        product,
        empty(t("It is too late for this product in this interval. Choose a later one.")),
      ];
    const power = draft.power ? attempt(() => parsePower(draft.power)) : {};
    const minutes = draft.minutes ? attempt(() => parseNumber(draft.minutes, 0)) : {};

    async function preview({ target }) {
      if (!target.reportValidity()) return;
      if (power.problem || minutes.problem)
        return target.querySelector("[aria-invalid=true]").focus();
      // Within a running interval the notice moves on, so it leaves a minute in which to confirm.
      const now = await available(view);
      const isRunning = now.start_ms > view.facts.starts_ms.settlement[view.interval - 1];
      const start_ms = (now.start_ms ?? offers.start_ms) + (isRunning ? MINUTE : 0);
      const end_ms = minutes.value ? start_ms + minutes.value * MINUTE : now.end_ms;
      await review(
        {
          direction: draft.direction,
          product: view.product,
          power_kw: [power.value],
          start_ms,
          end_ms,
        },
        now,
        view,
      );
    }

    const onInput = () => view.following && choose({ day: view.day });
    return el(
      "div",
      { onInput },
      form(
        preview,
        select(t("Direction"), draft, "direction", terms("up", "down")),
        product,
        input(`${t("Quantity")}, MW`, draft, "power", {
          required: true,
          problem: power.problem,
          understood: power.value && `${mw(power.value)} MW`,
        }),
        input(t("Minutes"), draft, "minutes", {
          problem: minutes.problem,
          placeholder: t("to the interval's end"),
        }),
        row(
          primary(
            t("Preview for {delivery}", { delivery: period(offers.start_ms, offers.end_ms) }),
          ),
        ),
      ),
    );
  },
};
