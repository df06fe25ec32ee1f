// Charts, in one style. Plotly reads markup in labels, so none of them holds anyone's text.

import { el, empty } from "./elements.js";
import { clock, language } from "./format.js";

export const [BLUE, GREEN, RED, AMBER, GREY] = ["#1c5fb0", "#0b7a63", "#c2402f", "#d9930d", "#d5dee8"];

const AXIS = { gridcolor: "#edf1f5", zerolinecolor: "#b8c4d0", automargin: true, tickformat: ",~f" };

export function chart(body, traces, axes, otherwise) {
  let plot = body.querySelector(".chart");
  if (!traces?.length) {
    if (plot) Plotly.purge(plot);
    return body.replaceChildren(empty(otherwise));
  }
  if (!plot) body.replaceChildren((plot = el("div", { className: "chart" })));
  const axis = (title, more) => ({ ...AXIS, title: { text: title, standoff: 8 }, ...more });
  const layout = {
    margin: { t: 4, r: 8, b: 4, l: 4 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#5b6b7b" },
    separators: language === "ro" ? ",." : ".,",
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: axes.hover ?? "x unified",
    barmode: "relative",
    uirevision: axes.revision,
    xaxis: axis(axes.x, axes.xaxis),
    yaxis: axis(axes.y, { hoverformat: ",.2f", ...axes.yaxis }),
    ...(axes.right && { yaxis2: axis(axes.right, { side: "right", overlaying: "y", showgrid: false, zeroline: false, hoverformat: ",.2f", tickmode: "auto" }) }),
  };
  return Plotly.react(plot, traces, layout, { displayModeBar: false, responsive: true });
}

// Intervals are counted and not timed, since an hour comes twice on the day the clocks go back.
export function intervals(starts) {
  const step = Math.round(starts.length / 8);
  const tickvals = starts.map((_, index) => index + 1);
  const ticktext = starts.map((start, index) => (index % step ? "" : clock(start)));
  const xaxis = { tickvals, ticktext, tickangle: 0, showgrid: false, range: [0.5, starts.length + 0.5] };
  return { xaxis, revision: starts[0] };
}

function series(name, values, unit) {
  return { name, x: values.map((_, index) => index + 1), y: values.map((value) => (value == null ? null : value / unit)) };
}

export function bars(name, values, unit, color, more) {
  return { type: "bar", ...series(name, values, unit), marker: { color }, ...more };
}

export function steps(name, values, unit, color, more) {
  return { mode: "lines", ...series(name, values, unit), line: { color, shape: "hvh", width: 2.5 }, ...more };
}

// Prices against the power offered up to each.
export function curve(name, cents, totalKw, color) {
  const x = [0, ...totalKw].map((kw) => kw / 1000);
  const y = [cents[0], ...cents].map((price) => price / 100);
  return { name, x, y, mode: "lines", line: { color, shape: "vh", width: 2.5 } };
}

export function running(values) {
  let total = 0;
  return values.map((value) => (total += value));
}
