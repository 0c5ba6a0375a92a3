"""A stand-in for MicroPython's `machine` on the rp2 port."""

import os
import select
import sys

import bench_wire
import rp2

JUMPER = int(os.getenv("BENCH_JUMPER") or -1)


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1

    def __init__(self, number, mode=None, pull=None, value=None):
        self.number = number

    def value(self, level=None):
        return self.number != JUMPER


class SoftSPI:
    def __init__(self, baudrate, *, polarity, phase, sck, mosi, miso):
        assert (polarity, phase) == (0, 1), "the ADC talks in SPI mode 1"

    def write_readinto(self, sent, reply):
        reply[:] = bench_wire.call(b"X", bytes(sent))


class UART:
    """Its wires are this process's standard input and output."""

    def __init__(self, number, baudrate, *, tx, rx, txbuf):
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        self.readinto, self.write = sys.stdin.buffer.readinto, sys.stdout.buffer.write

    def any(self):
        return len(self._poller.poll(1))

    def flush(self):
        pass


class WDT:
    def __init__(self, *, timeout):
        assert 0 < timeout <= 8388, "the longest that an RP2040 can count"

    def feed(self):
        pass


def freq(system_hz, peripheral_hz):
    assert system_hz == rp2.SYSTEM_HZ
