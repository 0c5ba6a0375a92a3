"""Where a trace peaks, what its period is, and where it is like another."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft

from downhole.arrays import Floats, Indices
from downhole.signal.filters import running_mean
from downhole.signal.series import Series

LOWEST_HZ = 8.0  # anything slower is drift, not a body wave from a hammer


def maxima(values: Floats) -> Indices:
    return np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1


def vertex(values: Floats, index: int) -> float:
    """A peak's place to a fraction of a sample, from the parabola through three.

    >>> vertex(np.array([0.0, 1.0, 1.0, 0.0]), 1)
    1.5
    """
    if not 0 < index < len(values) - 1:
        return float(index)
    before, peak, after = values[index - 1 : index + 2]
    curvature = before - 2 * peak + after
    shift = float((before - after) / (2 * curvature)) if curvature else 0.0
    return index + min(max(shift, -1.0), 1.0)


@lru_cache(maxsize=256)
def taper(count: int, rise: float = 0.25, fall: float = 0.25) -> Floats:
    """A window, flat in the middle, whose ends take these shares of its length."""
    position = (np.arange(count) + 0.5) / count
    ramp = np.minimum(np.minimum(position / rise, (1 - position) / fall), 1.0)
    window: Floats = np.sin(np.pi / 2 * ramp) ** 2
    window.flags.writeable = False
    return window


def envelope(values: Floats) -> Floats:
    spectrum = fft.rfft(values)
    quadrature = fft.irfft(-1j * spectrum, values.shape[-1])
    magnitude: Floats = np.hypot(values, quadrature)
    return magnitude


def loudest_s(series: Series, period_s: float, after_s: float = 0.0) -> float:
    """The middle of the period that holds the most energy."""
    power = (np.atleast_2d(series.values) ** 2).sum(axis=0)
    power = running_mean(power, period_s * series.rate_hz)
    first = series.index(after_s)
    return float(series.times_s[first + np.argmax(power[first:])])


def loudest_near_s(series: Series, time_s: float, period_s: float) -> float:
    """The same, within a period of a time."""
    first, last = series.index(time_s - period_s), series.index(time_s + period_s)
    part = Series(
        series.values[..., first : last + 1], series.rate_hz, float(series.times_s[first])
    )
    return loudest_s(part, period_s)


def own_band_hz(period_s: float) -> tuple[float, float]:
    """Where to look for the frequency of a wave that has roughly this period."""
    return 1 / (2.5 * period_s), 2.5 / period_s


def dominant_period(
    series: Series,
    centre_s: float,
    half_width_s: float,
    band_hz: tuple[float, float] = (LOWEST_HZ, math.inf),
) -> float:
    """One over the mean frequency of the spectrum's peak, in a window."""
    first, last = series.index(centre_s - half_width_s), series.index(centre_s + half_width_s)
    window = np.atleast_2d(series.values)[:, first : last + 1]
    window = (window - window.mean(axis=-1, keepdims=True)) * taper(window.shape[-1], 0.1, 0.3)
    size = fft.next_fast_len(4 * window.shape[-1] + 8, real=True)
    frequency = np.arange(size // 2 + 1) * (series.rate_hz / size)
    power = (np.abs(fft.rfft(window, size)) ** 2).sum(axis=0)
    power *= (frequency >= band_hz[0]) & (frequency <= band_hz[1])
    weights = np.maximum(power - power.max() / 3, 0)
    return float(weights.sum() / (weights @ frequency)) if weights.any() else half_width_s / 2


def matched(values: Floats, wavelet: Floats, window: Floats) -> tuple[Floats, Floats]:
    """Slide a wavelet along a trace; element i has the wavelet's first sample on sample i.

    Returns the trace's size along the wavelet, which is largest where the wave is strong, and the
    correlation coefficient, which is largest where it has the same shape. Rows are channels.
    """
    values, wavelet = np.atleast_2d(values), np.atleast_2d(wavelet)
    # A wavelet is short, so plain sums are quicker than transforms.
    padded = np.concatenate([values, np.zeros((len(values), len(window) - 1))], axis=1)
    weighted = wavelet * window
    cross = sum(np.correlate(*pair) for pair in zip(padded, weighted, strict=True))
    along = np.asarray(cross) / max(math.sqrt(np.vdot(wavelet, weighted)), 1e-150)
    energy = np.correlate((padded**2).sum(axis=0), window)
    return along, along / np.sqrt(np.maximum(energy, 1e-9 * energy.max() + 1e-300))
