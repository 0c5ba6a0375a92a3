"""A stand-in for the registers behind firmware/registers.py. Import it before the firmware.

That file's pointers would crash this process, so it is run as plain Python, on these objects.
"""

import os
import sys

import bench_wire
import micropython
import rp2
import uctypes

PI_CS = 13
SNIFF_CONTROL, SNIFF_DATA, ABORT = 0x434 // 4, 0x438 // 4, 0x444 // 4
RING, COUNTER, SENDER, RECEIVER = 0, 2, 5, 6  # DMA channels, in the order that they are claimed


@micropython.viper
def move(source: int, target: int, count: int, crc: int) -> int:
    """Copy bytes, and carry a CRC-16/CCITT on over them."""
    for at in range(count):
        byte = ptr8(source)[at]  # noqa: F821
        ptr8(target)[at] = byte  # noqa: F821
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 * (crc >> 15)) & 0xFFFF
    return crc


class Dma:
    sniffing = crc = 0

    def __getitem__(self, word):
        if word == SNIFF_DATA:
            return self.crc
        if word == ABORT or word % 16 == 4:
            return 0  # nothing is ever busy for long
        assert word % 16 == 2
        channel = rp2.channels[word // 16]
        if bench_wire.is_connected and channel.channel == COUNTER:
            _sample()
        elif bench_wire.is_connected and channel.left == channel.reload:
            _serve_one_transfer()
        return channel.left

    def __setitem__(self, word, value):
        if word == SNIFF_CONTROL:
            self.sniffing = value
        elif word == SNIFF_DATA:
            self.crc = value
        elif word != ABORT:
            channel, register = rp2.channels[word // 16], word % 16
            name = "write" if register in (1, 11) else "reload" if register == 2 else "read"
            setattr(channel, name, value)
            if register in (11, 15):
                self._start(channel)

    def _start(self, channel):
        channel.left = channel.reload
        if channel.ctrl >> 15 & 63 == 63:  # unpaced
            assert channel.ctrl >> 23 and self.sniffing == 0x41 | channel.channel << 1  # noqa: PT018
            self.crc = move(channel.read, channel.write, channel.left, self.crc)
            channel.write += channel.left


class Pio:
    def __getitem__(self, word):
        return 0

    def __setitem__(self, word, value):
        if word == 0:
            rp2.machines[4].active(value & 1)


class Sio:
    def __getitem__(self, word):
        return 1 << PI_CS


def receive(sent):
    receiver = rp2.channels[RECEIVER]
    uctypes.bytearray_at(receiver.write, len(sent))[:] = sent
    receiver.left -= len(sent)


def _serve_one_transfer():
    if rp2.machines[4].is_active:
        sent = bench_wire.call(b"T")
        bench_wire.call(b"R", uctypes.bytes_at(rp2.channels[SENDER].read, len(sent)))
        receive(sent)


def _sample():
    """What the two machines and their channels do, for as many periods as the bench gives."""
    ring, counter = rp2.channels[RING], rp2.channels[COUNTER]
    periods, size = bench_wire.call(b"F"), (rp2.machines[0].setup["put"] + 1) // 8
    for at in range(0, len(periods), 36):
        slot = uctypes.bytearray_at(ring.write + 4 * (ring.reload - ring.left), size + 4)
        slot[:] = periods[at : at + size] + periods[at + 32 : at + 36]
        ring.left = ring.left - len(slot) // 4 or ring.reload
        counter.left = counter.left - 1 or counter.reload


def _load():
    class Module:
        pass

    with open(os.getenv("BENCH_FIRMWARE") + "/registers.py") as source:  # noqa: PTH123
        text = source.read().replace("@micropython.viper", "")
    names = {"ptr32": {rp2.DMA_BASE: Dma(), rp2.PIO_BASES[1]: Pio(), 0xD0000000: Sio()}.get}
    exec(text, names)
    for name, value in names.items():
        setattr(Module, name, value)
    sys.modules["registers"] = Module


_load()
