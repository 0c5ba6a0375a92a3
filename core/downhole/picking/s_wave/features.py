"""The marks on an S wavelet that can be timed: its onset, first peak and first crossover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats
from downhole.picking.s_wave.tracking import Arrival
from downhole.signal.attributes import envelope, maxima, vertex

# The near field reverses with the blow and comes first. It fades as the wave travels, so a first
# lobe must be a greater share of the main peak near the source than far from it.
TRAVELLED_PERIODS, FIRST_LOBE_SHARES = (2.5, 4.0), (0.3, 0.22)
MOST_LOBES = 4  # from the first to the largest
OUT_OF_QUIET = 2.0
STEPS_PER_PERIOD = 64


@dataclass(frozen=True)
class Lobe:
    """The S wave's first half-cycle, in periods from the main peak."""

    peak: float
    sign: float


@dataclass(frozen=True)
class Marks:
    onset: float
    peak: float
    crossover: float
    share: float  # the lobe's height, over the main peak's


def _offsets_s(period_s: float) -> Floats:
    return np.linspace(-3, 1, 4 * STEPS_PER_PERIOD + 1) * period_s


def first_lobe(arrivals: Sequence[Arrival]) -> Lobe:
    """Step back from the median wavelet's main peak to the strong lobe that rises out of quiet."""
    period_s = float(np.median([each.period_s for each in arrivals]))
    offsets_s = _offsets_s(period_s)
    wavelets = np.array([each.wavelet(offsets_s) for each in arrivals])
    shape = np.median(wavelets / (np.abs(wavelets).max(axis=1, keepdims=True) + 1e-300), axis=0)
    peak = int(np.argmax(np.abs(shape) * (np.abs(offsets_s) < 0.75 * period_s)))
    travelled = np.median([each.time_s for each in arrivals]) / period_s
    share = np.interp(travelled, TRAVELLED_PERIODS, FIRST_LOBE_SHARES)
    strong = [i for i in maxima(np.abs(shape)) if abs(shape[i]) > share * abs(shape[peak])]
    chain = [peak]
    for index in reversed(strong):
        if 0 < chain[-1] - index < 0.75 * STEPS_PER_PERIOD and shape[index] * shape[chain[-1]] < 0:
            chain.append(index)
    # Lobes that run on back without a break belong to an earlier wave.
    peak = max(reversed(chain[:MOST_LOBES]), key=lambda i: min(_contrast(shape, i), OUT_OF_QUIET))
    return Lobe(float(offsets_s[peak] / period_s), float(np.sign(shape[peak])))


def _contrast(shape: Floats, peak: int) -> float:
    """A lobe's height, over the largest value in the period before it."""
    other = np.flatnonzero(shape[:peak] * np.sign(shape[peak]) < 0.1 * abs(shape[peak]))
    start = int(other[-1]) if other.size else peak
    ahead = shape[max(start - STEPS_PER_PERIOD, 0) : start + 1]
    return float(abs(shape[peak]) / (np.abs(ahead).max() + 1e-300))


def marks(arrival: Arrival, lobe: Lobe) -> Marks:
    """The times of the first lobe's marks on this arrival's own trace."""
    offsets_s = _offsets_s(arrival.period_s)
    step_s = offsets_s[1] - offsets_s[0]
    values = lobe.sign * arrival.wavelet(offsets_s)
    near = np.abs(offsets_s / arrival.period_s - lobe.peak) <= 0.3
    peak = int(np.argmax(np.where(near, values, -np.inf)))
    indices = tangent_onset(values, peak), vertex(values, peak), _crossing(values, peak)
    onset_s, peak_s, crossover_s = (
        float(arrival.time_s + offsets_s[0] + i * step_s) for i in indices
    )
    main = np.abs(values[-2 * STEPS_PER_PERIOD :]).max() + 1e-300
    return Marks(onset_s, peak_s, crossover_s, float(values[peak] / main))


def tangent_onset(values: Floats, peak: int) -> float:
    """Where the tangent to the steepest part of a lobe's rise meets the baseline, in samples.

    >>> tangent_onset(np.array([0, 0, 0, 0.5, 1.5, 2.5, 3.0, 2.0]), 6)
    2.5
    """
    foot = peak
    while foot > 0 and values[foot - 1] < values[foot] and values[foot] > 0.1 * values[peak]:
        foot -= 1
    # A ripple on the rise is not its foot.
    low = np.flatnonzero(values[: peak + 1] <= 0.3 * values[peak])
    foot = min(foot, int(low[-1])) if low.size else foot
    slopes = np.diff(values[foot : peak + 1])
    if not slopes.size or slopes.max() <= 0:
        return float(peak)
    steepest = foot + int(np.argmax(slopes))
    return float(steepest - values[steepest] / slopes.max())


def _crossing(values: Floats, peak: int) -> float:
    """Where left and right cross after the peak, which is where their difference is zero."""
    below = np.flatnonzero(values[peak:] <= 0)
    if not below.size or below[0] == 0:
        return float(peak)
    after = peak + int(below[0])
    return float(after - values[after] / (values[after] - values[after - 1]))


def centre_s(arrival: Arrival) -> float:
    """The envelope's peak, which is the travel time of a correlated sweep."""
    offsets_s = np.linspace(-4, 4, 8 * STEPS_PER_PERIOD + 1) * arrival.period_s
    size = envelope(arrival.wavelet(offsets_s)) * (np.abs(offsets_s) < arrival.period_s)
    return float(arrival.time_s + offsets_s[np.argmax(size)])
