"""P onsets: the first motion out of quiet, followed down the hole.

The P wave is often far weaker than what comes after it, so its size says little. Each half-cycle
of a trace is scored by how far it stands above all that came before, and the best path through
those is found as it is for any wave.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from downhole.arrays import Floats
from downhole.model.profile import FASTEST_MPS
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.s_wave.features import tangent_onset
from downhole.picking.settings import Window
from downhole.picking.stacks.measurement import DOUBTFUL_ERROR_PERIODS, Measurement, error_periods
from downhole.picking.stacks.stacking import Stack
from downhole.picking.waves.events import NOISE_CRESTS
from downhole.picking.waves.paths import best_paths
from downhole.signal.attributes import matched, maxima, taper, vertex
from downhole.signal.filters import band_pass

CANDIDATES = 6
LEAST_CONTRAST = 0.7
ENOUGH_CONTRAST = 8.0  # more does not make a motion more surely the first
SURE_CONTRAST = 3.5  # over the largest earlier motion; a wave's later cycles span about 3
FAINT = 0.02  # of the wave that follows: the air wave and a filter's ringing are below this
LEVEL_SLOPE = 0.1  # of the steepest
NARROWER_RATIOS = (4.0, 3.0, 2.0)  # high cuts over the wave's frequency; lower ones blunt it
SHORT_RISE = 0.75  # of those above; the near field lengthens the first few by less
SLOWNESS_CHANGE = 0.6  # Vp can triple at the water table
LEAST_REVERSED = 3  # records; near the top, the first motion of one or two may be the other way
NEIGHBOURS = 2


@dataclass(frozen=True)
class FirstMotion:
    onset_s: float
    peak_s: float
    contrast: float
    signal_to_noise: float
    sign: float

    @property
    def period_s(self) -> float:
        return 4 * (self.peak_s - self.onset_s)


def measure_onsets(
    stacks: Sequence[Stack], windows: Sequence[Window], floors: Sequence[float] = ()
) -> list[Measurement]:
    """A measurement for each of a hole's stacks, which are in order of depth.

    `floors` are the sizes of motion that each may hold without any wave.
    """
    either = [
        [each for sign in (1.0, -1.0) for each in _first_motions(stack, floor, sign, window)]
        for stack, window, floor in zip(stacks, windows, floors or [0.0] * len(stacks), strict=True)
    ]
    upward, downward = (
        [[e for e in each if e.sign == sign] for each in either] for sign in (1, -1)
    )
    # A sensor was reversed only if each polarity is the second motion somewhere.
    runs = sorted((_best_run(stacks, each) for each in (upward, downward)), key=lambda e: -e[0])
    firsts = (
        run for _, run in runs if sum(_is_second(run[i], either[i]) for i in run) < LEAST_REVERSED
    )
    run = next(firsts, None) or _best_run(stacks, either)[1]
    clear = sum(motion.contrast > SURE_CONTRAST for motion in run.values())
    if clear < min(2, len(stacks)):
        return [Measurement(stack) for stack in stacks]
    # A probe's true intervals are added up down the hole, so one late onset moves all below it.
    # A lone receiver's error stays at its depth, and is not worth a narrower band's early onset.
    if len({each.position_m for each in stacks}) < len(stacks):
        run = _steadied(stacks, run)
    return [
        _measurement(stacks, run, index) if index in run else Measurement(stack)
        for index, stack in enumerate(stacks)
    ]


def _steadied(stacks: Sequence[Stack], run: dict[int, FirstMotion]) -> dict[int, FirstMotion]:
    """The run, with the rises that noise has cut short drawn again in a narrower band.

    The hole's band suits its strong records. On a faint one a ripple can pass for the foot of the
    rise, and the onset is then late. Damping only lengthens a wave, so a short rise gives it away.
    """
    steadied: dict[int, FirstMotion] = {}
    for index, motion in sorted(run.items()):
        above_s = [each.period_s for each in steadied.values()]
        period_s = float(np.median(above_s)) if len(above_s) > NEIGHBOURS else 0.0
        stack, wave = stacks[index], stacks[index].wave
        steadied[index] = motion
        for ratio in NARROWER_RATIOS:
            if steadied[index].period_s >= SHORT_RISE * period_s:
                break
            narrow = wave.holding(band_pass(wave.values, wave.rate_hz, None, ratio / period_s))
            for each in _first_motions(replace(stack, wave=narrow), 0.0, motion.sign, Window("p")):
                if abs(each.peak_s - motion.peak_s) < period_s / 4:
                    steadied[index] = replace(motion, onset_s=each.onset_s, peak_s=each.peak_s)
                    break
    return steadied


def _is_second(motion: FirstMotion, others: Sequence[FirstMotion]) -> bool:
    """Whether a sure motion the other way comes just before, as where a sensor was reversed."""
    return motion.contrast < SURE_CONTRAST and any(
        other.sign != motion.sign
        and other.contrast > SURE_CONTRAST
        and 0 < motion.peak_s - other.peak_s < other.period_s
        for other in others
    )


def _first_motions(stack: Stack, least: float, sign: float, window: Window) -> list[FirstMotion]:
    wave = stack.wave
    values = sign * wave.values * (wave.times_s >= window.from_s if window.from_s else 1.0)
    earliest_s = max(window.from_s, stack.receiver.distance_m / FASTEST_MPS["p"])
    period = max(4, round(stack.period_s * wave.rate_hz))
    largest = np.abs(values).max()
    motions = []
    peaks = maxima(values[: np.argmax(np.abs(values)) + 2 * period])
    # Most peaks are noise or coda, and far below something that came a period or more before.
    tallest = np.maximum.accumulate(np.abs(values))[np.maximum(peaks - period, 0)]
    for peak in peaks[(wave.times_s[peaks] > 0) & (values[peaks] > LEAST_CONTRAST * tallest)]:
        foot = _foot(values, peak, period)
        baseline = values[max(foot - period // 2, 0) : foot + 1].mean()  # the trace may drift
        height = values[peak] - max(baseline, values[foot])
        onset = foot + tangent_onset(values[foot : peak + 1] - values[peak] + height, peak - foot)
        earlier = values[: foot + 1]
        following = np.abs(values[peak : peak + period]).max()
        floor = max(np.abs(earlier).max(), FAINT * following, least, 1e-100)
        if foot < period:  # too little comes before to show the noise
            floor = max(floor, FAINT * largest, NOISE_CRESTS * stack.noise * (foot < period / 8))
        noise = max(min(float(np.sqrt(np.mean(earlier**2))), stack.noise), floor / 100)
        onset_s = wave.start_s + onset / wave.rate_hz
        if height > 0 and onset < peak and earliest_s < onset_s < (window.to_s or math.inf):
            motions.append(
                FirstMotion(onset_s, wave.times_s[peak], height / floor, height / noise, sign)
            )
    motions.sort(key=lambda motion: -motion.contrast)
    return [motion for motion in motions[:CANDIDATES] if motion.contrast > LEAST_CONTRAST]


def _foot(values: Floats, peak: int, period: int) -> int:
    """Where the rise to a peak begins: going back, where it has all but levelled out."""
    first = max(peak - period, 0)
    slopes = np.diff(values[first : peak + 1])[::-1]
    level = np.flatnonzero(slopes < LEVEL_SLOPE * np.maximum.accumulate(slopes))
    return peak - int(level[0]) if level.size else first


def _best_run(
    stacks: Sequence[Stack], motions: Sequence[Sequence[FirstMotion]]
) -> tuple[float, dict[int, FirstMotion]]:
    """The best path's score, and its motions by stack. Their sign stands for their shape."""
    period_s = float(np.median([each.period_s for each in stacks]))
    size = (1, len(stacks), 2 * CANDIDATES)
    times_s, gains, signs = np.zeros(size), np.full(size, -np.inf), np.zeros((*size, 1))
    for index, choices in enumerate(motions):
        for choice, each in enumerate(choices):
            at = 0, index, choice
            times_s[at], signs[at] = each.onset_s, each.sign
            gains[at] = math.log(min(each.contrast, ENOUGH_CONTRAST))
    distances_m = np.array([each.receiver.distance_m for each in stacks])
    (path,) = best_paths(distances_m, np.array([period_s]), times_s, gains, signs, SLOWNESS_CHANGE)
    return float(path.gains.sum()), {
        i: motions[i][k] for i, k in zip(path.records.tolist(), path.events, strict=True)
    }


def _measurement(stacks: Sequence[Stack], run: dict[int, FirstMotion], index: int) -> Measurement:
    """The onset that this trace and, through cross-correlation, its neighbours agree on."""
    motion, wave = run[index], stacks[index].wave
    around = [i for i in range(index - NEIGHBOURS, index + NEIGHBOURS + 1) if i in run]
    period_s = float(np.median([run[i].period_s for i in around]))
    offsets_s = np.arange(-0.5 * period_s, 0.7 * period_s, 1 / wave.rate_hz)
    span = max(2, round(0.25 * period_s * wave.rate_hz))
    trace_s = motion.onset_s + offsets_s[0] + np.arange(-span, len(offsets_s) + span) / wave.rate_hz
    trace = wave.at(trace_s)
    onsets_s, weights = [motion.onset_s], [_weight(motion)]
    for other in around:
        wavelet = stacks[other].wave.at(run[other].onset_s + offsets_s)
        correlation = matched(trace, wavelet, taper(len(wavelet)))[1][: 2 * span + 1]
        if other != index and correlation.max() > 0.9:
            shift = vertex(correlation, int(np.argmax(correlation))) - span
            onsets_s.append(motion.onset_s + shift / wave.rate_hz)
            weights.append(_weight(run[other]))
    onset_s = float(np.average(onsets_s, weights=weights))
    is_shared = len(onsets_s) > 1 and _is_led_to(run, index)
    is_sure = motion.contrast >= SURE_CONTRAST or is_shared
    if onset_s <= 0 or (motion.contrast < 1 and not is_sure):
        return Measurement(stacks[index])
    periods = error_periods(motion.signal_to_noise, 0.01) if is_sure else DOUBTFUL_ERROR_PERIODS
    flags: tuple[Notice, ...] = () if is_sure else (notices.FAINT_ONSET(),)
    if run[max((i for i in run if i < index), default=index)].sign != motion.sign:
        flags += (notices.SENSOR_REVERSED(),)
    sigma_s = periods * period_s
    return Measurement(stacks[index], onset_s, onset_s, sigma_s, period_s, motion.sign, flags)


def _is_led_to(run: dict[int, FirstMotion], index: int) -> bool:
    """Whether the run comes down to this depth from a sure motion without a break."""
    while index in run and run[index].contrast < SURE_CONTRAST:
        index -= 1
    return index in run


def _weight(motion: FirstMotion) -> float:
    return 1 / (1 + (20 / motion.signal_to_noise) ** 2)
