// A submission's values, between what is typed into its form and what the market takes.
// A field is as /api/forms describes it. A draft holds texts in the places of the values.

import { facts } from "./elements.js";
import { capitalised, language, scaled, t, term } from "./format.js";
import { session } from "./live.js";
import { editable, parseNumber } from "./numbers.js";
import { FIELDS, TITLES } from "./romanian-forms.js";
import { editableTime, instant, parseTime } from "./times.js";
import { el } from "./vue.js";

const SHOWN_ITEMS = 100;

// PlaceOrder is place-order.
export const dashed = (kind) => kind.replace(/(?<=.)[A-Z]/g, "-$&").toLowerCase();

export function titleOf(kind) {
  const english = capitalised(dashed(kind).replace(/-(?!ahead)/g, " "));
  return (language === "ro" && TITLES[dashed(kind)]) || english;
}

export function nameOf(field) {
  const english = field.plain_name
    .replaceAll("_", " ")
    .replace(/\b(eic|iban|xml|id)\b/, (word) => word.toUpperCase())
    .replace("frr", "FRR");
  return capitalised((language === "ro" && FIELDS[field.plain_name]) || english);
}

export function unitOf(field) {
  return field.unit.replace("money", session.view.market.currency).replace(" and hour", "/h");
}

export function toText(field, value) {
  if (value == null) return "";
  if (field.type === "number") return editable(value, field.decimals);
  return field.type === "time" ? editableTime(value) : String(value);
}

export function draftOf(fields, values = {}) {
  const entry = (field) => [field.name, fieldDraft(field, values[field.name] ?? field.default)];
  return Object.fromEntries(fields.map(entry));
}

function fieldDraft(field, value) {
  if (field.type === "record" && field.is_series) {
    return (value ?? (field.required ? [{}] : [])).map((each) => draftOf(field.fields, each));
  }
  if (field.type === "record")
    return value || field.required ? draftOf(field.fields, value ?? {}) : null;
  if (!field.is_series) return toText(field, value);
  return field.type === "choice"
    ? [...(value ?? [])]
    : (value ?? []).map((each) => toText(field, each)).join("\n");
}

function withinLimits(field, value) {
  if (field.least != null && value < field.least)
    throw new Error(t("The least is {limit}.", { limit: shown(field, field.least) }));
  if (field.most != null && value > field.most)
    throw new Error(t("The most is {limit}.", { limit: shown(field, field.most) }));
  return value;
}

function readOne(field, text) {
  if (field.type === "number") return withinLimits(field, parseNumber(text, field.decimals));
  if (field.type === "time") return parseTime(text);
  if (field.type === "month" && !/^20\d\d-(0[1-9]|1[0-2])$/.test(text.trim())) {
    throw new Error(t("Write a month such as {example}.", { example: "2025-10" }));
  }
  return field.type === "flag" ? text === "true" : text.trim();
}

// Undefined leaves the field out. A gap in a series is refused, since it would shift the rest.
export function read(field, draft) {
  if (field.type === "choice" && field.is_series) return [...draft];
  if (draft instanceof File) return draft;
  if (!draft.trim()) {
    if (!field.required) return undefined;
    if (field.nullable || field.is_series) return field.nullable ? null : [];
    throw new Error(t("Fill this in."));
  }
  if (!field.is_series) return readOne(field, draft);
  return draft
    .trimEnd()
    .split(/[\n\t;]/)
    .map((text, index) => {
      try {
        if (!text.trim()) throw new Error(t("Fill this in."));
        return readOne(field, text);
      } catch (error) {
        throw new Error(`${t("Value {number}", { number: index + 1 })}: ${error.message}`);
      }
    });
}

// Throws at the first field that cannot be read.
export function valuesOf(fields, draft) {
  const entries = fields.map((field) => [field.name, fieldValue(field, draft[field.name])]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function fieldValue(field, draft) {
  if (field.type !== "record") return read(field, draft);
  if (!field.is_series) return draft ? valuesOf(field.fields, draft) : undefined;
  return draft.length || !field.nullable ? draft.map((each) => valuesOf(field.fields, each)) : null;
}

export function shown(field, value) {
  if (field.type === "number" && !field.decimals) return String(value);
  if (field.type === "number") {
    const format = scaled(field.decimals, field.unit.startsWith("money") ? 2 : 0);
    return `${format(value)} ${unitOf(field)}`.trim();
  }
  if (field.type === "time") return instant(value);
  if (field.type === "flag") return value ? t("Yes") : t("No");
  return field.type === "choice" ? term(value) : (value.name ?? value);
}

// The values as a person reads them, without those that are empty.
export function summaryOf(fields, values) {
  const one = (field, value) =>
    field.type === "record" ? summaryOf(field.fields, value) : shown(field, value);
  function all(field, value) {
    if (!field.is_series) return one(field, value);
    const items = value.slice(0, SHOWN_ITEMS).map((each) => one(field, each));
    const more = value.length > SHOWN_ITEMS ? ` +${value.length - SHOWN_ITEMS}` : "";
    return field.type === "record"
      ? [
          el(
            "ol",
            null,
            items.map((item) => el("li", null, item)),
          ),
          more,
        ]
      : items.join("; ") + more;
  }
  const given = fields.filter(({ name }) => values[name] != null && values[name].length !== 0);
  return facts(given.map((field) => [nameOf(field), all(field, values[field.name])]));
}
