"""Keeping the S picks off the P wave.

A blow on the beam makes a P wave too, and under stiff fill part of it reverses with the blow as
S does. Two things give it away: it comes when the vertical blow's P wave comes, and it moves the
vertical channel more than the horizontal ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from downhole.picking import tracking
from downhole.picking.stacking import Stack, principal_direction
from downhole.picking.tracking import Arrival
from downhole.signal.attributes import envelope
from downhole.signal.series import background

LEAST_VP_OVER_VS = 1.3  # √2 for a Poisson's ratio of zero, less the picks' error
PEAK_PERIODS = 0.3  # the first peak is about this long after the onset
SLOWEST_P_MPS = 250.0  # a slower wave on both kinds of blow is more likely the S wave
VERTICAL_POWER = 2.0  # over the horizontal
LEAST_DEPTHS = 3
PASSED_SHARE = 0.3  # of its peak: the P wave has gone by
RIVAL_SIZE = 0.4
LEAST_SIZE = 0.2  # of the P wave; anything fainter behind it may be its echo


def track_behind_p(
    stacks: Sequence[Stack], p_times_s: Mapping[float, float]
) -> tuple[list[Arrival | None], set[Stack]]:
    """The arrivals, and the stacks in which nothing but the P wave could be followed."""
    found = tracking.track(stacks)
    on_p = {each.stack: each for each in found if each and _is_p(each, p_times_s)}
    if len({stack.receiver for stack in on_p}) < LEAST_DEPTHS:
        return found, _outrun(stacks, found)
    muted = [_without(on_p[stack]) if stack in on_p else stack for stack in stacks]
    again = dict(zip(stacks, tracking.track(muted), strict=True))
    behind = [
        second
        for stack, first in on_p.items()
        if (second := again[stack]) and second.is_sure and _size(second) > LEAST_SIZE * _size(first)
    ]
    if len(behind) <= len(on_p) / 2:
        return found, set(on_p)
    return list(again.values()), set()


def _outrun(stacks: Sequence[Stack], found: Sequence[Arrival | None]) -> set[Stack]:
    """The stacks, if a second wave that reverses falls ever further behind the first, as S would.

    Nothing else says which of the two is the shear wave, so the picks stay and are doubted.
    """
    paired = [each for each in found if each and each.is_sure and len(each.stack.sides) == 2]
    behind = [(each, _without(each)) for each in paired]
    strong = [
        (a, rest) for a, rest in behind if np.abs(rest.wave.values).max() > RIVAL_SIZE * _size(a)
    ]
    if len(strong) < max(len(stacks) / 2, LEAST_DEPTHS):
        return set()
    seconds = tracking.track([rest for _, rest in strong])
    times_s = [
        (a.time_s, b.time_s)
        for (a, _), b in zip(strong, seconds, strict=True)
        if b and _reverses(b)
    ]
    if len(times_s) < max(len(stacks) / 2, LEAST_DEPTHS):
        return set()
    first_s, second_s = np.ptp(times_s, axis=0)
    return set(stacks) if second_s > LEAST_VP_OVER_VS * first_s else set()


def _reverses(arrival: Arrival) -> bool:
    one, other = (side.values[side.index(arrival.time_s)] for side in arrival.stack.sides.values())
    return bool(arrival.is_sure and one * other < 0)


def _is_p(arrival: Arrival, p_times_s: Mapping[float, float]) -> bool:
    receiver = arrival.stack.receiver
    reach_m = np.hypot(receiver.depth_m, receiver.offset_m)
    if (p_s := p_times_s.get(receiver.depth_m)) and reach_m > SLOWEST_P_MPS * p_s:
        # Near the top the two waves are less than a swing apart, and cannot be told by time.
        is_apart = reach_m / SLOWEST_P_MPS > p_s + arrival.period_s / 2
        if is_apart and arrival.time_s - PEAK_PERIODS * arrival.period_s < LEAST_VP_OVER_VS * p_s:
            return True
    return len(arrival.stack.sides) == 1 and _is_vertical(arrival)


def _is_vertical(arrival: Arrival) -> bool:
    """Of a single side, in which nothing has cancelled the P wave."""
    powers = {"x": 0.0, "y": 0.0, "z": 0.0}
    for trace in (t for blow in arrival.stack.blows for t in blow.traces if t.role == "receiver"):
        if abs(trace.depth_m - arrival.stack.receiver.depth_m) < 1e-3:
            values = trace.values - np.median(trace.values)
            inside = values[np.abs(trace.times_s - arrival.time_s) < arrival.period_s / 2]
            if inside.size:
                powers[trace.component] += np.mean(inside**2) - 4 * float(background(values)) ** 2
    return powers["z"] > VERTICAL_POWER * abs(powers["x"] + powers["y"])


def _without(arrival: Arrival) -> Stack:
    """The stack, silent until this wave has passed, and turned to the wave that is left."""
    stack, wave = arrival.stack, arrival.stack.wave
    size = envelope(wave.values)[wave.index(arrival.time_s) :]
    passed_s = arrival.time_s + np.argmax(size < PASSED_SHARE * size[0]) / wave.rate_hz
    gain = np.clip(2 * (wave.times_s - passed_s) / arrival.period_s, 0, 1)
    components = stack.components.holding(stack.components.values * gain)
    direction = principal_direction(components, stack.period_s)
    return replace(stack, wave=wave.holding(direction @ components.values), direction=direction)


def _size(arrival: Arrival) -> float:
    return arrival.signal_to_noise * arrival.stack.noise
