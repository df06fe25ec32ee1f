// One side of a day-ahead offer as sheets of steps and of blocks, and back.

import { t } from "./format.js";
import { editable, parseNumber, parsePower } from "./numbers.js";
import { valueAt, widen } from "./sheet.js";
import { clock } from "./times.js";

const MAX_PAIRS = 100;
const MAX_BLOCKS = 500;
const BLOCK_CELLS = 7;
const parsePrice = (text) => parseNumber(text, 2);
const isBlank = (cells) => cells.every((text) => !text.trim());

function blockCells(block) {
  const intervals = block.legs.map((leg) => leg.interval);
  const [first, last] = [Math.min(...intervals), Math.max(...intervals)];
  const powerAt = (_, index) =>
    block.legs.find((leg) => leg.interval === first + index)?.power_kw ?? 0;
  const powers = Array.from({ length: last - first + 1 }, powerAt);
  const power = (new Set(powers).size === 1 ? [powers[0]] : powers)
    .map((kw) => editable(kw, 3))
    .join("; ");
  return [
    block.order_id,
    String(first),
    String(last),
    editable(block.price_cents, 2),
    power,
    block.parent ?? "",
    block.exclusive_group ?? "",
  ];
}

// A step covers one interval or, among shorter ones, a half-hour or an hour.
export const lengthsOf = (minutes) => [1, 2, 4].filter((length) => length * minutes <= 60);

function stepCells(steps, length, intervals) {
  const rows = Array.from({ length: intervals / length }, () => []);
  for (const step of steps.filter((each) => each.length === length)) {
    rows[(step.interval - 1) / length].push(
      editable(step.price_cents, 2),
      editable(step.power_kw, 3),
    );
  }
  widen(rows, Math.max(4, ...rows.map((cells) => cells.length)));
  return rows;
}

// `steps` has a sheet's cells for each length.
export function cellsOf(offer, intervals, minutes) {
  const ofLength = (length) => [length, stepCells(offer?.steps ?? [], length, intervals)];
  return {
    steps: Object.fromEntries(lengthsOf(minutes).map(ofLength)),
    blocks: (offer?.blocks ?? []).map(blockCells),
  };
}

export function stepSheet(cells, starts, length) {
  const columnAt = (_, index) =>
    index % 2
      ? { heading: `MW ${(index + 1) / 2}`, parse: parsePower }
      : { heading: `${t("Price")} ${index / 2 + 1}`, parse: parsePrice };
  function makeRoom(height, width) {
    const fits = height <= cells.length && width <= 2 * MAX_PAIRS;
    if (fits) widen(cells, width + (width % 2));
    return fits;
  }
  return {
    cells,
    makeRoom,
    columns: cells[0].map(columnAt),
    corner: t("Interval"),
    length,
    rowName: (index) => `${index * length + 1} · ${clock(starts[index * length])}`,
  };
}

export function blockSheet(cells, intervals) {
  function parseInterval(text) {
    const interval = parseNumber(text, 0);
    if (interval < 1 || interval > intervals)
      throw new Error(t("Write an interval from 1 to {last}.", { last: intervals }));
    return interval;
  }
  function makeRoom(height, width) {
    const fits = height <= MAX_BLOCKS && width <= BLOCK_CELLS;
    while (fits && cells.length < height) cells.push(Array(BLOCK_CELLS).fill(""));
    return fits;
  }
  const columns = [
    { heading: t("Name"), parse: (text) => text.trim() },
    { heading: t("First interval"), parse: parseInterval },
    { heading: t("Last interval"), parse: parseInterval },
    { heading: t("Price"), parse: parsePrice },
    {
      heading: "MW",
      parse: (text) => text.split(";").map((each) => (each.trim() === "0" ? 0 : parsePower(each))),
    },
    { heading: t("Parent") },
    { heading: t("Exclusive group") },
  ];
  return {
    cells,
    makeRoom,
    columns,
    corner: t("Block"),
    rowName: (index) => `${t("Block")} ${index + 1}`,
  };
}

export function stepsIn(sheet, side) {
  const pairsOf = (cells, top) => {
    const lefts = cells
      .map((_, left) => left)
      .filter((left) => left % 2 === 0 && !isBlank(cells.slice(left, left + 2)));
    return lefts.map((left) => ({
      order_id: `${side}-${top * sheet.length + 1}x${sheet.length}-${left / 2 + 1}`,
      interval: top * sheet.length + 1,
      length: sheet.length,
      price_cents: valueAt(sheet, top, left),
      power_kw: valueAt(sheet, top, left + 1),
    }));
  };
  return sheet.cells.flatMap(pairsOf);
}

// What the sheet has no column for is kept from the `standing` block of the same name.
export function blocksIn(sheet, standing) {
  function blockOf(cells, top) {
    if (isBlank(cells)) return [];
    const [order_id, first, last, price_cents, powers] = [0, 1, 2, 3, 4].map((left) =>
      valueAt(sheet, top, left),
    );
    const length = last - first + 1;
    if (length < 1 || ![1, length].includes(powers.length)) {
      const problem = t("Give one quantity, or one for each interval from the first to the last.");
      throw new Error(`${sheet.rowName(top)}: ${problem}`);
    }
    const legs = Array.from({ length }, (_, index) => ({
      interval: first + index,
      power_kw: powers[index] ?? powers[0],
    }));
    const kept = standing.find((block) => block.order_id === order_id);
    return [
      {
        ...kept,
        order_id,
        price_cents,
        legs: legs.filter((leg) => leg.power_kw),
        parent: cells[5].trim() || null,
        exclusive_group: cells[6].trim() || null,
      },
    ];
  }
  return sheet.cells.flatMap(blockOf);
}
