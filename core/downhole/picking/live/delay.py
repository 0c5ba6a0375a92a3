"""How much later one arrival comes than another, by correlating their first swings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from downhole.arrays import Floats
from downhole.picking.s_wave.features import Lobe
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.alignment import Alignment, Member
from downhole.signal.attributes import taper

# In periods from the first peak: through the first crossover, and short of most echoes.
WINDOW = (-0.6, 0.6)
STEPS = 64
OFFSETS_PERIODS = np.linspace(*WINDOW, STEPS)
ROUNDS = 2
MOST_SHIFT = 5.0  # steps in a round; the tracker has already chosen the cycle
UNLIKE_ERROR_PERIODS = 0.1  # times the part of one swing that is not in the other


@dataclass(frozen=True)
class Delay:
    seconds: float
    sigma_s: float  # from the change of shape between the two, which no further blow lessens
    likeness: float


def delay(upper: Arrival, lower: Arrival, lobe: Lobe) -> Delay:
    """The mean of the delays of the swing and of its slope.

    Hiss disturbs the slope more, and an engine's rumble the swing.
    """
    period_s = (upper.period_s + lower.period_s) / 2
    offsets_s = (lobe.peak + OFFSETS_PERIODS) * period_s
    step_s = float(offsets_s[1] - offsets_s[0])
    wavelet, shift_s = upper.wavelet(offsets_s), 0.0
    first, first_slope = _unit(wavelet), _unit(wavelet[1:] - wavelet[:-1])
    for _ in range(ROUNDS):
        wavelet = lower.wavelet(offsets_s + shift_s)
        second, second_slope = _unit(wavelet), _unit(wavelet[1:] - wavelet[:-1])
        steps = _lag_steps(first, second) + _lag_steps(first_slope, second_slope)
        shift_s += steps / 2 * step_s
    likeness = float(first * second @ taper(STEPS))
    unlike = math.sqrt(max(1 - likeness**2, 0.0))
    return Delay(
        lower.time_s - upper.time_s + shift_s, UNLIKE_ERROR_PERIODS * unlike * period_s, likeness
    )


def in_one_blow(arrival: Arrival, alignment: Alignment, member: Member, lag_s: float) -> Arrival:
    """A stack's arrival as one of its blows recorded it."""
    stack = arrival.stack
    rows = [i for i, (receiver, _) in enumerate(alignment.channels) if receiver == stack.receiver]
    wave = member.series.holding(stack.direction @ member.series.values[rows])
    return replace(arrival, stack=replace(stack, wave=wave), time_s=arrival.time_s + lag_s)


def noise_sigma_s(arrival: Arrival) -> float:
    """Noise of rms σ moves a swing of amplitude A by σ/A radians."""
    return arrival.period_s / (2 * math.pi * arrival.signal_to_noise)


def _unit(values: Floats) -> Floats:
    window = taper(len(values))
    values = values - values @ window / window.sum()
    return np.asarray(values / np.sqrt(values**2 @ window + 1e-300))


def _lag_steps(first: Floats, second: Floats) -> float:
    """One Gauss-Newton step toward the greatest correlation of two swings of unit size."""
    both, window = first + second, taper(len(first))[1:-1]
    slope = (both[2:] - both[:-2]) / 4
    steps = float((first - second)[1:-1] * slope @ window) / (float(slope**2 @ window) + 1e-150)
    return min(max(steps, -MOST_SHIFT), MOST_SHIFT)
