// Why something was refused, in the page's language and on the market's clock.

import { language, t } from "./format.js";
import { REASONS } from "./romanian-reasons.js";
import { withLocalTimes } from "./times.js";
import { el } from "./vue.js";

// The services write English, so a Romanian page says the code's meaning and then their words.
export function reasonOf(error) {
  if (!error.answer) {
    return el(
      "span",
      { class: "bad" },
      error instanceof TypeError ? t("The market cannot be reached.") : error.message,
    );
  }
  const { code, reason, article, errors = [], faults = [] } = error.answer;
  const lines = new Set([reason, ...errors, ...faults.map((fault) => fault.reason)]);
  const words = [...lines].map(withLocalTimes).join("\n");
  const cited = article
    ? ` (${language === "ro" ? article.replace(/points?/, "pct.") : article})`
    : "";
  if (language !== "ro") return el("span", { class: "bad reason" }, words, cited);
  return el(
    "span",
    { class: "reason" },
    el("span", { class: "bad" }, REASONS[code] ?? t("The market refused it."), cited),
    el("small", { lang: "en" }, "\n", words),
  );
}
