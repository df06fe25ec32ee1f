// The card that previews and uploads a file, and shows what the market understood of it.

import { download, post } from "./api.js";
import {
  button,
  column,
  form,
  input,
  labelled,
  numeric,
  primary,
  row,
  select,
  table,
  toned,
} from "./elements.js";
import { mwh, t } from "./format.js";
import { reasonOf } from "./reasons.js";
import { component, el, reactive, shallowRef } from "./vue.js";

const SHEETS = ["day-ahead-offers", "balancing-offers", "notifications", "readings"];
const DOCUMENTS = ["schedule-document", "reserve-bid-document"];

// "point=P1; stamps=end" becomes the query's parameters.
function query(file, stated) {
  const pairs = stated.split(/[;\s]+(?=\w+=)/).filter((pair) => pair.trim());
  const split = (pair) => [pair.split("=")[0].trim(), pair.slice(pair.indexOf("=") + 1).trim()];
  return { ...Object.fromEntries(pairs.map(split)), name: file.name };
}

function list(title, lines) {
  return (
    lines.length > 0 &&
    el(
      "div",
      null,
      el("h3", null, title),
      el(
        "ul",
        null,
        lines.map((line) => el("li", null, line)),
      ),
    )
  );
}

function understood(found) {
  const totals = table(found.totals, [
    column(t("Day"), (each) => each.day),
    column(t("Of"), (each) => each.of),
    column(t("Intervals"), (each) => each.intervals),
    numeric(t("Minutes"), (each) => each.minutes),
    numeric("MWh", (each) => mwh(Number(each.mwh) * 1e6)),
  ]);
  return el(
    "div",
    { class: "understood" },
    totals,
    list(t("Columns not read"), found.unread_columns),
    list(
      t("Columns read"),
      found.columns.map((each) => `${each.heading} → ${each.read_as}`),
    ),
    list(t("Taken as"), found.notes),
    list(
      t("Skipped lines"),
      found.skipped.map((each) => `${each.lines}: ${each.reason}`),
    ),
    list(t("Gaps"), found.gaps),
  );
}

const uploader = component(["day"], (props) => {
  const model = reactive({ kind: SHEETS[0], stated: "", isBusy: false });
  const outcome = shallowRef(() => null);

  async function send(element, path, verdict) {
    if (model.isBusy || !element.reportValidity()) return;
    const [file] = element.querySelector("[type=file]").files;
    model.isBusy = true;
    outcome.value = () => t("Loading…");
    try {
      const found = await post(
        path,
        file,
        query(file, SHEETS.includes(model.kind) ? model.stated : ""),
      );
      outcome.value = () => [verdict, found.totals && understood(found)];
    } catch (error) {
      outcome.value = () => reasonOf(error);
    }
    model.isBusy = false;
  }

  const submit = ({ target }) => send(target, `files/${model.kind}`, toned("good", t("Accepted")));
  const preview = ({ target }) =>
    send(target.form, `files/${model.kind}/preview`, t("Nothing was submitted."));
  const template = () => download(`templates/${model.kind}`, { day: props.day });
  const kinds = [...SHEETS, ...DOCUMENTS].map((kind) => [
    kind,
    t(kind.replace(/-(?!ahead)/g, " ")),
  ]);
  return () => {
    const disabled = !SHEETS.includes(model.kind);
    return form(
      submit,
      select(t("Kind"), model, "kind", kinds),
      input(t("What the file leaves out"), model, "stated", {
        placeholder: "point=P1 stamps=end",
        disabled,
      }),
      labelled({
        label: "CSV, XLSX, XML",
        wide: true,
        control: (own) => el("input", { ...own, type: "file", required: true }),
      }),
      row(
        button(t("Download a template"), template, { disabled }),
        button(t("Preview"), preview, { disabled }),
        primary(t("Upload")),
      ),
      el("div", { class: "wide", role: "status" }, outcome.value()),
    );
  };
});

export const upload = {
  title: t("Upload a file"),
  span: 4,
  sends: "day-ahead-offers",
  draw: (_, view) => uploader({ day: view.day }),
};
