// Modal dialogs. The browser's own keep the keyboard inside, close on Escape and give it back.

import { t } from "./format.js";
import { reasonOf } from "./reasons.js";
import { component, el, onMounted, ref, shallowReactive, useId } from "./vue.js";

const opened = shallowReactive([]);
let count = 0;

// `draw` is given a function that closes the dialog.
export function openDialog(title, draw, { wide = false } = {}) {
  opened.push({ key: ++count, title, draw, wide });
}

export function showError(error) {
  openDialog(t("Not done"), () => el("p", { role: "alert" }, reasonOf(error)));
}

const dialog = component(["entry"], ({ entry }) => {
  const [element, id] = [ref(), useId()];
  const close = () => element.value?.close();
  const onClose = () => opened.splice(opened.indexOf(entry), 1);
  onMounted(() => element.value.showModal());
  // The keyboard starts on the closing button, so that a second Enter confirms nothing.
  return () =>
    el(
      "dialog",
      { ref: element, class: { wide: entry.wide }, "aria-labelledby": id, onClose },
      el(
        "div",
        { class: "heading" },
        el("h2", { id }, entry.title),
        el("button", { type: "button", onClick: close }, t("Close")),
      ),
      entry.draw(close),
    );
});

export const dialogs = () => opened.map((entry) => dialog({ key: entry.key, entry }));
