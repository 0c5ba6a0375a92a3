"""Print how the firmware sets up PIO and DMA for a rate, for the emulator to do the same."""

import json
import sys

import rp2

from blocks import Server
from sampler import Sampler
from spi_link import SpiLink

sampler = Sampler()
SpiLink(Server(sampler)).poll()
sampler.start(int(sys.argv[1]))


def end(thing):
    return (
        {"machine": thing.number} if isinstance(thing, rp2.StateMachine) else {"bytes": len(thing)}
    )


channels = [
    {"read": end(each.read), "write": end(each.write), "count": each.reload, "ctrl": each.ctrl}
    for each in rp2.channels
]
print(json.dumps({"machines": {str(n): m.setup for n, m in rp2.machines.items()}, "dma": channels}))
