"""A beam whose two ends give unlike pulses."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from downhole.picking.stacks.alignment import Alignment
from downhole.picking.stacks.stack_time import Measurement
from downhole.signal.series import background

LEAST_PAIRS = 5
NEIGHBOURS = 9  # the ends change as the beam beds in, and when it is moved
EVIDENCE = 4.0  # standard errors
LAG_PERIODS = (0.008, 0.25)  # less does no harm, and more is the trigger's doing


def level_ends(alignments: Sequence[Alignment]) -> tuple[list[Alignment], float]:
    """The alignments less the lag that the right end always has behind the left, and that lag.

    A longer pulse matches a shorter one best when it is slid earlier, though both began at the
    trigger. Sliding it would blur the stack's onset, and would count as the trigger's scatter.
    """
    paired = {i: lag for i, each in enumerate(alignments) if (lag := _lag_s(each)) is not None}
    if len(paired) < LEAST_PAIRS:
        return list(alignments), 0.0
    places, lags_s = np.array(list(paired)), np.array(list(paired.values()))
    usual_s = float(np.median(lags_s))
    error_s = float(background(lags_s - usual_s)) / np.sqrt(len(lags_s))
    least_s, most_s = np.multiply(LAG_PERIODS, np.median([each.period_s for each in alignments]))
    if not max(least_s, EVIDENCE * error_s) < abs(usual_s) < most_s:
        return list(alignments), 0.0
    return [
        _levelled(each, float(np.median(lags_s[np.argsort(np.abs(places - i))[:NEIGHBOURS]])))
        for i, each in enumerate(alignments)
    ], usual_s


def one_end(found: Measurement, lag_s: float) -> Measurement:
    """A depth with one end alone has another wavelet than the depths with both."""
    if len(found.stack.sides) > 1 or found.time_s is None:
        return found
    return replace(found, sigma_s=math.hypot(found.sigma_s, lag_s / 2))


def _lag_s(alignment: Alignment) -> float | None:
    left, right = (
        [m.lag_s for m in alignment.members if m.is_matched and m.motion.blow.side == side]
        for side in ("left", "right")
    )
    return float(np.median(right) - np.median(left)) if left and right else None


def _levelled(alignment: Alignment, lag_s: float) -> Alignment:
    members = (
        replace(each, lag_s=each.lag_s - lag_s) if each.motion.blow.side == "right" else each
        for each in alignment.members
    )
    return replace(alignment, members=tuple(members))
