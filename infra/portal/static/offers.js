// A trader's day-ahead page: the offer as a table, with its curve and the guarantee that it needs.

import { own, post, submit, topic } from "./api.js";
import { chart, GREEN, RED, stack } from "./charts.js";
import { editorFrame, useDraft } from "./editor.js";
import {
  actions,
  button,
  callout,
  column,
  empty,
  facts,
  numeric,
  row,
  select,
  side,
  table,
  terms,
  toned,
} from "./elements.js";
import { inCurrency, money, mwh, perMwh, sum, t, term, worth } from "./format.js";
import { maySend, session } from "./live.js";
import { attempt } from "./numbers.js";
import { blockSheet, blocksIn, cellsOf, lengthsOf, stepSheet, stepsIn } from "./offer-sheets.js";
import { TRADERS } from "./roles.js";
import { confirmAndSend } from "./sending.js";
import { sheetOf } from "./sheet.js";
import { MINUTE, moment, timeLeft } from "./times.js";
import { guarantee, guaranteeOf } from "./trading.js";
import { upload } from "./upload.js";
import { component, el, reactive, ref, shallowRef, watch } from "./vue.js";

const TYPING_MS = 300;
const UNUSUAL_VOLUME_TIMES = 3;
const chosen = reactive({ side: "sell", length: "1" });

const isOpen = (view) => view.market.now_ms < view.facts.gates_ms.day_ahead_gate;
const minutesOf = (view) =>
  (view.facts.starts_ms.day_ahead[1] - view.facts.starts_ms.day_ahead[0]) / MINUTE;
const pairsOf = (offer) => [
  ...offer.steps.flatMap((step) =>
    Array.from({ length: step.length }, (_, index) => ({
      ...step,
      interval: step.interval + index,
    })),
  ),
  ...offer.blocks.flatMap((block) =>
    block.legs.map((leg) => ({ ...leg, price_cents: block.price_cents })),
  ),
];
const energyWh = (offer, view) =>
  (sum(pairsOf(offer).map((pair) => pair.power_kw)) * 1000 * minutesOf(view)) / 60;
const reservedFor = async (offer) =>
  (await post(`days/${offer.day}/guarantee`, JSON.stringify(offer))).reserved_cents;

function totals(offer, view) {
  const cents = sum(
    pairsOf(offer).map((pair) => worth(pair.price_cents, pair.power_kw, minutesOf(view))),
  );
  return [
    [t("Volume"), `${mwh(energyWh(offer, view))} MWh`],
    [t("Value at your prices"), inCurrency(cents, view)],
  ];
}

// An offer to sell low or buy high is how one takes the auction's price, so it is only pointed out.
async function warningsFor(offer, view) {
  const [prices] = await topic("day-ahead.prices", {
    zone: view.market.zone,
    order: "newest",
    limit: 1,
  });
  const earlier = (
    await own("StandingOffer", { side: offer.side, order: "newest", limit: 10 })
  ).map((each) => energyWh(each, view));
  const [usual, offered] = [
    prices?.price_cents ?? [],
    pairsOf(offer).map((pair) => pair.price_cents),
  ];
  const [lowest, highest, largest] = [
    Math.min(...usual),
    Math.max(...usual),
    Math.max(0, ...earlier),
  ];
  const margin = Math.max(Math.abs(lowest), Math.abs(highest));
  const isFar =
    usual.length &&
    offered.some((cents) => cents > highest + margin || cents < lowest - Math.abs(lowest) / 2);
  return [
    isFar &&
      t("Unusual prices: the last auction's ran from {lowest} to {highest}.", {
        lowest: money(lowest),
        highest: money(highest),
      }),
    largest &&
      energyWh(offer, view) > UNUSUAL_VOLUME_TIMES * largest &&
      t("Unusual size: your largest recent offer was {usual} MWh.", { usual: mwh(largest) }),
  ].filter(Boolean);
}

function curveOf(offer, interval, view) {
  const sign = offer.side === "sell" ? 1 : -1;
  const pairs = pairsOf(offer)
    .filter((pair) => pair.interval === interval)
    .sort((a, b) => sign * (a.price_cents - b.price_cents));
  if (!pairs.length) return empty(t("Interval {interval} has nothing on offer.", { interval }));
  const name = `${t("Interval")} ${interval}, ${term(offer.side)}`;
  const figure = {
    traces: [stack(name, pairs, sign > 0 ? RED : GREEN)],
    x: "MW",
    y: perMwh(view),
    hover: "closest",
  };
  return chart({ figure, label: t("Chart: {title}", { title: name }) });
}

const editor = component(["view", "side", "standing", "leftCents"], (props) => {
  const [day, starts, minutes] = [
    props.view.day,
    props.view.facts.starts_ms.day_ahead,
    minutesOf(props.view),
  ];
  const {
    draft: cells,
    reset,
    forget,
  } = useDraft(
    `offer/${day}/${props.side}`,
    () => cellsOf(props.standing, starts.length, minutes),
    () => props.standing?.version,
  );
  const interval = ref(1);
  const neededCents = shallowRef(null);
  const lengths = lengthsOf(minutes);
  const stepsOf = (length) => stepSheet(cells.steps[length], starts, length);
  const freeCents = () => props.leftCents + (props.standing?.reserved_cents ?? 0);

  function offer() {
    return {
      day,
      side: props.side,
      whole_side: true,
      steps: lengths.flatMap((length) => stepsIn(stepsOf(length), props.side)),
      blocks: blocksIn(blockSheet(cells.blocks, starts.length), props.standing?.blocks ?? []),
    };
  }

  function guaranteeFacts(cents) {
    const needed =
      cents == null ? "…" : toned(cents > freeCents() ? "bad" : "", inCurrency(cents, props.view));
    return [
      [t("Guarantee needed"), needed],
      [t("Guarantee available"), inCurrency(freeCents(), props.view)],
    ];
  }

  async function review() {
    const [fields, { view }] = [offer(), props];
    await submit("day-ahead-offers", {
      trial: true,
      parts: [fields],
    });
    const counts = [
      [t("Day"), day],
      [t("Side"), side(fields.side)],
      [t("Steps"), String(fields.steps.length)],
      [t("Blocks"), String(fields.blocks.length)],
    ];
    const all = [...counts, ...totals(fields, view), ...guaranteeFacts(await reservedFor(fields))];
    const notice = () =>
      props.standing && el("p", null, t("This replaces your whole offer on this side."));
    const request = {
      kind: "day-ahead-offer",
      fields,
      summary: () => facts(all),
      notice,
      taken: forget,
    };
    confirmAndSend(t("Confirm the offer"), {
      ...request,
      warnings: await warningsFor(fields, view),
    });
  }

  watch(
    cells,
    (_, __, onCleanup) => {
      let isCurrent = true;
      neededCents.value = null;
      const timer = setTimeout(async () => {
        const cents = await Promise.resolve()
          .then(offer)
          .then(reservedFor)
          .catch(() => null);
        if (isCurrent) neededCents.value = cents;
      }, TYPING_MS);
      onCleanup(() => {
        isCurrent = false;
        clearTimeout(timer);
      });
    },
    { immediate: true },
  );

  return () => {
    const steps = stepsOf(lengths.find((length) => String(length) === chosen.length) ?? 1);
    const blocks = blockSheet(cells.blocks, starts.length);
    const { value, problem } = attempt(offer);
    const choice = (length) => {
      const count = value?.steps.filter((step) => step.length === length).length ?? "…";
      return [String(length), `${length * minutes} min (${count})`];
    };
    const focused = (top) => {
      interval.value = top * steps.length + 1;
    };
    const help = t(
      "Type, or paste from a spreadsheet. Prices are in {unit}; the pairs' MW add up.",
      {
        unit: perMwh(props.view),
      },
    );
    const tables = [
      lengths.length > 1 && row(select(t("Steps"), chosen, "length", lengths.map(choice))),
      sheetOf({ ...steps, focused }),
      cells.blocks.length > 0 && sheetOf(blocks),
      row(
        button(t("Add a pair"), () => steps.makeRoom(1, steps.columns.length + 2)),
        button(t("Add a block"), () => blocks.makeRoom(cells.blocks.length + 1, 1)),
        button(t("Undo my changes"), reset),
      ),
    ];
    const status = problem
      ? callout("danger", problem)
      : facts([...totals(value, props.view), ...guaranteeFacts(neededCents.value)]);
    const isEmpty = !value || !pairsOf(value).length;
    const panel = [
      value && curveOf(value, interval.value, props.view),
      el("div", { role: "status" }, status),
      row(button(t("Review"), review, { class: "primary", disabled: isEmpty })),
    ];
    return editorFrame(help, tables, panel);
  };
});

const editing = {
  title: t("Edit your offer"),
  span: 12,
  sends: "day-ahead-offer",
  on: ["StandingOffer", "GuaranteeStatus", "AuctionSession"],
  load: (view) =>
    Promise.all([
      own("StandingOffer", { day: view.day, zone: view.market.zone }),
      guaranteeOf("day_ahead"),
    ]),
  draw([offers, status], view) {
    const [gate, now] = [view.facts.gates_ms.day_ahead_gate, session.view.market.now_ms];
    if (now >= gate)
      return empty(t("The auction for this day closed at {gate}.", { gate: moment(gate) }));
    const standing = offers.find((offer) => offer.side === chosen.side);
    return [
      row(
        select(t("Side"), chosen, "side", terms("sell", "buy")),
        t("The auction closes at {gate}, in {left}.", {
          gate: moment(gate),
          left: timeLeft(gate - now),
        }),
      ),
      editor({
        key: `${view.day}/${chosen.side}`,
        view,
        side: chosen.side,
        standing,
        leftCents: status?.left_cents ?? 0,
      }),
    ];
  },
};

function withdrawButton(offer, view) {
  const { day, zone } = offer;
  const summary = () =>
    facts([[t("Day"), day], [t("Side"), side(offer.side)], ...totals(offer, view)]);
  const ask = () =>
    confirmAndSend(t("Withdraw the offer"), {
      kind: "cancel-day-ahead-offer",
      fields: { day, zone, side: offer.side },
      summary,
    });
  return isOpen(view) && maySend("cancel-day-ahead-offer") && button(t("Cancel"), ask);
}

const standingOffers = {
  title: t("Your day-ahead offers"),
  span: 4,
  on: ["StandingOffer"],
  load: async (view) =>
    (await own("StandingOffer", { day: view.day })).filter((offer) => pairsOf(offer).length),
  draw: (offers, view) =>
    table(
      offers,
      [
        column(t("Side"), (offer) => side(offer.side)),
        numeric(t("Version"), (offer) => offer.version),
        numeric(t("Steps"), (offer) => offer.steps.length),
        numeric(t("Blocks"), (offer) => offer.blocks.length),
        actions((offer) => withdrawButton(offer, view)),
      ],
      t("You have no offers for this day."),
    ),
};

export const OFFERS = {
  title: t("Offers"),
  roles: TRADERS,
  day: (market) => market.offer_day,
  topics: () => ["day-ahead.sessions"],
  cards: [editing, standingOffers, { ...guarantee, span: 4 }, upload],
};
