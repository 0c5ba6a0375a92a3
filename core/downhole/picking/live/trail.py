"""The S wave as it was at the depths already done, and the search for it at the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from downhole.picking.s_wave import features, hole, tracking
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.alignment import CLEAR
from downhole.picking.stacks.stack_time import Measurement
from downhole.picking.stacks.stacking import Stack

REMEMBERED = 24  # arrivals; memory and time must not grow with depth
FAR_STRONGER = 2.0  # a shear beam's S wave is seldom the fainter of two by this much


@dataclass(frozen=True)
class Trail:
    above: tuple[Arrival, ...] = ()  # in the order found
    top: tuple[Arrival, ...] = ()  # kept for good: they give the lag

    def extended(self, arrivals: Sequence[Arrival]) -> "Trail":
        """With a finished depth. A strong wave counts even if it has changed, or we would be left
        looking for a shape that the ground no longer gives."""
        trusted = tuple(each for each in arrivals if each.is_sure or _is_strong(each))
        sure = [each for each in arrivals if each.is_sure]
        return Trail((self.above + trusted)[-REMEMBERED:], _highest([*self.top, *sure]))

    def find(self, stacks: Sequence[Stack], beside: Sequence[Arrival] = ()) -> list[Arrival]:
        """The wave at each receiver that shows it. `beside` serves where nothing lies above."""
        found: list[Arrival] = []
        for stack in stacks:
            known = [*(self.above or beside), *(each for each in found if each.is_sure)]
            arrival = _follow(stack, known) if known else tracking.seed(stack)
            if arrival and (hole.is_arrival(arrival) or _is_strong(arrival)):
                found.append(arrival)
        return found

    def lobe(self, here: Sequence[Arrival]) -> features.Lobe:
        return _tie(_highest([*self.top, *here]))[0]

    def measure(self, arrival: Arrival, here: Sequence[Arrival]) -> Measurement:
        """The pick: the first crossover, less its lag behind the onset at the top of the hole."""
        lobe, lag_s = _tie(_highest([*self.top, *here]))
        return hole.measurement(arrival, features.marks(arrival, lobe).crossover, lag_s)


def _is_strong(arrival: Arrival) -> bool:
    return arrival.signal_to_noise >= 2 * CLEAR


def _follow(stack: Stack, known: Sequence[Arrival]) -> Arrival | None:
    """The wave that comes when it is expected, unless a far stronger one of its shape is not.

    Under stiff fill the time expected is nearer the P wave's than the S wave's, and with a wrong
    depth it is near nothing. A wave down the rods may be the stronger, but it comes too early.
    """
    expected = tracking.follow(stack, known)
    if expected and expected.is_sure and _holds_the_trace(expected):
        return expected
    strongest = tracking.follow(stack, known, crosshole=True)
    (last,) = tracking.nearest(stack.receiver, known, 1)
    if not (strongest and strongest.is_sure and _holds_the_trace(strongest)):
        return expected
    if strongest.time_s < last.time_s - last.period_s / 4:
        return expected
    is_faint = not expected or strongest.signal_to_noise > FAR_STRONGER * expected.signal_to_noise
    return strongest if is_faint and strongest.signal_to_noise >= CLEAR else expected


def _holds_the_trace(arrival: Arrival) -> bool:
    """Whether nothing far stronger comes after it."""
    wave = arrival.stack.wave
    later = np.abs(wave.values[wave.index(arrival.time_s) :]).max()
    return bool(later < FAR_STRONGER * arrival.signal_to_noise * arrival.stack.noise)


@lru_cache(maxsize=1)  # below the top of the hole, it is asked the same thing every time
def _tie(top: tuple[Arrival, ...]) -> tuple[features.Lobe, float]:
    """The first lobe, and its crossover's lag behind the onset."""
    lobe = features.first_lobe(top)
    marks = [features.marks(each, lobe) for each in top]
    crossovers_s, onsets_s = np.array([(each.crossover, each.onset) for each in marks]).T
    return lobe, hole.onset_lag_s(top, crossovers_s, onsets_s)


def _highest(arrivals: Sequence[Arrival]) -> tuple[Arrival, ...]:
    return tuple(sorted(arrivals, key=lambda each: each.stack.receiver)[: hole.LOBE_ARRIVALS])
