// A card is a titled part of a page, `span` twelfths wide. It is loaded again whenever a message
// that it is `on` arrives. It has `load` and `draw`. A chart has `figure` and `otherwise` instead.

import { openChartData } from "./chart-data.js";
import { chart } from "./charts.js";
import { button, empty } from "./elements.js";
import { t } from "./format.js";
import { maySend, session, useLoaded } from "./live.js";
import { reasonOf } from "./reasons.js";
import { component, el } from "./vue.js";

// A page or a card may be for some `roles`, or for those who may send what it `sends`.
export function isForReader(thing) {
  return (
    (!thing.roles || thing.roles.includes(session.me.role)) &&
    (!thing.sends || maySend(thing.sends))
  );
}

function content(card, loaded) {
  if (!loaded) return empty(t("Loading…"));
  const { view, data, error } = loaded;
  if (error) return el("p", { class: "empty failed" }, reasonOf(error));
  if (!card.figure) return card.draw(data, view);
  return data ? chart({ figure: data, label: t("Chart: {title}", card) }) : empty(card.otherwise);
}

export const cardOf = component(["card"], ({ card }) => {
  const loaded = useLoaded(card.figure ?? card.load ?? (() => null), card.on);
  return () => {
    const { view, data, error } = loaded.value ?? {};
    const links = view &&
      !error && [
        card.links?.(view, data),
        card.figure && button(t("Table"), () => openChartData(card, view)),
      ];
    return el(
      "section",
      {
        class: { tall: card.tall },
        style: { "--span": card.span },
        "aria-label": card.title,
        "aria-busy": !view,
      },
      el(
        "div",
        { class: "heading" },
        el("h2", null, card.title),
        el("div", { class: "links" }, links),
      ),
      content(card, loaded.value),
    );
  };
});
