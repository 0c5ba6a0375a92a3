"""A model of the front end, quick enough for whole soundings. The firmware has tests of its own."""

import binascii
import math
import struct
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from downhole_edge.config import Adc
from downhole_hil.board.chip import Chip
from downhole_hil.board.timeline import Tick

RING_FRAMES = 2048
MOST_PAYLOAD = 4096 - 18
USB_BYTES_PER_S = 100_000
LAP = 1 << 24
LOOKS_AT = [(5 + 8 * look) / 254 for look in range(31)]  # in periods after DRDY
CLOSED_S = 3e-4  # how long the contact holds, each time
STALL_FRAMES = 2500  # how long an "overrun" keeps the Pi away


@dataclass(frozen=True)
class Costs:
    """The firmware's times, as `make emulate` measures them on an emulated RP2040."""

    spi_request_s: float = 7.5e-5  # from the end of a request until the reply can be fetched
    byte_s: float = 1.6e-8  # more, for each byte of the reply
    rearm_s: float = 3e-5  # from the end of a fetch until it listens again
    serial_request_s: float = 4e-4
    serial_byte_s: float = 6.8e-7
    ring_frames: int = RING_FRAMES


FIRST_FIRMWARE = Costs(8e-4, 7.2e-7, 2.6e-4, 9e-3, 1.4e-6, 1024)


class Sampling:
    """What the two PIO machines put in the ring: a frame and a mark, each period."""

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
    """Its end of the link, and the virtual clock, which moves on only as the Pi waits or talks."""

    version = 1

    def __init__(self, sampling: Sampling, adc: Adc, costs: Costs) -> None:
        self._sampling, self._adc, self._costs = sampling, adc, costs
        self.now_s = self._deaf_until_s = self._started_s = 0.0
        self._reply = self._on_the_line = b""
        self._ring: deque[tuple[bytes, bytes]] = deque(maxlen=costs.ring_frames)
        self._words = self._head = self._overruns = 0

    def wait(self, seconds: float) -> None:
        self.now_s += seconds

    def exchange(self, sent: bytes) -> bytes:
        """One SPI transfer. If it begins too soon after the last, nothing crosses either way."""
        is_deaf, costs = self.now_s < self._deaf_until_s, self._costs
        reply = (b"" if is_deaf else self._reply).ljust(len(sent), b"\x00")[: len(sent)]
        self.wait(8 * len(sent) / self._adc.spi_hz)
        if not is_deaf and self._hear(sent):
            busy_s = costs.spi_request_s + costs.byte_s * len(self._reply)
        else:
            busy_s = costs.rearm_s
        self._deaf_until_s = max(self._deaf_until_s, self.now_s + busy_s)
        return reply

    def send(self, sent: bytes) -> None:
        """Bytes down the serial line."""
        self._cross_the_line(len(sent))
        if self._hear(sent):
            self.wait(self._costs.serial_request_s + self._costs.serial_byte_s * len(self._reply))
            self._on_the_line = self._reply

    def receive(self, count: int, timeout_s: float) -> bytes:
        received, self._on_the_line = self._on_the_line[:count], self._on_the_line[count:]
        self._cross_the_line(len(received))
        self.wait(timeout_s * (len(received) < count))
        return received

    def _cross_the_line(self, count: int) -> None:
        self.wait(count / (self._adc.baud / 10 if self._adc.baud else USB_BYTES_PER_S))

    def _hear(self, sent: bytes) -> bool:
        if is_request := sent.startswith(b"DH") and not binascii.crc_hqx(sent[:48], 0xFFFF):
            self._reply = self._answer(*struct.unpack_from("<2xBBIH2x32s", sent))
        return is_request

    def _answer(self, command: int, sequence: int, number: int, size: int, frame: bytes) -> bytes:
        count = ready = 0
        payload, ring_frames = b"", self._costs.ring_frames
        if command == 1:
            ready = ring_frames
        elif command == 2:
            self._words = 0
            payload = self._sampling.chip.exchange(frame[:size]).ljust(32, b"\x00")
        elif command == 3:
            self._words, self._head, self._overruns, self._started_s = size, 0, 0, self.now_s
        elif command == 4 and self._words:
            self._sample()
            if (ready := (self._head - number) % LAP) > ring_frames - 64:
                ready, self._overruns = ring_frames // 2, self._overruns + 1
            number = (self._head - ready) % LAP
            count = min(ready, size, MOST_PAYLOAD // (4 * self._words + 4))
            rows = list(islice(reversed(self._ring), ready))[::-1][:count]
            payload = b"".join(words[: 4 * self._words] + mark for words, mark in rows)
        stopped = command == 4 and not self._words
        fields = self.version, sequence, stopped, self._words, count, number, self._overruns, ready
        body = b"dh" + struct.pack("<BBBBHIHH", *fields) + payload
        if self._sampling.wants_reset:
            self._words, self._sampling.wants_reset = 0, False
        return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)

    def _sample(self) -> None:
        """Bring the ring up to the clock; or, where the Pi stalls, the clock up to the ring."""
        rate_hz = self._sampling.chip.rate_hz
        taken = self._sampling.take(int((self.now_s - self._started_s) * rate_hz) - self._head)
        self._ring.extend(taken)
        self._head += len(taken)
        self.now_s = max(self.now_s, self._started_s + self._head / rate_hz)
