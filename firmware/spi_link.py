"""Blocks over SPI. One transfer brings a request, and the next takes away its reply."""

import micropython
import rp2
import uctypes
from machine import Pin
from micropython import const

import board
import programs
from blocks import BLOCK_BYTES, REQUEST_BYTES, Server
from dma import Channel
from registers import end_of_transfer, listen

_MACHINE = const(4)  # the first of PIO 1
_TX_REQUEST = const(8)
_RX_REQUEST = const(12)


class SpiLink:
    def __init__(self, server: Server) -> None:
        self._answer, self._request = server.answer, bytearray(BLOCK_BYTES)
        self._request_at = uctypes.addressof(self._request)
        self._reply_at = uctypes.addressof(server.reply)
        Pin(board.PI_CS, Pin.IN, Pin.PULL_UP)
        Pin(board.PI_SCLK, Pin.IN)
        machine = rp2.StateMachine(
            _MACHINE,
            programs.serve_spi,
            in_base=Pin(board.PI_MOSI, Pin.IN),
            out_base=Pin(board.PI_MISO),
        )
        self._channels = sender, receiver = Channel(), Channel()  # closed if they are collected
        sending = sender.pack_ctrl(size=0, inc_write=False, treq_sel=_TX_REQUEST)
        sender.config(write=machine, count=BLOCK_BYTES, ctrl=sending)
        receiving = receiver.pack_ctrl(size=0, inc_read=False, treq_sel=_RX_REQUEST)
        receiver.config(read=machine, count=BLOCK_BYTES, ctrl=receiving)
        self._sender, self._receiver = sender.channel, receiver.channel
        self._is_listening = False

    @micropython.native
    def poll(self) -> None:
        """A transfer that starts before we listen again gets nothing, and the Pi repeats it."""
        # All is looked up first, while there is time.
        sender, receiver, answer = self._sender, self._receiver, self._answer
        reply_at, request_at, listen_again = self._reply_at, self._request_at, listen
        if self._is_listening:
            if not (received := end_of_transfer(receiver, BLOCK_BYTES)):
                return
            if received >= REQUEST_BYTES:
                answer(request_at)
        self._is_listening = listen_again(sender, receiver, reply_at, request_at)
