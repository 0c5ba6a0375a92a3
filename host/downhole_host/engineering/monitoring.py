"""Vs against time under a probe left in place, from the shift between its waveforms."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from downhole.blow import Blow
from downhole.geometry import Geometry
from downhole.picking import tracking
from downhole.picking.alignment import align
from downhole.picking.conditioning import Band, Receiver, condition
from downhole.picking.correlation import correlate
from downhole.picking.stacking import stack
from downhole.picking.tracking import Arrival
from downhole.picking.verdict import judge
from downhole.picking.whole import Section


@dataclass(frozen=True)
class Reading:
    """One round of blows, over one stretch of ground."""

    round: int
    recorded_at: str | None
    top_m: float
    bottom_m: float
    vs_mps: float | None  # None if the wave was lost
    change: float | None  # from the first round


def rounds(blows: Sequence[Blow]) -> list[list[Blow]]:
    grouped: dict[int, list[Blow]] = {}
    for blow in blows:
        if blow.side in ("left", "right"):
            grouped.setdefault(blow.round, []).append(blow)
    return list(grouped.values())


def track_velocity(
    all_rounds: Sequence[Sequence[Blow]], first: Section, geometry: Geometry
) -> tuple[Reading, ...]:
    """From the source to the top receiver, and then between receivers, where triggers cancel.

    `first` holds the picks of the first round; later times are those plus the waveform's shift.
    """
    base_s = {each.stack.receiver: each.time_s for each in first.measurements if each.time_s}
    seeds = {each.stack.receiver: tracking.seed(each.stack) for each in first.measurements}
    if first.band is None or not base_s:
        return ()
    reach_m = [0.0, *(math.hypot(each.depth_m, each.offset_m) for each in base_s)]
    depths_m = [0.0, *(each.depth_m for each in base_s)]
    base_mps = np.diff(reach_m) / np.diff([0.0, *base_s.values()])
    readings = []
    for blows in all_rounds:
        shifts_s = _shifts_s(blows, first.band, geometry, seeds)
        times_s = [0.0, *(time_s + shifts_s.get(each, math.nan) for each, time_s in base_s.items())]
        for index, velocity in enumerate((np.diff(reach_m) / np.diff(times_s)).tolist()):
            found = (
                (velocity, float(velocity / base_mps[index] - 1)) if velocity > 0 else (None, None)
            )
            when = blows[0].round, blows[0].recorded_at
            readings.append(Reading(*when, depths_m[index], depths_m[index + 1], *found))
    return tuple(readings)


def _shifts_s(
    blows: Sequence[Blow], band: Band, geometry: Geometry, seeds: dict[Receiver, Arrival | None]
) -> dict[Receiver, float]:
    motions = [motion for blow in blows if (motion := condition(blow, band, geometry.offset_m))]
    if not motions:
        return {}
    alignment = align(motions, band.period_s)
    shifts_s = {}
    for each in stack(alignment, judge(alignment)):
        seed = seeds.get(each.receiver)
        if seed and (arrival := tracking.follow(each, [seed])) and arrival.is_sure:
            times_s = correlate([seed, arrival], np.array([seed.time_s, arrival.time_s]))
            shifts_s[each.receiver] = float(times_s[1] - times_s[0])
    return shifts_s


Tracker = Callable[[Sequence[Sequence[Blow]], Section, Geometry], tuple[Reading, ...]]
