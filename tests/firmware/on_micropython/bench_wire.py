"""The stand-ins' line to the test bench, which holds the ADC and the Pi. Runs on MicroPython."""

import os
import struct
import sys

is_connected = os.getenv("BENCH_PIPES") is not None
if is_connected:
    _names = os.getenv("BENCH_PIPES").split()
    _in, _out = open("/dev/fd/" + _names[0], "rb"), open("/dev/fd/" + _names[1], "wb")  # noqa: PTH123, SIM115


def _read(count):
    data = _in.read(count) if count else b""
    if len(data) < count:
        sys.exit()
    return data


def call(kind, payload=b""):
    _out.write(kind + struct.pack("<I", len(payload)) + payload)
    return _read(struct.unpack("<I", _read(4))[0])
