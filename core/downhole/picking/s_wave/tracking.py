"""Matching one wavelet from depth to depth, without skipping a cycle.

The neighbours give a template and an expected time. Every place where the trace, either way up, is
like the template is a candidate. Shape and timing together choose among them, and the lead over the
runner-up says how sure the choice is.
"""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from downhole.arrays import Floats
from downhole.picking.settings import Window
from downhole.picking.stacks.conditioning import Receiver
from downhole.picking.stacks.stacking import Place, Stack
from downhole.picking.waves.paths import (
    CREST_ERROR_PERIODS,
    SLOWNESS_CHANGE,
    TRIGGER_SCATTER_S,
    moveout_cost,
    shape_gain,
)
from downhole.picking.waves.scan import CoherentWave
from downhole.signal.attributes import dominant_period, matched, maxima, taper, vertex
from downhole.signal.series import row_medians

WINDOW_PERIODS = 1.5  # each side of the main crest
WINDOW_FREEDOM = 10.0  # independent values in that window
NEIGHBOURS = 4
OWN_PERIOD = 2.0  # an arrival's frequencies are within this factor of its stack's
PATH_ERROR_PERIODS = 0.1  # the scan saw the crest in another band
SURE_LEAD = 2.5  # in log-likelihood over the next best cycle
SURE_CORRELATION = 0.7
SURE_SIGNAL_TO_NOISE = 3.0
# Below either of these, what matched the template was noise.
LEAST_CORRELATION = 0.6
LEAST_SIGNAL_TO_NOISE = 2.5
SAME_DIRECTION = 0.9  # cosine; a cone or a dilatometer does not turn between depths


@dataclass(frozen=True, eq=False)
class Arrival:
    stack: Stack
    time_s: float  # of the main crest, as the template carries it
    polarity: float  # which way up the stack matches the others
    period_s: float
    signal_to_noise: float
    correlation: float = 1.0
    lead: float = math.inf

    @property
    def is_wave(self) -> bool:
        return (
            self.signal_to_noise >= LEAST_SIGNAL_TO_NOISE and self.correlation >= LEAST_CORRELATION
        )

    @property
    def is_sure(self) -> bool:
        return (
            self.lead >= SURE_LEAD
            and self.correlation >= SURE_CORRELATION
            and self.signal_to_noise >= SURE_SIGNAL_TO_NOISE
        )

    def wavelet(self, offsets_s: Floats) -> Floats:
        """The wave the right way up, at times from the main crest."""
        return self.polarity * self.stack.wave.at(self.time_s + offsets_s)


def crest(stack: Stack, near_s: float) -> Arrival:
    """The arrival whose main crest is the largest within half a period of a time."""
    wave, half_s = stack.wave, stack.period_s / 2
    size, first = np.abs(wave.values), wave.index(near_s - half_s)
    peak = first + int(np.argmax(size[first : wave.index(near_s + half_s) + 1]))
    time_s = wave.start_s + vertex(size, peak) / wave.rate_hz
    period_s = _period_s(stack, time_s, stack.period_s)
    polarity = math.copysign(1.0, wave.values[peak])
    return Arrival(stack, time_s, polarity, period_s, float(size[peak] / stack.noise) + 1e-9)


def _period_s(stack: Stack, time_s: float, about_s: float) -> float:
    band_hz = 1 / (OWN_PERIOD * stack.period_s), OWN_PERIOD / stack.period_s
    return dominant_period(stack.wave, time_s, 2 * about_s, band_hz)


def template(arrivals: Sequence[Arrival], offsets_s: Floats) -> Floats:
    """The mean of the arrivals' wavelets, each of unit size, the noisy ones counting less."""
    total = np.zeros(len(offsets_s))
    for arrival in arrivals:
        wavelet = arrival.wavelet(offsets_s)
        weight = 1 / (1 + (10 / max(arrival.signal_to_noise, 1e-3)) ** 2)
        total += weight * wavelet / max(math.sqrt(wavelet @ wavelet), 1e-150)
    return total


def nearest(receiver: Receiver, known: Sequence[Arrival], count: int) -> list[Arrival]:
    def gap_m(each: Arrival) -> float:
        other = each.stack.receiver
        return abs(other.depth_m - receiver.depth_m) + abs(other.offset_m - receiver.offset_m)

    return sorted(known, key=gap_m)[:count]


def follow(
    stack: Stack,
    known: Sequence[Arrival],
    path_s: float | None = None,
    *,
    moveout: bool = True,
    window: Window | None = None,
) -> Arrival | None:
    """The same wavelet in this stack, given sure arrivals at other depths.

    `path_s` is where the scan's path crosses it. With no `moveout`, the neighbours' times say
    nothing of this one's.
    """
    wave, neighbours = stack.wave, nearest(stack.receiver, known, NEIGHBOURS)
    period_s = statistics.median(each.period_s for each in neighbours)
    half = max(2, round(WINDOW_PERIODS * period_s * wave.rate_hz))
    offsets_s = np.arange(-half, half + 1) / wave.rate_hz
    weights = taper(len(offsets_s), 0.15, 0.4)
    shape = template(neighbours, offsets_s)
    along, correlation = matched(np.concatenate([np.zeros(half), wave.values]), shape, weights)
    size = np.abs(along[: len(wave.values)])
    candidates = maxima(size)
    from_s, to_s = (window.from_s, window.to_s or math.inf) if window else (0.0, math.inf)
    times_s = wave.times_s[candidates]
    candidates = candidates[(times_s > from_s) & (times_s < to_s)]
    if not candidates.size:
        return None
    times_s = wave.times_s[candidates]
    score = shape_gain(correlation[candidates], WINDOW_FREEDOM)
    # The main crest matches more strongly than the cycles beside it.
    around = (
        ndimage.maximum_filter1d(size, 2 * half + 1) if moveout or path_s else size.max() + 0 * size
    )
    score += 2 * np.log(size[candidates] / around[candidates] + 0.02)
    costs = []
    if path_s is not None:
        costs.append(moveout_cost((times_s - path_s) / (PATH_ERROR_PERIODS * period_s)))
    if moveout:
        expected_s, scatter_s = expected(stack.receiver, known, period_s)
        if path_s is None and expected_s - scatter_s > wave.times_s[-1] - period_s / 4:
            return None  # the record ends too soon
        costs.append(moveout_cost((times_s - expected_s) / scatter_s))
    score -= np.min(costs, axis=0) if costs else 0.0
    score += SURE_LEAD * (np.sign(along[candidates]) == _kept_polarity(stack, known))
    order = np.argsort(score)[::-1]
    best = int(candidates[order[0]])
    time_s = wave.start_s + vertex(size, best) / wave.rate_hz
    return Arrival(
        stack,
        time_s,
        math.copysign(1.0, along[best]),
        min(max(_period_s(stack, time_s, period_s), 0.7 * period_s), 1.4 * period_s),
        float(size[best] * np.abs(shape).max() / np.sqrt(shape**2 @ weights) / stack.noise),
        float(abs(correlation[best])),
        float(score[order[0]] - score[order[1]]) if len(order) > 1 else math.inf,
    )


def expected(receiver: Receiver, known: Sequence[Arrival], period_s: float) -> tuple[float, float]:
    """When the neighbours say that the crest should come, and by how much they could be out."""
    around = nearest(receiver, known, 3 * NEIGHBOURS)
    depths = list(dict.fromkeys(each.stack.receiver for each in around))[:NEIGHBOURS]
    around = [each for each in around if each.stack.receiver in depths]
    distances_m = np.array([each.stack.receiver.distance_m for each in around])
    times_s = np.array([each.time_s for each in around])
    steps_m, gaps_m = receiver.distance_m - distances_m, distances_m[:, None] - distances_m
    if (apart := gaps_m > 0.05).any():
        slowness = max(float(row_medians((times_s[:, None] - times_s)[apart] / gaps_m[apart])), 0.0)
        change = SLOWNESS_CHANGE
    else:
        slowness = max(times_s[0] - period_s / 2, times_s[0] / 3) / max(distances_m[0], 0.1)
        change = 3 * SLOWNESS_CHANGE
    weights = 1 / (np.abs(steps_m) + 0.1) ** 2
    scatter_s = math.hypot(
        change * slowness * np.abs(steps_m).min(), TRIGGER_SCATTER_S, CREST_ERROR_PERIODS * period_s
    )
    return float((times_s + slowness * steps_m) @ weights / weights.sum()), scatter_s


def _kept_polarity(stack: Stack, known: Sequence[Arrival]) -> float:
    """The polarity that keeps the motion's direction if the probe does not turn; otherwise 0."""
    height_m = stack.position_m - stack.receiver.depth_m
    same_sensor = [
        each
        for each in known
        if abs(each.stack.position_m - each.stack.receiver.depth_m - height_m) < 0.01
        and each.stack.receiver.offset_m == stack.receiver.offset_m
        and len(each.stack.direction) == len(stack.direction)
    ]
    neighbours = nearest(stack.receiver, same_sensor, NEIGHBOURS)
    cosines = np.array([a.polarity * a.stack.direction @ stack.direction for a in neighbours])
    if len(cosines) == NEIGHBOURS and np.all(cosines * cosines[0] > SAME_DIRECTION**2):
        return float(np.sign(cosines[0]))
    return 0.0


def on_path(
    stack: Stack,
    known: Sequence[Arrival],
    path_s: Mapping[Place, float],
    *,
    moveout: bool = True,
    window: Window | None = None,
) -> Arrival | None:
    """As `follow`, where the scan's path may lie on another crest of the wavelet than `known`."""
    near_s = path_s.get(stack.place)
    known = [each for each in known if keeps_to(each, path_s)] if path_s else known
    if near_s is not None and not any(each.stack.place in path_s for each in known):
        return crest(stack, near_s)
    if not known:
        return None
    around = nearest(stack.receiver, [e for e in known if e.stack.place in path_s], NEIGHBOURS - 1)
    if near_s is not None and around:
        near_s += statistics.median(each.time_s - path_s[each.stack.place] for each in around)
    return follow(stack, known, near_s, moveout=moveout, window=window)


def keeps_to(arrival: Arrival, path_s: Mapping[Place, float]) -> bool:
    off_s = arrival.time_s - path_s.get(arrival.stack.place, arrival.time_s)
    return abs(off_s) < min(arrival.period_s, arrival.stack.period_s)


def track(
    stacks: Sequence[Stack],
    wave: CoherentWave,
    *,
    moveout: bool = True,
    window: Window | None = None,
) -> list[Arrival | None]:
    """The wave's arrival in each of a hole's stacks, which are in order of depth."""
    found: list[Arrival | None] = [None] * len(stacks)
    path_s, support = wave.crests_s, wave.support
    if not (seen := [i for i, each in enumerate(stacks) if each.place in path_s]):
        return found
    start = max(seen, key=lambda i: (not stacks[i].flags, support[stacks[i].place]))
    sure: dict[int, Arrival] = {}
    outward = [*range(start, len(stacks)), *range(start - 1, -1, -1)]
    # The second pass sees each depth from both sides, unless it was beyond doubt from one.
    for index in [*outward, *range(len(stacks))]:
        if index != start and index in sure and sure[index].lead > 3 * SURE_LEAD:
            continue
        closest = sorted(sure.keys() - {index}, key=lambda i: abs(i - index))[: 6 * NEIGHBOURS]
        known = [sure[each] for each in closest]
        found[index] = each = on_path(stacks[index], known, path_s, moveout=moveout, window=window)
        sure.pop(index, None)
        if each and not keeps_to(each, path_s):
            found[index] = replace(each, lead=0.0)
        elif each and (each.is_sure or not known):
            sure[index] = each
    return found
