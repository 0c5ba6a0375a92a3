"""Taking out what is there whether or not the hammer falls: drift, mains hum, an engine's tones.

A filter in the wave's own band would ring and move the pick. So each is fitted to the quiet parts
of the record, by iteratively reweighted least squares, and subtracted. The wave is left whole.
The thresholds were chosen by trial, on the `field` and `spoiled` reference sets.
"""

from functools import lru_cache

import numpy as np
from scipy import fft, ndimage
from scipy.linalg import solveh_banded

from downhole.arrays import Floats, Mask
from downhole.signal.attributes import maxima, taper, vertex
from downhole.signal.series import row_medians

QUIET_WINDOW_S = 0.02
DRIFT_RATE_HZ = 200.0  # drift is fitted to the means of blocks
DRIFT_HZ = 11.0  # where the baseline follows half of the trace
LEAST_DRIFT = 0.15  # of the wave's peak; the low cut takes out less
LEAST_CYCLES = 2.5  # in a shorter record, a tone cannot be told from the wave
LEAST_TONE = 0.002  # of the record's peak
PROMINENCE = 4.0  # over the spectrum around it; noise passes once in 65,000 frequencies
AROUND_LINES = np.arange(-24, 25, 2)
MOST_TONES = 8
STEADY = 0.2  # of a tone's power: the record holds at least this much at every moment


def without_background(
    rows: Floats, rate_hz: float, tones: bool = True, slight: float = 0.0
) -> Floats:
    """A row a channel. A slow tone would be half taken for drift, and drift hides the tones, so
    they take turns."""
    left = without_tones(rows, rate_hz, slight) if tones else rows
    level = without_drift(left, rate_hz)
    return without_tones(level, rate_hz, slight) if tones and level is not left else level


def without_drift(rows: Floats, rate_hz: float) -> Floats:
    """Each row less a smooth baseline (Whittaker's smoother; Eilers, 2003), where that is large."""
    step = max(round(rate_hz / DRIFT_RATE_HZ), 1)
    if (count := rows.shape[1] // step) < 8:
        return rows
    blocks = rows[:, : count * step].reshape(len(rows), count, step)
    means, powers = blocks.mean(axis=2), np.einsum("rbt,rbt->rb", blocks, blocks) / step
    # Drift keeps most of the record off zero for longer than a wave's cycle.
    offsets = 2 * np.sort(np.abs(ndimage.uniform_filter1d(means, 5)))[:, 2 * count // 3]
    for row in np.flatnonzero(offsets**2 >= LEAST_DRIFT**2 * (powers - means**2).max(axis=1)):
        baseline = _baseline(means[row], rate_hz / step)
        places = (np.arange(rows.shape[1]) + 0.5) / step + 0.5  # among the baseline's values
        left = rows[row] - np.interp(places, np.arange(count + 2), baseline)
        wander = np.ptp(np.sort(baseline[1:-1])[count // 4 : -count // 4])
        if wander > LEAST_DRIFT * np.abs(left).max():
            rows = np.vstack([rows[:row], left, rows[row + 1 :]])
    return rows


def _baseline(means: Floats, rate_hz: float) -> Floats:
    """With one more value at each end."""
    count = len(means)
    normal = _third_differences(count) * (rate_hz / (2 * np.pi * DRIFT_HZ)) ** 6
    # Drift has almost no third difference, so that shows where the waves are.
    weights = _quiet(np.diff(means, 3), rate_hz)[np.clip(np.arange(count) - 1, 0, count - 4)] + 1e-3
    normal[0] += weights
    baseline = solveh_banded(normal, weights * means, lower=True, check_finite=False)
    return np.pad(baseline, 1, mode="reflect", reflect_type="odd")


@lru_cache(maxsize=8)
def _third_differences(count: int) -> Floats:
    """The lower bands of DᵀD."""
    row, bands = np.array([1.0, -3.0, 3.0, -1.0]), np.zeros((4, count))
    for band in range(4):
        for first in range(4 - band):
            bands[band, first : first + count - 3] += row[first] * row[first + band]
    return bands


def without_tones(rows: Floats, rate_hz: float, slight: float = 0.0) -> Floats:
    """Less every steady sinusoid that stands out of the quiet parts' spectrum.

    The channels share the frequencies. Each has its own amplitudes and phases. Tones below
    the `slight` share of the largest value are fitted once, and others twice.
    """
    if rows.shape[1] <= QUIET_WINDOW_S * rate_hz:
        return rows
    energy, least = np.cumsum(rows**2, axis=1), LEAST_TONE * np.abs(rows).max(axis=1, keepdims=True)

    def least_power(seconds: float) -> Floats:
        count = min(round(seconds * rate_hz), rows.shape[1] - 1)
        return np.asarray((energy[:, count:] - energy[:, :-count]).min(axis=1) / count)

    def could_be(sizes: Floats, hz: Floats) -> Mask:
        """Ringing that the blow set off is missing ahead of it, and must not be put there."""
        powers = [least_power(max(1 / each, QUIET_WINDOW_S / 4)) for each in hz]
        is_steady = STEADY * sizes**2 / 2 < np.reshape(powers, (-1, len(rows))).T
        return np.asarray(is_steady & (sizes > least))

    may_have = least_power(QUIET_WINDOW_S)[:, None] > least**2 / 2
    times_s = (np.arange(rows.shape[1]) - rows.shape[1] / 2) / rate_hz
    left, hz, has = rows, np.zeros(0), np.zeros((len(rows), 0), dtype=bool)
    # With the strong tones gone, the quiet parts and the weak tones show.
    for _ in range(2 if may_have.any() else 0):
        weights = _quiet(left, rate_hz)
        sizes, found = _prominent(left * may_have, weights, rate_hz)
        shows = could_be(sizes, found)
        is_known = np.abs(found[:, None] - hz) * times_s[-1] < 0.5
        is_new = shows.any(axis=0) & ~is_known.any(axis=1)
        has = np.hstack([has | shows @ is_known, shows[:, is_new]])[:, :MOST_TONES]
        if not (hz := np.concatenate([hz, found[is_new]])[:MOST_TONES]).size:
            break
        amplitudes, hz, waves = _fitted(rows, weights, times_s, hz, has)
        has &= could_be(np.hypot(*amplitudes), hz)
        amplitudes *= has
        left = rows - np.hstack([*amplitudes]) @ waves
        hz, has = hz[has.any(axis=0)], has[:, has.any(axis=0)]
        if np.abs(amplitudes).max() <= slight * np.abs(rows).max():
            break
    return left


def _quiet(values: Floats, rate_hz: float) -> Floats:
    """One in the quiet parts, and far less on a wave."""
    power = np.abs(ndimage.uniform_filter1d(values**2, round(QUIET_WINDOW_S * rate_hz) | 1))
    third = power.shape[-1] // 3
    quiet = 2 * np.partition(power, third)[..., third, None] + 1e-12 * power.max() + 1e-300
    return np.asarray((quiet / np.maximum(power, quiet)) ** 2)


def _prominent(rows: Floats, weights: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The spectra's lines, the strongest first: each row's amplitudes, which are zero where it
    has no line, and the frequencies."""
    size = fft.next_fast_len(2 * rows.shape[1], real=True)
    weights = weights * taper(rows.shape[1], 0.1, 0.1)
    weighted = rows * weights * (2 / weights.sum(axis=1, keepdims=True))
    heights = np.abs(fft.rfft(weighted.astype(np.float32), size))
    shared = (1 / (row_medians(heights[:, ::8]) + 1e-30)) @ heights
    peaks = maxima(shared)
    peaks = peaks[peaks >= 2 * LEAST_CYCLES]
    peaks = peaks[np.argsort(-shared[peaks])[: 4 * MOST_TONES]]
    around = np.minimum(np.abs(peaks[:, None] + AROUND_LINES), len(shared) - 1)
    is_line = heights[:, peaks] > PROMINENCE * row_medians(heights[:, around])
    # A line's side lobes are no tones.
    is_line &= shared[peaks] >= shared[around[:, np.abs(AROUND_LINES) < 8]].max(axis=1)
    sizes, peaks = (heights[:, peaks] * is_line)[:, is_line.any(axis=0)], peaks[is_line.any(axis=0)]
    return sizes, np.array([vertex(shared, each) for each in peaks]) * rate_hz / size


def _fitted(
    rows: Floats, weights: Floats, times_s: Floats, hz: Floats, has: Mask
) -> tuple[Floats, Floats, Floats]:
    """Each row's amplitudes of the cosines and of the sines; better frequencies, by a Gauss-Newton
    step; and those cosines and sines. `has` says which row has which tone."""
    phases = (2 * np.pi * hz[:, None] * times_s).astype(np.float32)
    waves = np.vstack([np.cos(phases), np.sin(phases)])
    ramp = (times_s / times_s[-1]).astype(np.float32)
    basis, used = np.vstack([waves, ramp * waves]), np.tile(has, 4)
    normal = basis * weights[:, None].astype(np.float32) @ basis.T * used[:, None] * used[..., None]
    right = (weights * rows) @ basis.T * used
    solved = np.linalg.solve(normal + 1e-3 * np.eye(len(basis)), right[..., None])
    a, b, c, d = solved.reshape(len(rows), 4, -1).transpose(1, 0, 2)
    turn = np.clip((c * b - d * a).sum(axis=0) / ((a * a + b * b).sum(axis=0) + 1e-300), -1, 1)
    phases += turn[:, None].astype(np.float32) * ramp  # `turn` is in radians, at the record's end
    better_hz = hz + turn / (2 * np.pi * times_s[-1])
    return np.array([a, b]), better_hz, np.vstack([np.cos(phases), np.sin(phases)])
