"""Travel-time tables: one sounding or many."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from downhole.errors import InputError
from downhole.model.geometry import MOST_INCLINATION_DEG, Geometry
from downhole.model.pick import Pick, Wave
from downhole.model.sounding import Sounding
from downhole.notices.catalogue import files as notices
from downhole.units import Quantity
from downhole_host.readers.tables import ags, ags_times
from downhole_host.readers.tables.cells import is_missing
from downhole_host.readers.tables.columns import (
    AZIMUTH,
    CONE_READINGS,
    CONE_RESISTANCES,
    DEEPEST_M,
    DEPTH,
    LATEST_S,
    OFFSET,
    SOUNDING,
)
from downhole_host.readers.tables.headers import Column, recognise
from downhole_host.readers.tables.reader import read_table
from downhole_host.readers.tables.table import Row, Table
from downhole_host.reduction.methods import MAX_PICKS

LEAST_VOID_S = 0.99  # 999 ms is a void, and 9999 µs may be a time
SPARSE_ROWS_A_TIME = 5  # with more, the rows are some other log's, and no time is missing
LEAST_REPEATS = 3  # depths with one time, which rounding alone seldom gives


def wave_names(*stems: str) -> str:
    """The ways to head a column of one wave's times."""
    stems += tuple(f"{stem} wave" for stem in stems)
    ends = ("", "time", "times", "arrival", "arrival time", "travel time", "pick", "onset")
    names = [f"{stem} {end}" for stem in stems for end in ends]
    return ",".join([*names, *(f"{start} {stem}" for start in ("t", *ends) for stem in stems)])


COLUMNS = (
    DEPTH,
    Column(
        "penetration",
        "penetration length, penetration depth",
        "length",
        instead_of="depth",
        ranked=True,
    ),
    Column("s", wave_names("s", "shear", "sh") + ", vs time, vs arrival, vs travel time", "time"),
    Column("p", wave_names("p", "compression") + ", vp time, vp arrival, vp travel time", "time"),
    Column("left", wave_names("s left", "left s", "left"), "time"),
    Column("right", wave_names("s right", "right s", "right"), "time"),
    Column("time", "t, travel time, arrival time, arrival, first arrival, pick", "time"),
    SOUNDING,
    OFFSET,
    AZIMUTH,
    Column("p_offset", "offset p", "length"),
    Column("relative_sigma", "rel sigma"),
    Column("s_sigma", "", "time"),
    Column("p_sigma", "", "time"),
    Column("blow", "shot, position"),
    Column("inclination", "tilt", "angle"),
    Column("source_height", "", "length"),
    Column("casing_height", "stick up", "length"),
)


def read_times(
    path: Path, offset_m: float | None = None, assumed_units: Mapping[Quantity, str] | None = None
) -> list[Sounding]:
    """`offset_m` takes the place of the table's. Of several soundings, a bad one gets a warning."""
    if file := ags.opened(path):
        return ags_times.soundings(file, offset_m)
    table = read_table(path, COLUMNS, assumed_units)
    if "depth" not in table.columns:
        table.rename("penetration", "depth")
    if not (timed := _time_columns(table)):
        others = f" Its other columns are {', '.join(table.ignored[:12])}." * bool(table.ignored)
        raise InputError(
            f"{table.place} has no column of times. Name one 's (ms)' or 'p (ms)'.{others}"
        )
    if offset_m is None and "offset" not in table.columns:
        raise InputError(
            f"{table.place} does not say how far the source was from the hole. "
            "Give the source offset (--offset), or add a column 'offset (m)'."
        )
    if "time" in timed:
        table.warn(notices.WAVE_ASSUMED)
    table.ignored += [
        k for k in ("penetration", "left", "right", "time") if k in table.columns.keys() - timed
    ]
    groups = rows_by_sounding(table, path.stem)
    soundings = []
    for name, rows in groups.items():
        try:
            soundings.append(
                _sounding(replace(table, warnings=[*table.warnings]), name, rows, offset_m)
            )
        except InputError as error:
            if len(groups) == 1:
                raise
            warnings = (notices.NOT_REDUCED(cause=error),)
            soundings.append(Sounding(name, Geometry(offset_m or 0.0), warnings=warnings))
    return soundings


def rows_by_sounding(table: Table, default: str) -> dict[str, list[Row]]:
    """A name that is written once holds for the rows below it, as in merged cells."""
    groups: dict[str, list[Row]] = {}
    name = default
    for row in table.rows:
        name = table.text(row, "sounding") or name
        groups.setdefault(name, []).append(row)
    depths = [{table.text(row, "depth") for row in rows} for rows in groups.values()]
    if len(groups) > 2 and all(len(each) == 1 for each in depths):
        table.warn(notices.ONE_SOUNDING)
        return {default: table.rows}
    return groups


def _time_columns(table: Table) -> dict[str, Wave]:
    """Of several that could hold the S times, the most final."""
    choices = (
        [k for k in keys if k in table.columns] for keys in (["s"], ["left", "right"], ["time"])
    )
    columns: dict[str, Wave] = dict.fromkeys(next(filter(None, choices), []), "s")
    return columns | ({"p": "p"} if "p" in table.columns else {})


def _sounding(table: Table, name: str, rows: Sequence[Row], offset_m: float | None) -> Sounding:
    """Only the rows with a time count, for a cone log has a time on few of its rows."""
    if is_cone_log := any(recognise(header, CONE_RESISTANCES) for header in table.ignored):
        for key in _time_columns(table):
            _clear_repeats(table, rows, key)
    times_s = {row.line: _times_s(table, row) for row in rows}
    timed = [row for row in rows if times_s[row.line]]
    if len(timed) > MAX_PICKS:
        problem = f"{name} has more than the limit of {MAX_PICKS:,} rows with a time"
        raise table.error(timed[MAX_PICKS], f"{problem}. Name each sounding in a sounding column")
    depths_m = _depths_m(table, rows, timed)
    offsets = {row.line: table.within(row, "offset", 0, DEEPEST_M) for row in rows}
    stated = list(dict.fromkeys(each for each in offsets.values() if each is not None))
    if offset_m is not None and (others := [e for e in stated if abs(e - offset_m) > 1e-6]):
        table.warn(notices.OFFSET_OVERRULED, given_m=offset_m, stated_m=others)
    varies = offset_m is None and len(stated) > 1
    empty = [row for row in timed or rows if offsets[row.line] is None]
    if offset_m is None and (not stated or (varies and empty)):
        raise table.error(empty[0], "offset is empty. Fill it in, or give the offset (--offset)")
    tilts = {
        depths_m[row.line]: tilt
        for row in rows
        if row.line in depths_m and (tilt := _tilt_deg(table, row, is_cone_log)) is not None
    }
    if is_cone_log or len(tilts) > MAX_PICKS:
        tilts = _mean_tilts(tilts, [depths_m[row.line] for row in timed])
    geometry = Geometry(
        stated[0] if offset_m is None else offset_m,
        _constant(table, rows, "p_offset", 0, DEEPEST_M),
        _constant(table, rows, "source_height", -100, 100) or 0.0,
        _constant(table, rows, "casing_height", -100, 100) or 0.0,
        inclinations=tuple(sorted(tilts.items())),
    )
    picks = tuple(
        Pick(
            wave,
            depths_m[row.line],
            time_s,
            table.within(row, f"{wave}_sigma", 0, 1) or None,
            table.within(row, "relative_sigma", 1e-3, 1e3) or 1.0,
            blow=table.text(row, "blow") or None,
            offset_m=offsets[row.line] if varies else None,
            azimuth_deg=table.optional(row, "azimuth"),
        )
        for row in timed
        for wave, time_s in times_s[row.line]
    )
    is_sparse = 0 < (2 if is_cone_log else SPARSE_ROWS_A_TIME) * len(timed) < len(rows)
    if is_cone_log:
        table.warn(notices.HOLDS_CONE_LOG)
        table.ignored = [each for each in table.ignored if not recognise(each, CONE_READINGS)]
    elif is_sparse:
        table.leave_out([row for row in rows if not times_s[row.line]], "time")
    _warn_of_missing_times(table, timed if is_sparse else rows, depths_m, times_s)
    warnings = tuple(table.remarks(timed if is_sparse else rows))
    return Sounding(name, geometry, picks=picks, sources=(table.source,), warnings=warnings)


def _clear_repeats(table: Table, rows: Sequence[Row], key: str) -> None:
    """Some cone programs write a time on every row until the next, and some on those before it.

    The rows with no time show which: they are above the first test, or below the last.
    """
    runs = [(t, list(run)) for t, run in groupby(rows, lambda row: _time_s(table, row, key))]
    timed = [run for time_s, run in runs if time_s]
    depths = [len({table.text(row, "depth") for row in run}) for run in timed]
    if not timed or np.median(depths) < LEAST_REPEATS:
        return
    if bool(runs[0][0]) == bool(runs[-1][0]):
        problem = "a time is repeated on many rows, and nothing shows at which it was measured"
        raise table.error(timed[0][0], f"{problem}. Keep each time on its own row only")
    is_held = not runs[0][0]
    for row in (row for run in timed for row in (run[1:] if is_held else run[:-1])):
        row.cells[key] = ""
    table.warn(notices.REPEATED_TIMES, end="first" if is_held else "last")


def _warn_of_missing_times(
    table: Table,
    rows: Sequence[Row],
    depths_m: Mapping[int, float],
    times_s: Mapping[int, Sequence[object]],
) -> None:
    table.leave_out([row for row in rows if row.line not in depths_m], "depth and no time")
    for row in (row for row in rows if row.line in depths_m):
        at = [depths_m[row.line]]
        marked = [
            (wave.upper(), table.text(row, key))
            for key, wave in _time_columns(table).items()
            if not (is_missing(table.text(row, key)) or _time_s(table, row, key))
        ]
        for wave, cell in marked:
            table.warn(notices.TIME_LEFT_OUT, wave=wave, depths_m=at, cell=cell)
        if not (marked or times_s[row.line]):
            table.warn(notices.NO_TIME, depths_m=at)


def _depths_m(table: Table, rows: Sequence[Row], timed: Sequence[Row]) -> dict[int, float]:
    """By line. A row with no time needs none."""
    found = {
        row.line: round(depth_m, 5)
        for row in rows
        if (depth_m := table.within(row, "depth", -DEEPEST_M, DEEPEST_M)) is not None
    }
    if lacking := [row for row in timed if row.line not in found]:
        raise table.error(lacking[0], "depth is empty. Fill it in, or delete the row")
    if found and max(found.values()) <= 0:  # levels, counted upward
        table.warn(notices.NEGATIVE_DEPTHS)
        return {line: -each for line, each in found.items()}
    return found


def _tilt_deg(table: Table, row: Row, is_cone_log: bool) -> float | None:
    """A cone's inclinometer may give a sign."""
    tilt = table.within(
        row, "inclination", -MOST_INCLINATION_DEG * is_cone_log, MOST_INCLINATION_DEG
    )
    return tilt and abs(tilt)


def _mean_tilts(tilts: Mapping[float, float], bottoms_m: Sequence[float]) -> dict[float, float]:
    """For the length above each bottom, the one inclination that goes as far down as its parts.

    >>> {z: round(tilt) for z, tilt in _mean_tilts({1: 0, 2: 60, 3: 5}, [2, 3]).items()}
    {2: 41, 3: 5}
    """
    if not tilts:
        return {}
    lengths_m = np.array([0.0, *sorted({z for z in (*tilts, *bottoms_m) if z > 0})])
    known_m = sorted(tilts)
    below = np.minimum(np.searchsorted(known_m, lengths_m[1:]), len(known_m) - 1)
    angles = np.radians([tilts[known_m[index]] for index in below])
    down_m = np.r_[0.0, np.cumsum(np.diff(lengths_m) * np.cos(angles))]
    ends_m = [0.0, *sorted({z for z in bottoms_m if z > 0})]
    cosines = np.diff(np.interp(ends_m, lengths_m, down_m)) / np.diff(ends_m)
    means = (round(math.degrees(math.acos(min(each, 1.0))), 3) for each in cosines)
    return dict(zip(ends_m[1:], means, strict=True))


def _constant(
    table: Table, rows: Sequence[Row], key: str, least: float, most: float
) -> float | None:
    values = [(row, v) for row in rows if (v := table.within(row, key, least, most)) is not None]
    for row, value in values:
        if value != values[0][1]:
            raise table.error(row, f"{key} changes within a sounding. Give it one value")
    return values[0][1] if values else None


def _times_s(table: Table, row: Row) -> list[tuple[Wave, float]]:
    found = ((wave, _time_s(table, row, key)) for key, wave in _time_columns(table).items())
    return [(wave, time_s) for wave, time_s in found if time_s]


def _time_s(table: Table, row: Row, key: str) -> float | None:
    """A zero or a −1 is how some programs write "no time"."""
    if (time_s := table.optional(row, key)) is None or time_s <= 0:
        return None
    if time_s > LEAST_VOID_S and table.holds_filler(row, key):
        table.mark_void(row, key)
        return None
    if time_s > LATEST_S:
        raise table.error(
            row, f"{key} is {time_s:g} s, which no wave takes. Check the unit: ms or s"
        )
    return time_s
