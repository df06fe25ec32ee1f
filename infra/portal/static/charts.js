// Charts, in one style. Plotly reads markup in labels, so none of them holds anyone's text.

import { language } from "./format.js";
import { clock } from "./times.js";
import { component, el, onBeforeUnmount, onMounted, ref, watch } from "./vue.js";

export const [BLUE, GREEN, RED, AMBER, GREY] = [
  "#1c5fb0",
  "#0b7a63",
  "#c2402f",
  "#d9930d",
  "#d5dee8",
];

const NARROW = matchMedia("(max-width: 600px)");
const AXIS = {
  gridcolor: "#edf1f5",
  zerolinecolor: "#b8c4d0",
  automargin: true,
  tickformat: ",~f",
};
const axis = (title, more) => ({ ...AXIS, title: { text: title, standoff: 8 }, ...more });

// Intervals are counted and not timed, since an hour comes twice on the day the clocks go back.
function intervalAxis(starts) {
  const step = Math.round(starts.length / (NARROW.matches ? 4 : 8));
  const tickvals = starts.map((_, index) => index + 1);
  const ticktext = starts.map((start, index) => (index % step ? "" : clock(start)));
  return { tickvals, ticktext, tickangle: 0, showgrid: false, range: [0.5, starts.length + 0.5] };
}

function layoutOf(figure) {
  const right = {
    side: "right",
    overlaying: "y",
    showgrid: false,
    zeroline: false,
    hoverformat: ",.2f",
    tickmode: "auto",
  };
  return {
    margin: { t: 4, r: 8, b: 4, l: 4 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#526171" },
    separators: language === "ro" ? ",." : ".,",
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: figure.hover ?? "x unified",
    barmode: "relative",
    uirevision: figure.revision ?? figure.starts?.[0],
    xaxis: axis(figure.x, figure.starts ? intervalAxis(figure.starts) : figure.xaxis),
    yaxis: axis(figure.y, { hoverformat: ",.2f", ...figure.yaxis }),
    ...(figure.right && { yaxis2: axis(figure.right, right) }),
  };
}

// A figure has `traces` and the units `y` and `right`. Along the bottom run either the intervals
// that begin at `starts`, or the unit `x`.
export const chart = component(["figure", "label"], (props) => {
  const element = ref();
  async function draw() {
    if (!element.value) return;
    const plot = await Plotly.react(element.value, props.figure.traces, layoutOf(props.figure), {
      displayModeBar: false,
      responsive: true,
    });
    plot.removeAllListeners("plotly_click");
    plot.on("plotly_click", ({ points }) => props.figure.pick?.(points[0].x));
  }
  onMounted(draw);
  NARROW.addEventListener("change", draw);
  onBeforeUnmount(() => NARROW.removeEventListener("change", draw));
  watch(() => props.figure, draw);
  onBeforeUnmount(() => Plotly.purge(element.value));
  return () =>
    el(
      "div",
      { role: "img", "aria-label": props.label },
      el("div", { ref: element, class: "chart" }),
    );
});

function series(name, values, unit) {
  return {
    name,
    x: values.map((_, index) => index + 1),
    y: values.map((value) => (value == null ? null : value / unit)),
  };
}

export function bars(name, values, unit, color, more) {
  return { type: "bar", ...series(name, values, unit), marker: { color }, ...more };
}

export function steps(name, values, unit, color, more) {
  return {
    mode: "lines",
    ...series(name, values, unit),
    line: { color, shape: "hvh", width: 2.5 },
    ...more,
  };
}

// Prices against the power offered up to each.
export function curve(name, cents, totalKw, color) {
  const x = [0, ...totalKw].map((kw) => kw / 1000);
  const y = [cents[0], ...cents].map((price) => price / 100);
  return { name, x, y, mode: "lines", line: { color, shape: "vh", width: 2.5 } };
}

// The curve of pairs that each have a price and a power.
export function stack(name, pairs, color, sign = 1) {
  const totals = running(pairs.map((pair) => sign * pair.power_kw));
  return {
    ...curve(
      name,
      pairs.map((pair) => pair.price_cents),
      totals,
      color,
    ),
    mode: "lines+markers",
  };
}

export function running(values) {
  let total = 0;
  return values.map((value) => {
    total += value;
    return total;
  });
}
