"""Fine timing by cross-correlation: every trace against its neighbours, solved together."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solveh_banded

from downhole.arrays import Floats
from downhole.picking.tracking import Arrival
from downhole.signal.attributes import taper

PARTNERS = 3
# In periods from the first peak. Damping hurries the front of a wavelet and holds back its tail,
# so a window on the front alone would make the ground seem fast.
WINDOW = (-0.7, 1.5)
STEPS = 64


def correlate(arrivals: Sequence[Arrival], first_peaks_s: Floats) -> Floats:
    """Times of one phase of the wavelet that agree best with all the pairs' delays."""
    times_s = first_peaks_s.copy()
    periods_s = np.array([each.period_s for each in arrivals])
    noise = np.array([1 / each.signal_to_noise**2 + 1e-3 for each in arrivals])
    for _ in range(2):
        normal = np.zeros((PARTNERS + 1, len(arrivals)))  # the lower bands of the normal matrix
        normal[0] = 1e-6  # pairs fix differences alone; this keeps the mean where it is
        right = np.zeros(len(arrivals))
        for upper in range(len(arrivals)):
            period_s = float(np.median(periods_s[max(upper - 2, 0) : upper + 4]))
            offsets_s = np.linspace(*WINDOW, STEPS) * period_s
            pair = range(upper, min(upper + PARTNERS + 1, len(arrivals)))
            wavelets = [
                arrivals[i].wavelet(times_s[i] - arrivals[i].time_s + offsets_s) for i in pair
            ]
            for lower, wavelet in zip(pair[1:], wavelets[1:], strict=True):
                delay_s = _delay_steps(wavelets[0], wavelet) * (offsets_s[1] - offsets_s[0])
                weight = 1 / (noise[upper] + noise[lower]) / (lower - upper)
                normal[0, [upper, lower]] += weight
                normal[lower - upper, upper] -= weight
                right[[upper, lower]] += weight * delay_s * np.array([-1, 1])
        times_s += (
            solveh_banded(normal[: len(arrivals)], right, lower=True) if len(right) > 1 else 0
        )
    return times_s


def _delay_steps(first: Floats, second: Floats) -> float:
    """How much later the second comes, when they are within a small part of a period."""
    window = taper(len(first))
    first, second = (each / np.sqrt(each**2 @ window + 1e-300) for each in (first, second))
    slope = np.gradient(first + second) / 2
    delay = (first - second) * slope @ window / max(slope**2 @ window, 1e-150)
    return float(np.clip(delay, -STEPS / 16, STEPS / 16))
