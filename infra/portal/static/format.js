// Words and numbers in the reader's language.

import { ROMANIAN } from "./romanian.js";

const preferred = navigator.language.startsWith("ro") ? "ro" : "en";
export const language = localStorage.getItem("wattbus-language") ?? preferred;
export const locale = language === "ro" ? "ro-RO" : "en-GB";

// `values` fill the text's {places}.
export function t(text, values = {}) {
  const words = language === "ro" && Object.hasOwn(ROMANIAN, text) ? ROMANIAN[text] : text;
  return words.replace(/{(\w+)}/g, (place, name) => values[name] ?? place);
}

export const term = (value) => t(value.replaceAll("_", " "));
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function scaled(decimals, minimumFractionDigits) {
  const format = new Intl.NumberFormat(locale, {
    minimumFractionDigits,
    maximumFractionDigits: decimals,
  });
  return (value) => (value == null ? "–" : format.format(value / 10 ** decimals || 0));
}

export const money = scaled(2, 2);
export const mw = scaled(3, 1);
export const mwh = (wh) => mw(wh == null ? wh : Math.round(wh / 1000));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const perMwh = (view) => `${view.market.currency}/MWh`;
export const inCurrency = (cents, view) => `${money(cents)} ${view.market.currency}`;

// What power for some minutes is worth at a price, in cents, with halves away from zero.
export function worth(priceCents, powerKw, minutes) {
  const exact = BigInt(priceCents) * BigInt(powerKw) * BigInt(minutes);
  return Number((exact + (exact < 0n ? -30000n : 30000n)) / 60000n);
}
