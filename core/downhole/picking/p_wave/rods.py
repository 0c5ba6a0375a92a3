"""A wave down the rods or the casing: recognising it, and taking it off the P wave behind it.

It comes first, fast, on a straight line from the top of the hole. Rock or saturated soil at
the surface would do the same, but a wave in the ground spreads and fades, and this one hardly does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from downhole.arrays import Floats
from downhole.picking.stacks.alignment import CLEAR
from downhole.picking.stacks.stacking import Stack
from downhole.signal.filters import running_mean
from downhole.signal.lines import robust_line

LEAST_DEPTHS = 6
LEAST_SPREAD = 2.0  # of the distance, from the top receiver to the deepest; less shows no fading
# Jointed rods are far slower than solid steel's 5100 m/s, and plastic casing is as slow as the P
# wave of saturated soil. Only the fading tells those apart: a wave in the ground falls as the
# distance to the power -1, or faster.
ABOVE_SOIL_MPS = 1850.0
STEEPEST_DECAY = -0.85
SLOWEST_MPS = 1500.0
CASING_DECAY = -0.4  # more is asked of a wave that saturated soil could carry
LEAD_PERIODS = 1.0  # by which the P wave may come before it at the top
TRUE_SIZES = 3.0  # the top's largest crest over the bottom's: less, and the gain was turned up
SLOWEST_SEARCHED_MPS = 1200.0
BY_WIRE_MPS = 1e6  # the source's own signal, leaking into the cable, has no moveout
MOST_SEARCHED = 40  # depths
LATEST_S = 0.03  # at the top of the hole
HEARD_SIGMAS = 3.0  # above the noise, at which a crest is sure
IN_STEP = 0.55  # the mean, over the depths, of how surely each moves the same way
ON_LINE = 0.1  # periods from the line, for a peak to be on it
ON_LINE_SHARE = 0.6  # of the depths
TOP_SHARE = 0.3  # of the largest crest near the top, where the ground's waves are far stronger
FIRST_CYCLE = (-0.5, 0.4)  # in periods from its first peak
LEAST_BELOW = 3  # depths from which its shape is taken
SIZE_RANGE = 1.6  # blows differ by less than this factor from the trend
MOST_SHIFT_S = 0.0005  # the trigger's scatter
LEFT_SHARE = 0.08  # of its size, which subtraction leaves behind
LEFT_PEAK = 1.5  # times that, in its largest crest


class Line(NamedTuple):
    """A crest's path down the hole."""

    slowness: float
    top_s: float
    sign: float


@dataclass(frozen=True, eq=False)
class RodWave:
    speed_mps: float
    times_s: Floats  # less its time down the rods
    first: slice  # of those: its first cycle, which the P wave has seldom reached
    trend: Floats  # of its size from depth to depth
    is_alone: bool  # the largest wave even at the top, as rock's P wave is if the gain was varied


def find_rod_wave(stacks: Sequence[Stack]) -> RodWave | None:
    depths_m = np.array([each.receiver.depth_m for each in stacks])
    spread = stacks[-1].receiver.distance_m / stacks[0].receiver.distance_m
    if len(np.unique(depths_m)) < LEAST_DEPTHS or spread < LEAST_SPREAD:
        return None
    period_s, rate_hz = float(np.median([s.period_s for s in stacks])), stacks[0].wave.rate_hz
    times_s = np.arange(-period_s, LATEST_S + 6 * period_s, 1 / rate_hz)
    largest = np.array([np.abs(each.wave.values).max() for each in stacks])
    fades = np.median(largest[:LEAST_BELOW]) > TRUE_SIZES * np.median(largest[-LEAST_BELOW:])
    # Near the top a strong P wave can lie on the rod wave's first crest.
    lower = stacks[-max(len(stacks) // 2, LEAST_DEPTHS) :]
    for seen in (stacks, lower):
        rough = _first_line(seen[:: len(seen) // MOST_SEARCHED + 1], times_s, period_s)
        if rough is None or (fitted := _fitted(seen, rough, period_s)) is None:
            continue
        line, decay, level = fitted
        trend = np.exp(level + decay * _log_distance(stacks))
        is_rods = 1 / line.slowness > ABOVE_SOIL_MPS and decay > STEEPEST_DECAY
        is_casing = fades and seen is stacks and decay > CASING_DECAY
        is_guided = is_rods or (is_casing and 1 / line.slowness > SLOWEST_MPS)
        is_alone = bool(min((trend / largest)[:LEAST_BELOW]) > TOP_SHARE)
        if is_guided and _leads(line, trend[0], stacks[0]):
            ends = np.searchsorted(times_s, line.top_s + np.multiply(FIRST_CYCLE, period_s))
            return RodWave(1 / line.slowness, times_s, slice(*ends), trend, is_alone)
    return None


def _leads(line: Line, size: float, top: Stack) -> bool:
    """A wave that had to cross slow ground is late, and at the top the P wave comes well before."""
    peak_s = line.top_s + line.slowness * top.receiver.depth_m
    before = top.wave.values[: top.wave.index(peak_s - LEAD_PERIODS * top.period_s) + 1]
    return bool(np.abs(before).max() < max(size, CLEAR * top.noise))


def _fitted(
    stacks: Sequence[Stack], line: Line, period_s: float
) -> tuple[Line, float, float] | None:
    """The line through each depth's own first peak, and its size as a power of the distance and a
    logarithm at 1 m; or None if it is crooked."""
    depths_m = np.array([each.receiver.depth_m for each in stacks])
    (slowness, top_s, sign), near_s = line, np.linspace(-1, 1, 41) * period_s / 4
    for _ in range(2):
        rows = sign * _along(stacks, top_s + near_s, slowness)
        peaks_s = top_s + slowness * depths_m + near_s[rows.argmax(axis=1)]
        slowness, top_s = robust_line(depths_m, peaks_s)
        slowness = max(slowness, 1 / BY_WIRE_MPS)
    sizes = sign * _along(stacks, np.array([top_s]), slowness)[:, 0]  # noise would raise a maximum
    on_line = (np.abs(peaks_s - top_s - slowness * depths_m) < ON_LINE * period_s) & (sizes > 0)
    if on_line.mean() < ON_LINE_SHARE:
        return None
    decay, level = robust_line(_log_distance(stacks)[on_line], np.log(sizes[on_line]))
    return Line(slowness, top_s, sign), decay, level


def _log_distance(stacks: Sequence[Stack]) -> Floats:
    return np.log([each.receiver.distance_m for each in stacks])


def without(rods: RodWave, stacks: Sequence[Stack]) -> list[Stack]:
    """The stacks less the rod wave, but for the deepest few.

    Each depth takes the wave's shape from the depths below it alone. There the P wave is weaker,
    and further behind the rod wave, so nothing of it is put ahead of this depth's P onset.
    """
    rows = _along(stacks, rods.times_s, 1 / rods.speed_mps) / rods.trend[:, None]
    deepest = np.median(rows[-max(LEAST_BELOW, len(rows) // 3) :], axis=0)
    cleaned = []
    levelled = np.array([_levelled(row, deepest, rods) for row in rows])
    for index, stack in enumerate(stacks[:-LEAST_BELOW]):
        below = levelled[max(index + 1, min(len(rows) // 2, len(rows) - LEAST_BELOW)) :]
        shape = np.median(below, axis=0)
        size, steps = _fit(rows[index], shape, rods)
        model = rods.trend[index] * size * (shape - steps * np.gradient(shape))
        wave = stack.wave
        own_s = wave.times_s - stack.receiver.depth_m / rods.speed_mps
        left = wave.holding(wave.values - np.interp(own_s, rods.times_s, model, 0.0, 0.0))
        noise = max(stack.noise, LEFT_SHARE * float(np.abs(model).max()))
        cleaned.append(replace(stack, wave=left, noise=noise))
    return cleaned


def _along(stacks: Sequence[Stack], times_s: Floats, slowness: float) -> Floats:
    return np.array([each.wave.at(times_s + slowness * each.receiver.depth_m) for each in stacks])


def _first_line(stacks: Sequence[Stack], times_s: Floats, period_s: float) -> Line | None:
    """The earliest crest that is in step at most depths."""
    span_m = stacks[-1].receiver.depth_m - stacks[0].receiver.depth_m
    tried = np.arange(1 / BY_WIRE_MPS, 1 / SLOWEST_SEARCHED_MPS, period_s / 24 / span_m)
    total = np.zeros((len(tried), len(times_s)))
    for each in stacks:  # only the sign counts, once a crest is well above the noise
        heard = np.tanh(each.wave.values / (HEARD_SIGMAS * each.noise))
        total += np.interp(
            times_s + tried[:, None] * each.receiver.depth_m, each.wave.times_s, heard, 0.0, 0.0
        )
    # A line is ranked by when it passes the middle of the hole, so that none is early by its tilt.
    in_step = np.abs(total) > IN_STEP * len(stacks)
    middle_s = times_s + tried[:, None] * np.median([each.receiver.depth_m for each in stacks])
    if not in_step.any():
        return None
    is_first = middle_s < middle_s[in_step].min() + period_s / 4
    best, at = np.unravel_index(np.argmax(np.abs(total) * is_first), total.shape)
    if times_s[at] > LATEST_S:
        return None
    return Line(float(tried[best]), float(times_s[at]), float(np.sign(total[best, at])))


def _fit(row: Floats, shape: Floats, rods: RodWave) -> tuple[float, float]:
    """The rod wave's size in a row and its delay in samples: from its first cycle, and then from
    as much more of it as the ground's waves leave undisturbed."""
    basis = np.array([shape, -np.gradient(shape)])
    weights = np.zeros(len(row))
    weights[rods.first] = 1.0
    span = rods.first.stop - rods.first.start
    most = MOST_SHIFT_S / (rods.times_s[1] - rods.times_s[0])
    for _ in range(3):
        size, moved = np.linalg.lstsq((basis * weights).T, row * weights, rcond=None)[0]
        size = float(np.clip(size, 1 / SIZE_RANGE, SIZE_RANGE))
        steps = float(np.clip(moved / size, -most, most))
        misfit = running_mean((row - size * (basis[0] + steps * basis[1])) ** 2, span / 2)
        weights = 1 / (1 + np.abs(misfit) / (2 * LEFT_SHARE * np.abs(shape).max()) ** 2)
    return size, steps


def _levelled(row: Floats, shape: Floats, rods: RodWave) -> Floats:
    """A row without its own blow's strength and trigger error."""
    size, steps = _fit(row, shape, rods)
    return np.asarray((row + steps * np.gradient(row)) / size)
