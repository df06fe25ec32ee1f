// The frame around every page: signing in, the menu, and the choice of a day and an interval.

import { ACCOUNT } from "./account.js";
import { get, setToken } from "./api.js";
import { banners } from "./banners.js";
import { cardOf, isForReader } from "./cards.js";
import { dialogs } from "./dialogs.js";
import { DISPATCH } from "./dispatch.js";
import { button, options, toned } from "./elements.js";
import { language, t, term } from "./format.js";
import { FORMS } from "./forms.js";
import { choose, hear, openPage, session } from "./live.js";
import { NOTIFICATIONS } from "./notifications.js";
import { OFFERS } from "./offers.js";
import { PEOPLE } from "./people.js";
import { PUBLIC_PAGES } from "./public.js";
import { SETTLEMENT } from "./settlement.js";
import { clock, instant, shifted, useTimeZone } from "./times.js";
import { TRADING } from "./trading.js";
import { createApp, el } from "./vue.js";
import { WORKLIST } from "./worklist.js";

const OWN_PAGES = {
  worklist: WORKLIST,
  trading: TRADING,
  offers: OFFERS,
  notifications: NOTIFICATIONS,
  operations: DISPATCH,
  account: ACCOUNT,
  settlement: SETTLEMENT,
  forms: FORMS,
  people: PEOPLE,
};
const PAGES = { ...PUBLIC_PAGES, ...OWN_PAGES };
const PULSE_MS = 5000;
let isTokenRefused = false;

function signIn(token) {
  setToken(token);
  location.reload();
}

function translate() {
  localStorage.setItem("wattbus-language", language === "ro" ? "en" : "ro");
  location.reload();
}

function signInForm() {
  const { code, name, person, rights } = session.me;
  if (code) {
    const who = person ? `${person} · ${name}` : name;
    return el(
      "div",
      { class: "who" },
      el("span", { id: "who" }, who),
      rights === "read_only" && toned("tag", term(rights)),
      button(t("Sign out"), () => signIn(null)),
    );
  }
  function onSubmit(event) {
    event.preventDefault();
    signIn(event.target.token.value.trim());
  }
  return el(
    "form",
    { class: "who", onSubmit },
    isTokenRefused &&
      el("span", { class: "bad", role: "alert" }, t("The token is wrong, expired or revoked.")),
    el("input", {
      type: "password",
      name: "token",
      placeholder: t("Token"),
      "aria-label": t("Token"),
      required: true,
    }),
    el("button", null, t("Sign in")),
  );
}

function menu(label, pages, ...more) {
  const link = ([name, page]) =>
    el(
      "a",
      { href: `#${name}`, "aria-current": page === session.view.page ? "page" : null },
      page.title,
    );
  const links = Object.entries(pages)
    .filter(([, page]) => isForReader(page))
    .map(link);
  return links.length > 0 && el("nav", { "aria-label": label }, links, more);
}

function header() {
  return el(
    "header",
    null,
    button(t("Skip to the content"), () => document.querySelector("h1").focus(), { class: "skip" }),
    el("strong", null, el("img", { src: "static/icon.svg", alt: "" }), "wattbus"),
    menu(t("Public pages"), PUBLIC_PAGES, el("a", { href: "docs" }, "API")),
    signInForm(),
    button(language === "ro" ? "English" : "Română", translate, {
      lang: language === "ro" ? "en" : "ro",
    }),
    menu(t("Your pages"), OWN_PAGES),
  );
}

function dayPicker(view) {
  const onChange = ({ target }) =>
    target.value && target.validity.valid && choose({ day: target.value, keepsDay: true });
  const step = (text, days, label) =>
    button(text, () => choose({ day: shifted(view.day, days), keepsDay: true }), {
      "aria-label": label,
    });
  // It is left alone while it has the keyboard, or a tick of the clock would undo what is typed.
  const isTyping = document.activeElement?.id === "day";
  const value = isTyping ? document.activeElement.value : view.day;
  return el(
    "div",
    { class: "row" },
    step("‹", -1, t("Day before")),
    el("input", {
      id: "day",
      type: "date",
      min: "2000-01-02",
      max: "2099-12-30",
      "aria-label": t("Day"),
      value,
      onChange,
    }),
    step("›", 1, t("Day after")),
    button(t("Latest"), () => choose({ following: true }), { "aria-pressed": view.following }),
  );
}

function intervalPicker(view) {
  const choices = view.facts.starts_ms[view.page.calendar].map((start, index) => [
    index + 1,
    `${index + 1} · ${clock(start)}`,
  ]);
  const onChange = ({ target }) => choose({ interval: Number(target.value) });
  return el(
    "div",
    { class: "row" },
    el("label", { for: "interval" }, t("Interval")),
    el("select", { id: "interval", value: view.interval, onChange }, options(choices)),
  );
}

function toolbar(view) {
  const { now_ms, time_zone, simulated } = view.market;
  const now = `${instant(now_ms)} ${time_zone}${simulated ? ` (${t("simulated")})` : ""}`;
  return el(
    "div",
    { id: "toolbar" },
    el("h1", { tabindex: -1 }, view.page.title),
    view.page.day && dayPicker(view),
    view.page.calendar && intervalPicker(view),
    el("span", { id: "clock", class: { live: session.isLive } }, now),
  );
}

function render() {
  const { view } = session;
  if (!view) return null;
  const cards = view.page.cards
    .filter(isForReader)
    .map((card) => cardOf({ card, key: card.title }));
  return [
    header(),
    el(
      "main",
      null,
      banners(),
      toolbar(view),
      el("div", { class: "cards", key: view.page.title }, cards),
    ),
    ...dialogs(),
  ];
}

function route() {
  if (location.hash.startsWith("#token=")) return location.reload();
  const name = location.hash.slice(1);
  const page =
    Object.hasOwn(PAGES, name) && isForReader(PAGES[name]) ? PAGES[name] : PAGES["day-ahead"];
  document.title = `${page.title} · wattbus`;
  openPage(page);
}

async function start() {
  if (location.hash.startsWith("#token=")) {
    setToken(location.hash.slice(7));
    history.replaceState(null, "", location.pathname);
  }
  session.me = await get("me").catch(() => {
    setToken(null);
    isTokenRefused = true;
    return get("me");
  });
  const [market, forms] = await Promise.all([get("market"), session.me.code ? get("forms") : []]);
  session.forms = forms;
  useTimeZone(market.time_zone);
  document.documentElement.lang = language;
  createApp({ render }).mount("#app");
  addEventListener("hashchange", route);
  route();
  setInterval(() => hear("Pulse"), PULSE_MS);
}

start();
