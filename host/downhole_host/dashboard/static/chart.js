// Drawing the host's charts with Plotly, and going between data and pixels.

import { element } from "./page.js";

const MARGIN = { l: 54, r: 10, t: 28, b: 42 };
const LEGEND_ROW_PX = 20;
const STYLES = {
  line: (color) => ({ mode: "lines", line: { color, width: 2.5 } }),
  thin: (color) => ({ mode: "lines", line: { color, width: 1 } }),
  dashed: (color) => ({ mode: "lines", line: { color, width: 1.3, dash: "5px,2px" } }),
  dots: (color) => ({ mode: "markers", marker: { color, size: 6 } }),
  rings: (color) => ({ mode: "markers", marker: { color, size: 6, symbol: "square-open" } }),
  crosses: (color) => ({ mode: "markers", marker: { color, size: 9, symbol: "x-thin-open" } }),
  ticks: (color) => ({ mode: "markers", marker: { color, size: 9, symbol: "line-ns-open" } }),
  band: (color) => ({ mode: "none", fill: "toself", fillcolor: `${color}38`, hoverinfo: "skip" }),
};

// Plotly reads tags in its labels.
const plain = (text) => text.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function axis(title, range, isLog) {
  return {
    title: { text: title, standoff: 6 }, range: range ?? undefined, type: isLog ? "log" : "linear",
    dtick: isLog ? "D2" : undefined, minorloglabels: "complete",
    gridcolor: "#e6e8ea", zeroline: false, showline: true, mirror: true, linecolor: "#888",
  };
}

function zoneMarks(zones, deepest) {
  const seen = zones.filter((zone) => zone.top < deepest);
  return {
    shapes: seen.map((zone, index) => ({
      type: "rect", x0: 0, x1: 1, y0: zone.top, y1: zone.bottom, layer: "below",
      fillcolor: index % 2 ? "#dcdcdc" : "#eeeeee", line: { width: 0 },
    })),
    annotations: seen.filter((zone) => zone.bottom - zone.top > deepest / 35).map((zone) => ({
      x: 0.5, y: (zone.top + Math.min(zone.bottom, deepest)) / 2, showarrow: false, font: { size: 11 },
      text: plain(zone.label.length > 20 ? `${zone.label.slice(0, 19)}…` : zone.label), hovertext: plain(zone.label),
    })),
  };
}

// `legendRows` is the same for charts in a row, so that their depths line up. While `revision`
// stays the same, so does the user's zoom.
export function drawChart(box, chart, { revision = "", isStill = false, legendRows = 1 } = {}) {
  const plot = box.querySelector(".plot") ?? box.appendChild(element("div", { className: "plot" }));
  const traces = chart.marks.map(({ x, y, style, colour, name }) => ({
    x, y, name: plain(name), showlegend: Boolean(name), hoverinfo: x.length > 2000 ? "skip" : "x+y",
    ...STYLES[style](colour),
  }));
  const zones = chart.zones ?? [];
  const layout = {
    title: { text: plain(chart.title), font: { size: 14, weight: 600 }, y: 1, yref: "container", yanchor: "top", pad: { t: 8 } },
    xaxis: { ...axis(chart.x_label, chart.x_range, chart.log_x), visible: !zones.length },
    yaxis: axis(chart.y_label, chart.y_range, chart.log_y),
    margin: { ...MARGIN, b: MARGIN.b + legendRows * LEGEND_ROW_PX + 6, autoexpand: false },
    width: box.clientWidth, height: box.clientHeight, uirevision: revision, showlegend: true,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", x: 0.5, xref: "container", xanchor: "center", font: { size: 11 }, maxheight: 200, bgcolor: "#0000" },
    font: { family: "system-ui, sans-serif", color: "#111" },
    ...zoneMarks(zones, chart.y_range?.[0]),
  };
  return Plotly.react(plot, traces, layout, { displayModeBar: false, staticPlot: isStill, doubleClick: "reset" });
}

// The frame of a drawn chart with linear axes, and its scales both ways.
export function frameOf(box) {
  const { xaxis, yaxis, margin, width, height } = box.querySelector(".plot").layout;
  const scale = ([from, to], start, end) => ({
    start, end,
    pixel: (value) => start + ((value - from) / (to - from)) * (end - start),
    value: (pixel) => from + ((pixel - start) / (end - start)) * (to - from),
    holds: (value) => (value - from) * (value - to) <= 0,
  });
  return { x: scale(xaxis.range, margin.l, width - margin.r), y: scale(yaxis.range, height - margin.b, margin.t) };
}
