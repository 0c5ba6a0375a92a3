"""Front-end mode: an RP2040 or RP2350 clocks the ADC and times the hammer, and we pull blocks."""

import time

import numpy as np

from downhole.arrays import Samples
from downhole.blow import Timing
from downhole.errors import DownholeError
from downhole_edge.acquisition import ads131, blocks
from downhole_edge.acquisition.blocks import LAP, Ask, Block, Outcome
from downhole_edge.acquisition.stream import BROWN_OUT, Chunk, check_frames
from downhole_edge.acquisition.transports import open_transport
from downhole_edge.config import RigConfig
from downhole_edge.hardware import Hardware

CHUNK_S = 0.007  # longer would cost less to decode, and hold the pick up more
ANSWER_WITHIN_S = 4.0  # long enough for its watchdog to restart it
DRDY_TIMEOUT_S = 0.5
LOCKING_FRAMES = 100  # the timer gains 6 cycles in 254 on a DRDY that it has not yet found
LONGEST_PAUSE_S = 60.0  # after which the frame numbers may have come round again

# A mark is 31 looks at the trigger, the first in the top bit, then whether DRDY came on time.
LOOKS = 31
QUIET_MARK = 0xFFFFFFFF
LOOK_AT = (5 + 8 * np.arange(LOOKS)) / 254  # in periods after DRDY
# The switch closed somewhere since the look before; the middle is the best guess.
CLOSED_AT = (LOOK_AT + np.append(LOOK_AT[-1] - 1, LOOK_AT[:-1])) / 2

RESTARTED = "the front end restarted"
PAUSED = "the Pi stopped reading for a minute"


class FrontEndStream:
    timing: Timing = "front-end"

    def __init__(self, config: RigConfig, hardware: Hardware, source: ads131.Input) -> None:
        self._config, self._source = config, source
        self._words = blocks.frame_words(config.adc.inputs)
        self._chunk_frames = max(round(CHUNK_S * config.adc.rate_hz), 8)
        self._block_frames = min(self._chunk_frames, blocks.most_frames(self._words))
        self._sequence, self._last_mark = 0, QUIET_MARK
        self._transport = open_transport(hardware, config.adc)
        self._start()

    def read(self) -> Chunk:
        if time.monotonic() - self._read_at > LONGEST_PAUSE_S:
            return self._begin_again(PAUSED)
        if not (pulled := self._pull(self._chunk_frames - self._chunk_frames % self._block_frames)):
            return self._begin_again(RESTARTED)
        first, rows = pulled
        frames = ads131.decode_frames(rows[:, : ads131.frame_bytes(self._config.adc.inputs)])
        sound, was_reset = check_frames(frames)
        marks = np.ascontiguousarray(rows[:, -4:]).view(">u4")[:, 0]
        triggers: list[float] = []
        if self._last_mark != QUIET_MARK or (marks != QUIET_MARK).any():
            marks = np.append(np.uint32(self._last_mark), marks)
            sound &= (marks[:-1] & marks[1:] & 1).astype(bool)  # the DRDYs either side of a frame
            triggers = find_closures(marks, first)
            self._last_mark = int(marks[-1])
        if was_reset:
            self._start()
        self._watch_for_drdy(len(sound), was_reset or bool(sound.any()))
        return Chunk(first, frames.counts, sound, tuple(triggers), BROWN_OUT if was_reset else None)

    @property
    def trigger_is_closed(self) -> bool:
        return not self._last_mark & 0b10

    def close(self) -> None:
        self._transport.close()

    def _start(self) -> None:
        if (version := self._ask(Ask.HELLO).version) != blocks.VERSION:
            raise DownholeError(
                f"The front end speaks protocol {version}, and this edge speaks {blocks.VERSION}. "
                "Flash it from this checkout: make flash"
            )
        ads131.Converter(self._exchange, self._config.adc).start(self._config.gains, self._source)
        self._ask(Ask.START, round(self._config.adc.rate_hz), self._words)
        self._next = self._unsound = self._ready = self.overruns = 0
        self._read_at = time.monotonic()
        settled = self._pull(LOCKING_FRAMES)
        # A switch that is already closed has not just been struck.
        self._last_mark = int.from_bytes(settled[1][-1, -4:].tobytes()) if settled else QUIET_MARK

    def _begin_again(self, why: str) -> Chunk:
        first = self._next
        self._start()
        counts = np.zeros((0, self._config.adc.inputs), dtype=np.int32)
        return Chunk(first, counts, np.zeros(0, dtype=bool), broken=why)

    def _pull(self, wanted: int) -> tuple[int, Samples] | None:
        """The first number and the rows of a run of frames; None if the front end has stopped."""
        first, parts, rate_hz = self._next, list[bytes](), self._config.adc.rate_hz
        while self._next - first < wanted:
            due = self._read_at + (self._block_frames - self._ready) / rate_hz
            if (wait_s := due - time.monotonic()) > 0:
                time.sleep(wait_s)
            asked_at = time.monotonic()
            block = self._ask(Ask.READ, self._next, self._block_frames)
            if block.outcome == Outcome.STOPPED or block.words != self._words:
                return None
            self._read_at, self._ready = asked_at, block.ready - block.count
            skipped, self.overruns = (block.first - self._next) % LAP, block.overruns
            if skipped and parts:  # it is skipped again, at the start of the next chunk
                break
            first, self._next = first + skipped, self._next + skipped + block.count
            parts += [block.payload] * bool(block.count)
            if parts and block.count < self._block_frames:
                break
        return first, np.frombuffer(b"".join(parts), np.uint8).reshape(-1, 4 * (self._words + 1))

    def _watch_for_drdy(self, frames: int, any_sound: bool) -> None:
        self._unsound = 0 if any_sound else self._unsound + frames
        if self._unsound > DRDY_TIMEOUT_S * self._config.adc.rate_hz:
            raise DownholeError(
                "No DRDY reaches the front end when it is due. Check that wire, the ADC's clock, "
                "and adc.clock_hz."
            )

    def _exchange(self, frame: bytes) -> bytes:
        return self._ask(Ask.EXCHANGE, size=len(frame), frame=frame).payload[: len(frame)]

    def _ask(self, ask: Ask, number: int = 0, size: int = 0, frame: bytes = b"") -> Block:
        self._sequence = (self._sequence + 1) % 256
        request = blocks.request(ask, self._sequence, number, size, frame)
        most_bytes = blocks.reply_bytes(self._words, size if ask == Ask.READ else 0)
        most_bytes += blocks.EXCHANGE_BYTES * (ask == Ask.EXCHANGE)
        deadline = time.monotonic() + ANSWER_WITHIN_S
        while (
            not (block := self._transport.call(request, ask, most_bytes))
            or block.sequence != self._sequence
        ):
            if time.monotonic() > deadline:
                raise DownholeError(
                    "The front end does not answer. Check its power, its wires and its jumpers, "
                    "and that it has been flashed: make flash"
                )
        if block.outcome == Outcome.REFUSED:
            raise DownholeError(f"The front end refused {ask.name}. Flash it again: make flash")
        return block


def find_closures(marks: Samples, first: int) -> list[float]:
    """Where the switch went from open to closed. `marks` begins with the one before `first`."""
    looks = (marks[:, None] >> np.arange(LOOKS, 0, -1, dtype=np.uint32) & 1).astype(bool).ravel()
    period, look = np.divmod(np.flatnonzero(looks[LOOKS - 1 : -1] & ~looks[LOOKS:]), LOOKS)
    return [
        first + int(whole) + float(part)
        for whole, part in zip(period, CLOSED_AT[look], strict=True)
    ]
