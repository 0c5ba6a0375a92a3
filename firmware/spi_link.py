"""Blocks over SPI. One transfer brings a request, and the next takes away its reply."""

import rp2
from machine import Pin, mem32
from micropython import const

import board
import programs
from blocks import BLOCK_BYTES, REQUEST_BYTES, Server
from sampler import transfers_left

_MACHINE = const(4)  # the first of PIO 1
_TX_REQUEST = const(8)
_RX_REQUEST = const(12)
# Changing how its FIFOs are joined empties them. This alias of SM0_SHIFTCTRL flips a bit.
FLIP_SHIFT_CONTROL = 0x503010D0
JOIN_RX = 0x80000000


class SpiLink:
    def __init__(self, server: Server) -> None:
        self._server, self._request = server, bytearray(BLOCK_BYTES)
        self._select = Pin(board.PI_CS, Pin.IN, Pin.PULL_UP)
        Pin(board.PI_SCLK, Pin.IN)
        self._machine = rp2.StateMachine(
            _MACHINE,
            programs.serve_spi,
            in_base=Pin(board.PI_MOSI, Pin.IN),
            out_base=Pin(board.PI_MISO),
        )
        self._out, self._in = rp2.DMA(), rp2.DMA()
        self._out_control = self._out.pack_ctrl(size=0, inc_write=False, treq_sel=_TX_REQUEST)
        self._in_control = self._in.pack_ctrl(size=0, inc_read=False, treq_sel=_RX_REQUEST)
        self._is_armed = False

    def poll(self) -> None:
        # The count is read before CS, or a transfer that began between the two would be cut.
        received = BLOCK_BYTES - transfers_left(self._in)
        if not self._select.value():
            return
        if not self._is_armed:
            self._arm()
        elif received:
            self._machine.active(0)
            self._out.active(False)
            self._in.active(False)
            self._is_armed = False
            if received >= REQUEST_BYTES:
                self._server.answer(self._request)

    def _arm(self) -> None:
        """A transfer that starts too soon for this fails its CRC, and the Pi makes it again."""
        machine = self._machine
        mem32[FLIP_SHIFT_CONTROL] = JOIN_RX
        mem32[FLIP_SHIFT_CONTROL] = JOIN_RX
        machine.restart()
        self._out.config(
            read=self._server.reply,
            write=machine,
            count=BLOCK_BYTES,
            ctrl=self._out_control,
            trigger=True,
        )
        self._in.config(
            read=machine,
            write=self._request,
            count=BLOCK_BYTES,
            ctrl=self._in_control,
            trigger=True,
        )
        machine.active(1)
        self._is_armed = True
