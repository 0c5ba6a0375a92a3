"""The checker's table: each time, and the arithmetic by which a calculator can test the profile."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from downhole.model.crossing import Crossing
from downhole.model.pick import Pick, Wave
from downhole.model.profile import Profile
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import REACHED_M, between
from downhole_host.presentation.tables.display_table import (
    MEASURED,
    Cell,
    DisplayTable,
    Headings,
    display_table,
)
from downhole_host.presentation.units import MILLISECOND, Units
from downhole_host.reduction.methods import is_below_source, is_in_predrilled_hole, position_m

WORKING = (
    "Corrected time = measured time × vertical distance ÷ slant distance. Interval velocity = "
    "change in slant distance ÷ change in measured time, from the timed depth above. None is given "
    "between depths that almost coincide."
)
SHORTEST_M = 0.1  # over less, the times' errors outweigh their difference


@dataclass(frozen=True)
class Step:
    """A pick, and the interval that ends at it. Rays are taken as straight."""

    pick: Pick
    depth_m: float  # below the ground
    slant_m: float
    top_m: float = 0.0
    top_s: float | None = None  # the time at the top, unless that is the source
    corrected_s: float | None = None  # None if the pick is not used
    interval_mps: float | None = None


def steps(result: Analysis, wave: Wave) -> list[Step]:
    geometry, found = result.geometry, []
    top_m, top_slant_m, top_s = 0.0, 0.0, 0.0
    for pick in sorted((p for p in result.picks if p.wave == wave), key=lambda p: p.depth_m):
        depth_m, offset_m = position_m(pick, geometry)
        fall_m = depth_m + geometry.source_height_m
        slant_m = math.hypot(fall_m, offset_m)
        is_in_ground = is_below_source(pick, geometry) and not is_in_predrilled_hole(pick, geometry)
        if not (pick.time_s and is_in_ground):
            found.append(Step(pick, depth_m, slant_m))
            continue
        further_m, later_s = slant_m - top_slant_m, pick.time_s - top_s
        is_measurable = depth_m - top_m >= SHORTEST_M - REACHED_M and min(further_m, later_s) > 0
        interval_mps = further_m / later_s if is_measurable else None
        corrected_s = pick.time_s * fall_m / slant_m
        found.append(Step(pick, depth_m, slant_m, top_m, top_s or None, corrected_s, interval_mps))
        top_m, top_slant_m, top_s = depth_m, slant_m, pick.time_s
    return found


def checkers_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    if result.sounding.kind == "crosshole":
        tables = [_crossings_table(result.sounding.crossings, units)]
    else:
        tables = [_table(result, wave, units) for wave in ("s", "p")]
    return [each for each in tables if each.rows]


def times_table(result: Analysis, units: Units) -> DisplayTable:
    """The check of Vs, with the P times beside it in place of a table of their own."""
    table = _table(result, "s", units)
    p_picks = {each.depth_m: each for each in result.picks if each.wave == "p" and each.time_s}
    rows: list[list[Cell]] = []
    for row, step in zip(table.rows, steps(result, "s"), strict=True):
        pick = p_picks.get(step.pick.depth_m)
        of_p = [f"P: {flag}" for flag in units.worded(pick.flags if pick else ())]
        cells = row[:-1] if "Flags" in table.headings else row
        remarks = "; ".join([*_remarks(step, units), *of_p])
        rows.append([*cells, MILLISECOND.of(pick.time_s) if pick else None, remarks])
    headings = {name: each for name, each in table.headings.items() if name != "Flags"}
    headings |= {"P time (ms)": 2, "Flags": None}
    return display_table(table.title, headings, rows, table.note)


def _table(result: Analysis, wave: Wave, units: Units) -> DisplayTable:
    profiles, listed = _with_bounds(result.profile(wave)), steps(result, wave)
    is_moved = any(abs(each.depth_m - each.pick.depth_m) > REACHED_M for each in listed)
    rows = [
        [
            units.of(each.pick.depth_m) if is_moved else None,
            *map(units.of, (each.depth_m, each.slant_m)),
            *map(MILLISECOND.of, (each.pick.time_s, each.pick.sigma_s, each.corrected_s)),
            units.of(each.interval_mps),
            *_reported(each, profiles, units),
            "; ".join(_remarks(each, units)),
        ]
        for each in listed
    ]
    lengths = (f"{name} ({units.name})" for name in ("Recorded depth", "Depth", "Slant distance"))
    times = (f"{name} (ms)" for name in ("Measured time", "σ", "Corrected time"))
    velocities = (f"{name} V{wave} ({units.speed})" for name in ("Interval", "Reported"))
    headings: Headings = dict.fromkeys((*lengths, *times), 2)
    headings |= dict.fromkeys((*velocities, "95% low", "95% high"), MEASURED)
    headings |= {"Residual (ms)": 2, "Flags": None}
    return display_table(f"Checker's table, {wave.upper()} waves", headings, rows, WORKING)


def _reported(step: Step, profiles: list[Profile], units: Units) -> list[Cell]:
    """The profile over the interval, and what it leaves of the time."""
    if not profiles or step.corrected_s is None:
        return [None] * 4
    values = [between(each, step.top_m, step.depth_m) for each in profiles]
    fit = next((f for f in profiles[0].fits if abs(f.depth_m - step.depth_m) < REACHED_M), None)
    return [*map(units.of, values), MILLISECOND.of(fit.picked_s - fit.fitted_s) if fit else None]


def _with_bounds(profile: Profile | None) -> list[Profile]:
    """The profile, and then as profiles the two ends of its range."""
    if profile is None:
        return []
    lows = tuple(replace(each, velocity_mps=each.low_mps) for each in profile.layers)
    highs = tuple(replace(each, velocity_mps=each.high_mps) for each in profile.layers)
    return [profile, replace(profile, layers=lows), replace(profile, layers=highs)]


def _remarks(step: Step, units: Units) -> Iterator[str]:
    if step.pick.by_hand:
        yield "set by the engineer" if step.pick.time_s else "left out by the engineer"
    yield from units.worded(step.pick.flags)
    if step.pick.time_s and step.corrected_s is None:
        yield "not used"
    is_apart = step.depth_m - step.top_m >= SHORTEST_M
    if is_apart and step.top_s and (step.pick.time_s or 0.0) <= step.top_s:
        yield "no later than the time above"


def _crossings_table(crossings: tuple[Crossing, ...], units: Units) -> DisplayTable:
    rows = []
    for each in sorted(crossings, key=lambda each: (each.wave == "p", each.wave, each.depth_m)):
        near_m, far_m = (None, *each.distances_m)[-2:]
        near_s, far_s = (None, *each.times_s)[-2:]
        rows.append(
            [
                each.wave.upper(),
                *map(units.of, (each.depth_m, near_m, far_m)),
                *map(MILLISECOND.of, (near_s, far_s)),
                units.of(each.velocity_mps),
                units.joined(each.flags),
            ]
        )
    lengths = (f"{name} ({units.name})" for name in ("Depth", "Near distance", "Distance"))
    headings: Headings = {"Wave": None, **dict.fromkeys(lengths, 2)}
    headings |= {"Near time (ms)": 2, "Time (ms)": 2, f"Velocity ({units.speed})": MEASURED}
    note = "Velocity = distance ÷ time; with two receivers, the difference of each between them."
    return display_table("Checker's table, crosshole", headings | {"Flags": None}, rows, note)
