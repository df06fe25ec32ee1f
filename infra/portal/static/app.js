// Signing in, choosing a page, a day and an interval, and keeping the page's cards up to date.

import { follow, get, setToken } from "./api.js";
import { button, el, empty, select, toned } from "./elements.js";
import { clock, instant, language, shifted, t, useTimeZone } from "./format.js";
import { OPERATOR_PAGES } from "./operators.js";
import { PARTICIPANT_PAGES } from "./participant.js";
import { PUBLIC_PAGES } from "./public.js";

const PAGES = { ...PUBLIC_PAGES, ...PARTICIPANT_PAGES, ...OPERATOR_PAGES };
const REDRAW_MS = 500;
const PULSE_MS = 5000;
const [header, toolbar, main] = ["header", "#toolbar", "main"].map((name) => document.querySelector(name));

// While `following`, the page shows the day that is in play, and moves on with the market.
const view = { following: true, interval: 13, choose };
let cards = [];
let leave = new AbortController();
let drawing = false;
const news = new Set();

const isFor = (thing) => !thing.roles || thing.roles.includes(view.me.role);

function choose(changes) {
  Object.assign(view, changes, "day" in changes && { following: false });
  hear("Choice");
}

async function hear(type) {
  news.add(type);
  if (drawing) return;
  drawing = true;
  while (news.size) {
    const heard = new Set(news);
    news.clear();
    await redraw(heard).catch(() => document.body.classList.remove("live"));
    if (!news.has("Choice")) await new Promise((resume) => setTimeout(resume, heard.has("Choice") ? 0 : REDRAW_MS));
  }
  drawing = false;
}

async function redraw(heard) {
  const [page, shown, before] = [view.page, cards, view.day];
  view.market = await get("market");
  const day = (view.day = view.following ? page.day(view.market) : view.day);
  view.facts = await get(`days/${day}`);
  view.interval = Math.min(view.interval, view.facts.starts_ms[page.calendar ?? "settlement"].length);
  const open = view.facts.intraday_sessions_ms.findIndex(([, closes]) => closes > view.market.now_ms) + 1;
  if (day !== before && page.calendar === "intraday") view.interval = Math.max(view.interval, open);
  const everything = heard.has("Choice") || day !== before;
  if (everything) drawToolbar();
  const simulated = view.market.simulated ? ` (${t("simulated")})` : "";
  toolbar.querySelector("#clock").textContent = `${instant(view.market.now_ms)} ${view.market.time_zone}${simulated}`;
  const due = shown.filter(({ card }) => card.draw && (everything || card.on?.some((type) => heard.has(type))));
  await Promise.all(due.map(({ card, body }) => draw(card, body)));
}

async function draw(card, body) {
  try {
    await card.draw(body, view);
  } catch (error) {
    body.replaceChildren(empty(toned("bad", error.message)));
  }
}

function drawToolbar() {
  const onchange = ({ target }) => target.value && target.validity.valid && choose({ day: target.value });
  const date = toolbar.querySelector("input") ?? el("input", { type: "date", min: "2000-01-02", max: "2099-12-30", ariaLabel: t("Day"), onchange });
  if (date.value !== view.day) date.value = view.day;
  const step = (text, days, ariaLabel) => Object.assign(button(text, () => choose({ day: shifted(view.day, days) })), { ariaLabel });
  const latest = Object.assign(button(t("Latest"), () => choose({ following: true })), { ariaPressed: view.following });
  const starts = view.facts.starts_ms[view.page.calendar];
  const intervals = starts && select("interval", t("Interval"), starts.map((start, index) => [index + 1, `${index + 1} · ${clock(start)}`]), {
    value: view.interval, onchange: ({ target }) => choose({ interval: Number(target.value) }),
  });
  // The date stays in place, so that it keeps the keyboard while one types in it.
  if (!date.parentNode) toolbar.append(date);
  for (const other of [...toolbar.children]) if (other !== date) other.remove();
  date.before(el("h1", {}, view.page.title), step("‹", -1, t("Day before")));
  date.after(step("›", 1, t("Day after")), latest, intervals ?? "", el("span", { id: "clock" }));
}

function signInForm(failure) {
  const token = el("input", { type: "password", name: "token", placeholder: t("Token"), ariaLabel: t("Token"), required: true });
  const enter = (value) => (setToken(value), location.reload());
  if (view.me.code) return el("form", {}, el("span", { id: "who" }, view.me.name), button(t("Sign out"), () => enter(null)));
  const onsubmit = (event) => (event.preventDefault(), enter(token.value.trim()));
  return el("form", { onsubmit }, failure && toned("bad", t("The token is wrong or revoked.")), token, el("button", {}, t("Sign in")));
}

function drawHeader(failure) {
  const links = Object.entries(PAGES).filter(([, page]) => isFor(page)).map(([name, page]) => el("a", { href: `#${name}` }, page.title));
  const other = language === "ro" ? ["en", "English"] : ["ro", "Română"];
  const translate = button(other[1], () => (localStorage.setItem("wattbus-language", other[0]), location.reload()));
  header.replaceChildren(el("strong", {}, el("img", { src: "static/icon.svg", alt: "" }), "wattbus"), el("nav", {}, links), signInForm(failure), translate);
}

function openPage() {
  if (location.hash.startsWith("#token=")) return location.reload();
  const wanted = location.hash.slice(1);
  const name = Object.hasOwn(PAGES, wanted) && isFor(PAGES[wanted]) ? wanted : "day-ahead";
  const page = (view.page = PAGES[name]);
  for (const link of header.querySelectorAll("a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  for (const plot of main.querySelectorAll(".chart")) Plotly.purge(plot);
  cards = page.cards.filter(isFor).map((card) => ({ card, body: el("div") }));
  main.replaceChildren(...cards.map(section));
  leave.abort();
  leave = new AbortController();
  const topics = ["clock", "day-ahead.prices", ...(page.topics.call?.(page, view.me.role) ?? page.topics)];
  // Every connection draws the page afresh, so nothing that happened without one is missed.
  follow(topics, leave.signal, hear, (isLive) => (document.body.classList.toggle("live", isLive), isLive && hear("Choice")));
}

function section({ card, body }) {
  card.setUp?.(body, view);
  const links = card.links && el("small", { className: "links" }, " ", card.links(view));
  const element = el("section", { className: ["tall", "prose"].filter((style) => card[style]).join(" "), ariaLabel: card.title }, el("h2", {}, card.title, links), body);
  element.style.setProperty("--span", card.span);
  return element;
}

async function start() {
  if (location.hash.startsWith("#token=")) {
    setToken(location.hash.slice(7));
    history.replaceState(null, "", location.pathname);
  }
  let failure;
  view.me = await get("me").catch((error) => (setToken(null), (failure = error), get("me")));
  view.market = await get("market");
  useTimeZone(view.market.time_zone);
  document.documentElement.lang = language;
  drawHeader(failure);
  addEventListener("hashchange", openPage);
  openPage();
  setInterval(() => hear("Pulse"), PULSE_MS);
}

start();
