// A company's personal tokens, and the journal of who sent what.

import { get, own } from "./api.js";
import { openDialog } from "./dialogs.js";
import { actions, button, column, input, table, toned } from "./elements.js";
import { t, term } from "./format.js";
import { formOf, maySend } from "./live.js";
import { attempt } from "./numbers.js";
import { SENDERS } from "./roles.js";
import { fieldsOf, formButton } from "./schema-form.js";
import { instant, MINUTE, moment } from "./times.js";
import { dashed, summaryOf, titleOf } from "./values.js";
import { el } from "./vue.js";

const USUAL_LIFE_MS = 90 * 1440 * MINUTE;

async function showToken({ person }) {
  const found = await get(`tokens/${person}`);
  const hint = t("Hand it over by a safe way. Whoever has it acts as {person}.", { person });
  openDialog(t("The token of {person}", { person }), () =>
    input(t("Token"), found, "token", {
      readonly: true,
      hint,
      onFocus: ({ target }) => target.select(),
    }),
  );
}

const tokens = {
  title: t("Personal tokens"),
  span: 12,
  on: ["PersonalToken"],
  load: () => get("tokens"),
  links: ({ market }) =>
    formButton(
      "issue-token",
      { rights: "read_only", expires_ms: market.now_ms + USUAL_LIFE_MS },
      { afterwards: showToken },
    ),
  draw(rows) {
    const manage = (token) =>
      token.status === "valid" &&
      maySend("issue-token") && [
        button(t("Show"), () => showToken(token)),
        formButton("revoke-token", { person: token.person }, { text: t("Revoke") }),
      ];
    const columns = [
      column(t("Person or system"), (token) => token.person),
      column(t("Rights"), (token) => term(token.rights)),
      column(t("Status"), (token) =>
        toned(token.status === "valid" ? "good" : "", term(token.status)),
      ),
      column(t("Expires"), (token) => instant(token.expires_ms)),
      actions(manage),
    ];
    return table(rows, columns, t("Your company has issued no personal tokens."), {
      key: (token) => token.person,
    });
  },
};

// A long submission's content is cut short, and is then shown as it stands.
function showContent(signed) {
  const [kind, { value }] = [dashed(signed.kind), attempt(() => JSON.parse(signed.content))];
  openDialog(titleOf(kind), () =>
    value && formOf(kind)
      ? summaryOf(fieldsOf(kind, value), value)
      : el("p", { class: "reason" }, signed.content),
  );
}

const journal = {
  title: t("Who sent what"),
  span: 12,
  on: ["Signature"],
  load: () => own("Signature", { latest: false, order: "newest", limit: 500 }),
  draw: (rows) =>
    table(
      rows,
      [
        column(t("Time"), (each) => moment(each.received_ms)),
        column(t("Sent by"), (each) => each.person),
        column(t("Kind"), (each) => button(titleOf(each.kind), () => showContent(each))),
        column(t("Reference"), (each) => each.submission_id),
      ],
      t("Nothing was sent with a personal token."),
    ),
};

export const PEOPLE = { title: t("People"), roles: SENDERS, cards: [tokens, journal] };
