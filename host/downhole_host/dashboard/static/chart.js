// Drawing the host's charts with Plotly, and going between data and pixels.

import { element } from "./page.js";
import { sidesOf } from "./pins.js";

const MARGIN = { l: 54, r: 10, t: 28, b: 42 };
const BARE_LEFT_PX = 4;
const LEGEND_ROW_PX = 20;
const LEGEND_KEY_PX = 48;
const LETTER_PX = 6.4;
const STYLES = {
  line: (color) => ({ mode: "lines", line: { color, width: 2.5 } }),
  thin: (color) => ({ mode: "lines", line: { color, width: 1 } }),
  dashed: (color) => ({ mode: "lines", line: { color, width: 1.3, dash: "5px,2px" } }),
  dots: (color) => ({ mode: "markers", marker: { color, size: 6 } }),
  rings: (color) => ({ mode: "markers", marker: { color, size: 6, symbol: "square-open" } }),
  crosses: (color) => ({ mode: "markers", marker: { color, size: 9, symbol: "x-thin-open" } }),
  ticks: (color) => ({ mode: "markers", marker: { color, size: 9, symbol: "line-ns-open" } }),
  band: (color) => ({ mode: "none", fill: "toself", fillcolor: `${color}38`, hoverinfo: "skip" }),
  fill: (color) => ({ mode: "none", fill: "toself", fillcolor: `${color}b0`, hoverinfo: "skip" }),
  pins: (color) => ({ mode: "markers+text", marker: { color, size: 10 }, cliponaxis: false }),
  labels: () => ({ mode: "text", textposition: "middle left", hoverinfo: "skip" }),
};

// Plotly reads tags in its labels.
const plain = (text) => text.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function axis(title, range, isLog) {
  return {
    title: { text: title, standoff: 6 }, range: range ?? undefined, type: isLog ? "log" : "linear",
    dtick: isLog ? "D1" : undefined, minorloglabels: "complete",
    gridcolor: "#e6e8ea", zeroline: false, showline: true, mirror: true, linecolor: "#888",
  };
}

function wrapped(label, letters, most) {
  const lines = label.match(new RegExp(`\\S.{0,${letters - 1}}(?=\\s|$)|\\S{${letters}}`, "g")) ?? [];
  return lines.slice(0, most).map(plain).join("<br>") + (lines.length > most ? "…" : "");
}

function zoneMarks(zones, deepest, box, left) {
  const seen = zones.filter((zone) => zone.top < deepest).map((zone) => ({ ...zone, bottom: Math.min(zone.bottom, deepest) }));
  const letters = Math.max(4, Math.floor((box.clientWidth - left - MARGIN.r) / LETTER_PX));
  const room = (zone) => Math.floor(((zone.bottom - zone.top) / deepest) * (box.clientHeight / LEGEND_ROW_PX));
  return {
    shapes: seen.map((zone) => ({
      type: "rect", x0: 0, x1: 1, y0: zone.top, y1: zone.bottom, layer: "below",
      fillcolor: zone.colour, line: { width: 0.5, color: "#888" },
    })),
    annotations: seen.filter(room).map((zone) => ({
      x: 0.5, y: (zone.top + zone.bottom) / 2, showarrow: false, font: { size: 11 },
      text: wrapped(zone.label, letters, room(zone)), hovertext: plain(zone.label),
    })),
  };
}

// Plotly gives every entry of a legend that wraps the width of the longest.
export function legendRowsOf(chart, width) {
  const widths = chart.marks.filter(({ name }) => name).map(({ name }) => LEGEND_KEY_PX + LETTER_PX * name.length);
  const room = width - MARGIN.l - MARGIN.r;
  if (widths.reduce((sum, each) => sum + each, 0) <= room) return 1;
  return Math.ceil(widths.length / Math.max(1, Math.floor(room / Math.max(...widths))));
}

// What each plot last showed. Plotly redraws whatever it is given new arrays for, and most edits change few charts.
const drawn = new WeakMap();

// `legendRows` is the same for charts in a row, so that their depths line up. While `revision`
// stays the same, so does the user's zoom. A bare chart leaves its depth scale to its neighbour.
export function drawChart(box, chart, { revision = "", isStill = false, legendRows = 1, isBare = false } = {}) {
  const left = isBare ? BARE_LEFT_PX : MARGIN.l;
  const plot = box.querySelector(".plot") ?? box.appendChild(element("div", { className: "plot" }));
  const asked = JSON.stringify([chart, revision, isStill, legendRows, isBare, box.clientWidth, box.clientHeight]);
  if (plot.layout && drawn.get(plot)?.asked === asked) return drawn.get(plot).done;
  const traces = chart.marks.map(({ x, y, style, colour, name, labels = [] }) => ({
    x, y, text: labels.map(plain), name: plain(name), showlegend: Boolean(name), hoverinfo: x.length > 2000 ? "skip" : "x+y",
    ...STYLES[style](colour),
  }));
  const zones = chart.zones ?? [];
  const layout = {
    title: { text: plain(chart.title), font: { size: 14, weight: 600 }, y: 1, yref: "container", yanchor: "top", pad: { t: 8 } },
    xaxis: { ...axis(chart.x_label, chart.x_range, chart.log_x), visible: !zones.length },
    yaxis: { ...axis(isBare ? "" : chart.y_label, chart.y_range, chart.log_y), showticklabels: !isBare, fixedrange: isBare },
    margin: { ...MARGIN, l: left, b: MARGIN.b + legendRows * LEGEND_ROW_PX + 6, autoexpand: false },
    width: box.clientWidth, height: box.clientHeight, uirevision: revision, showlegend: true,
    legend: { orientation: "h", yref: "container", y: (legendRows * LEGEND_ROW_PX + 8) / box.clientHeight, yanchor: "top", x: 0.5, xanchor: "center", font: { size: 11 }, maxheight: 200, bgcolor: "#0000" },
    font: { family: "system-ui, sans-serif", color: "#111" },
    ...zoneMarks(zones, chart.y_range?.[0], box, left),
  };
  if (isBare) Object.assign(layout.xaxis, { nticks: 3, tickangle: 0, title: { ...layout.xaxis.title, font: { size: 12 } } });
  if (chart.x_is_time) {
    const date = (seconds) => (seconds === null ? null : new Date(1000 * seconds).toISOString().slice(0, -1));
    for (const trace of traces) trace.x = trace.x.map(date);
    Object.assign(layout.xaxis, { type: "date", range: chart.x_range?.map(date) });
  }
  if (chart.key === "hodogram") for (const each of [layout.xaxis, layout.yaxis]) each.dtick = 1;
  if (chart.is_map) {
    const span = ([from, to]) => to - from;
    const scale = Math.min((layout.width - MARGIN.l - MARGIN.r) / span(chart.x_range), (layout.height - MARGIN.t - layout.margin.b) / span(chart.y_range));
    traces[0].textposition = sidesOf(chart.marks[0], scale);
    Object.assign(layout.xaxis, { tickformat: ".10~r" });
    Object.assign(layout.yaxis, { tickformat: ".10~r", tickangle: -90, nticks: 5, scaleanchor: "x" });
  }
  const done = Plotly.react(plot, traces, layout, { displayModeBar: false, staticPlot: isStill, doubleClick: "reset" });
  drawn.set(plot, { asked, done });
  return done;
}

// Plotly's first chart takes several times as long as the rest. This one is made while the host works.
export async function warmUp() {
  const box = document.body.appendChild(element("div", { style: "position: fixed; visibility: hidden; width: 400px; height: 400px" }));
  const marks = Object.keys(STYLES).map((style) => ({ x: [1, 2], y: [1, 2], style, colour: "#000000", name: style }));
  Plotly.purge(await drawChart(box, { title: "", x_label: "x", y_label: "y", marks }));
  box.remove();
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
