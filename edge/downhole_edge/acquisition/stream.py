"""What both ways of acquiring give: a numbered stream of samples, and triggers on its clock."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from downhole.arrays import Counts, Mask
from downhole.blow import Timing
from downhole_edge.acquisition import ads131

BROWN_OUT = "the ADC lost power and was set up again"


@dataclass(frozen=True, eq=False)
class Chunk:
    first: int  # the number of its first sample; a jump from the last chunk is lost samples
    counts: Counts  # a row a sample, a column an input of the chip
    sound: Mask
    triggers: tuple[
        float, ...
    ] = ()  # a sample's number, plus the fraction of a period after its DRDY
    broken: str | None = None  # why the clock cannot be followed past the end of this chunk


class Stream(Protocol):
    timing: Timing

    @property
    def trigger_is_closed(self) -> bool: ...

    def read(self) -> Chunk:
        """The next samples, within a fraction of a second."""

    def close(self) -> None: ...


def check_frames(frames: ads131.Frames) -> tuple[Mask, bool]:
    """Which frames hold good samples, and whether the chip has been reset behind our back."""
    was_reset = frames.sound & (frames.response & ads131.STATUS_RESET != 0)
    running = frames.response & ads131.STATUS_FIXED == ads131.STATUS_RUNNING
    return frames.sound & running, bool(np.any(was_reset))
