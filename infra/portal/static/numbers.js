// Numbers as people type them, by the page's language. They are read from their digits, so that no
// binary fraction ever rounds a price.

import { language, t } from "./format.js";

const [DECIMAL, GROUP] = language === "ro" ? [",", "."] : [".", ","];

// The number times ten to the `decimals`. Throws an error that says how to write it.
export function parseNumber(typed, decimals) {
  const text = typed.trim().replace("−", "-");
  const [, sign, whole, fraction = ""] =
    text.match(new RegExp(`^([-+]?)([\\d\\s${GROUP}]+)(?:[${DECIMAL}](\\d+))?$`)) ?? [];
  const groups = whole?.split(new RegExp(`[\\s${GROUP}]`)) ?? [];
  const isGrouped = /^[1-9]\d{0,2}( \d{3})+$/.test(groups.join(" "));
  if (groups.length !== 1 && !isGrouped) {
    throw new Error(
      t("Write a number such as {example}.", { example: decimals ? `1500${DECIMAL}5` : "15" }),
    );
  }
  // In the other language this mark is the decimal one, and the number a thousand times smaller.
  if (groups.length === 2 && whole.includes(GROUP) && !fraction) {
    const [large, small] = [groups.join(""), editable(Number(groups.join("")), 3)];
    throw new Error(
      t("{text} is ambiguous. Write {large} or {small}.", {
        text,
        large: sign + large,
        small: sign + small,
      }),
    );
  }
  if (/[1-9]/.test(fraction.slice(decimals))) {
    throw new Error(
      decimals ? t("Use at most {decimals} decimals.", { decimals }) : t("Write a whole number."),
    );
  }
  const value = Number(sign + groups.join("") + fraction.slice(0, decimals).padEnd(decimals, "0"));
  if (!Number.isSafeInteger(value)) throw new Error(t("This number is too large."));
  return value || 0;
}

// The text that parseNumber reads as this value.
export function editable(value, decimals) {
  const digits = String(Math.abs(value)).padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${value < 0 ? "-" : ""}${digits.slice(0, point)}${fraction && DECIMAL}${fraction}`;
}

// Gives { value } or { problem }.
export function attempt(read) {
  try {
    return { value: read() };
  } catch (error) {
    return { problem: error.message };
  }
}

export function parsePower(text) {
  const powerKw = parseNumber(text, 3);
  if (powerKw <= 0) throw new Error(t("Write a quantity above zero."));
  return powerKw;
}
