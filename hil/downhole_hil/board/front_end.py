"""A model of the front end, quick enough for whole soundings. The firmware has tests of its own."""

import binascii
import math
import struct
from collections import deque
from collections.abc import Callable, Iterator

from downhole_hil.board.chip import Chip
from downhole_hil.board.timeline import Tick

RING_FRAMES = 1024
LAP = 1 << 24
LOOKS_AT = [(5 + 8 * look) / 254 for look in range(31)]  # in periods after DRDY
CLOSED_S = 3e-4  # how long the contact holds, each time
STALL_FRAMES = 1500  # how long an "overrun" keeps the Pi away


class Sampling:
    """What the two PIO machines put in the rings: eight words and a mark, each period."""

    def __init__(self, chip: Chip, ticks: Iterator[Tick], rest: Callable[[], object]) -> None:
        self.chip, self._ticks, self._rest = chip, ticks, rest
        self.has_drdy, self.trigger_is_stuck = True, False
        self.wants_reset = False
        self._opens_in = 0.0  # periods

    def take(self, count: int) -> list[tuple[bytes, bytes]]:
        """About so many periods: more if the Pi stalls, and fewer if the front end resets."""
        taken: list[tuple[bytes, bytes]] = []
        tick = None
        while len(taken) < count and not self.wants_reset:
            tick = next(self._ticks)
            count += STALL_FRAMES * (tick.fault == "overrun")
            self.wants_reset = tick.fault == "front-end reset"
            if tick.fault == "brown-out":
                self.chip.reset()
            self.chip.convert(tick.data)
            frame = self.chip.exchange(bytes(32))
            if tick.fault == "flipped bit":
                frame = frame[:4] + bytes([frame[4] ^ 1]) + frame[5:]
            taken.append((frame, self._mark(tick).to_bytes(4)))
        if tick and tick.idle:
            self._rest()
        return taken

    def _mark(self, tick: Tick) -> int:
        mark = 0 if self.trigger_is_stuck else 0xFFFFFFFE
        if tick.closures or self._opens_in > 0:
            held = max(CLOSED_S * self.chip.rate_hz, 0.2)
            spans = [(-math.inf, self._opens_in), *((each, each + held) for each in tick.closures)]
            for look, at in enumerate(LOOKS_AT):
                if any(start <= at < end for start, end in spans):
                    mark &= ~(1 << 31 - look)
            self._opens_in = max(end for _, end in spans) - 1
        return mark | (self.has_drdy and tick.fault != "missed DRDY")


class FrontEnd:
    """Its side of the SPI link. Virtual time moves on as blocks are asked for."""

    version = 1

    def __init__(self, sampling: Sampling) -> None:
        self._sampling = sampling
        self._reply = b""
        self._ring: deque[tuple[bytes, bytes]] = deque(maxlen=RING_FRAMES)
        self._words = self._head = self._overruns = 0

    def exchange(self, sent: bytes) -> bytes:
        reply = self._reply.ljust(len(sent), b"\x00")[: len(sent)]
        if sent.startswith(b"DH") and not binascii.crc_hqx(sent[:48], 0xFFFF):
            self._reply = self._answer(*struct.unpack_from("<2xBBIH2x32s", sent))
        return reply

    def _answer(self, command: int, sequence: int, number: int, size: int, frame: bytes) -> bytes:
        count = ready = 0
        payload = b""
        if command == 2:
            self._words = 0
            payload = self._sampling.chip.exchange(frame[:size]).ljust(32, b"\x00")
        elif command == 3:
            self._words, self._head, self._overruns = size, 0, 0
        elif command == 4 and self._words:
            if (ready := self._advance(number, size)) > RING_FRAMES:
                ready, self._overruns = RING_FRAMES // 2, self._overruns + 1
            number, count = (self._head - ready) % LAP, min(ready, size)
            rows = list(self._ring)[len(self._ring) - ready :][:count]
            payload = b"".join(words[: 4 * self._words] + mark for words, mark in rows)
        stopped = command == 4 and not self._words
        fields = self.version, sequence, stopped, self._words, count, number, self._overruns, ready
        body = b"dh" + struct.pack("<BBBBHIHH", *fields) + payload
        if self._sampling.wants_reset:
            self._words, self._sampling.wants_reset = 0, False
        return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)

    def _advance(self, wanted: int, count: int) -> int:
        """Run on until two blocks are ready, so that the driver has no cause to sleep."""
        taken = self._sampling.take(2 * count - (self._head - wanted) % LAP)
        self._ring.extend(taken)
        self._head = (self._head + len(taken)) % LAP
        return (self._head - wanted) % LAP
