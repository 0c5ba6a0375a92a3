"""The front end: it serves blocks on the link that the jumpers choose, under a watchdog."""

import gc

import machine
from machine import Pin
from micropython import const

import board
from blocks import Server
from sampler import Sampler
from serial_link import Rs485Link, SerialLink, UsbLink
from spi_link import SpiLink

_WATCHDOG_MS = const(2000)


def is_jumpered(pin: int) -> bool:
    return not Pin(pin, Pin.IN, Pin.PULL_UP).value()


def open_link(server: Server) -> "SerialLink | SpiLink":
    if is_jumpered(board.USE_USB):
        return UsbLink(server)
    return Rs485Link(server) if is_jumpered(board.USE_RS485) else SpiLink(server)


def serve() -> None:
    # The UART's clock is otherwise 48 MHz, which leaves no margin at our baud rate.
    machine.freq(board.SYSTEM_HZ, board.SYSTEM_HZ)  # type: ignore[call-overload]
    gc.collect()  # the ring needs 72 KiB in one piece
    link = open_link(Server(Sampler()))
    feed_watchdog, poll = machine.WDT(timeout=_WATCHDOG_MS).feed, link.poll
    while True:
        feed_watchdog()
        poll()


if not is_jumpered(board.MAINTENANCE):
    serve()
