"""The picks, as a loose tie on the model's ray times.

A wavelet of any shape can also be early or late, so the waveforms alone say little of the time
to the first receiver. The onsets tie it. They also carry the depths whose records are not used.
The sizes of their errors were chosen by trial, on computed records.
"""

from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats, Mask
from downhole.velocity.rays import ray_lengths_m
from downhole_host.waveform.algebra import whitener

# How far a pick is from the ray's time, where echoes and the near field bend the wave.
OWN_PERIODS = 0.04
COMMON_PERIODS = 0.03  # the onset's lag, which is measured once for the hole
COMMON_SHARE = 0.01  # of the time: the picks follow another frequency than the model's
ALONE_PERIODS = 0.015  # where the pick is all there is
DOF = 4.0  # degrees of freedom of a pick's error


@dataclass(frozen=True, eq=False)
class Onsets:
    """One a depth."""

    recorded_m: Floats
    depths_m: Floats  # under the source
    offsets_m: Floats
    times_s: Floats
    sigmas_s: Floats
    by_hand: Mask

    def shares_s(self, tops_m: Floats, vs_mps: Floats) -> Floats:
        """The time that each ray spends in each layer."""
        bottoms_m = np.append(tops_m[1:], np.inf)
        return ray_lengths_m(bottoms_m, 1 / vs_mps, self.depths_m, self.offsets_m) / vs_mps

    def common_part_s(self, errors_s: Floats) -> Floats:
        """A lag and a share of the time. The line is Theil and Sen's, which ignores wild picks."""
        first, second = np.nonzero(self.times_s[:, None] > self.times_s)
        slopes = (errors_s[first] - errors_s[second]) / (self.times_s[first] - self.times_s[second])
        growing_s = (np.median(slopes) if len(slopes) else 0.0) * self.times_s
        return np.asarray(growing_s + np.median(errors_s - growing_s))

    def whitener(self, errors_s: Floats, period_s: float, alone: Mask) -> Floats:
        """A pick far from the model counts for less, unless the engineer set it."""
        periods = np.where(alone | self.by_hand, ALONE_PERIODS, OWN_PERIODS)
        variances = self.sigmas_s**2 + (periods * period_s) ** 2
        widened = (DOF * variances + (errors_s - np.median(errors_s)) ** 2) / (DOF + 1)
        own = np.where(self.by_hand, self.sigmas_s**2 + 1e-10, widened)
        common = (COMMON_PERIODS * period_s) ** 2 + COMMON_SHARE**2 * np.outer(*[self.times_s] * 2)
        return whitener(np.diag(own) + common)
