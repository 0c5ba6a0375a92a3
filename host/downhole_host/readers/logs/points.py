"""Tables of values at depths: a cone's resistance, and SPT blow counts."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from downhole_host.engineering.logs import Log
from downhole_host.readers.logs.depths import HOLE, downward_m
from downhole_host.readers.tables.columns import DEPTH
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.table import Table

QC_RANGE_PA = (-1e6, 2e8)  # a cone's zero drifts a little either way
MOST_BLOWS = 900
REFUSAL_BLOWS = 50
# A cone log is not drawn across a gap of more than so many steps, and so many metres.
GAP_STEPS, GAP_M = 5, 0.25

CPT = (
    HOLE,
    Column(
        "depth",
        f"corrected depth, {DEPTH.aliases}, diepte, penetration depth, penetration length, "
        "penetration",
        "length",
        True,
        ranked=True,
    ),
    Column("push", "push number, stroke"),
    Column(
        "qc",
        "cone resistance, tip resistance, cone tip resistance, measured cone resistance, tip, "
        "conusweerstand",
        "pressure",
        True,
        ranked=True,
    ),
    Column(
        "qt",
        "corrected cone resistance, corrected tip resistance, total cone resistance",
        "pressure",
        instead_of="qc",
        ranked=True,
    ),
)
SPT = (
    HOLE,
    Column("depth", f"{DEPTH.aliases}, top, from, depth from", "length", True, ranked=True),
    Column(
        "n",
        "spt, spt n, n spt, n value, spt n value, blows, blow count, blows per foot, blows ft, n60",
        required=True,
        ranked=True,
    ),
    Column("reported", "spt result, result", instead_of="n"),
)


class _Point(NamedTuple):
    depth_m: float
    value: float
    push: str


def cone(table: Table) -> Log:
    """Of qc and qt, the measured qc is read if it has any values."""
    has_qc = any(table.optional(row, "qc") is not None for row in table.rows)
    key, other = ("qc", "qt") if has_qc or "qt" not in table.columns else ("qt", "qc")
    if other in table.columns:
        table.warnings.append(f"{table.place}: the cone resistance shown is {key}, not {other}.")
    points = _points(table, key, *QC_RANGE_PA)
    pushes = {push: n for n, push in enumerate(dict.fromkeys(each.push for each in points))}
    points.sort(key=lambda each: pushes[each.push])  # pushes may overlap
    depths_m, values, _ = zip(*points, strict=True)
    return Log("cpt", depths_m, values, key, _breaks(points))


def spt(table: Table) -> Log:
    """A refusal, such as 50/100mm or R, reads as its count of blows or else as 50."""
    table.columns.setdefault("n", SPT[2])
    table.units.setdefault("n", "")
    refusals = []
    for row in table.rows:
        cell = table.text(row, "n") or _reported(table.text(row, "reported"))
        count = re.split(r"/| for ", cell)[0].strip(">+ ") if cell.lower() != "n/a" else ""
        word = count.lower().rstrip(".")
        count = "0" if word in ("woh", "wor", "wh") else count  # it sank under its own weight
        row.cells["n"] = str(REFUSAL_BLOWS) if word in ("r", "ref", "refusal") else count
        refusals += [row.line] * (row.cells["n"] not in (cell, "", "0"))
    table.warn_of(refusals, "a refusal is shown as the blows that were counted, or as 50")
    depths_m, values, _ = zip(*_points(table, "n", 0, MOST_BLOWS), strict=True)
    return Log("spt", depths_m, values)


def _reported(result: str) -> str:
    """The count in a driller's report of a test.

    >>> _reported("6,8/8,9,9,9 N=35"), _reported("50 (10,15/50 for 130mm)"), _reported("25/40mm")
    ('35', '50 for 130mm', '25/40mm')
    """
    found = re.findall(r"N ?= ?(\d+)|(\d+ ?(?:for |/ ?)\d+ ?mm)", result)
    return "".join(found[-1]) if found else ""


def _points(table: Table, key: str, least: float, most: float) -> list[_Point]:
    depths_m = downward_m(table, "depth")["depth"]
    points, empty, above = [], [], []
    for row in table.rows:
        value, depth_m = table.within(row, key, least, most), depths_m.get(row.line)
        if value is None or depth_m is None:
            empty.append(row)
        elif depth_m < 0:
            above.append(row)
        else:
            points.append(_Point(depth_m, value, table.text(row, "push")))
    if not points:
        raise table.error(table.rows[0], f"no row has both a depth and {key}. Check the file")
    table.leave_out(empty, f"with no depth or no {key}")
    table.leave_out(above, "above the ground")
    return sorted(points, key=lambda each: each.depth_m)


def _breaks(points: Sequence[_Point]) -> tuple[int, ...]:
    steps_m = [b.depth_m - a.depth_m for a, b in pairwise(points)]
    widest_m = max(GAP_M, GAP_STEPS * median(steps_m or [0.0]))
    return tuple(
        index
        for index, (a, b) in enumerate(pairwise(points), 1)
        if a.push != b.push or b.depth_m - a.depth_m > widest_m
    )
