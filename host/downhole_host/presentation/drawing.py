"""Figures drawn by matplotlib, as PNG or SVG."""

import io
import textwrap
import warnings
from typing import Any, Literal

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from downhole_host.presentation.chart import Chart, Style
from downhole_host.presentation.figures import Figure

WIDTH_IN = 7.0
CROWDED_TRACES = 25  # a waterfall of more needs a page
STYLES: dict[Style, dict[str, Any]] = {
    "line": {"linewidth": 1.6},
    "thin": {"linewidth": 0.6},
    "dashed": {"linewidth": 0.9, "linestyle": (0, (4, 1.5))},
    "dots": {"linestyle": "", "marker": "o", "markersize": 3},
    "rings": {"linestyle": "", "marker": "s", "markersize": 3.5, "markerfacecolor": "none"},
    "crosses": {"linestyle": "", "marker": "x", "markersize": 6, "markeredgewidth": 1.3},
    "ticks": {"linestyle": "", "marker": "|", "markersize": 6, "markeredgewidth": 1.2},
}
ZONE_SHADES = ("#eeeeee", "#dcdcdc")


def height_in(figure: Figure) -> float:
    first = figure.charts[0]
    if first.y_range is None or first.y_range[0] < first.y_range[1]:
        return 3.8
    traces = max((np.isnan(mark.x).sum() for mark in first.marks), default=0)
    return 8.6 if traces > CROWDED_TRACES or figure.key == "profile" else 4.3


def draw(figure: Figure, form: Literal["png", "svg"]) -> bytes:
    sheet = matplotlib.figure.Figure((WIDTH_IN, height_in(figure)), layout="constrained")
    widths = [
        2.0 if each.key in ("vs", "times") else 1.4 if each.key == "vp" else 1.0
        for each in figure.charts
    ]
    panels = sheet.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
    for index, (axes, chart) in enumerate(zip(panels, figure.charts, strict=True)):
        _draw_chart(axes, chart, WIDTH_IN * widths[index] / sum(widths))
        if len(widths) > 1:
            axes.set_title(chart.title, fontsize=9)
        if index:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
    picture = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # about letters that the font lacks
        sheet.savefig(
            picture, format=form, dpi=200, metadata={"Date": None} if form == "svg" else None
        )
    return picture.getvalue()


def _draw_chart(axes: Axes, chart: Chart, width_in: float) -> None:
    for mark in chart.marks:
        if mark.style == "band":
            axes.fill(mark.x, mark.y, color=mark.colour, alpha=0.22, linewidth=0, label=mark.name)
        else:
            axes.plot(mark.x, mark.y, color=mark.colour, label=mark.name, **STYLES[mark.style])
    for is_log, scale, axis in (
        (chart.log_x, axes.set_xscale, axes.xaxis),
        (chart.log_y, axes.set_yscale, axes.yaxis),
    ):
        if is_log:
            scale("log")
            axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
            axis.set_major_formatter(ScalarFormatter())
            axis.set_minor_formatter(NullFormatter())
    axes.set(xlim=chart.x_range, ylim=chart.y_range)
    axes.set_xlabel(chart.x_label, fontsize=9)
    axes.set_ylabel(chart.y_label, fontsize=9)
    axes.tick_params(labelsize=8)
    if chart.zones:
        _draw_zones(axes, chart, width_in)
    else:
        axes.grid(color="#e3e3e3", linewidth=0.5)
        axes.set_axisbelow(True)
    if any(mark.name for mark in chart.marks):
        # Under the axes, where it can hide no data.
        columns = max(1, int(width_in / 1.25))
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.2,
            ncols=columns,
            fontsize=7.5,
            frameon=False,
        )


def _draw_zones(axes: Axes, chart: Chart, width_in: float) -> None:
    axes.set_xticks([])
    deepest = axes.get_ylim()[0]
    for index, zone in enumerate(each for each in chart.zones if each.top < deepest):
        bottom = min(zone.bottom, deepest)
        axes.axhspan(zone.top, bottom, color=ZONE_SHADES[index % 2], linewidth=0)
        if lines := int((bottom - zone.top) / deepest * 42):  # as many as there is room for
            label = textwrap.fill(
                zone.label, max(6, int(width_in * 14)), max_lines=lines, placeholder="…"
            )
            axes.text(
                0.5,
                (zone.top + bottom) / 2,
                label,
                ha="center",
                va="center",
                fontsize=6.5,
                parse_math=False,
            )
