"""Crosshole tables, and the deviation survey that corrects their distances."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from downhole.arrays import Floats
from downhole.errors import InputError
from downhole.model.crossing import Crossing, CrossWave
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.sounding import Sounding
from downhole.notices import Notice
from downhole.notices.catalogue import files as notices
from downhole_host.readers.tables.columns import DEEPEST_M, DEPTH, SOUNDING
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.reader import read_table
from downhole_host.readers.tables.table import Row, Table
from downhole_host.readers.tables.travel_times import rows_by_sounding, wave_names
from downhole_host.reduction.methods import SLOWEST_MPS

WAVES: dict[CrossWave, tuple[str, ...]] = {"sv": ("sv", "s", "shear"), "sh": ("sh",), "p": ("p",)}
COLUMNS = (
    DEPTH,
    Column("distance", "distance1, spacing, l, l1", "length"),
    Column("distance2", "l2, far distance", "length"),
    SOUNDING,
    *(
        Column(wave, wave_names(*stems, *(f"{stem}1" for stem in stems)), "time")
        for wave, stems in WAVES.items()
    ),
    *(
        Column(f"{wave}2", wave_names(*(f"{stem}2" for stem in stems)), "time")
        for wave, stems in WAVES.items()
    ),
)
SURVEY = (
    Column("hole", "borehole", required=True),
    DEPTH,
    Column("east", "x, easting", "length", True),
    Column("north", "y, northing", "length", True),
)
HOLES = ("source", "near", "far")
# A downhole table may have a column of distances too: the source's offset, or the slant distance.
LEAST_SLANT = 0.9  # of the depth, which may be that of the tip and not of the receiver
GROWING_SHARE = 0.7  # of the steps down a hole; across two holes, about half or fewer are later


def read_crosshole(path: Path, survey: Path | None) -> Sounding:
    """Its picks are the times at the nearer receiver; its crossings hold them all."""
    table = read_table(path, COLUMNS)
    name, *others = rows_by_sounding(table, path.stem)
    if others:
        raise InputError(
            f"{table.place} holds {name} and {others[0]}. Give each a table of its own."
        )
    holes = _read_survey(survey, table.warnings) if survey else {}
    crossings, seen = list[Crossing](), set()
    for row in table.rows:
        depth_m = table.positive(row, "depth")
        if depth_m in seen:
            raise table.error(row, "this depth is listed twice. Keep one row a depth")
        seen.add(depth_m)
        before = len(crossings)
        for wave in WAVES:
            timed = [
                (n, t)
                for n, key in enumerate((wave, f"{wave}2"), 1)
                if (t := table.optional(row, key))
            ]
            if timed:
                distances_m = tuple(_distance_m(table, row, holes, hole) for hole, _ in timed)
                crossings.append(Crossing(wave, depth_m, distances_m, tuple(t for _, t in timed)))
        if len(crossings) == before:
            table.warn(notices.NO_TIME, depths_m=[depth_m])
    speeds = [each.velocity_mps or 0.0 for each in crossings]
    if not speeds or np.median(speeds) < SLOWEST_MPS:
        raise InputError(
            f"{table.place} gives no velocity that ground could have. It needs a column such as "
            "'sv (ms)', 'sh (ms)' or 'p (ms)'; check the units of the times and distances."
        )
    has_sv = any(each.wave == "sv" for each in crossings)
    picks = [
        Pick("p" if each.wave == "p" else "s", each.depth_m, each.times_s[0])
        for each in crossings
        if not (each.wave == "sh" and has_sv)
    ]
    return Sounding(
        name,
        Geometry(crossings[0].distances_m[0]),
        picks=tuple(picks),
        kind="crosshole",
        sources=(table.source,),
        warnings=tuple(table.remarks()),
        crossings=tuple(crossings),
    )


def as_crosshole(path: Path) -> Sounding | None:
    """None unless the table has distances across, and times that do not grow with depth."""
    try:
        sounding = read_crosshole(path, None)
    except InputError:
        return None
    crossings = sorted(sounding.crossings, key=lambda each: (each.wave, each.depth_m))
    is_slant = all(each.distances_m[0] >= LEAST_SLANT * each.depth_m for each in crossings)
    later = [b.times_s[0] > a.times_s[0] for a, b in pairwise(crossings) if a.wave == b.wave]
    is_growing = sum(later) >= GROWING_SHARE * len(later)
    if is_slant or is_growing:
        return None
    said = notices.TAKEN_AS_CROSSHOLE(file=path.name)
    return replace(sounding, warnings=(*sounding.warnings, said))


def _distance_m(table: Table, row: Row, holes: Mapping[str, Floats], receiver: int) -> float:
    if not holes:
        return table.positive(row, ("distance", "distance2")[receiver - 1])
    depth_m, places = table.number(row, "depth"), []
    for name in ("source", HOLES[receiver]):
        if name not in holes or depth_m > holes[name][-1, 0] + 1e-6:
            raise table.error(
                row, f"the survey does not reach this depth in the {name} hole. Extend it"
            )
        places.append(
            [np.interp(depth_m, holes[name][:, 0], holes[name][:, axis]) for axis in (1, 2)]
        )
    return float(math.dist(*places))


def _read_survey(path: Path, warnings: list[Notice]) -> dict[str, Floats]:
    """For each hole, rows of depth, east and north, all on one grid."""
    table = read_table(path, SURVEY)
    points: dict[str, list[list[float]]] = {}
    for row in table.rows:
        if (hole := table.text(row, "hole").lower()) not in HOLES:
            raise table.error(row, f"hole is {hole[:30]!r}. Write one of {', '.join(HOLES)}")
        table.within(row, "depth", 0, DEEPEST_M)
        points.setdefault(hole, []).append(
            [table.number(row, k) for k in ("depth", "east", "north")]
        )
    warnings += table.remarks()
    return {hole: np.array(sorted(rows)) for hole, rows in points.items()}
