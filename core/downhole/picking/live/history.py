"""The S wave as it was at the depths already done, and the search for it at the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from downhole.picking.s_wave import features, hole, near_field, tracking
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.alignment import CLEAR
from downhole.picking.stacks.conditioning import Band
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.stacking import Place, Stack

REMEMBERED = 24  # arrivals; memory and time must not grow with depth
TOP_ARRIVALS = 8


class Wavelet(NamedTuple):
    """What the top of the hole shows of the wave's shape."""

    lobe: features.Lobe
    lag_s: float  # of the first crossover behind the onset
    near_field: float  # how much of Stokes' near field the records hold


@dataclass(frozen=True)
class PickHistory:
    above: tuple[Arrival, ...] = ()  # in the order found
    top: tuple[Arrival, ...] = ()  # kept for good: they give the lag

    def extended(self, arrivals: Sequence[Arrival]) -> "PickHistory":
        """With a finished depth. A strong wave counts even if it has changed, or we would be left
        looking for a shape that the ground no longer gives."""
        trusted = tuple(each for each in arrivals if each.is_sure or _is_strong(each))
        sure = [each for each in arrivals if each.is_sure]
        return PickHistory((self.above + trusted)[-REMEMBERED:], _highest([*self.top, *sure]))

    def find(
        self,
        stacks: Sequence[Stack],
        path_s: Mapping[Place, float],
        beside: Sequence[Arrival] = (),
        moveout: bool = True,
    ) -> list[Arrival]:
        """The wave at each receiver that shows it. `beside` serves where nothing lies above."""
        found: list[Arrival] = []
        for stack in stacks:
            known = [*(self.above or beside), *(each for each in found if each.is_sure)]
            arrival = tracking.on_path(stack, known, path_s, moveout=moveout)
            if arrival and not tracking.keeps_to(arrival, path_s):
                # The depths above were on another wave, so their wavelet is no guide.
                arrival = tracking.crest(stack, path_s[stack.place])
            if arrival and (arrival.is_wave or _is_strong(arrival)):
                found.append(arrival)
        return found

    def wavelet(self, here: Sequence[Arrival]) -> Wavelet:
        return _wavelet(_highest([*self.top, *here]))

    def measure(self, arrival: Arrival, here: Sequence[Arrival], band: Band) -> Measurement:
        """The pick: the first crossover, less its lag behind the onset at the top of the hole."""
        lobe, lag_s, _ = self.wavelet(here)
        return hole.measurement(
            arrival, features.marks(arrival, lobe).crossover, lag_s - band.lead_s
        )


def _is_strong(arrival: Arrival) -> bool:
    return arrival.signal_to_noise >= 2 * CLEAR


@lru_cache(maxsize=1)  # below the top of the hole, it is asked the same thing every time
def _wavelet(top: tuple[Arrival, ...]) -> Wavelet:
    lobe = features.first_lobe(top)
    marks = [features.marks(each, lobe) for each in top]
    crossovers_s, onsets_s = np.array([(each.crossover, each.onset) for each in marks]).T
    lag_s = hole.onset_lag_s(top, crossovers_s, onsets_s)
    return Wavelet(lobe, lag_s, near_field.share_shown(top, onsets_s.tolist()))


def _highest(arrivals: Sequence[Arrival]) -> tuple[Arrival, ...]:
    return tuple(sorted(arrivals, key=lambda each: each.stack.receiver)[:TOP_ARRIVALS])
