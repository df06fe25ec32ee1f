// Times on the market's clock, wherever the reader is.

import { locale, t } from "./format.js";

export const MINUTE = 60000;
const DAY = 1440 * MINUTE;
let timeZone = "UTC";
const formats = new Map();

export function useTimeZone(name) {
  timeZone = name;
  formats.clear();
}

function formatter(options, inLocale = locale) {
  return (ms) => {
    if (!formats.has(options))
      formats.set(options, new Intl.DateTimeFormat(inLocale, { timeZone, ...options }));
    return formats.get(options).format(ms);
  };
}

export const clock = formatter({ hour: "2-digit", minute: "2-digit" });
export const moment = formatter({
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});
export const instant = formatter({ dateStyle: "medium", timeStyle: "short" });
// Swedish writes dates as ISO 8601 does.
const wallClock = formatter({ dateStyle: "short", timeStyle: "short" }, "sv-SE");
const offsetAt = (ms) => Date.parse(`${wallClock(ms).replace(" ", "T")}Z`) - (ms - (ms % MINUTE));

export const period = (startMs, endMs) => `${moment(startMs)}–${clock(endMs)}`;
export const shifted = (day, days) =>
  new Date(Date.parse(day) + days * DAY).toISOString().slice(0, 10);
export const daysFrom = (first, last) => (Date.parse(last) - Date.parse(first)) / DAY;
export const startOf = (view, calendar, interval) =>
  clock(view.facts.starts_ms[calendar][interval - 1]);

export function timeLeft(ms) {
  const minutes = Math.floor(Math.max(0, ms) / MINUTE);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function withOffset(ms) {
  const offset = offsetAt(ms);
  const hours = new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return `${wallClock(ms)}${offset < 0 ? "-" : "+"}${hours}`;
}

// None when the clocks go forward over it, and two when they go back.
function instantsShowing(wall) {
  const asUtc = Date.parse(`${wall.replace(" ", "T")}Z`);
  const offsets = Number.isNaN(asUtc) ? [] : [offsetAt(asUtc - DAY), offsetAt(asUtc + DAY)];
  return [...new Set(offsets)]
    .map((offset) => asUtc - offset)
    .filter((ms) => wallClock(ms) === wall);
}

export function editableTime(ms) {
  return instantsShowing(wallClock(ms)).length > 1 ? withOffset(ms) : wallClock(ms);
}

export function parseTime(text) {
  const [, day, time, offset] =
    text.trim().match(/^(20\d\d-\d\d-\d\d)[ T](\d\d:\d\d)([+-]\d\d:\d\d)?$/) ?? [];
  if (!day) throw new Error(t("Write a time such as {example}.", { example: "2025-10-14 18:00" }));
  const found = instantsShowing(`${day} ${time}`).filter(
    (ms) => !offset || withOffset(ms).endsWith(offset),
  );
  if (!found.length) throw new Error(t("The market's clock never shows this time."));
  if (found.length > 1) {
    const [first, second] = found.map(withOffset);
    throw new Error(t("This time comes twice. Write {first} or {second}.", { first, second }));
  }
  return found[0];
}

// The services write their sentences with times in UTC.
export function withLocalTimes(text) {
  return text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z/g, (utc) =>
    instant(Date.parse(utc)),
  );
}
