"""rp2040py with PIO and DMA set up as the firmware asks, and an ADC at the level of its pins."""

import json
from collections import deque
from functools import cache
from types import SimpleNamespace

import numpy as np
from rp2040py.rp2040 import RP2040

from downhole_edge.acquisition.front_end import find_closures
from tests.firmware.bench import run_script

SYSTEM_HZ = 125_000_000
PIO_BASES, DMA_BASE, RAM = (0x50200000, 0x50300000), 0x50000000, 0x20000000
LAP, RING_FRAMES = 1 << 24, 2048
SCLK, CS, DOUT, DRDY, TRIGGER = 2, 3, 5, 6, 7
PI_MOSI, PI_SCLK, PI_MISO = 10, 11, 12


@cache
def firmware_setup(rate_hz):
    return json.loads(run_script("describe_setup.py", rate_hz))


class Emulator:
    """`lap` and `ring` shorten the DMA's counts, so that they run out while we watch."""

    def __init__(self, rate_hz, machines, lap=LAP, ring=RING_FRAMES):
        self.chip = RP2040()
        self.chip.simulator = SimpleNamespace()
        self.cycle, self.buffers, self._moved, self._channel_writes = 0, {}, {}, []
        setup, self._block = firmware_setup(rate_hz), machines[0] // 4
        self.pio, offset = self.chip.pio[self._block], 0
        for number in machines:
            offset = self._load(number, setup["machines"][str(number)], offset)
        shorter = {LAP: lap, 9 * RING_FRAMES: 9 * ring}
        for index, channel in enumerate(setup["dma"]):
            ends = [self._address(index, channel[end], end) for end in ("read", "write")]
            count = shorter.get(channel["count"], channel["count"])
            is_used = any(end >> 20 == PIO_BASES[self._block] >> 20 for end in ends)
            for register, value in zip(
                (0, 4, 8, 12 if is_used else 16), (*ends, count, channel["ctrl"]), strict=True
            ):
                self._channel_writes.append((DMA_BASE + 0x40 * index + register, value))
            if "reads" in channel:
                self.chip.write_uint32(ends[0], self._moved.get(channel["reads"], channel["reads"]))
        self._enable = sum(1 << number % 4 for number in machines)

    def start(self):
        for address, value in self._channel_writes:
            self.chip.write_uint32(address, value)
        self.chip.write_uint32(PIO_BASES[self._block], self._enable << 4)  # restart
        self.chip.write_uint32(PIO_BASES[self._block], self._enable)

    def run_to(self, cycle):
        for _ in range(cycle - self.cycle):
            self.pio.advance(1)
            self.chip.clock.tick(8)
        self.cycle = max(cycle, self.cycle)

    def set(self, pin, level):
        self.chip.gpio[pin].set_input_value(bool(level))

    def memory(self, channel, end, count):
        return bytes(self.chip.read_uint8(self.buffers[channel, end] + at) for at in range(count))

    def _address(self, index, address, end):
        """A register stays where it is, and a buffer is given a place in this chip's memory."""
        if DMA_BASE <= address < PIO_BASES[1] + 0x1000:
            return address
        self.buffers[index, end] = RAM + 0x4000 * len(self.buffers)
        return self._moved.setdefault(address, self.buffers[index, end])

    def _load(self, number, setup, offset):
        write, base = self.chip.write_uint32, PIO_BASES[self._block]
        for at, word in enumerate(setup["words"]):
            write(
                base + 0x48 + 4 * (offset + at), word + offset * (word < 0x2000)
            )  # jumps move too
        registers, get = base + 0xC8 + 0x18 * (number % 4), setup.get
        outputs = {
            get("sideset_base", 0) + i: level for i, level in enumerate(get("sideset_init", ()))
        }
        outputs |= {get("out_base"): get("out_init")} if "out_base" in setup else {}
        for pin, level in outputs.items():
            write(0x40014004 + 8 * pin, 6 + self._block)
            write(registers + 0x14, 1 << 26 | pin << 5)
            write(registers + 0x10, 0xE081)  # set pindirs, 1
            write(registers + 0x10, 0xE000 | level & 1)
        for pin in (DOUT, DRDY, TRIGGER, PI_MOSI, PI_SCLK):
            write(0x4001C004 + 4 * pin, 0x40)  # input enable
        write(registers, SYSTEM_HZ * 256 // setup["freq"] << 8)
        write(
            registers + 4,
            get("jmp_pin", 0) << 24 | setup["top"] + offset << 12 | setup["bottom"] + offset << 7,
        )
        thresholds = get("pull_thresh", 0) % 32 << 25 | get("push_thresh", 0) % 32 << 20
        write(
            registers + 8,
            get("fifo_join", 0) << 30
            | thresholds
            | get("autopull", 0) << 17
            | get("autopush", 0) << 16,
        )
        pins = get("in_base", 0) << 15 | get("sideset_base", 0) << 10 | get("out_base", 0)
        write(
            registers + 0x14,
            len(get("sideset_init", ())) << 29 | ("out_base" in setup) << 20 | pins,
        )
        write(registers + 0x10, offset)  # jmp to the start
        if "put" in setup:
            write(base + 0x10 + 4 * (number % 4), setup["put"])
        return offset + len(setup["words"])


class PinLevelAdc:
    """Mode 1: a bit goes out on each rising edge. DRDY is low until its FIFO has been read."""

    def __init__(self, emulator):
        self._emulator, self._fifo, self._bits = emulator, deque(maxlen=2), deque()
        emulator.set(DRDY, 1)
        emulator.chip.gpio[CS].add_listener(lambda *_: self._on_select())
        emulator.chip.gpio[SCLK].add_listener(lambda *_: self._on_clock())

    def convert(self, frame, drdy=True):
        self._fifo.append(frame)
        if drdy:
            self._emulator.set(DRDY, 0)

    def _on_select(self):
        if not self._emulator.chip.gpio[CS].output_value:
            frame = self._fifo.popleft() if self._fifo else bytes(30)
            self._bits = deque(np.unpackbits(np.frombuffer(frame, np.uint8)).tolist())
        elif not self._fifo:
            self._emulator.set(DRDY, 1)

    def _on_clock(self):
        if self._emulator.chip.gpio[SCLK].output_value:
            self._emulator.set(DOUT, self._bits.popleft() if self._bits else 0)


def sample(rate_hz, periods, closures=(), missed=(), first_at=0.97, **counts):
    """Run the sampler. DRDY k falls at `first_at + k` periods; closures are on that scale from it.

    Returns the frames that the ADC made, the frames in the ring, and the marks.
    """
    emulator = Emulator(rate_hz, (0, 1), **counts)
    adc, cycles = PinLevelAdc(emulator), SYSTEM_HZ / rate_hz
    made = [np.random.default_rng(k).bytes(30) for k in range(periods)]
    events = [(k, adc.convert, (made[k], k not in missed)) for k in range(periods)]
    events += [
        (at + held, emulator.set, (TRIGGER, held > 0)) for at in closures for held in (0, 0.3)
    ]
    emulator.set(TRIGGER, 1)
    emulator.start()
    for at, act, arguments in sorted(events, key=lambda event: event[0]):
        emulator.run_to(round((first_at + at) * cycles))
        act(*arguments)
    emulator.run_to(round((first_at + periods + 0.1) * cycles))
    ring = emulator.memory(0, "write", 36 * (periods + 1))
    marks = np.frombuffer(ring, ">u4")[8::9]
    return made, [ring[at : at + 30] for at in range(0, len(ring), 36)], marks


def trigger_errors_us(rate_hz, places):
    """With closures spread over the period: whether every frame is intact, and each one's error."""
    true = [2 + k + (k + 0.5) / places for k in range(places)]
    made, frames, marks = sample(rate_hz, places + 4, true)
    found = find_closures(marks[: places + 4], 0)  # the ring begins a period before the first DRDY
    assert len(found) == places
    return frames[1:] == made, (np.array(found) - true) / rate_hz * 1e6
