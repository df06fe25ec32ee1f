// Nothing that binds goes out at one click: it is shown back, confirmed, and then its outcome told.

import { newId, own, submit } from "./api.js";
import { openDialog } from "./dialogs.js";
import { button, callout, row } from "./elements.js";
import { money, mw, t, term } from "./format.js";
import { formOf, reload } from "./live.js";
import { reasonOf } from "./reasons.js";
import { withLocalTimes } from "./times.js";
import { component, el, nextTick, onBeforeUnmount, ref, shallowRef } from "./vue.js";

// Empty if the need is met.
export function shortfall(intervals) {
  const line = (each) =>
    t("{day}, interval {interval}: {short} MW of {needed} MW is not covered.", {
      ...each,
      short: mw(each.shortfall_kw),
      needed: mw(each.shortfall_kw + each.selected_kw),
    });
  const lines = intervals
    .filter((each) => each.shortfall_kw)
    .map((each) => el("p", null, line(each)));
  return lines.length ? callout("danger", el("strong", null, t("SHORTFALL")), lines) : null;
}

function orderOutcome(order) {
  const fills = order.fills.map((fill) => `${mw(fill.power_kw)} MW × ${money(fill.price_cents)}`);
  const values = {
    outcome: term(order.outcome),
    traded: mw(order.traded_kw),
    open: mw(order.open_kw),
  };
  // A cancelled order's `open_kw` is what it had left. None of that is in the book.
  const text =
    order.outcome === "cancelled"
      ? t("Order cancelled: {traded} MW traded now, {open} MW withdrawn.", values)
      : t("Order {outcome}: {traded} MW traded, {open} MW open.", values);
  return el(
    "p",
    null,
    text,
    fills.length > 0 && ` (${fills.slice(0, 10).join("; ")})`,
    order.reason && ` ${order.reason}`,
  );
}

async function outcomeOf({ kind, fields }, answer) {
  const isNeed = formOf(kind)?.stage === "balancing" && "end_ms" in fields;
  const query = {
    need_id: answer.submission_id,
    ...(fields.participant && { of: fields.participant }),
  };
  const [result] = isNeed ? await own("NeedResult,NeedPreview", query) : [];
  const short = result && shortfall(result.intervals);
  if (fields.trial)
    return () => [short, callout("good", t("It would be accepted. Nothing was submitted."))];
  if (short)
    return () => [
      short,
      el("p", null, t("What was available has been ordered. The rest has not.")),
    ];
  const warning = answer.reason && callout("warning", withLocalTimes(answer.reason));
  return () => [
    callout(
      "good",
      el("strong", null, t("Accepted")),
      answer.orders.slice(0, 20).map(orderOutcome),
    ),
    warning,
  ];
}

const held = () =>
  callout(
    "warning",
    el("strong", null, t("Waits for approval")),
    el("p", null, t("Nothing is done until a colleague approves it in the worklist.")),
  );

// The state that follows an error, and what draws it.
function failure(error) {
  if (error.answer?.code === "awaits-approval") return ["taken", held];
  const said = (verdict) => () =>
    callout("danger", el("strong", null, verdict), el("p", null, reasonOf(error)));
  const isUnknown = !error.answer || error.status >= 500 || error.status === 429;
  return isUnknown
    ? ["unsent", said(t("No answer. It is safe to confirm again."))]
    : ["rejected", said(t("Rejected"))];
}

const review = component(["request", "close"], ({ request, close }) => {
  const [state, outcome, finish] = [ref("unsent"), shallowRef(() => null), ref()];
  const key = newId(); // The same for every try, so that a lost answer cannot make it two.

  async function send() {
    if (state.value !== "unsent") return;
    state.value = "sending";
    try {
      outcome.value = await outcomeOf(request, await submit(request.kind, request.fields, key));
      state.value = "taken";
    } catch (error) {
      [state.value, outcome.value] = failure(error);
    }
    reload();
    if (state.value === "taken") request.taken?.();
    await nextTick();
    finish.value?.focus();
  }

  onBeforeUnmount(() => state.value === "taken" && request.closed?.());

  return () => {
    const isOpen = state.value === "unsent" || state.value === "sending";
    return el(
      "div",
      null,
      request.summary(),
      isOpen && request.warnings?.map((text) => callout("warning", text)),
      isOpen && request.notice?.(),
      el("div", { role: "status" }, outcome.value()),
      isOpen
        ? row(
            button(t("Confirm"), send, {
              key: "send",
              class: "primary",
              "aria-disabled": state.value === "sending",
            }),
          )
        : row(
            button(state.value === "taken" ? t("Done") : t("Back"), close, {
              key: "done",
              ref: finish,
            }),
          ),
    );
  };
});

// A request has the submission's `kind` and `fields`, and a `summary` that draws it for a person.
// It may have `warnings`, a `notice` to draw until it is sent, and what to call once it is `taken`
// and once it is then `closed`.
export function confirmAndSend(title, request) {
  openDialog(title, (close) => review({ request, close }));
}
