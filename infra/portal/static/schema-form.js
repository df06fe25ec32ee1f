// The form of any submission, made from its schema.

import { openDialog } from "./dialogs.js";
import {
  button,
  checkbox,
  form,
  input,
  labelled,
  primary,
  row,
  select,
  terms,
} from "./elements.js";
import { language, t, term } from "./format.js";
import { formOf, session } from "./live.js";
import { attempt } from "./numbers.js";
import { MEANINGS } from "./romanian-meanings.js";
import { confirmAndSend } from "./sending.js";
import {
  draftOf,
  nameOf,
  read,
  shown,
  summaryOf,
  titleOf,
  toText,
  unitOf,
  valuesOf,
} from "./values.js";
import { component, el, nextTick, reactive, ref } from "./vue.js";

const FOR_WHOM = {
  name: "participant",
  plain_name: "participant",
  type: "text",
  unit: "",
  example: "ALPHA",
  meaning: "The participant that this is for; empty for the operator itself.",
};

// The market operator may act for others, and says for whom.
export function fieldsOf(kind, values = {}) {
  const { fields } = formOf(kind);
  const isForOther =
    session.me.role === "market_operator" && values.participant !== session.me.code;
  return isForOther ? [FOR_WHOM, ...fields] : fields;
}

function hintOf({ meaning }) {
  if (language === "ro") return MEANINGS[meaning] ?? "";
  return meaning
    .replace(/\bnull\b/g, "empty")
    .replace(/\bNull\b/g, "Empty")
    .replaceAll("`", "");
}

function labelOf(field) {
  const unit = field.type === "time" ? t("market time") : unitOf(field);
  return `${nameOf(field)}${unit && `, ${unit}`}${field.required && !field.nullable ? " *" : ""}`;
}

function group(field, ...children) {
  return el(
    "fieldset",
    null,
    el("legend", null, nameOf(field)),
    el("small", { class: "wide" }, hintOf(field)),
    children,
  );
}

function recordControls(field, draft, isTried) {
  const { name, fields } = field;
  if (!field.is_series) {
    const include = (isOn) => {
      draft[name] = isOn ? draftOf(fields) : null;
    };
    const choice = !field.required && checkbox(t("Include"), Boolean(draft[name]), include);
    return group(field, choice, draft[name] && controls(fields, draft[name], isTried));
  }
  const item = (each, index) =>
    el(
      "fieldset",
      null,
      el("legend", null, `${index + 1}`),
      controls(fields, each, isTried),
      row(button(t("Remove"), () => draft[name].splice(index, 1))),
    );
  return group(
    field,
    draft[name].map(item),
    row(button(t("Add"), () => draft[name].push(draftOf(fields)))),
  );
}

function severalChoices(field, draft) {
  const { name, choices } = field;
  const box = (choice) =>
    checkbox(term(choice), draft[name].includes(choice), (isOn) => {
      draft[name] = choices.filter((each) => (each === choice ? isOn : draft[name].includes(each)));
    });
  return group(field, choices.map(box));
}

function understood(field, value) {
  if (value == null || !(field.decimals || field.type === "time" || field.is_series)) return "";
  if (!field.is_series) return shown(field, value);
  const first = value
    .slice(0, 3)
    .map((each) => shown(field, each))
    .join("; ");
  return value.length ? `${first}${value.length > 3 ? ` … (${value.length})` : ""}` : "";
}

function textControl(field, draft, notes) {
  const isLong = field.is_series || field.type === "long_text";
  const examples = field.is_series ? field.example : [field.example];
  return input(labelOf(field), draft, field.name, {
    ...notes,
    ...(isLong
      ? { tag: "textarea", wide: true, rows: 3 }
      : { type: field.type === "day" ? "date" : "text" }),
    ...(field.is_series && {
      hint: `${notes.hint} ${t("One value on each line, or pasted from a spreadsheet.")}`,
    }),
    placeholder: `${t("e.g.")} ${examples.map((each) => toText(field, each)).join("; ")}`.slice(
      0,
      60,
    ),
    "aria-required": Boolean(field.required),
  });
}

function control(field, draft, isTried) {
  if (field.type === "record") return recordControls(field, draft, isTried);
  if (field.type === "choice" && field.is_series) return severalChoices(field, draft);
  const { value, problem } = attempt(() => read(field, draft[field.name]));
  const notes = { hint: hintOf(field), problem: isTried || draft[field.name] ? problem : "" };
  if (field.type === "file") {
    const onChange = ({ target }) => {
      draft[field.name] = target.files[0] ?? "";
    };
    return labelled({
      label: labelOf(field),
      ...notes,
      wide: true,
      control: (own) => el("input", { ...own, type: "file", onChange }),
    });
  }
  if (field.type === "choice" || field.type === "flag") {
    const choices =
      field.type === "flag"
        ? [
            ["false", t("No")],
            ["true", t("Yes")],
          ]
        : terms(...field.choices);
    return select(
      labelOf(field),
      draft,
      field.name,
      [...(field.default == null ? [["", "–"]] : []), ...choices],
      notes,
    );
  }
  return textControl(field, draft, { ...notes, understood: understood(field, value) });
}

function controls(fields, draft, isTried) {
  return fields.map((field) => control(field, draft, isTried));
}

const schemaForm = component(
  ["kind", "values", "context", "closed"],
  ({ kind, values, context, closed }) => {
    const fields = fieldsOf(kind);
    const [draft, isTried] = [reactive(draftOf(fields, values)), ref(false)];

    async function review({ target }) {
      isTried.value = true;
      const { value } = attempt(() => valuesOf(fields, draft));
      if (value)
        return confirmAndSend(titleOf(kind), {
          kind,
          fields: value,
          summary: () => summaryOf(fields, value),
          closed: () => closed(value),
        });
      await nextTick();
      target.querySelector("[aria-invalid=true]")?.focus();
    }

    const about =
      language === "en" &&
      el("p", { class: "wide" }, formOf(kind).about.split("\n")[0].replaceAll("`", ""));
    return () =>
      form(
        review,
        context ? el("p", { class: "wide" }, context) : about,
        controls(fields, draft, isTried.value),
        row(primary(t("Review"))),
      );
  },
);

// `values` fill it in, `context` says what it is about, and `afterwards` gets what was taken.
export function openForm(kind, values = {}, { context, afterwards } = {}) {
  const draw = (close) =>
    schemaForm({
      kind,
      values,
      context,
      closed(sent) {
        close();
        afterwards?.(sent);
      },
    });
  openDialog(titleOf(kind), draw, { wide: true });
}

// Nothing, for one who may not send it.
export function formButton(kind, values, { text, ...more } = {}) {
  return formOf(kind) && button(text ?? titleOf(kind), () => openForm(kind, values, more));
}
