"""Cutting a record out of the stream around each trigger."""

import math
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Counts
from downhole.blow import Timing
from downhole_edge.acquisition.stream import Chunk
from downhole_edge.config import RigConfig

EMPTY = -(2**62)  # no sample has this number
RING_SPARE_S = 0.5  # a trigger may be told of this long after its sample


@dataclass(frozen=True, eq=False)
class Record:
    counts: Counts  # a row an input, in the order of the configuration; zero where one was lost
    rate_hz: float
    start_s: float  # of the first sample, from the trigger
    timing: Timing
    lost_samples: int
    faults: tuple[str, ...]


class Capture:
    """A ring of the latest samples. `delay_s` is how long before its DRDY a sample was taken."""

    def __init__(self, config: RigConfig, timing: Timing, delay_s: float) -> None:
        trigger, rate_hz = config.trigger, config.adc.rate_hz
        self._rate_hz, self._timing, self._inputs = rate_hz, timing, list(config.gains)
        self._delay = delay_s * rate_hz
        self._before = round(trigger.pre_trigger_s * rate_hz)
        self._length = self._before + round(trigger.length_s * rate_hz)
        self._hold_off = max(trigger.hold_off_s, trigger.length_s) * rate_hz
        size = self._length + round(RING_SPARE_S * rate_hz)
        self._counts = np.zeros((size, config.adc.inputs), dtype=np.int32)
        self._numbers = np.full(size, EMPTY)  # of the sound sample in each place
        self._zeros: list[float] = []  # time zero of each open record, as a sample number
        self._last_trigger = -math.inf

    def feed(self, chunk: Chunk) -> list[Record]:
        """Take in a chunk, and return the records that it completes."""
        for trigger in chunk.triggers:
            if trigger - self._last_trigger >= self._hold_off:  # the rest are the contact's bounce
                self._last_trigger = trigger
                self._zeros.append(trigger + self._delay)
        records = self._finished(chunk.first)  # before a jump can write over them
        step = len(self._numbers) - self._length
        for start in range(0, len(chunk.sound), step):
            numbers = chunk.first + np.arange(start, min(start + step, len(chunk.sound)))
            places = numbers % len(self._numbers)
            self._counts[places] = chunk.counts[start : start + step]
            self._numbers[places] = np.where(chunk.sound[start : start + step], numbers, EMPTY)
            records += self._finished(int(numbers[-1]) + 1)
        if chunk.broken:
            records += [self._cut(zero, (chunk.broken,)) for zero in self._zeros]
            self._numbers[:], self._zeros, self._last_trigger = EMPTY, [], -math.inf
        return records

    def _first(self, zero: float) -> int:
        return math.ceil(zero) - self._before

    def _finished(self, end: int) -> list[Record]:
        done = [zero for zero in self._zeros if self._first(zero) + self._length <= end]
        del self._zeros[: len(done)]
        return [self._cut(zero, ()) for zero in done]

    def _cut(self, zero: float, faults: tuple[str, ...]) -> Record:
        numbers = self._first(zero) + np.arange(self._length)
        places = numbers % len(self._numbers)
        sound = self._numbers[places] == numbers
        counts = np.ascontiguousarray(self._counts[places][:, self._inputs].T * sound)
        start_s = (self._first(zero) - zero) / self._rate_hz
        lost = int(np.count_nonzero(~sound))
        return Record(counts, self._rate_hz, start_s, self._timing, lost, faults)
