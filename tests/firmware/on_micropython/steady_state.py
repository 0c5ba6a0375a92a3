"""Serve READ after READ with the heap locked, across the wrap of the frame numbers.

The requests come as hexadecimal arguments, and each reply is printed.
"""

import sys

import bus
import micropython
import rp2

from blocks import Server
from sampler import LAP, Sampler
from spi_link import SpiLink

sampler = Sampler()
server = Server(sampler)
link = SpiLink(server)
link.poll()

for argument in sys.argv[1:]:
    head, request = argument.split(":")
    rp2.channels[bus.COUNTER].left = LAP - int(head)
    bus.receive(bytes.fromhex(request))
    is_steady = sampler.is_running
    if is_steady:
        micropython.heap_lock()
    link.poll()
    if is_steady:
        micropython.heap_unlock()
    print(server.reply.hex())
