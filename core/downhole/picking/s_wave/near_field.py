"""Taking the near field off the S wave, so that the top depths have the wavelet of the rest.

Across a point force, Stokes' solution is the far-field S wave times

    1 − i/k − 1/k² + (iγ/k + 1/k²) exp(ik(1 − γ)),    k = ωt,  γ = Vs/Vp,

for a travel time t (Aki & Richards, equation 4.23). It puts a reversed swing ahead of the S wave
and delays its phase by 1/(ω²t), which is a tenth of the travel time at 1 m.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from downhole.picking.s_wave.tracking import Arrival
from downhole.signal.series import Series

VS_OVER_VP = 0.5  # of the ground at the beam, which is seldom saturated
JUDGED_ARRIVALS = 3
BEFORE_P = 0.3  # of the S wave's time
# Shares of the swing ahead of the wave. The filter alone leaves the first. The second is proof
# of the whole, since water just below the beam weakens that swing more than the delay.
PROOF = (0.1, 0.5)


def far_field(arrivals: Sequence[Arrival], onsets_s: Sequence[float]) -> list[Arrival]:
    """The arrivals on stacks without their near field, as far as the earliest show one."""
    waves = [each.stack.wave for each in arrivals]
    times_s = [max(t, a.period_s / 10) for a, t in zip(arrivals, onsets_s, strict=True)]
    nears = [_near_field(wave, time_s) for wave, time_s in zip(waves, times_s, strict=True)]
    along = size = 0.0
    for i in np.argsort(times_s)[:JUDGED_ARRIVALS]:
        ahead_s = np.linspace(VS_OVER_VP, 1, 32) * times_s[i]
        seen, near = (
            each[i].at(ahead_s) / np.abs(waves[i].values).max() for each in (waves, nears)
        )
        # The low cut leaves a shelf ahead of any wave, which is there before the P wave too.
        shelf = np.median(waves[i].at(BEFORE_P * ahead_s)) / np.abs(waves[i].values).max()
        along, size = along + (seen - shelf) @ near, size + near @ near
    share = float(np.interp(along / max(size, 1e-12), PROOF, (0, 1)))
    return [
        replace(a, stack=replace(a.stack, wave=wave.holding(wave.values - share * near.values)))
        for a, wave, near in zip(arrivals, waves, nears, strict=True)
    ]


def _near_field(wave: Series, time_s: float) -> Series:
    count = len(wave.values)
    size = fft.next_fast_len(count + round(time_s * wave.rate_hz), real=True)
    k = np.maximum(2 * np.pi * fft.rfftfreq(size, 1 / wave.rate_hz) * time_s, 0.01)
    p_part = (1j * VS_OVER_VP / k + 1 / k**2) * np.exp(1j * k * (1 - VS_OVER_VP))
    far = fft.irfft(fft.rfft(wave.values, size) / (1 - 1j / k - 1 / k**2 + p_part), size)
    return wave.holding(wave.values - far[:count])
