// Words, numbers and times in the reader's language, on the market's clock.

import { ROMANIAN } from "./romanian.js";

export const language = localStorage.getItem("wattbus-language") ?? (navigator.language.startsWith("ro") ? "ro" : "en");
const locale = language === "ro" ? "ro-RO" : "en-GB";
let timeZone = "UTC";

export const useTimeZone = (name) => (timeZone = name);
export const t = (text) => (language === "ro" && Object.hasOwn(ROMANIAN, text) ? ROMANIAN[text] : text);
export const term = (value) => t(value.replaceAll("_", " "));

function scaled(unit, minimumFractionDigits, maximumFractionDigits) {
  const format = new Intl.NumberFormat(locale, { minimumFractionDigits, maximumFractionDigits });
  return (value) => (value == null ? "–" : format.format(value / unit));
}

export const money = scaled(100, 2, 2);
export const mw = scaled(1e3, 1, 3);
export const mwh = scaled(1e6, 1, 3);
export const sum = (values) => values.reduce((total, value) => total + value, 0);

const when = (options) => (ms) => new Date(ms).toLocaleString(locale, { timeZone, ...options });
export const clock = when({ hour: "2-digit", minute: "2-digit" });
export const moment = when({ day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

export function instant(ms) {
  return when({ dateStyle: "medium", timeStyle: "short" })(ms);
}

export function shifted(day, days) {
  return new Date(Date.parse(day) + days * 86400000).toISOString().slice(0, 10);
}

// From the digits themselves, so that no binary fraction ever rounds a price.
export function whole(text, decimals, name) {
  const match = text.trim().match(new RegExp(`^(-?)(\\d{1,10})(?:[.,](\\d{1,${decimals}}))?$`));
  if (!match) throw new Error(`${name}: ${t("expected a number, with decimals up to")} ${decimals}`);
  return Number(match[1] + match[2] + (match[3] ?? "").padEnd(decimals, "0"));
}
