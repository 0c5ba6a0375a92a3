"""Fine timing by cross-correlation: every trace against its neighbours, solved together.

After VanDecar & Crosson (1990), BSSA 80(1), 150-169.
"""

from collections.abc import Sequence
from statistics import median

import numpy as np
from scipy.linalg import solveh_banded

from downhole.arrays import Floats, Indices
from downhole.picking.s_wave.tracking import Arrival
from downhole.signal.attributes import taper

PARTNERS = 3
STEPS_PER_PERIOD = 24
LARGEST_DELAY_PERIODS = 0.12  # in one pass; the slope of the wavelet holds no further
# Windows, in periods from the first peak.
AHEAD = (-3.0, -0.8)
FRONT = (-0.55, 0.3)
WHOLE = (-0.7, 1.5)
MISFIT = 0.1  # of the wave's size: what runs ahead of it matters only if it is about this large


def correlate(
    arrivals: Sequence[Arrival], first_peaks_s: Floats, window: tuple[float, float] = WHOLE
) -> Floats:
    """Times of one phase of the wavelet that agree best with all the pairs' delays."""
    times_s, count = first_peaks_s.copy(), len(arrivals)
    if count < 2:
        return times_s
    # A group is an arrival and its partners below. Each group is sampled at one period.
    groups = np.arange(count - 1)[:, None] + np.arange(min(PARTNERS + 1, count))
    is_there = groups < count
    periods_s = [each.period_s for each in arrivals]
    period_s = np.array([[median(periods_s[max(i - 2, 0) : i + 4])] for i in range(count - 1)])
    inside, ahead = (np.arange(*each, 1 / STEPS_PER_PERIOD) for each in (window, AHEAD))
    offsets_s = period_s * np.concatenate([ahead, inside])
    upper, partner = np.nonzero(is_there[:, 1:])
    lower = upper + partner + 1
    noise = np.array([1 / each.signal_to_noise**2 + 1e-3 for each in arrivals])
    weights = 1 / (noise[upper] + noise[lower]) / (lower - upper)
    normal = np.zeros((groups.shape[1], count))  # the lower bands of the normal matrix
    # Pairs fix differences alone; the small term keeps the mean where it is.
    normal[0] = np.bincount(upper, weights, count) + np.bincount(lower, weights, count) + 1e-6
    normal[lower - upper, upper] = -weights
    rows = np.zeros((*groups.shape, offsets_s.shape[1]))
    for _ in range(2):
        for index, each in enumerate(arrivals):
            at = np.nonzero(groups == index)
            at_s = times_s[index] - each.time_s + offsets_s[at[0]]
            rows[at] = each.wavelet(at_s.ravel()).reshape(at_s.shape)
        delays = _delays(rows[..., : len(ahead)], rows[..., len(ahead) :], is_there.sum(axis=1))
        pulls = weights * (delays * period_s)[upper, partner]
        right = np.bincount(lower, pulls, count) - np.bincount(upper, pulls, count)
        times_s += solveh_banded(normal, right, lower=True)
    return times_s


def _delays(ahead: Floats, wavelets: Floats, members: Indices) -> Floats:
    """By how many periods each wavelet of a group follows the first, when that is a small part of
    one. The axes are group, member and time.

    Rods that ring, or an engine, run on into the window and would hold the wavelets together.
    What is like the trace ahead of the wave therefore counts for less (generalised least squares).
    """
    count, before = wavelets.shape[2], ahead.shape[2]
    window, steps = taper(count), np.arange(count)
    sizes = np.sqrt(wavelets**2 @ window / window.sum() + 1e-300)[..., None]
    wavelets, ahead = wavelets / sizes, ahead / sizes * taper(before, 0.5, 0.1)
    power = np.sum(np.abs(np.fft.rfft(ahead, before + count)) ** 2, axis=1) / members[:, None]
    echo = np.fft.irfft(power, before + count) / before
    covariance = echo[:, np.abs(steps[:, None] - steps)] + np.diag(MISFIT**2 / window)
    means = (wavelets[:, :1] + wavelets[:, 1:]) / 2
    # The unknowns are the delay and a difference in size.
    design = np.stack([np.gradient(means, axis=2) * STEPS_PER_PERIOD, means], axis=2)
    weighted = np.linalg.solve(covariance, design.reshape(len(design), -1, count).mT)
    weighted = weighted.mT.reshape(design.shape)
    misses = (wavelets[:, :1] - wavelets[:, 1:])[..., None]
    delays = np.linalg.solve(weighted @ design.mT + 1e-9 * np.eye(2), weighted @ misses)
    return np.asarray(np.clip(delays[..., 0, 0], -LARGEST_DELAY_PERIODS, LARGEST_DELAY_PERIODS))
