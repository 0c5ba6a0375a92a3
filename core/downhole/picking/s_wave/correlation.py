"""Fine timing by cross-correlation: every trace against its neighbours, solved together."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solveh_banded, toeplitz

from downhole.arrays import Floats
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
    times_s = first_peaks_s.copy()
    periods_s = np.array([each.period_s for each in arrivals])
    noise = np.array([1 / each.signal_to_noise**2 + 1e-3 for each in arrivals])
    inside, ahead = (np.arange(*each, 1 / STEPS_PER_PERIOD) for each in (window, AHEAD))
    for _ in range(2):
        normal = np.zeros((PARTNERS + 1, len(arrivals)))  # the lower bands of the normal matrix
        normal[0] = 1e-6  # pairs fix differences alone; this keeps the mean where it is
        right = np.zeros(len(arrivals))
        for upper in range(len(arrivals) - 1):
            period_s = float(np.median(periods_s[max(upper - 2, 0) : upper + 4]))
            offsets_s = np.concatenate([ahead, inside]) * period_s
            group = range(upper, min(upper + PARTNERS + 1, len(arrivals)))
            rows = [arrivals[i].wavelet(times_s[i] - arrivals[i].time_s + offsets_s) for i in group]
            delays = _delays(*np.split(np.array(rows), [len(ahead)], axis=1))
            for lower, delay in zip(group[1:], delays, strict=True):
                weight = 1 / (noise[upper] + noise[lower]) / (lower - upper)
                normal[0, [upper, lower]] += weight
                normal[lower - upper, upper] -= weight
                right[[upper, lower]] += weight * delay * period_s * np.array([-1, 1])
        times_s += (
            solveh_banded(normal[: len(arrivals)], right, lower=True) if len(right) > 1 else 0
        )
    return times_s


def _delays(ahead: Floats, wavelets: Floats) -> Floats:
    """By how many periods each wavelet follows the first, when that is a small part of one.

    Rods that ring, or an engine, run on into the window and would hold the wavelets together.
    What is like the trace ahead of the wave therefore counts for less (generalised least squares).
    """
    count = wavelets.shape[1]
    window = np.sqrt(taper(count))
    sizes = np.sqrt(wavelets**2 @ window**2 / np.sum(window**2) + 1e-300)[:, None]
    wavelets, ahead = wavelets / sizes, ahead / sizes * taper(ahead.shape[1], 0.5, 0.1)
    power = np.mean(np.abs(np.fft.rfft(ahead, ahead.shape[1] + count)) ** 2, axis=0)
    echo = np.fft.irfft(power, ahead.shape[1] + count)[:count] / ahead.shape[1]
    covariance = toeplitz(echo) + np.diag((MISFIT / window) ** 2)
    means = (wavelets[0] + wavelets[1:]) / 2
    # The unknowns are the delay and a difference in size.
    design = np.stack([np.gradient(means, axis=1) * STEPS_PER_PERIOD, means], axis=2)
    weighted = np.linalg.solve(covariance, design).transpose(0, 2, 1)
    misses = (wavelets[0] - wavelets[1:])[:, :, None]
    delays = np.linalg.solve(weighted @ design + 1e-9 * np.eye(2), weighted @ misses)[:, 0, 0]
    return np.asarray(np.clip(delays, -LARGEST_DELAY_PERIODS, LARGEST_DELAY_PERIODS))
