"""Serve READ after READ with the heap locked, across the wrap of the frame numbers.

The requests come as hexadecimal arguments, and each reply's header is printed.
"""

import sys

import micropython
import rp2

from blocks import Server
from sampler import LAP, Sampler
from spi_link import SpiLink

sampler = Sampler()
server = Server(sampler)
link = SpiLink(server)
receiver = rp2.channels[-1]
link.poll()

for argument in sys.argv[1:]:
    head, request = argument.split(":")
    sampler.marks.dma.left = LAP - int(head)
    receiver.write[:48] = bytes.fromhex(request)
    receiver.left -= 48
    is_steady = sampler.is_running
    if is_steady:
        micropython.heap_lock()
    link.poll()
    link.poll()
    if is_steady:
        micropython.heap_unlock()
    print(server.reply[: server.length].hex())
