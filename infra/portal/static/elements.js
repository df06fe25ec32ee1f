// The page's building blocks. Text only ever becomes a text node, so markup in it stays text.

import { t, term } from "./format.js";

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child != null));
  return element;
}

export const empty = (text) => el("p", { className: "empty" }, text);
export const toned = (tone, text) => el("span", { className: tone }, text);
export const side = (value) => toned(value, term(value));

export function button(text, action) {
  const onclick = () => Promise.resolve(action()).catch((error) => alert(error.message));
  return el("button", { type: "button", onclick }, text);
}

// A column is a heading, a function from a row to its cell, and true if that is a number.
export function table(body, rows, columns, otherwise) {
  if (!rows.length) return body.replaceChildren(empty(otherwise));
  const line = (tag, content) =>
    el("tr", {}, columns.map((column) => el(tag, { className: column[2] ? "number" : "" }, content(column))));
  const head = el("thead", {}, line("th", ([heading]) => heading));
  const lines = el("tbody", {}, rows.map((row) => line("td", ([, cell]) => cell(row))));
  const frame = body.querySelector(":scope > .scroll") ?? el("div", { className: "scroll" });
  frame.replaceChildren(el("table", {}, head, lines));
  if (!frame.parentNode) body.replaceChildren(frame);
}

export function figures(entries) {
  const figure = ([name, value, unit]) => el("div", {}, el("dt", {}, name), el("dd", {}, value, el("small", {}, unit)));
  return el("dl", {}, entries.map(figure));
}

export function input(name, label, properties = {}) {
  return el("label", {}, label, el("input", { name, required: true, autocomplete: "off", ...properties }));
}

export function select(name, label, options, properties = {}) {
  const choices = options.map(([value, text]) => el("option", { value }, text));
  return el("label", {}, label, Object.assign(el("select", { name }, choices), properties));
}

export const terms = (...values) => values.map((value) => [value, term(value)]);

// `send` may return an element to show under the outcome.
export function form(fields, verb, send) {
  const outcome = el("output");
  const trigger = el("button", {}, verb);
  async function onsubmit(event) {
    event.preventDefault();
    trigger.disabled = true;
    outcome.replaceChildren();
    try {
      const details = await send(Object.fromEntries(new FormData(event.target)));
      outcome.replaceChildren(toned("good", t("Accepted")), details instanceof Node ? details : "");
    } catch (error) {
      outcome.replaceChildren(toned("bad", error.message));
    }
    trigger.disabled = false;
  }
  return el("form", { onsubmit }, fields, trigger, outcome);
}
