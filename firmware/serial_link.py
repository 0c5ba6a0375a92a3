"""Blocks over a serial line: USB, or half-duplex RS-485 for a digitiser down the hole."""

import select
import sys
import time

import micropython
from machine import UART, Pin
from micropython import const

import board
from blocks import REQUEST_BYTES, REQUEST_MARK, Server

_SILENCE_MS = const(20)  # ends a request that was cut short


class SerialLink:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._request, self._byte = bytearray(REQUEST_BYTES), bytearray(1)
        self._filled, self._heard_ms = 0, time.ticks_ms()

    def poll(self) -> None:
        if not self._receive(self._byte):
            if time.ticks_diff(time.ticks_ms(), self._heard_ms) > _SILENCE_MS:
                self._filled = 0
            return
        self._heard_ms, byte = time.ticks_ms(), self._byte[0]
        if self._filled < 2 and byte != REQUEST_MARK[self._filled]:
            self._filled = 0
            if byte != REQUEST_MARK[0]:
                return
        self._request[self._filled] = byte
        self._filled = (self._filled + 1) % REQUEST_BYTES
        if not self._filled and self._server.answer(self._request):
            self._send(self._server.reply, self._server.length)

    def _receive(self, byte: bytearray) -> bool:
        raise NotImplementedError

    def _send(self, reply: bytearray, length: int) -> None:
        """A stream's `write` takes a length, which saves allocating a slice. The stubs omit it."""
        raise NotImplementedError


class UsbLink(SerialLink):
    def __init__(self, server: Server) -> None:
        super().__init__(server)
        micropython.kbd_intr(-1)  # or a byte of 3 would be Ctrl-C
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)

    def _receive(self, byte: bytearray) -> bool:
        for _ in self._poller.ipoll(0):
            return bool(sys.stdin.buffer.readinto(byte))
        return False

    def _send(self, reply: bytearray, length: int) -> None:
        sys.stdout.buffer.write(reply, length)


class Rs485Link(SerialLink):
    def __init__(self, server: Server) -> None:
        super().__init__(server)
        self._drive = Pin(board.RS485_DRIVE, Pin.OUT, value=0)
        self._uart = UART(0, board.BAUD, tx=Pin(board.UART_TX), rx=Pin(board.UART_RX), txbuf=4200)

    def _receive(self, byte: bytearray) -> bool:
        return bool(self._uart.any() and self._uart.readinto(byte))

    def _send(self, reply: bytearray, length: int) -> None:
        self._drive.value(1)
        self._uart.write(reply, length)  # type: ignore[call-arg]
        self._uart.flush()
        time.sleep_us(10)  # flush returns while the last byte is still going out
        self._drive.value(0)
