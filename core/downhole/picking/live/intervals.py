"""Interval velocities at one depth, with their ranges and the warnings about them."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.live.history import Wavelet
from downhole.picking.live.layers import THINNEST_M, Layers, MeasuredDelay, VelocityRange
from downhole.picking.live.progress import Interval
from downhole.picking.s_wave.correlation import correlate
from downhole.picking.s_wave.near_field import far_field
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.measurement import error_periods
from downhole.signal.attributes import taper

SHAPE_ERROR_PERIODS = 0.011  # what the probe's coupling and faint echoes do to a noiseless time
ONSET_ERROR_PERIODS = 0.06  # the near field blurs the onset, on which the first interval rests
ODD_SPEED = 1.5  # times the velocity above, or as much below it
ODD_PERIOD = 1.2  # damping lengthens it by far less in a step
ODD_CORRELATION = 0.9
CLEAR_SHAPE = 12.0  # signal to noise at which a change of shape is not the noise's doing
WIDE = 0.1  # half of a range, over its velocity
HELPED_SHARE = 0.7  # of the error that blows cannot lessen: below it, more of them gain little
# In periods from the first peak: through the first crossover, and short of most echoes.
WINDOW = (-0.6, 0.6)
UNLIKE_ERROR_PERIODS = 0.1  # times the part of one wavelet that is not in the other


@dataclass(frozen=True)
class End:
    """The top or the bottom of an interval."""

    arrival: Arrival
    time_s: float
    flags: tuple[Notice, ...]
    trigger_sigma_s: float  # of the mean of its blows
    wavelet: Wavelet

    @property
    def depth_m(self) -> float:
        return self.arrival.stack.receiver.depth_m

    @property
    def shape_sigma_s(self) -> float:
        return SHAPE_ERROR_PERIODS * self.arrival.period_s

    @property
    def noise_sigma_s(self) -> float:
        return error_periods(self.arrival.signal_to_noise) * self.arrival.period_s

    @cached_property
    def far(self) -> Arrival:
        return far_field(self.arrival, self.time_s, self.wavelet.near_field)


class Travel(NamedTuple):
    seconds: float
    sigma_s: float  # from the change of shape between two ends, which no further blow lessens
    correlation: float


class MeasuredIntervals(NamedTuple):
    layers: Layers  # down to the deepest end
    intervals: tuple[Interval, ...] = ()
    repeatability: float | None = None  # of the least repeatable
    another_blow_helps: bool = False


def from_the_beam(layers: Layers, end: End, lags_s: Sequence[float]) -> MeasuredIntervals:
    """The first depth's. `lags_s` are those of its blows behind their stack."""
    sigma_s = math.hypot(end.noise_sigma_s, end.trigger_sigma_s, end.shape_sigma_s)
    delay = MeasuredDelay(end.time_s, sigma_s, ONSET_ERROR_PERIODS * end.arrival.period_s)
    layers, velocity = layers.deepened(end.depth_m, delay, leaning=False)
    spread = repeatability([end.time_s + each for each in lags_s])
    return MeasuredIntervals(
        layers, (_interval(0.0, end.depth_m, velocity, False, end.flags),), spread
    )


def between_depths(
    layers: Layers, upper: End, lower: End, lags_s: Sequence[float]
) -> MeasuredIntervals:
    """One receiver, at two depths and so on different blows."""
    if lower.depth_m - upper.depth_m < THINNEST_M:
        return MeasuredIntervals(layers)
    found = travel(upper, lower)
    chance_s = math.hypot(lower.noise_sigma_s, lower.trigger_sigma_s)
    delay = MeasuredDelay(found.seconds, math.hypot(chance_s, lower.shape_sigma_s), found.sigma_s)
    above = layers.reaching(upper.depth_m, upper.time_s)
    layers, velocity = above.deepened(lower.depth_m, delay, leaning=True)
    flags = _flags(upper, lower, found, above, velocity)
    return MeasuredIntervals(
        layers,
        (_interval(upper.depth_m, lower.depth_m, velocity, False, flags),),
        repeatability([found.seconds + each for each in lags_s]),
        _is_wide(velocity)
        and chance_s > HELPED_SHARE * math.hypot(lower.shape_sigma_s, found.sigma_s),
    )


def between_receivers(
    layers: Layers, ends: Sequence[End], by_blow_s: Sequence[Sequence[float]]
) -> MeasuredIntervals:
    """True intervals. `by_blow_s` has each blow's own delays from one receiver to the next."""
    intervals, spreads, helps = [], [], False
    for pair, (upper, lower) in enumerate(itertools.pairwise(ends)):
        if lower.depth_m - upper.depth_m < THINNEST_M:
            continue
        found = travel(upper, lower)
        chance_s = math.hypot(upper.noise_sigma_s, lower.noise_sigma_s)
        if (spread := repeatability([each[pair] for each in by_blow_s])) is not None:
            spreads.append(spread)
            chance_s = max(chance_s, spread * found.seconds / math.sqrt(len(by_blow_s)))
        shape_s = math.hypot(upper.shape_sigma_s, lower.shape_sigma_s, found.sigma_s)
        above = layers.reaching(upper.depth_m, upper.time_s)
        delay = MeasuredDelay(found.seconds, chance_s, shape_s)
        layers, velocity = above.deepened(lower.depth_m, delay, leaning=False)
        flags = _flags(upper, lower, found, above, velocity)
        intervals.append(_interval(upper.depth_m, lower.depth_m, velocity, True, flags))
        helps |= _is_wide(velocity) and chance_s > HELPED_SHARE * shape_s
    return MeasuredIntervals(layers, tuple(intervals), max(spreads, default=None), helps)


def repeatability(delays_s: Sequence[float]) -> float | None:
    """The standard deviation of the velocities that single blows give, over their mean.

    >>> round(repeatability([1 / 198, 1 / 200, 1 / 202]), 4)
    0.01
    """
    if len(delays_s) < 2 or min(delays_s) <= 0:
        return None
    speeds = [1 / each for each in delays_s]
    mean = statistics.fmean(speeds)
    return math.hypot(*(each - mean for each in speeds)) / math.sqrt(len(speeds) - 1) / mean


def travel(upper: End, lower: End) -> Travel:
    """The delay of the far-field wave's first cycle."""
    pair, period_s = (upper.far, lower.far), (upper.arrival.period_s + lower.arrival.period_s) / 2
    first_s = lower.wavelet.lobe.peak * period_s
    peaks_s = correlate(pair, np.array([each.time_s + first_s for each in pair]), WINDOW)
    offsets_s = np.linspace(*WINDOW, 32) * period_s
    one, other = (e.wavelet(t - e.time_s + offsets_s) for e, t in zip(pair, peaks_s, strict=True))
    weights = taper(len(offsets_s))
    one, other = (each - each @ weights / weights.sum() for each in (one, other))
    alike = float(
        one * other @ weights / np.sqrt((one**2 @ weights) * (other**2 @ weights) + 1e-300)
    )
    unlike_s = UNLIKE_ERROR_PERIODS * math.sqrt(max(1 - alike**2, 0.0)) * period_s
    # The near field is taken off as for uniform ground, so its whole delay, 1/(ω²t), is in doubt.
    radian_s = period_s / (2 * math.pi)
    upper_s, lower_s = (radian_s**2 / max(each.time_s, radian_s) for each in (upper, lower))
    return Travel(float(peaks_s[1] - peaks_s[0]), math.hypot(unlike_s, upper_s - lower_s), alike)


def _interval(
    top_m: float,
    bottom_m: float,
    velocity: VelocityRange | None,
    is_true: bool,
    flags: Sequence[Notice],
) -> Interval:
    flags = tuple(dict.fromkeys(flags))
    if velocity is None:
        return Interval(top_m, bottom_m, None, is_true, (*flags, notices.NO_LATER()))
    low_mps, mps, high_mps = velocity
    return Interval(top_m, bottom_m, mps, is_true, flags, low_mps, high_mps)


def _is_wide(velocity: VelocityRange | None) -> bool:
    if velocity is None or velocity.high_mps is None:
        return True
    return velocity.high_mps - velocity.low_mps > 2 * WIDE * velocity.mps


def _flags(
    upper: End, lower: End, found: Travel, above: Layers, velocity: VelocityRange | None
) -> tuple[Notice, ...]:
    return upper.flags + lower.flags + _odd_speed(above, velocity) + _odd_shape(upper, lower, found)


def _odd_speed(above: Layers, velocity: VelocityRange | None) -> tuple[Notice, ...]:
    if velocity is None or not math.isfinite(above.spread):
        return ()
    before_mps = 1 / above.slowness[-1]
    if 1 / ODD_SPEED < velocity.mps / before_mps < ODD_SPEED:
        return ()
    remark = notices.MUCH_FASTER if velocity.mps > before_mps else notices.MUCH_SLOWER
    return (remark(above_mps=round(before_mps)),)


def _odd_shape(upper: End, lower: End, found: Travel) -> tuple[Notice, ...]:
    one, other = upper.arrival, lower.arrival
    if min(one.signal_to_noise, other.signal_to_noise) < CLEAR_SHAPE:
        return ()
    if (
        found.correlation > ODD_CORRELATION
        and 1 / ODD_PERIOD < other.period_s / one.period_s < ODD_PERIOD
    ):
        return ()
    return (notices.NEW_SHAPE(),)
