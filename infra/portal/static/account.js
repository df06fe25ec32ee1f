// A participant's account: its imbalance, and what it pays and receives.

import { own } from "./api.js";
import { BLUE, running, steps } from "./charts.js";
import { empty, figures } from "./elements.js";
import { money, mwh, sum, t } from "./format.js";
import { disputes, explanation, invoices, notes, payments } from "./invoices.js";
import { imbalanceBars } from "./public.js";
import { TRADERS } from "./roles.js";

const NO_ESTIMATE = t("There is no estimate for you on this day.");

const imbalance = {
  title: t("Your imbalance and its cost"),
  span: 8,
  on: ["ImbalanceEstimate"],
  otherwise: NO_ESTIMATE,
  async figure(view) {
    const [found] = await own("ImbalanceEstimate", { day: view.day });
    if (!found) return null;
    const received = steps(
      t("Received so far, net"),
      running(found.amount_cents ?? []),
      100,
      BLUE,
      { yaxis: "y2" },
    );
    return {
      traces: [...imbalanceBars(found.imbalance_wh), received],
      starts: view.facts.starts_ms.settlement,
      y: "MWh",
      right: view.market.currency,
    };
  },
};

const month = {
  title: t("The month, estimated"),
  span: 4,
  on: ["ImbalanceEstimate"],
  load: (view) => own("ImbalanceEstimate", { month: view.day.slice(0, 7) }),
  draw(days, view) {
    if (!days.length) return empty(NO_ESTIMATE);
    const [energy, cents] = [
      days.flatMap((day) => day.imbalance_wh),
      sum(days.flatMap((day) => day.amount_cents ?? [])),
    ];
    return figures([
      [t("Month"), view.day.slice(0, 7), ""],
      [t("Surplus"), mwh(sum(energy.filter((wh) => wh > 0))), "MWh"],
      [t("Deficit"), mwh(Math.abs(sum(energy.filter((wh) => wh < 0)))), "MWh"],
      [cents < 0 ? t("You pay") : t("You receive"), money(Math.abs(cents)), view.market.currency],
    ]);
  },
};

export const ACCOUNT = {
  title: t("Account"),
  roles: TRADERS,
  day: (market) => market.metered_day,
  cards: [imbalance, month, invoices, explanation, disputes, notes, payments],
};
