// The card that previews and uploads a file, and shows what the market understood of it.

import { download, post } from "./api.js";
import { button, el, form, input, select, table, toned } from "./elements.js";
import { t } from "./format.js";

const SHEETS = ["day-ahead-offers", "balancing-offers", "notifications", "readings"];
const DOCUMENTS = ["schedule-document", "reserve-bid-document"];

// "point=P1; stamps=end" becomes the query's parameters.
function query(file, stated = "") {
  const pairs = stated.split(/[;\s]+(?=\w+=)/).filter((pair) => pair.trim());
  const split = (pair) => [pair.split("=")[0].trim(), pair.slice(pair.indexOf("=") + 1).trim()];
  return { ...Object.fromEntries(pairs.map(split)), name: file.name };
}

function list(title, lines) {
  if (!lines.length) return null;
  return el("div", {}, el("h3", {}, title), el("ul", {}, lines.map((line) => el("li", {}, line))));
}

function understood(found) {
  const totals = el("div");
  table(totals, found.totals, [
    [t("Day"), (row) => row.day], [t("Of"), (row) => row.of], [t("Intervals"), (row) => row.intervals],
    [t("Minutes"), (row) => row.minutes, true], ["MWh", (row) => row.mwh, true],
  ]);
  return el("div", { className: "understood" }, totals,
    list(t("Columns not read"), found.unread_columns),
    list(t("Columns read"), found.columns.map((column) => `${column.heading} → ${column.read_as}`)),
    list(t("Taken as"), found.notes),
    list(t("Skipped lines"), found.skipped.map((each) => `${each.lines}: ${each.reason}`)),
    list(t("Gaps"), found.gaps));
}

async function preview(sheet) {
  if (!sheet.reportValidity()) return;
  const { kind, file, stated } = Object.fromEntries(new FormData(sheet));
  const outcome = sheet.querySelector("output");
  outcome.replaceChildren();
  try {
    const found = await post(`files/${kind}/preview`, file, query(file, stated));
    outcome.replaceChildren(t("Nothing was submitted."), understood(found));
  } catch (error) {
    outcome.replaceChildren(toned("bad", error.message));
  }
}

async function send({ kind, file, stated }) {
  const answer = await post(`files/${kind}`, file, query(file, stated));
  return answer.totals && understood(answer);
}

export const upload = {
  title: t("Upload a file"), span: 2,
  setUp(body, view) {
    const kinds = select("kind", t("Kind"), [...SHEETS, ...DOCUMENTS].map((kind) => [kind, t(kind.replace(/-(?!ahead)/g, " "))]));
    const template = button(t("Download a template"), () => download(`templates/${kinds.lastChild.value}`, { day: view.day }));
    const stated = input("stated", t("What the file leaves out"), { required: false, placeholder: "point=P1 stamps=end" });
    const look = button(t("Preview"), () => preview(look.form));
    kinds.onchange = () => {
      for (const control of [template, look, stated.lastChild]) control.disabled = !SHEETS.includes(kinds.lastChild.value);
    };
    body.append(form([kinds, template, input("file", "CSV, XLSX, XML", { type: "file" }), stated, look], t("Upload"), send));
  },
};
