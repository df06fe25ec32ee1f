// The chosen page, day and interval, and keeping what is shown up to date with the market.

import { follow, get, pause } from "./api.js";
import { onBeforeUnmount, shallowReactive, shallowRef } from "./vue.js";

const REDRAW_MS = 500;
const EVERY_PAGE = [
  "clock",
  "clock.hold",
  "day-ahead.prices",
  "intraday.status",
  "market.suspensions",
];

// `view` is replaced whole, so that a day and its facts always belong together.
export const session = shallowReactive({ me: null, forms: [], view: null, isLive: true });

// While `following`, the page shows the day that is in play, and moves on with the market. So does
// its interval, until it `hasInterval` of the reader's. Other pages get the day if it `keepsDay`.
const choice = { following: true, interval: 13, length: 1, product: "mFRR" };
const loaders = new Set();
const news = new Set();
let isLoading = false;
let isConnected = true;
let wake = () => {};
let leave = new AbortController();

export const formOf = (kind) => session.forms.find((form) => form.kind === kind);
export const maySend = (kind) => Boolean(formOf(kind));

export function choose(changes) {
  Object.assign(
    choice,
    "interval" in changes && { length: 1, hasInterval: true },
    changes.following && { hasInterval: false, keepsDay: false },
    changes,
    "day" in changes && { following: false },
  );
  reload();
}

export function reload() {
  hear("Choice");
  wake();
}

export function openPage(page) {
  if (page.calendar !== choice.page?.calendar) choice.length = 1;
  choose({ page, ...(!choice.keepsDay && { following: true }) });
  leave.abort();
  leave = new AbortController();
  const outbox = session.me.code && session.me.role !== "regulator" ? ["outbox"] : [];
  const topics = [...EVERY_PAGE, ...outbox, ...(page.topics?.(session.me.role) ?? [])];
  follow(topics, leave.signal, hear, (isLive) => {
    isConnected = isLive;
    session.isLive = isLive;
    if (isLive) hear("Choice"); // So that nothing that happened without a connection is missed.
  });
}

// Told the type of each message that arrives.
export async function hear(type) {
  news.add(type);
  if (isLoading) return;
  isLoading = true;
  while (news.size) {
    const heard = new Set(news);
    news.clear();
    const isFresh = await refresh(heard).then(
      () => true,
      () => false,
    );
    session.isLive = isFresh && isConnected;
    const woken = new Promise((resume) => {
      wake = resume;
    });
    if (!news.has("Choice")) await Promise.race([pause(REDRAW_MS), woken]);
  }
  isLoading = false;
}

async function refresh(heard) {
  const before = session.view;
  const market = await get("market");
  const { page, following } = choice;
  if (following) choice.day = page.day?.(market) ?? market.today;
  const { day } = choice;
  const facts = await get(`days/${day}`);
  if (choice.day !== day || choice.page !== page) return;
  const isNew = day !== before?.day || page !== before.page;
  if (following && page.firstInterval && (isNew || !choice.hasInterval))
    choice.interval = page.firstInterval(market, facts);
  choice.interval = Math.min(
    choice.interval,
    facts.starts_ms[page.calendar ?? "settlement"].length,
  );
  const view = { ...choice, me: session.me, market, facts };
  session.view = view;
  const isDue = (loader) =>
    isNew ||
    view.interval !== before.interval ||
    heard.has("Choice") ||
    loader.on.some((type) => heard.has(type));
  await Promise.all([...loaders].filter(isDue).map((loader) => loader.run(view)));
}

// Loads now, after each choice, and when a message of a type in `on` arrives. The result holds
// the `view` that it was loaded for, and its `data` or an `error`.
export function useLoaded(load, on = []) {
  const result = shallowRef(null);
  let latest = null;
  async function run(view) {
    latest = view;
    const loaded = await Promise.resolve(view)
      .then(load)
      .then(
        (data) => ({ data }),
        (error) => ({ error }),
      );
    if (latest === view) result.value = { view, ...loaded };
  }
  const loader = { on, run };
  loaders.add(loader);
  onBeforeUnmount(() => loaders.delete(loader));
  run(session.view);
  return result;
}
