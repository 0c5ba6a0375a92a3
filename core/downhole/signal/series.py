"""Samples that know their times."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from downhole.arrays import Floats

MAD_TO_SIGMA = 1.4826
SHORTEST_QUIET_S = 0.004
ARRIVED_SHARE = 0.3  # of the largest swing: by then a wave has come


@dataclass(frozen=True, eq=False)
class Series:
    """One channel, or several as rows, evenly sampled."""

    values: Floats
    rate_hz: float
    start_s: float

    @cached_property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(self.values.shape[-1], dtype=np.float64) / self.rate_hz

    @cached_property
    def _splines(self) -> Floats:
        return np.atleast_2d(ndimage.spline_filter1d(self.values, mode="mirror"))

    def holding(self, values: Floats) -> "Series":
        return replace(self, values=values)

    def index(self, time_s: float) -> int:
        """The nearest sample."""
        return min(max(round((time_s - self.start_s) * self.rate_hz), 0), len(self.times_s) - 1)

    def at(self, times_s: Floats) -> Floats:
        """Values between the samples, by cubic spline; zero outside the record."""
        position, last = (times_s[None] - self.start_s) * self.rate_hz, len(self.times_s) - 1
        rows = np.empty((len(self._splines), len(times_s)))
        for spline, row in zip(self._splines, rows, strict=True):
            ndimage.map_coordinates(spline, position, row, prefilter=False, mode="mirror")
        rows[:, (position[0] < -0.5) | (position[0] > last + 0.5)] = 0
        return rows if self.values.ndim > 1 else rows[0]

    def noise(self) -> float:
        """The rms of the background on one channel."""
        return self._noise

    @cached_property
    def _noise(self) -> float:
        rows = np.atleast_2d(self.values)
        level = background(rows)
        # Ringing can fill most of a record. The short stretches before the trigger and before the
        # first wave are poor measures too, so they prevail only when they are far quieter.
        least = max(SHORTEST_QUIET_S * self.rate_hz, 4)
        before = rows[:, self.times_s < 0]
        if before.shape[-1] >= least:
            level = np.minimum(level, 3 * np.sqrt(np.mean(before**2, axis=-1)))
        size = np.abs(rows).max(axis=0)
        if (arrived := int(np.argmax(size >= ARRIVED_SHARE * size.max()))) >= least:
            level = np.minimum(level, 2 * background(rows[:, :arrived]))
        return float(max(np.sqrt(np.mean(level**2)), 1e-6 * size.max(), 1e-100))


def background(rows: Floats) -> Floats:
    """Each row's rms, were it not for the waves that take up a small part of it."""
    return np.asarray(MAD_TO_SIGMA * np.median(np.abs(rows), axis=-1))
