"""Interval velocities at one depth, with their ranges and the doubts about them."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from downhole.picking.live.delay import Delay, delay, noise_sigma_s
from downhole.picking.live.layers import THINNEST_M, Layers, Timing, Velocity
from downhole.picking.live.progress import Interval
from downhole.picking.s_wave.features import Lobe
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.alignment import CLEAR

SHAPE_ERROR_PERIODS = 0.009  # what the probe's coupling and faint echoes do to a noiseless time
ONSET_ERROR_PERIODS = 0.06  # the near field blurs the onset, on which the first interval rests
ODD_SPEED = 1.5  # times the velocity above, or as much below it
ODD_PERIOD = 1.2  # damping lengthens it by far less in a step
ODD_LIKENESS = 0.9
CLEAR_SHAPE = 12.0  # signal to noise at which a change of shape is not the noise's doing
WET_SOIL_MPS = 900.0  # its Vp of 1500 m/s, less the error of so short a delay
RIVAL_SIZE = 0.3  # of the wave picked; its own echoes are fainter
WIDE = 0.1  # half of a range, over its velocity
HELPED_SHARE = 0.7  # of the error that blows cannot lessen: below it, more of them gain little
NO_LATER = "the wave came no later than at the depth above"


@dataclass(frozen=True)
class End:
    """The top or the bottom of an interval."""

    arrival: Arrival
    time_s: float
    flags: tuple[str, ...]
    trigger_sigma_s: float  # of the mean of its blows

    @property
    def depth_m(self) -> float:
        return self.arrival.stack.receiver.depth_m

    @property
    def shape_sigma_s(self) -> float:
        return SHAPE_ERROR_PERIODS * self.arrival.period_s


class Measured(NamedTuple):
    layers: Layers  # down to the deepest end
    intervals: tuple[Interval, ...] = ()
    repeatability: float | None = None  # of the least repeatable
    another_blow_helps: bool = False


def from_the_beam(layers: Layers, end: End, lags_s: Sequence[float]) -> Measured:
    """The first depth's. `lags_s` are those of its blows behind their stack."""
    sigma_s = math.hypot(noise_sigma_s(end.arrival), end.trigger_sigma_s, end.shape_sigma_s)
    timing = Timing(end.time_s, sigma_s, ONSET_ERROR_PERIODS * end.arrival.period_s)
    layers, velocity = layers.deepened(end.depth_m, timing, leaning=False)
    spread = repeatability([end.time_s + each for each in lags_s])
    return Measured(layers, (_interval(0.0, end.depth_m, velocity, False, end.flags),), spread)


def between_depths(
    layers: Layers, upper: End, lower: End, lobe: Lobe, lags_s: Sequence[float]
) -> Measured:
    """One receiver, at two depths and so on different blows."""
    if lower.depth_m - upper.depth_m < THINNEST_M:
        return Measured(layers)
    found = _travel(upper, lower, lobe)
    chance_s = math.hypot(noise_sigma_s(lower.arrival), lower.trigger_sigma_s)
    timing = Timing(found.seconds, math.hypot(chance_s, lower.shape_sigma_s), found.sigma_s)
    above = layers.reaching(upper.depth_m, upper.time_s)
    layers, velocity = above.deepened(lower.depth_m, timing, leaning=True)
    flags = _flags(upper, lower, found, above, velocity)
    return Measured(
        layers,
        (_interval(upper.depth_m, lower.depth_m, velocity, False, flags),),
        repeatability([found.seconds + each for each in lags_s]),
        _is_wide(velocity)
        and chance_s > HELPED_SHARE * math.hypot(lower.shape_sigma_s, found.sigma_s),
    )


def between_receivers(
    layers: Layers, ends: Sequence[End], lobe: Lobe, by_blow_s: Sequence[Sequence[float]]
) -> Measured:
    """True intervals. `by_blow_s` has each blow's own delays from one receiver to the next."""
    intervals, spreads, helps = [], [], False
    for pair, (upper, lower) in enumerate(itertools.pairwise(ends)):
        if lower.depth_m - upper.depth_m < THINNEST_M:
            continue
        found = _travel(upper, lower, lobe)
        chance_s = math.hypot(noise_sigma_s(upper.arrival), noise_sigma_s(lower.arrival))
        if (spread := repeatability([each[pair] for each in by_blow_s])) is not None:
            spreads.append(spread)
            chance_s = max(chance_s, spread * found.seconds / math.sqrt(len(by_blow_s)))
        shape_s = math.hypot(upper.shape_sigma_s, lower.shape_sigma_s, found.sigma_s)
        above = layers.reaching(upper.depth_m, upper.time_s)
        timing = Timing(found.seconds, chance_s, shape_s)
        layers, velocity = above.deepened(lower.depth_m, timing, leaning=False)
        flags = _flags(upper, lower, found, above, velocity)
        intervals.append(_interval(upper.depth_m, lower.depth_m, velocity, True, flags))
        helps |= _is_wide(velocity) and chance_s > HELPED_SHARE * shape_s
    return Measured(layers, tuple(intervals), max(spreads, default=None), helps)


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


def _travel(upper: End, lower: End, lobe: Lobe) -> Delay:
    """The delay without the near field, which holds a wave back by 1/(ω²t) after a time t."""
    found = delay(upper.arrival, lower.arrival, lobe)
    radian_s = (upper.arrival.period_s + lower.arrival.period_s) / (4 * math.pi)
    upper_s, lower_s = (radian_s**2 / max(each.time_s, radian_s) for each in (upper, lower))
    held_s = upper_s - lower_s
    return Delay(found.seconds + held_s, math.hypot(found.sigma_s, held_s), found.likeness)


def _interval(
    top_m: float, bottom_m: float, velocity: Velocity | None, is_true: bool, flags: Sequence[str]
) -> Interval:
    flags = tuple(dict.fromkeys(flags))
    if velocity is None:
        return Interval(top_m, bottom_m, None, is_true, (*flags, NO_LATER))
    low_mps, mps, high_mps = velocity
    return Interval(top_m, bottom_m, mps, is_true, flags, low_mps, high_mps)


def _is_wide(velocity: Velocity | None) -> bool:
    if velocity is None or velocity.high_mps is None:
        return True
    return velocity.high_mps - velocity.low_mps > 2 * WIDE * velocity.mps


def _flags(
    upper: End, lower: End, found: Delay, above: Layers, velocity: Velocity | None
) -> tuple[str, ...]:
    doubts = _may_be_p(lower, velocity) + _odd_speed(above, velocity)
    return upper.flags + lower.flags + doubts + _odd_shape(upper, lower, found)


def _odd_speed(above: Layers, velocity: Velocity | None) -> tuple[str, ...]:
    if velocity is None or not math.isfinite(above.spread):
        return ()
    before_mps = 1 / above.slowness[-1]
    if 1 / ODD_SPEED < velocity.mps / before_mps < ODD_SPEED:
        return ()
    return (
        f"the wave is much {'faster' if velocity.mps > before_mps else 'slower'} than the "
        f"{before_mps:.0f} m/s above: a new layer, or a wrong depth",
    )


def _may_be_p(lower: End, velocity: Velocity | None) -> tuple[str, ...]:
    """Vs may be as high as the Vp of wet soil, but then no strong wave comes so long after it."""
    arrival = lower.arrival
    if velocity and velocity.mps < WET_SOIL_MPS:
        return ()
    wave, size = arrival.stack.wave, arrival.signal_to_noise * arrival.stack.noise
    later = wave.values[wave.index(max(2 * lower.time_s, arrival.time_s + 2 * arrival.period_s)) :]
    if np.abs(later).max() < max(RIVAL_SIZE * size, CLEAR * arrival.stack.noise):
        return ()
    return ("the wave may be the P wave, for it is as fast and a strong one comes long after",)


def _odd_shape(upper: End, lower: End, found: Delay) -> tuple[str, ...]:
    one, other = upper.arrival, lower.arrival
    if min(one.signal_to_noise, other.signal_to_noise) < CLEAR_SHAPE:
        return ()
    if (
        found.likeness > ODD_LIKENESS
        and 1 / ODD_PERIOD < other.period_s / one.period_s < ODD_PERIOD
    ):
        return ()
    return ("the wave has changed its shape: a strong boundary, or a beam that has moved",)
