"""Figures laid out by matplotlib. Sizes are in inches, so that panels line up on every sheet."""

import io
import math
import warnings
from collections.abc import Sequence
from datetime import UTC
from itertools import pairwise
from typing import Any, Literal

import matplotlib.figure
import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from downhole_host.presentation.charts.chart import Chart, Mark, Style
from downhole_host.presentation.figures import Figure
from downhole_host.presentation.paper.annotation import (
    LONGEST_PIN,
    SMALL_PT,
    draw_labels,
    draw_pins,
    draw_zones,
    shortened,
)
from downhole_host.presentation.paper.fonts import BOLD_WEIGHT, FAMILY, families

WIDTH_IN = 7.0
AXIS_IN, GAP_IN, EDGE_IN = 0.52, 0.13, 0.08  # for an axis's numbers and name; between; outside
TITLE_IN, LEGEND_ROW_IN = 0.15, 0.17
LEGEND_KEY_IN, LETTER_IN = 0.5, 0.052
LONGEST_NAME = 40
LABEL_PT = 8
INK, FRAME, GRID = "#1c2833", "#6b757e", "#e4e7ea"
# Of the figure's width. Other charts have 1.
SHARES = {"vs": 2.1, "vp": 1.35, "times": 1.35, "borelog": 1.15, "waveform-share": 0.35}
SHARES |= {"cpt": 0.8, "cpt-fs": 0.8, "cpt-u2": 0.8}
STYLES: dict[Style, dict[str, Any]] = {
    "line": {"linewidth": 1.25, "solid_joinstyle": "miter", "solid_capstyle": "butt"},
    "thin": {"linewidth": 0.55},
    "dashed": {"linewidth": 0.8, "linestyle": (0, (4, 1.5))},
    "dots": {"linestyle": "", "marker": "o", "markersize": 2.3},
    "rings": {"linestyle": "", "marker": "s", "markersize": 3, "mfc": "none", "mew": 0.7},
    "crosses": {"linestyle": "", "marker": "x", "markersize": 4.5, "markeredgewidth": 1.0},
    "ticks": {"linestyle": "", "marker": "|", "markersize": 6, "markeredgewidth": 1.1},
    "pins": {"linestyle": "", "marker": "o", "markersize": 5.5, "mec": "white", "mew": 0.6},
}
# For ticks that step by years, months, days, hours, minutes and seconds; and the first of each.
DATE_FORMATS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
FIRST_FORMATS = ["%Y", "%b %Y", "%d %b", "%d %b", "%H:%M", "%H:%M:%S"]
DATE_CONTEXTS = ["", "%Y", "%Y", "%d %b %Y", "%d %b %Y", "%d %b %Y"]
OPACITIES: dict[Style, float] = {"band": 0.2, "fill": 0.75}


def draw(figure: Figure, form: Literal["png", "svg"], height_in: float | None = None) -> bytes:
    sheet = matplotlib.figure.Figure()
    draw_on(sheet, figure, height_in=height_in)
    picture = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # about letters that no font has
        sheet.savefig(
            picture, format=form, dpi=200, metadata={"Date": None} if form == "svg" else None
        )
    return picture.getvalue()


def _runs_down(chart: Chart) -> bool:
    """Such a chart has its scale along the top, as a borehole log has."""
    return chart.y_label.startswith(("Depth", "Level"))


def draw_on(
    sheet: matplotlib.figure.Figure,
    figure: Figure,
    width_in: float = WIDTH_IN,
    height_in: float | None = None,
) -> None:
    height_in = height_in or (8.0 if _runs_down(figure.charts[0]) else 3.8)
    sheet.set_size_inches(width_in, height_in)
    sheet.set_layout_engine("none")
    charts, is_titled = figure.charts, len(figure.charts) > 1
    named = {(m.name, m.style, m.colour): m for chart in charts for m in chart.marks if m.name}
    columns = _legend_columns([name[:LONGEST_NAME] for name, _, _ in named], width_in)
    bottom_in = EDGE_IN + LEGEND_ROW_IN * math.ceil(len(named) / columns)
    top_in = EDGE_IN / 2 + TITLE_IN * is_titled
    if _runs_down(charts[0]):
        top_in += 0.33
    else:
        bottom_in += 0.33
    is_shared = [False, *(a.y_label == b.y_label for a, b in pairwise(charts))]
    gaps_in = [
        GAP_IN if shared else AXIS_IN + GAP_IN * bool(i) for i, shared in enumerate(is_shared)
    ]
    if rows := charts[0].row_names:
        gaps_in[0] = GAP_IN + 1.15 * LETTER_IN * min(max(map(len, rows)), LONGEST_PIN)
    right_in = EDGE_IN if figure.ground_level is None else AXIS_IN
    shares = [SHARES.get(chart.key, 1.0) for chart in charts]
    share_in, left_in = (width_in - sum(gaps_in) - right_in) / sum(shares), 0.0
    handles: dict[tuple[str, Style, str], Artist] = {}
    for chart, share, gap_in, shared in zip(charts, shares, gaps_in, is_shared, strict=True):
        left_in += gap_in
        size_in = share * share_in, height_in - bottom_in - top_in
        corner = left_in / width_in, bottom_in / height_in
        axes = sheet.add_axes((*corner, size_in[0] / width_in, size_in[1] / height_in))
        for mark in chart.marks:
            handles[mark.name, mark.style, mark.colour] = _draw_mark(axes, mark, chart)
        _draw_axes(axes, chart, size_in, shared)
        if chart.is_map or chart is not charts[-1]:
            _clear_ends(axes, size_in, chart.is_map)
        _annotate(axes, chart, size_in, is_titled)
        left_in += size_in[0]
    if figure.ground_level is not None:
        _draw_levels(axes, figure.ground_level, charts[0].y_label.replace("Depth", "Level"))
    if named:
        sheet.legend(
            [handles[key] for key in named],
            [shortened(name, LONGEST_NAME) for name, _, _ in named],
            loc="lower center",
            ncols=columns,
            fontsize=SMALL_PT,
            frameon=False,
            borderaxespad=0,
            columnspacing=1.6,
            handletextpad=0.5,
        )
    for text in sheet.findobj(Text):
        text.set(fontfamily=families(text.get_text()), parse_math=False)


def _legend_columns(names: Sequence[str], width_in: float) -> int:
    widths_in = [LEGEND_KEY_IN + LETTER_IN * len(name) for name in names]
    if sum(widths_in) <= width_in:
        return max(len(names), 1)
    return max(int(width_in / max(widths_in)), 1)


def _draw_mark(axes: Axes, mark: Mark, chart: Chart) -> Artist:
    x, y = np.asarray(mark.x, np.float64), np.asarray(mark.y, np.float64)
    if chart.x_is_time:
        x = _days(x)
    if mark.style not in OPACITIES:
        style = STYLES.get(mark.style, {"linestyle": ""})
        return axes.plot(x, y, color=mark.colour, **style)[0]
    is_known = np.isfinite(x + y)
    codes = np.where([False, *is_known[:-1]], Path.LINETO, Path.MOVETO)[: len(x)]
    outline = Path(np.column_stack([x, y])[is_known], codes[is_known])
    patch = PathPatch(outline, color=mark.colour, alpha=OPACITIES[mark.style], linewidth=0)
    axes.update_datalim(outline.vertices)
    return axes.add_artist(patch)


def _days(seconds: Any) -> Any:
    """As matplotlib counts dates."""
    return np.asarray(seconds) / 86400 + dates.date2num(np.datetime64("1970-01-01"))  # type: ignore[no-untyped-call]


def _draw_axes(axes: Axes, chart: Chart, size_in: tuple[float, float], is_shared: bool) -> None:
    scales = (chart.log_x, axes.set_xscale), (chart.log_y, axes.set_yscale)
    for axis, (is_log, scale), length_in in zip(
        (axes.xaxis, axes.yaxis), scales, size_in, strict=True
    ):
        if is_log:
            scale("log")
            low, high = axis.get_data_interval()
            subs = range(1, 10) if high < 12 * low else (1, 2, 3, 5, 7)
            axis.set_major_locator(LogLocator(subs=list(subs)))
            axis.set_minor_locator(NullLocator())
        else:
            count = max(
                int(length_in / (0.55 if chart.is_map else 0.33 if axis is axes.xaxis else 0.24)), 2
            )
            axis.set_major_locator(MaxNLocator(min(count, 12), steps=[1, 2, 5, 10]))
        axis.set_major_formatter(lambda value, _: f"{round(value, 9) + 0:.10g}".replace("-", "−"))
    x_range, y_range = (
        _map_ranges(chart, size_in) if chart.is_map else (chart.x_range, chart.y_range)
    )
    if chart.x_is_time:
        locator = dates.AutoDateLocator(UTC, maxticks=9)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        names = dates.ConciseDateFormatter(  # type: ignore[no-untyped-call]
            locator, UTC, DATE_FORMATS, DATE_CONTEXTS, FIRST_FORMATS
        )
        axes.xaxis.set_major_formatter(names)
        axes.xaxis.get_offset_text().set_fontsize(SMALL_PT)
        x_range = x_range and tuple(_days(x_range))
    axes.autoscale_view()
    axes.set(xlim=x_range, ylim=y_range, axisbelow=True)
    axes.spines[:].set(color=FRAME, linewidth=0.6)
    axes.tick_params(
        length=2.5, width=0.6, pad=2, color=FRAME, labelsize=SMALL_PT, labelfontfamily=FAMILY
    )
    if _runs_down(chart):
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
    if chart.x_ticks:
        axes.set_xticks(chart.x_ticks)
    if chart.row_names:
        names_shown = [shortened(each, LONGEST_PIN) for each in chart.row_names]
        axes.set_yticks(range(len(names_shown)), names_shown)
    if chart.is_map:
        axes.tick_params("y", labelrotation=90)
        for label in axes.get_yticklabels():
            label.set_verticalalignment("center")
    axes.set_xlabel(chart.x_label, fontsize=LABEL_PT, labelpad=3)
    if is_shared:
        axes.tick_params(labelleft=False)
    else:
        axes.set_ylabel(chart.y_label, fontsize=LABEL_PT)
    if chart.zones:
        axes.set_xticks([])
    else:
        axes.grid(axis="x" if chart.row_names else "both", color=GRID, linewidth=0.45)


def _clear_ends(axes: Axes, size_in: tuple[float, float], is_map: bool) -> None:
    """A number at the very end of a scale would run into what lies beyond it."""
    for axis, length_in in zip([axes.xaxis, axes.yaxis][: 1 + is_map], size_in, strict=False):
        low, high = axis.get_view_interval()
        end = high - (high - low) * (0.2 if is_map else 0.07) / length_in
        ticks = [each for each in axis.get_ticklocs() if low <= each]
        kept = [each for each in ticks if each < end]
        if len(kept) == 1 < len(ticks):  # one number is no scale
            kept += [each for each in [(ticks[0] + ticks[1]) / 2] if each < end]
        axis.set_ticks(kept)


def _map_ranges(chart: Chart, size_in: tuple[float, float]) -> list[tuple[float, float] | None]:
    """Both widened to fill the frame at one scale."""
    ranges = np.array([chart.x_range, chart.y_range], np.float64)
    halves = np.array(size_in) * (np.ptp(ranges, axis=1) / size_in).max() / 2
    return [(mid - half, mid + half) for mid, half in zip(ranges.mean(1), halves, strict=True)]


def _annotate(axes: Axes, chart: Chart, size_in: tuple[float, float], is_titled: bool) -> None:
    if is_titled:
        axes.annotate(
            chart.title,
            (0.5, 1),
            (0, 27 if _runs_down(chart) else 4),
            "axes fraction",
            "offset points",
            ha="center",
            fontsize=LABEL_PT,
            fontweight=BOLD_WEIGHT,
            color=INK,
        )
    draw_zones(axes, chart.zones, size_in)
    for mark in chart.marks:
        if mark.labels:
            (draw_pins if mark.style == "pins" else draw_labels)(axes, mark)


def _draw_levels(axes: Axes, ground_level: float, name: str) -> None:
    def other(value: Any) -> Any:
        return ground_level - value

    levels = axes.secondary_yaxis("right", functions=(other, other))
    levels.spines[:].set(color=FRAME, linewidth=0.6)
    levels.tick_params(
        length=2.5, width=0.6, pad=2, color=FRAME, labelsize=SMALL_PT, labelfontfamily=FAMILY
    )
    levels.set_ylabel(name, fontsize=LABEL_PT)
