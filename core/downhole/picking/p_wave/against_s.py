"""P picks that no ground with the measured Vs could give.

A rod wave that overtakes the P wave only low in the hole shows too little of itself to be
recognised by its fading. Its speed gives it away. No ray is quicker than the vertical one, nor
slower than the straight one, so each pick sets an earliest time for every depth below it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from downhole.arrays import Floats
from downhole.model.pick import Pick
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.p_wave.hole import LEAST_BEHIND
from downhole.signal.series import background

# Soft ground carries P at the speed of its water, and stiffer ground faster. The limit lies well
# above the line for saturated sediments, 1360 m/s + 1.16 Vs (Castagna, Batzle & Eastwood, 1985).
WATER_MPS = 1500.0
MOST_RATIO = 1.5
LEAST_RATIO = 1.2  # of the S time to the P time: √2, less the picks' error
SLACK_S = 0.0005
LEAST_PICKS = 6
LEAST_EARLY = 3  # picks at the bottom, where the noise may move one or two
EARLY_S = 0.0003  # damping brings an onset forward
SURE_SIGMAS = 3.0  # of the picks' scatter


CheckedPicks = tuple[tuple[Pick, ...], tuple[Notice, ...]]


def without_impossible(
    p_picks: Sequence[Pick], s_picks: Sequence[Pick], offset_m: float
) -> CheckedPicks:
    """The P picks, less those that are too slow or too fast; and warnings."""
    kept, slow = _without_slow(p_picks, s_picks, offset_m)
    kept, fast = _without_fast(kept, s_picks, offset_m)
    return kept, slow + fast


def _without_slow(
    p_picks: Sequence[Pick], s_picks: Sequence[Pick], offset_m: float
) -> CheckedPicks:
    """Vp is at least √2 times Vs, so a wave that comes with S is S."""
    shear = sorted((each for each in s_picks if each.time_s), key=lambda each: each.depth_m)
    s_depths_m = np.array([each.depth_m for each in shear])
    paths_m = np.hypot(s_depths_m, [offset_m if e.offset_m is None else e.offset_m for e in shear])
    slowness = np.array([each.time_s for each in shear]) / np.maximum(paths_m, 1e-3)
    slow_m = [
        each.depth_m
        for each in (p_picks if shear else ())
        if each.time_s
        and LEAST_RATIO * (each.time_s - SLACK_S) / max(math.hypot(each.depth_m, offset_m), 1e-3)
        > np.interp(each.depth_m, s_depths_m, slowness, math.inf, math.inf)
    ]
    if len(slow_m) > sum(bool(each.time_s) for each in p_picks) / 2:  # the rest are the same wave
        slow_m = [each.depth_m for each in p_picks if each.time_s]
    kept = (_withheld(e, notices.NOT_BEFORE_S()) if e.depth_m in slow_m else e for e in p_picks)
    # One alone is usually the top depth, where the waves overlap, and its flag says enough.
    return tuple(kept), (notices.P_TOO_SLOW(depths_m=slow_m),) if slow_m[1:] else ()


def _without_fast(
    p_picks: Sequence[Pick], s_picks: Sequence[Pick], offset_m: float
) -> CheckedPicks:
    """The P picks, with no time from where they start to come too soon; and a warning."""
    depths_m, times_s = _timed(p_picks)
    if len(depths_m) < LEAST_PICKS:
        return tuple(p_picks), ()
    least_s = _least_s(depths_m, s_picks, offset_m)
    # What each pick has to spare, at the most and at the least. One stray pick decides nothing.
    most_s, sure_s = (
        ndimage.median_filter(each - least_s, 3, mode="mirror")
        for each in (times_s, _vertical_s(depths_m, times_s, offset_m))
    )
    scatter_s = float(background(np.diff(times_s, 2))) / math.sqrt(6)
    early_s = np.maximum.accumulate(sure_s) - most_s - (EARLY_S + SURE_SIGMAS * scatter_s)
    if early_s[-LEAST_EARLY:].mean() <= 0:
        return tuple(p_picks), ()
    # The two waves overlap before one leads, so the doubt starts where P last had most to spare.
    first = int(np.argmax(sure_s[: np.argmax(early_s > 0)]))
    top_m = float(depths_m[first if first >= LEAST_BEHIND else 0])
    hidden = notices.HIDDEN_BY_RODS()
    kept = (each if each.depth_m < top_m else _withheld(each, hidden) for each in p_picks)
    return tuple(kept), (notices.P_TOO_FAST(depth_m=top_m),)


def withheld_alike(picks: Sequence[Pick], checked: Sequence[Pick]) -> tuple[Pick, ...]:
    """Each blow's own picks, less those at the depths where the hole's were withheld."""
    reasons = {each.depth_m: each.flags for each in checked if each.time_s is None}
    return tuple(_withheld(e, *reasons[e.depth_m]) if e.depth_m in reasons else e for e in picks)


def _withheld(pick: Pick, *flags: Notice) -> Pick:
    return replace(pick, time_s=None, sigma_s=None, feature_s=None, flags=flags)


def _timed(picks: Sequence[Pick]) -> tuple[Floats, Floats]:
    """Depths and times, from the top down."""
    timed = [each for each in picks if each.time_s and each.depth_m > 0]
    pairs = sorted((each.depth_m, each.time_s or 0.0) for each in timed)
    depths_m, times_s = np.reshape(pairs, (-1, 2)).T
    return depths_m, times_s


def _vertical_s(depths_m: Floats, times_s: Floats, offset_m: float) -> Floats:
    return np.asarray(times_s * depths_m / np.hypot(depths_m, offset_m))


def _least_s(depths_m: Floats, s_picks: Sequence[Pick], offset_m: float) -> Floats:
    """The vertical time of the fastest P wave. Ground with no Vs is allowed any speed."""
    s_depths_m, s_times_s = _timed(s_picks)
    shear_s = np.interp(
        depths_m, [0.0, *s_depths_m], [0.0, *_vertical_s(s_depths_m, s_times_s, offset_m)]
    )
    wet_s = np.maximum(np.diff(depths_m, prepend=0.0) / WATER_MPS, 1e-12)
    dry_s = np.maximum(np.diff(shear_s, prepend=0.0) / MOST_RATIO, 1e-12)
    return np.cumsum(1 / (1 / wet_s + 1 / dry_s))
