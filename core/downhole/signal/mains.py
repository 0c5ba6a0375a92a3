"""Taking out mains hum.

A shear wave's band holds 50 and 60 Hz, so a notch filter would ring and move the pick. This notch
fits steady sinusoids to the quiet parts of the record and subtracts them, leaving the wave whole.
"""

from functools import lru_cache

import numpy as np

from downhole.arrays import Floats
from downhole.signal.filters import running_mean

MAINS_HZ = (50.0, 60.0)
HARMONICS = (1, 2, 3, 5)
LEAST_CYCLES = 6  # in a shorter record, hum cannot be told from the wave
LEAST_SHARE = 0.2  # of the quiet parts' power; a fit to noise alone explains less
FIT_RATE_HZ = 2000  # faster records are thinned for the fit


def remove_hum(values: Floats, rate_hz: float, mains_hz: tuple[float, ...] = MAINS_HZ) -> Floats:
    """Channels (rows, each about zero) without the hum of either mains frequency."""
    times = np.arange(values.shape[-1]) / rate_hz
    step = max(1, int(rate_hz // FIT_RATE_HZ))
    usable = [hz for hz in mains_hz if times[-1] * hz >= LEAST_CYCLES and rate_hz > 4 * hz]
    if not usable:
        return values
    bases = [_sinusoids(hz, rate_hz / step, len(times[::step])) for hz in usable]
    cleaned = values.copy()
    for channel in cleaned:
        thinned = channel[::step].copy()
        weights = _quiet_weights(thinned, rate_hz / step)
        fits = [_fit(thinned, weights, basis, rate_hz / step) for basis in bases]
        best = max(range(len(fits)), key=lambda index: fits[index][0])
        share, amplitudes = fits[best]
        if share > LEAST_SHARE:
            phasors = [1, -1j] @ amplitudes.reshape(2, -1)
            turn = np.exp(2j * np.pi * usable[best] * times)
            channel -= sum(p * turn**h for p, h in zip(phasors, HARMONICS, strict=False)).real
    return cleaned


def _tones(mains_hz: float, rate_hz: float) -> Floats:
    return np.array([mains_hz * order for order in HARMONICS if mains_hz * order < rate_hz / 2.5])


@lru_cache(maxsize=8)
def _sinusoids(mains_hz: float, rate_hz: float, count: int) -> Floats:
    phase = 2 * np.pi * _tones(mains_hz, rate_hz)[:, None] * np.arange(count) / rate_hz
    return np.vstack([np.cos(phase), np.sin(phase)])


def _quiet_weights(values: Floats, rate_hz: float) -> Floats | None:
    """One in the quiet parts and far less on a wave; None if the quiet parts are silent."""
    power = np.abs(running_mean(values**2, rate_hz / MAINS_HZ[0]))
    quiet = np.partition(power, len(power) // 3)[len(power) // 3]
    return None if quiet <= 1e-12 * power.max() else 1 / np.maximum(power / quiet, 1.0) ** 2


def _fit(
    values: Floats, weights: Floats | None, basis: Floats, rate_hz: float
) -> tuple[float, Floats]:
    """The sinusoids' amplitudes, and the share of the quiet parts' power that they explain."""
    for is_last in (False, True):
        if weights is None:
            return 0.0, np.zeros(len(basis))
        weighted = basis * weights
        normal = weighted @ basis.T
        normal.flat[:: len(basis) + 1] += 1e-9
        amplitudes = np.linalg.solve(normal, weighted @ values)
        residual = values - amplitudes @ basis
        share = float(1 - weights @ residual**2 / (weights @ values**2))
        if is_last or share < LEAST_SHARE / 2:
            break
        weights = _quiet_weights(residual, rate_hz)
    return share, np.asarray(amplitudes)
