// A chart's figures as a table and as a file, for a range of days.

import { get, save } from "./api.js";
import { openDialog } from "./dialogs.js";
import { button, column, form, input, numeric, primary, row, table } from "./elements.js";
import { locale, t } from "./format.js";
import { clock, daysFrom, shifted } from "./times.js";
import { component, el, onMounted, reactive, shallowRef } from "./vue.js";

const MAX_DAYS = 366;
const SHOWN_ROWS = 1000;
const MAX_DECIMALS = 6;

// Each row is an object, by the headings of its columns.
function rowsOf(figure, view) {
  const heading = (trace) => `${trace.name}, ${trace.yaxis ? figure.right : figure.y}`;
  const when = (interval, starts) => ({
    [t("Day")]: view.day,
    [t("Interval")]: interval,
    [t("Time")]: clock(starts[interval - 1]),
  });
  if (figure.rows) return figure.rows;
  if (figure.starts && figure.traces.every((trace) => trace.mode !== "markers")) {
    const values = (index) =>
      Object.fromEntries(figure.traces.map((trace) => [heading(trace), trace.y[index]]));
    return figure.starts.map((_, index) => ({
      ...when(index + 1, figure.starts),
      ...values(index),
    }));
  }
  const place = (x) =>
    figure.starts
      ? when(x, figure.starts)
      : { ...when(view.interval, view.facts.starts_ms[view.page.calendar]), [figure.x]: x };
  const point = (trace, x, index) => ({
    ...place(x),
    [t("Series")]: trace.name,
    [figure.y]: trace.y[index],
    ...(trace.customdata && { MW: trace.customdata[index] }),
  });
  return figure.traces.flatMap((trace) => trace.x.map((x, index) => point(trace, x, index)));
}

async function rowsBetween(card, view, first, last) {
  const count = daysFrom(first, last) + 1;
  if (!(count >= 1 && count <= MAX_DAYS))
    throw new Error(t("Choose from 1 to {most} days.", { most: MAX_DAYS }));
  const rows = [];
  for (let day = first; day <= last; day = shifted(day, 1)) {
    const ofDay = { ...view, day, facts: await get(`days/${day}`) };
    const hasInterval =
      view.interval <= ofDay.facts.starts_ms[view.page.calendar ?? "settlement"].length;
    const figure = await card.figure(ofDay);
    if (figure && (figure.starts || figure.rows || hasInterval))
      rows.push(...rowsOf(figure, ofDay));
  }
  return rows;
}

const headingsOf = (rows) => [...new Set(rows.flatMap(Object.keys))];

// With a decimal point in either language, like the market's other files.
function asCsv(rows) {
  const headings = headingsOf(rows);
  const cell = (value) =>
    typeof value === "string" ? `"${value.replaceAll('"', '""')}"` : (value ?? "");
  const lines = [headings, ...rows.map((each) => headings.map((heading) => each[heading]))];
  return new Blob(["\ufeff", ...lines.map((cells) => `${cells.map(cell).join(",")}\r\n`)], {
    type: "text/csv",
  });
}

// A column's numbers all have the same decimals, so that 2,000.00 stands under 1,785.81.
function numbersUnder(heading, rows) {
  const decimalsOf = (value) => (value ?? 0).toFixed(MAX_DECIMALS).replace(/0+$/, "").split(".")[1];
  const decimals = rows.reduce((most, each) => Math.max(most, decimalsOf(each[heading]).length), 0);
  const { format } = new Intl.NumberFormat(locale, {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  return numeric(heading, (each) => (each[heading] == null ? "–" : format(each[heading])));
}

function asTable(rows) {
  const columnOf = (heading) =>
    rows.some((each) => typeof each[heading] === "string")
      ? column(heading, (each) => each[heading])
      : numbersUnder(heading, rows);
  const cut = t("These are the first {shown} of {count} rows. The file has all.", {
    shown: SHOWN_ROWS,
    count: rows.length,
  });
  return [
    table(
      rows.slice(0, SHOWN_ROWS),
      headingsOf(rows).map(columnOf),
      t("There are no figures for these days."),
    ),
    rows.length > SHOWN_ROWS && el("p", null, cut),
  ];
}

const chartData = component(["card", "view"], ({ card, view }) => {
  const range = reactive({ first: card.firstDay?.(view) ?? view.day, last: view.day });
  const [rows, state] = [shallowRef(null), reactive({ isBusy: false })];

  async function show() {
    state.isBusy = true;
    rows.value = await rowsBetween(card, view, range.first, range.last).finally(() => {
      state.isBusy = false;
    });
  }

  async function download() {
    const name = `${card.title}-${range.first}-${range.last}.csv`
      .toLowerCase()
      .replace(/[\s,]+/g, "-");
    await show();
    if (rows.value.length) save(asCsv(rows.value), name);
  }

  onMounted(show);
  return () =>
    el(
      "div",
      null,
      form(
        show,
        input(t("First day"), range, "first", { type: "date" }),
        input(t("Last day"), range, "last", { type: "date" }),
        row(
          primary(t("Show")),
          button(t("Download CSV"), download),
          el("span", { role: "status" }, state.isBusy ? t("Loading…") : ""),
        ),
      ),
      rows.value && asTable(rows.value),
    );
});

export function openChartData(card, view) {
  openDialog(card.title, () => chartData({ card, view }), { wide: true });
}
