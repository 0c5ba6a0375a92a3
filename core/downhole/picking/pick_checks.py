"""Faults of a pick that show only over the whole hole."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from downhole.arrays import Floats, Mask
from downhole.model.pick import CLOSEST_M
from downhole.model.profile import FASTEST_MPS
from downhole.notices.catalogue import picking as notices
from downhole.picking.stacks.conditioning import POLARITY
from downhole.picking.stacks.measurement import Measurement
from downhole.signal.lines import robust_line

FAST_RUN_M = 6.0  # over less, the trigger's scatter can hide the moveout in rock
LEAST_RUN = 5  # depths; fewer can line up by chance


def out_of_line(distances_m: Floats, times_s: Floats, allowed_s: Floats) -> Mask:
    """Picks that fit no line through two of their neighbours, as one at a boundary would."""
    count = len(times_s)
    astray = np.zeros(count, dtype=bool)
    for i in range(2, count):  # rays bend too much at the top for any line
        above, below = _apart(distances_m, i, -1), _apart(distances_m, i, 1)
        misses = [
            times_s[a]
            + (times_s[b] - times_s[a]) * (distances_m[i] - distances_m[a]) / gap
            - times_s[i]
            for a, b in pairwise([*reversed(above), *below])
            if (gap := distances_m[b] - distances_m[a]) > 0
        ]
        astray[i] = len(above) > 1 and bool(misses) and min(np.abs(misses)) > allowed_s[i]
    return astray


def _apart(distances_m: Floats, start: int, way: int) -> list[int]:
    """The next two picks one way, passing over those too close to the last to give a slope."""
    found = [start]
    for i in range(start + way, len(distances_m) if way > 0 else -1, way):
        if abs(distances_m[i] - distances_m[found[-1]]) >= CLOSEST_M / 2:
            found.append(i)
        if len(found) > 2:
            break
    return found[1:]


def outrun_shear(found: Sequence[Measurement]) -> set[Measurement]:
    """Long runs of picks that go down the hole faster than any S wave, as a signal by wire does."""
    # Beside the source, refraction alone can do that.
    timed = [e for e in found if e.time_s and e.stack.receiver.depth_m > e.stack.receiver.offset_m]
    distances_m = np.array([each.stack.receiver.distance_m for each in timed])
    times_s = np.array([each.time_s for each in timed], dtype=np.float64)
    too_fast: set[Measurement] = set()
    for first, top_m in enumerate(distances_m):
        last = max(int(np.searchsorted(distances_m, top_m + FAST_RUN_M)), first + LEAST_RUN)
        run = slice(first, last + 1)
        slowness = robust_line(distances_m[run], times_s[run])[0]
        if last < len(timed) and slowness * FASTEST_MPS["s"] < 1:
            too_fast.update(timed[run])
    return too_fast


def flag_overlap(found: Measurement) -> Measurement:
    """Flag an S wave that has as strong a wave on top of it that does not reverse."""
    sides, wave = found.stack.sides, found.stack.wave
    if found.time_s is None or {POLARITY[side] for side in sides} != {1, -1}:
        return found
    window = slice(wave.index(found.time_s), wave.index(found.time_s + 1.5 * found.period_s) + 1)
    common = np.mean([each.values[window] for each in sides.values()], axis=0)
    if np.linalg.norm(common) <= np.linalg.norm(wave.values[window]):
        return found
    return replace(found, flags=(*found.flags, notices.OVERLAP()))
