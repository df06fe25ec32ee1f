// What a reader must not miss, on whichever page and day: halts, suspensions and mismatches.

import { own, topic } from "./api.js";
import { button, callout } from "./elements.js";
import { t, term } from "./format.js";
import { choose, session, useLoaded } from "./live.js";
import { openMismatches } from "./notifications.js";
import { TRADERS } from "./roles.js";
import { moment } from "./times.js";
import { component, el } from "./vue.js";

const HEARD = [
  "IntradayStatus",
  "MarketSuspension",
  "ClockHold",
  "Suspension",
  "NotificationCheck",
  "ContractDelivery",
  "Pulse",
];

// Each stoppage has the `market` that it stops and a `text`.
export async function stoppages(view) {
  const [statuses, suspensions, holds, bans] = await Promise.all([
    topic("intraday.status"),
    topic("market.suspensions"),
    topic("clock.hold"),
    TRADERS.includes(view.me.role) ? own("Suspension", { latest: false }) : [],
  ]);
  const lastBans = new Map(bans.map((each) => [each.market, each])).values();
  const words = (each) => ({
    ...each,
    market: term(each.market ?? ""),
    since: moment(each.since_ms ?? 0),
  });
  return [
    ...statuses
      .filter((each) => each.halted)
      .map((each) => ({
        market: "intraday",
        text: t("Intraday trading is halted since {since}: {reason}", words(each)),
      })),
    ...suspensions
      .filter((each) => each.suspended)
      .map((each) => ({
        market: each.market,
        text: t("The {market} market is suspended since {since}: {decision}", words(each)),
      })),
    ...[...lastBans]
      .filter((each) => each.suspended)
      .map((each) => ({
        market: each.market,
        text: t("You are suspended from the {market} market: {reason}", words(each)),
      })),
    ...holds
      .filter((each) => each.held)
      .map(() => ({ text: t("Market time stands still, because the server's clock has jumped.") })),
  ];
}

function mismatchBanner({ day, deadlineMs }) {
  function look() {
    choose({ day, keepsDay: true });
    location.hash = "notifications";
  }
  const text = t("Your notification for {day} does not match. Mend it by {deadline}.", {
    day,
    deadline: moment(deadlineMs),
  });
  return callout("warning", text, " ", button(t("Show"), look));
}

async function load(view) {
  const [stopped, mismatches] = await Promise.all([
    stoppages(view),
    TRADERS.includes(view.me.role) ? openMismatches(view) : [],
  ]);
  return { stopped, mismatches };
}

export const banners = component([], () => {
  const loaded = useLoaded(load, HEARD);
  return () => {
    const { stopped = [], mismatches = [] } = loaded.value?.data ?? {};
    return el(
      "div",
      { id: "banners", role: "status" },
      !session.isLive &&
        callout("danger", t("The connection is lost. What you see may be out of date.")),
      stopped.map((each) => callout("danger", el("strong", null, each.text))),
      mismatches.map(mismatchBanner),
    );
  };
});
