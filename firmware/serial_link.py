"""Blocks over a serial line: USB, or half-duplex RS-485 for a digitiser down the hole."""

import select
import sys
import time

import micropython
import uctypes
from machine import UART, Pin

import board
from blocks import REQUEST_BYTES, REQUEST_MARK, Server


class SerialLink:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._request = bytearray(REQUEST_MARK + bytes(REQUEST_BYTES - len(REQUEST_MARK)))
        self._request_at = uctypes.addressof(self._request)
        self._rest = memoryview(self._request)[len(REQUEST_MARK) :]
        self._byte, self._byte_before = bytearray(1), 0

    @micropython.native
    def poll(self) -> None:
        """Look for a request's mark a byte at a time, and then read the rest of it whole."""
        if not self._receive(self._byte):
            return
        before, self._byte_before = self._byte_before, self._byte[0]
        if before != REQUEST_MARK[0] or self._byte[0] != REQUEST_MARK[1]:
            return
        is_whole = self._receive(self._rest) == len(self._rest)
        if is_whole and (length := self._server.answer(self._request_at)):
            self._send(self._server.reply, length)

    def _receive(self, into: bytearray | memoryview) -> int | None:
        """Fill the buffer, unless nothing is waiting."""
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

    def _receive(self, into: bytearray | memoryview) -> int | None:
        for _ in self._poller.ipoll(0):
            return sys.stdin.buffer.readinto(into)
        return None

    def _send(self, reply: bytearray, length: int) -> None:
        sys.stdout.buffer.write(reply, length)


class Rs485Link(SerialLink):
    def __init__(self, server: Server) -> None:
        super().__init__(server)
        self._drive = Pin(board.RS485_DRIVE, Pin.OUT, value=0)
        self._uart = UART(0, board.BAUD, tx=Pin(board.UART_TX), rx=Pin(board.UART_RX), txbuf=4200)

    def _receive(self, into: bytearray | memoryview) -> int | None:
        # A millisecond or two of silence ends a request that was cut short.
        return self._uart.readinto(into) if self._uart.any() else None

    def _send(self, reply: bytearray, length: int) -> None:
        self._drive.value(1)
        self._uart.write(reply, length)  # type: ignore[call-arg]
        self._uart.flush()
        time.sleep_us(10)  # flush returns while the last byte is still going out
        self._drive.value(0)
