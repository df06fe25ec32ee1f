// Every submission that the reader may send, by its stage.

import { button, empty, input } from "./elements.js";
import { capitalised, t } from "./format.js";
import { session } from "./live.js";
import { openForm } from "./schema-form.js";
import { upload } from "./upload.js";
import { titleOf } from "./values.js";
import { el, reactive } from "./vue.js";

const search = reactive({ text: "" });
const plain = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{Diacritic}/gu, "")
    .toLowerCase();

function stageOf([stage, forms]) {
  const item = ({ kind }) =>
    el(
      "li",
      { key: kind },
      button(titleOf(kind), () => openForm(kind), { "data-kind": kind }),
    );
  return el(
    "div",
    { key: stage },
    el("h3", null, capitalised(t(stage))),
    el("ul", null, forms.map(item)),
  );
}

const catalogue = {
  title: t("What you may send"),
  span: 8,
  draw() {
    const found = session.forms.filter(({ kind, about }) =>
      plain(`${titleOf(kind)} ${kind} ${about}`).includes(plain(search.text.trim())),
    );
    const stages = [...Map.groupBy(found, (form) => form.stage)];
    return [
      input(t("Search"), search, "text", { type: "search" }),
      stages.length
        ? el("div", { class: "catalogue" }, stages.map(stageOf))
        : empty(t("No form matches.")),
    ];
  },
};

export const FORMS = { title: t("Forms"), sends: "place-order", cards: [catalogue, upload] };
