"""Print how the firmware sets up PIO and DMA for a rate, for the emulator to do the same."""

import json
import sys

import bus  # noqa: F401
import rp2
import uctypes

from blocks import Server
from sampler import Sampler
from spi_link import SpiLink

sampler = Sampler()
SpiLink(Server(sampler)).poll()
sampler.start(int(sys.argv[1]), 8)

channels = [
    {"read": each.read, "write": each.write, "count": each.reload, "ctrl": each.ctrl}
    for each in rp2.channels
]
for each in channels:
    if each["count"] == 1:  # it restarts another, with the address that it reads
        each["reads"] = int.from_bytes(uctypes.bytes_at(each["read"], 8), "little")
print(json.dumps({"machines": {str(n): m.setup for n, m in rp2.machines.items()}, "dma": channels}))
