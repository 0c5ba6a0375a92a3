"""The ADC into a ring, by PIO and DMA alone. Python only looks at how far it has got."""

import time

import rp2
from machine import Pin, SoftSPI
from micropython import const

import board
import programs
from dma import Endless

RING_FRAMES = const(2048)  # 64 ms at 32 kS/s; a power of two, so that it divides a lap
MOST_WORDS = const(8)  # of a frame, which its mark then follows
# Frames are numbered modulo this. It is also the DMA's count, and stays a small integer.
LAP = const(1 << 24)

_READER = const(0)  # state machines of PIO 0
_TIMER = const(1)
_RX_REQUEST = const(4)  # the DMA request of the first one's receive FIFO


class Sampler:
    def __init__(self) -> None:
        self.ring = bytearray(4 * (MOST_WORDS + 1) * RING_FRAMES)
        self._frames = Endless(_RX_REQUEST + _READER, into_memory=True)
        self._marks = Endless(_RX_REQUEST + _TIMER, into_memory=False)
        # A frame's mark comes after it, so the next frame's number is LAP less this one's count.
        self.counter = self._marks.dma.channel
        self.is_running = False
        self._machines: tuple[rp2.StateMachine, ...] = ()
        self.stop()

    def start(self, rate_hz: int, words: int) -> None:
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
        reader.put(32 * words - 1)
        self._frames.start(reader, self.ring, (words + 1) * RING_FRAMES)
        self._marks.start(timer, reader, LAP)
        self._machines = (reader, timer)
        for machine in self._machines:
            machine.active(1)
        self.is_running = True

    def stop(self) -> None:
        """Give the ADC's pins back to Python, with DIN low, which is the NULL command."""
        for machine in self._machines:
            machine.active(0)
        self._frames.stop()
        self._marks.stop()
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

    def exchange(self, sent: bytes, reply: memoryview) -> None:
        """One frame with the ADC, for the Pi to set it up."""
        if self.is_running:
            self.stop()
        self._select.value(0)
        time.sleep_us(1)
        self._spi.write_readinto(sent, reply)
        self._select.value(1)
        self._din.value(0)
