// The pages' building blocks.

import { showError } from "./dialogs.js";
import { t, term } from "./format.js";
import { component, el, useId } from "./vue.js";

export const empty = (text) => el("p", { class: "empty" }, text);
export const toned = (tone, text) => el("span", { class: tone }, text);
export const side = (value) => toned(value, term(value));
export const row = (...children) => el("div", { class: "row" }, children);
export const callout = (tone, ...children) => el("div", { class: ["callout", tone] }, children);
export const terms = (...values) => values.map((value) => [value, term(value)]);

// Shows what goes wrong in an action, in place of losing it.
export function guarded(action) {
  return async (event) => {
    event.preventDefault();
    try {
      await action(event);
    } catch (error) {
      showError(error);
    }
  };
}

export function button(text, action, properties) {
  return el("button", { type: "button", onClick: guarded(action), ...properties }, text);
}

export const primary = (text, properties) =>
  el("button", { class: "primary", ...properties }, text);
export const form = (action, ...children) =>
  el("form", { onSubmit: guarded(action), novalidate: true }, children);

export const column = (heading, cell) => ({ heading, cell });
export const numeric = (heading, cell) => ({ heading, cell, style: "number" });
export const prose = (heading, cell) => ({ heading, cell, style: "prose" });
export const actions = (cell) => ({
  heading: toned("unseen", t("Actions")),
  cell,
  style: "actions",
});

// It takes the keyboard, so that one can scroll it without a mouse.
export const scroller = (content) => el("div", { class: "scroll", tabindex: 0 }, content);

// A `key` keeps a row's buttons with their row while others come and go.
export function table(rows, columns, otherwise, { key, style } = {}) {
  if (!rows.length) return empty(otherwise);
  const shown = columns.filter(Boolean);
  const headings = shown.map((each) => el("th", { class: each.style, scope: "col" }, each.heading));
  const line = (item) =>
    el(
      "tr",
      { key: key?.(item), class: style?.(item) },
      shown.map((each) => el("td", { class: each.style }, each.cell(item))),
    );
  return scroller(
    el(
      "table",
      null,
      el("thead", null, el("tr", null, headings)),
      el("tbody", null, rows.map(line)),
    ),
  );
}

export function figures(entries) {
  const figure = ([name, value, unit]) =>
    el("div", null, el("dt", null, name), el("dd", null, value, el("small", null, unit)));
  return el("dl", { class: "figures" }, entries.map(figure));
}

export function facts(entries) {
  const fact = ([name, value]) => el("div", null, el("dt", null, name), el("dd", null, value));
  return el("dl", { class: "facts" }, entries.filter(Boolean).map(fact));
}

// A control with its label. Under it stands its `problem`, or what was `understood`, and a `hint`.
export const labelled = component(
  ["label", "control", "problem", "understood", "hint", "wide"],
  (props) => {
    const id = useId();
    return () =>
      el(
        "div",
        { class: ["field", { wide: props.wide }] },
        el("label", { for: id }, props.label),
        props.control({
          id,
          "aria-describedby": `${id}-note`,
          "aria-invalid": Boolean(props.problem),
        }),
        el(
          "div",
          { id: `${id}-note`, class: "note" },
          props.problem
            ? toned("bad", props.problem)
            : props.understood && toned("echo", `= ${props.understood}`),
          props.hint && el("small", null, props.hint),
        ),
      );
  },
);

// The properties that tie a control to `model[name]`.
export function bound(model, name) {
  const onInput = ({ target }) => {
    model[name] = target.value;
  };
  return { value: model[name], onInput };
}

export function input(
  label,
  model,
  name,
  { problem, understood, hint, wide, tag = "input", ...more } = {},
) {
  const control = (own) => el(tag, { ...own, autocomplete: "off", ...bound(model, name), ...more });
  return labelled({ label, control, problem, understood, hint, wide });
}

export const options = (choices) => choices.map(([value, text]) => el("option", { value }, text));

export function select(label, model, name, choices, { problem, hint, ...more } = {}) {
  const control = (own) =>
    el("select", { ...own, ...bound(model, name), ...more }, options(choices));
  return labelled({ label, control, problem, hint });
}

export function checkbox(label, checked, change) {
  const box = el("input", {
    type: "checkbox",
    checked,
    onChange: ({ target }) => change(target.checked),
  });
  return el("label", { class: "check" }, box, label);
}
