"""P picks that no ground with the measured Vs could give.

A rod wave that overtakes the P wave only low in the hole shows too little of itself to be
recognised by its fading. Its speed gives it away.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from downhole.pick import Pick
from downhole.picking.p_wave.hole import ADVICE, HIDDEN
from downhole.picking.p_wave.lines import robust_line

# Soft ground carries P at little more than the speed of its water, and rock at about twice its Vs.
# The sum leaves room for both, and for the picks' error.
WATER_MPS = 1900.0
MOST_RATIO = 2.0
LEAST_PICKS = 6
LEAST_SPAN_M = 4.0
STEEP = 3.0  # depth over offset; above it, a ray bent by the water table seems as fast
ON_LINE_S = 0.0005


def without_impossible(
    p_picks: Sequence[Pick], s_picks: Sequence[Pick], offset_m: float
) -> tuple[tuple[Pick, ...], tuple[str, ...]]:
    """The P picks, with no time for a run at the bottom that is too fast; and a warning."""
    timed = [each for each in p_picks if each.time_s and each.depth_m > STEEP * offset_m]
    if len(timed) < LEAST_PICKS:
        return tuple(p_picks), ()
    top_m = min(timed[-LEAST_PICKS].depth_m, timed[-1].depth_m - LEAST_SPAN_M)
    p_run, s_run = (
        [each for each in picks if each.time_s and top_m <= each.depth_m <= timed[-1].depth_m]
        for picks in (timed, s_picks)
    )
    if top_m < timed[0].depth_m or len(s_run) < LEAST_PICKS / 2:
        return tuple(p_picks), ()
    (p_slowness, start_s), (s_slowness, _) = _line(p_run, offset_m), _line(s_run, offset_m)
    if s_slowness <= 0 or p_slowness * (WATER_MPS + MOST_RATIO / s_slowness) >= 1:
        return tuple(p_picks), ()
    for each in reversed([each for each in p_picks if each.time_s and each.depth_m < top_m]):
        on_line_s = start_s + p_slowness * math.hypot(each.depth_m, offset_m)
        if abs((each.time_s or 0.0) - on_line_s) > ON_LINE_S:
            break
        top_m = each.depth_m
    kept = tuple(
        each
        if each.depth_m < top_m
        else replace(each, time_s=None, sigma_s=None, feature_s=None, flags=(HIDDEN,))
        for each in p_picks
    )
    return kept, (
        f"From {top_m:g} m down the first wave is too fast to be the P wave of ground with a Vs of "
        f"{1 / s_slowness:.0f} m/s. It probably ran down the rods, so no Vp is given there. "
        + ADVICE,
    )


def _line(picks: Sequence[Pick], offset_m: float) -> tuple[float, float]:
    reach_m = np.hypot([each.depth_m for each in picks], offset_m)
    return robust_line(reach_m, np.array([each.time_s for each in picks]))
