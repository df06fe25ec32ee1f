// A table of inputs that takes a paste from a spreadsheet. Its `cells` are rows of texts.

import { showError } from "./dialogs.js";
import { scroller } from "./elements.js";
import { t } from "./format.js";
import { attempt } from "./numbers.js";
import { el } from "./vue.js";

const MOVES = { ArrowUp: -1, ArrowDown: 1, Enter: 1 };

function pastedRows(event) {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  return /[\t\n]/.test(text) ? text.split(/\r?\n/).map((line) => line.split("\t")) : null;
}

// A paste is taken whole or not at all, since a part of it would be another offer.
function paste(sheet, rows, top, left) {
  const [height, width] = [
    top + rows.length,
    left + Math.max(...rows.map((cells) => cells.length)),
  ];
  if (!sheet.makeRoom(height, width)) {
    const size = { rows: rows.length, columns: width - left };
    throw new Error(
      t("Nothing was pasted: {rows} rows of {columns} cells do not fit from here on.", size),
    );
  }
  rows.forEach((cells, down) => {
    sheet.cells[top + down].splice(left, cells.length, ...cells.map((text) => text.trim()));
  });
}

function moveFocus(event, top, left) {
  if (!(event.key in MOVES)) return;
  event.preventDefault();
  event.target
    .closest("table")
    .querySelector(`[data-cell="${top + MOVES[event.key]}/${left}"]`)
    ?.select();
}

// A sheet also has `columns` with a `heading` and what `parse`s a cell, a `corner` heading, the
// `rowName` of an index, and `makeRoom`, which grows it to a size or says that it cannot.
export function sheetOf(sheet) {
  function cell(top, { heading, parse }, left) {
    const value = sheet.cells[top][left];
    const { problem } = value.trim() && parse ? attempt(() => parse(value)) : {};
    function onPaste(event) {
      const rows = pastedRows(event);
      if (!rows) return;
      event.preventDefault();
      const outcome = attempt(() => paste(sheet, rows, top, left));
      if (outcome.problem) showError(new Error(outcome.problem));
    }
    const onInput = ({ target }) => sheet.cells[top].splice(left, 1, target.value);
    return el(
      "td",
      null,
      el("input", {
        value,
        onInput,
        onPaste,
        onKeydown: (event) => moveFocus(event, top, left),
        onFocus: () => sheet.focused?.(top),
        readonly: sheet.isFixed?.(top),
        autocomplete: "off",
        title: problem,
        "data-cell": `${top}/${left}`,
        "aria-label": `${sheet.rowName(top)}, ${heading}`,
        "aria-invalid": Boolean(problem),
      }),
    );
  }
  const line = (_, top) =>
    el(
      "tr",
      null,
      el("th", { scope: "row" }, sheet.rowName(top)),
      sheet.columns.map((each, left) => cell(top, each, left)),
    );
  const headings = [sheet.corner, ...sheet.columns.map((each) => each.heading)].map((text) =>
    el("th", { scope: "col" }, text),
  );
  return scroller(
    el(
      "table",
      { class: "sheet" },
      el("thead", null, el("tr", null, headings)),
      el("tbody", null, sheet.cells.map(line)),
    ),
  );
}

// A cell's value, or an error that says which cell is wrong.
export function valueAt(sheet, top, left) {
  const [{ heading, parse }, text] = [sheet.columns[left], sheet.cells[top][left]];
  const { value, problem } = text.trim()
    ? attempt(() => parse(text))
    : { problem: t("Fill this in.") };
  if (problem) throw new Error(`${sheet.rowName(top)}, ${heading}: ${problem}`);
  return value;
}

export function widen(cells, width) {
  for (const line of cells) line.push(...Array(Math.max(0, width - line.length)).fill(""));
}
