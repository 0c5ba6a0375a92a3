"""The ADC into two rings, by PIO and DMA alone. Python only looks at how far they have got."""

import time

import rp2
import uctypes
from machine import Pin, SoftSPI
from micropython import const

import board
import programs

RING_FRAMES = const(1024)  # 32 KiB, the largest ring that DMA can wrap
FRAME_WORDS = const(8)
# Frames are numbered modulo this. It is also the DMA's count, and stays a small integer.
LAP = const(1 << 24)

_READER = const(0)  # state machines of PIO 0
_TIMER = const(1)
_RX_REQUEST = const(4)  # the DMA request of the first one's receive FIFO


def transfers_left(dma: rp2.DMA) -> int:
    return dma.count  # type: ignore[attr-defined, no-any-return]  # the stubs lack DMA's attributes


def _channel(dma: rp2.DMA) -> int:
    return dma.channel  # type: ignore[attr-defined, no-any-return]


class Ring:
    """Words from a state machine, for ever: a second channel restarts a count that runs out."""

    def __init__(self, machine: int, words_per_frame: int) -> None:
        size = 4 * words_per_frame * RING_FRAMES
        self._memory = bytearray(2 * size)  # a ring must be aligned to its size
        start = -uctypes.addressof(self._memory) % size
        self.words = memoryview(self._memory)[start : start + size]
        self._count = words_per_frame * LAP
        self._spare = bytearray(4)
        self.dma, self._restart = rp2.DMA(), rp2.DMA()
        self._control = self.dma.pack_ctrl(
            inc_read=False,
            treq_sel=_RX_REQUEST + machine,
            ring_sel=True,
            ring_size=len(bin(size)) - 3,
            bswap=True,  # so that bytes lie in the order that they were clocked
            chain_to=_channel(self._restart),
            high_pri=True,
        )
        self._restart_control = self._restart.pack_ctrl(
            inc_read=False, inc_write=False, chain_to=_channel(self.dma)
        )

    def start(self, source: rp2.StateMachine) -> None:
        self._restart.config(
            read=self._spare, write=self._spare, count=1, ctrl=self._restart_control
        )
        self.dma.config(
            read=source, write=self.words, count=self._count, ctrl=self._control, trigger=True
        )

    def stop(self) -> None:
        for channel in (self._restart, self.dma):
            channel.config(ctrl=0)  # or an abort may set off the chain
            channel.active(False)


class Sampler:
    def __init__(self) -> None:
        self.frames = Ring(_READER, FRAME_WORDS)
        self.marks = Ring(_TIMER, 1)
        self.is_running = False
        self._machines: tuple[rp2.StateMachine, ...] = ()
        self.stop()

    def start(self, rate_hz: int) -> None:
        self.stop()
        reader = rp2.StateMachine(
            _READER,
            programs.read_frame,
            in_base=Pin(board.ADC_DOUT, Pin.IN),
            sideset_base=Pin(board.ADC_SCLK),
        )
        timer = rp2.StateMachine(
            _TIMER,
            programs.time_period,
            freq=programs.CYCLES_PER_PERIOD * rate_hz,
            in_base=Pin(board.TRIGGER, Pin.IN, Pin.PULL_UP),
            jmp_pin=Pin(board.ADC_DRDY, Pin.IN, Pin.PULL_UP),
        )
        self.frames.start(reader)
        self.marks.start(timer)
        self._machines = (reader, timer)
        for machine in self._machines:
            machine.active(1)
        self.is_running = True

    def stop(self) -> None:
        """Give the ADC's pins back to Python, with DIN low, which is the NULL command."""
        for machine in self._machines:
            machine.active(0)
        self.frames.stop()
        self.marks.stop()
        self.is_running = False
        self._select = Pin(board.ADC_CS, Pin.OUT, value=1)
        self._din = Pin(board.ADC_DIN, Pin.OUT, value=0)
        self._spi = SoftSPI(
            500_000,
            polarity=0,
            phase=1,
            sck=Pin(board.ADC_SCLK),
            mosi=self._din,
            miso=Pin(board.ADC_DOUT),
        )

    def exchange(self, sent: memoryview, reply: memoryview) -> None:
        """One frame with the ADC, for the Pi to set it up."""
        if self.is_running:
            self.stop()
        self._select.value(0)
        time.sleep_us(1)
        self._spi.write_readinto(sent, reply)
        self._select.value(1)
        self._din.value(0)

    def head(self) -> int:
        """The number of the next frame. A frame's mark comes after it, so the marks are counted."""
        return (LAP - transfers_left(self.marks.dma)) & (LAP - 1)
