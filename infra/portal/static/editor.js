// What the editors of offers and of notifications share: their layout, and their unsent draft.

import { el, reactive, watch } from "./vue.js";

// What was typed and not sent, by its editor's key. It outlasts a look at another page.
const drafts = new Map();

// `standing` gives the cells of what the market holds, and `version` its version. The draft follows
// a new version only while nothing has been typed.
export function useDraft(key, standing, version) {
  const draft = reactive(drafts.get(key) ?? standing());
  const forget = () => drafts.delete(key);

  function reset() {
    Object.assign(draft, standing());
    forget();
  }

  watch(draft, () => {
    if (JSON.stringify(draft) !== JSON.stringify(standing())) drafts.set(key, draft);
  });
  watch(version, () => {
    if (!drafts.has(key)) reset();
  });
  return { draft, reset, forget };
}

// The tables under a line of help, and a panel beside them.
export const editorFrame = (help, tables, panel) =>
  el(
    "div",
    { class: "editor" },
    el("div", null, el("p", null, help), ...tables),
    el("div", null, ...panel),
  );
