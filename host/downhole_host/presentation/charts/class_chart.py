"""A panel for each code, with its classes as bands of velocity and a row for each sounding."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import Average
from downhole_host.engineering.codes import CODES, Code
from downhole_host.presentation.charts.chart import BLACK, BLUE, GREY, SKY, Chart, Mark
from downhole_host.presentation.units import Units

MARGIN = 1.15  # of velocity, beyond the limits that lie either side of the soundings'
LETTER = 0.05  # its width, as a share of a panel's
NUMBER = 3 * LETTER
LABEL_ROW = -1.0


def class_charts(results: Sequence[Analysis], units: Units) -> list[Chart]:
    found = [(each.sounding.name, own) for each in results if (own := _averages(each))]
    names = [name for name, _ in found]
    return [
        _chart(code, rows, names, units)
        for code in CODES
        if (rows := {row: own[code] for row, (_, own) in enumerate(found) if code in own})
    ]


def _averages(result: Analysis) -> dict[Code, Average]:
    """Only those that gave their class: one that a rule on the profile overrode would mislead."""
    return {
        code: each.average
        for code in CODES
        for each in result.site_classes
        if each.code == code.name
        and each.average
        and code.classify(each.average.velocity_mps) in (each.name or "").split(" or ")
    }


def _chart(code: Code, rows: dict[int, Average], names: Sequence[str], units: Units) -> Chart:
    speeds = [each.velocity_mps * units.per_metre for each in rows.values()]
    limits = [limit * code.unit_mps * units.per_metre for _, limit, _ in code.stiffer]
    low = max((each for each in limits if each < min(speeds)), default=min(speeds) / MARGIN)
    high = min((each for each in limits if each > max(speeds)), default=max(speeds) * MARGIN)
    margin = (MARGIN - 1) * (high - low)
    x_range, y_range = (max(low - margin, 0.0), high + margin), (len(names) - 0.4, -1.7)
    ticks = [low]
    for limit in (*(each for each in limits if low < each < high), high):
        if limit - ticks[-1] > NUMBER * (x_range[1] - x_range[0]):
            ticks.append(limit)
    marks = _classes(code, limits, x_range, y_range)
    for row, each in rows.items():
        if (ends := each.range_mps)[0]:
            x = [units.of(end) or 0.0 for end in ends]
            marks.append(Mark(x, [row] * 2, "line", BLACK, "95% range"))
    marks.append(Mark(speeds, list(rows), "ticks", BLACK, "time-averaged velocity"))
    label = f"Vs ({units.speed})"
    chart = Chart("classes", code.title, label, "", marks, x_range, y_range, row_names=names)
    return replace(chart, x_ticks=list(map(round, ticks)))


def _classes(
    code: Code, limits: Sequence[float], x_range: tuple[float, float], y_range: tuple[float, float]
) -> list[Mark]:
    edges = [min(max(each, x_range[0]), x_range[1]) for each in (0.0, *limits, math.inf)]
    letter, marks = LETTER * (x_range[1] - x_range[0]), []
    y = [y_range[0], y_range[0], y_range[1], y_range[1]]
    for index, (name, (low, high)) in enumerate(zip(code.classes, pairwise(edges), strict=False)):
        marks.append(Mark([low, high, high, low], y, "band", (SKY, GREY)[index % 2]))
        if high - low > letter * len(name):
            end = (low + high) / 2 + 0.35 * letter * len(name)
            marks.append(Mark([end], [LABEL_ROW], "labels", BLUE, labels=[name]))
    return marks
