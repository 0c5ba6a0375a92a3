"""Each code's classes as a scale of velocity, with the soundings' averages on it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from downhole_host.analysis.result import Result
from downhole_host.engineering.averages import Average
from downhole_host.engineering.codes import CODES, Code
from downhole_host.presentation.charts.chart import BLACK, BLUE, GREY, SKY, Chart, Mark
from downhole_host.presentation.units import Units

MARGIN = 1.9  # of velocity, either side of the soundings': enough to reach the next limits
HALF_ROW = 0.42
LETTER = 0.008  # its width, as a share of the scale


def class_chart(results: Sequence[Result], units: Units) -> Chart | None:
    """Only the averages that gave their class: one that a profile rule overrode would mislead."""
    rows: dict[Code, list[Average]] = {}
    for code in CODES:
        own = (each for result in results for each in result.site_classes if each.code == code.name)
        if found := [
            e.average for e in own if e.average and e.name == code.classify(e.average.velocity_mps)
        ]:
            rows[code] = found
    if not rows:
        return None
    speeds = [each.velocity_mps * units.per_metre for found in rows.values() for each in found]
    x_range = min(speeds) / MARGIN, max(speeds) * MARGIN
    marks = []
    for row, (code, averages) in enumerate(rows.items()):
        marks += _classes(code, row, x_range, units)
        for each in averages:
            if (ends := each.range_mps)[0]:
                x = [units.of(end) or 0.0 for end in ends]
                marks.append(Mark(x, [row + 0.15] * 2, "line", BLACK, "95% range"))
        x = [each.velocity_mps * units.per_metre for each in averages]
        marks.append(Mark(x, [row + 0.15] * len(x), "ticks", BLACK, "average of a sounding"))
    return Chart(
        "classes",
        "Site class",
        f"Time-averaged Vs ({units.speed})",
        "",
        marks,
        x_range,
        (len(rows) - 0.5, -0.5),
        log_x=True,
        row_names=[code.name for code in rows],
    )


def _classes(code: Code, row: int, x_range: tuple[float, float], units: Units) -> list[Mark]:
    limits = [limit * code.unit_mps * units.per_metre for _, limit, _ in code.stiffer]
    edges = [min(max(each, x_range[0]), x_range[1]) for each in (0.0, *limits, math.inf)]
    names = code.softest, *(name for name, _, _ in code.stiffer)
    marks = []
    for index, (name, (low, high)) in enumerate(zip(names, pairwise(edges), strict=True)):
        y = [row - HALF_ROW, row - HALF_ROW, row + HALF_ROW, row + HALF_ROW]
        marks.append(Mark([low, high, high, low], y, "band", (SKY, GREY)[index % 2]))
        label = f"{name}, to {high:.0f}" if high < x_range[1] else name
        if math.log(high / low) > LETTER * (len(label) + 1) * math.log(x_range[1] / x_range[0]):
            marks.append(Mark([high / 1.012], [row - 0.16], "labels", BLUE, labels=[label]))
    return marks
