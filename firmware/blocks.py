"""The block protocol: a request in, a reply out, whatever carries them. docs/rig.md has the layout.

Answering READ allocates nothing, so the collector never runs while the ADC does.
"""

from array import array

import micropython
from micropython import const

from sampler import LAP, RING_FRAMES, Sampler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    # Viper's pointers are made from whatever buffer is passed.
    ptr8: TypeAlias = bytearray
    ptr16: TypeAlias = array[int]
    ptr32: TypeAlias = bytearray | memoryview

VERSION = const(1)
REQUEST_BYTES = const(48)
BLOCK_BYTES = const(4096)  # the most that spidev moves at once
REQUEST_MARK = b"DH"

_HEADER = const(16)
_HELLO = const(1)
_EXCHANGE = const(2)
_START = const(3)
_READ = const(4)
_OK = const(0)
_STOPPED = const(1)
_REFUSED = const(2)
_MARGIN = const(16)  # frames; the DMA is writing this near to the oldest


def _crc_table() -> "array[int]":
    table = array("H", range(256))
    for index in range(256):
        crc = index << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x1021 if crc & 0x8000 else 0)) & 0xFFFF
        table[index] = crc
    return table


@micropython.viper
def _crc(data: ptr8, length: int, table: ptr16) -> int:
    """CRC-16/CCITT, as the ADC's own. binascii's CRC-32 would allocate a long integer."""
    crc = 0xFFFF
    for index in range(length):
        crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ data[index]]
    return crc


@micropython.viper
def _copy(reply: ptr32, frames: ptr32, marks: ptr32) -> int:
    """Fill in the frames that the reply's header states, each followed by its mark."""
    words, at = reply[1] >> 8 & 0xFF, _HEADER >> 2
    first = reply[2]
    for number in range(first, first + (reply[1] >> 16 & 0xFFFF)):
        slot = number & 1023
        for word in range(words):
            reply[at + word] = frames[(slot << 3) + word]
        reply[at + words] = marks[slot]
        at += words + 1
    return at << 2


class Server:
    def __init__(self, sampler: Sampler) -> None:
        self.reply = bytearray(BLOCK_BYTES)
        self.length = 0
        self._sampler, self._table = sampler, _crc_table()
        self._words = self._overruns = 0
        self._last_crc = -1

    def answer(self, request: bytearray) -> bool:
        """Put the answer in `reply`. What is not a sound request leaves the last one there."""
        crc = request[REQUEST_BYTES - 2] << 8 | request[REQUEST_BYTES - 1]
        if request[0] != REQUEST_MARK[0] or crc != _crc(request, REQUEST_BYTES - 2, self._table):
            return False
        if crc == self._last_crc and request[3] == self.reply[3] and request[2] != _HELLO:
            return True  # asked again, for the reply was lost: a command must not be done twice
        self._last_crc = crc
        command, number = request[2], request[4] | request[5] << 8 | request[6] << 16
        size = request[8] | request[9] << 8
        reply = self.reply
        reply[0], reply[1], reply[2] = 0x64, 0x68, VERSION  # "dh"
        reply[3], reply[4], reply[5] = request[3], _OK, self._words
        self._put(6, 0)
        end = _HEADER
        if command == _READ:
            end = self._read(number, size)
        elif command == _EXCHANGE and size <= 32:
            end += 32
            self._sampler.exchange(
                memoryview(request)[12 : 12 + size], memoryview(reply)[_HEADER : _HEADER + size]
            )
        elif command == _START and 1 <= size <= 8 and 100 <= number <= 32_100:
            self._words, self._overruns = size, 0
            self._sampler.start(number)
        elif command != _HELLO:
            reply[4] = _REFUSED
        self._put(12, self._overruns)
        crc = _crc(reply, end, self._table)
        reply[end], reply[end + 1] = crc >> 8, crc & 0xFF
        self.length = end + 2
        return True

    def _read(self, first: int, most: int) -> int:
        sampler = self._sampler
        if not sampler.is_running:
            self.reply[4] = _STOPPED
            return _HEADER
        most = min(most, (BLOCK_BYTES - _HEADER - 2) // (4 * self._words + 4))
        while True:
            ready = (sampler.head() - first) & (LAP - 1)
            if ready > RING_FRAMES - _MARGIN:
                self._overruns = (self._overruns + 1) & 0xFFFF
                ready = RING_FRAMES // 2
                first = (sampler.head() - ready) & (LAP - 1)
            self._put(6, min(ready, most))
            self._put(8, first)
            self._put(10, first >> 16)
            self._put(14, ready)
            end = _copy(self.reply, sampler.frames.words, sampler.marks.words)
            if (sampler.head() - first) & (LAP - 1) < RING_FRAMES - 1:  # nothing was written over
                return end

    def _put(self, at: int, value: int) -> None:
        self.reply[at], self.reply[at + 1] = value & 0xFF, value >> 8 & 0xFF
