"""The block protocol: a request in, a reply out, whatever carries them.

docs/front-end.md has the layout. Answering READ allocates nothing, so the collector never runs
while the ADC does. It is one function, because a call costs as much as 10 bytes on the wire.
"""

import struct

import micropython
import uctypes
from micropython import const

from dma import Channel
from registers import gather, transfers_left
from sampler import LAP, MOST_WORDS, RING_FRAMES, Sampler

TYPE_CHECKING = False
if TYPE_CHECKING:
    # Viper's pointers, which are made from an address.
    def ptr8(address: int) -> list[int]: ...
    def ptr16(address: int) -> list[int]: ...


VERSION = const(1)
REQUEST_BYTES = const(48)
BLOCK_BYTES = const(4096)  # the most that spidev moves at once
REQUEST_MARK = b"DH"

_HEADER = const(16)
_EXCHANGED = const(32)
_HELLO = const(1)
_EXCHANGE = const(2)
_START = const(3)
_READ = const(4)
_OK = const(0)
_STOPPED = const(1)
_REFUSED = const(2)
# Where things are in a header: first in bytes, and then in pairs of bytes.
_COMMAND = const(2)
_SEQUENCE = const(3)
_OUTCOME = const(4)
_WORDS = const(5)
_FRAMES = const(3)
_FIRST = const(4)
_OVERRUNS = const(6)
_READY = const(7)
_MARGIN = const(64)  # frames kept clear of the oldest: 2 ms or more, and a copy takes 0.1


class Server:
    def __init__(self, sampler: Sampler) -> None:
        self.reply = bytearray(BLOCK_BYTES)
        self.reply[:3] = b"dh" + bytes([VERSION])
        self._sampler, self._counter = sampler, sampler.counter
        self._reply_at = uctypes.addressof(self.reply)
        self._ring_at = uctypes.addressof(sampler.ring)
        self._dma = Channel()
        # Single bytes, so that the sniffer meets them in the order of the wire.
        self._dma.ctrl = self._dma.pack_ctrl(size=0, sniff_en=True)
        self._copier = self._dma.channel
        self._most_frames = 0  # in a block; none while the sampler is stopped
        self._last_request, self._last_length = b"", 0

    @micropython.viper
    def answer(self, request_at: int) -> int:
        """Put the answer in `reply`, and give its length; or 0, if this is no sound request."""
        request = ptr8(request_at)
        if request[0] != 0x44:  # "D"
            return 0
        copier = self._copier
        if int(gather(copier, request_at, REQUEST_BYTES, 0, 0, 0, 0)):
            return 0
        most = int(self._most_frames)
        if request[_COMMAND] != _READ or not most:
            return int(self._obey(uctypes.bytes_at(request_at, REQUEST_BYTES)))

        reply_at = int(self._reply_at)
        reply = ptr8(reply_at)
        header = ptr16(reply_at)
        lap = int(LAP)
        ring = int(RING_FRAMES)
        first = request[4] | request[5] << 8 | request[6] << 16
        ready = (lap - int(transfers_left(self._counter)) - first) & (lap - 1)
        if ready > ring - _MARGIN:
            header[_OVERRUNS] = header[_OVERRUNS] + 1
            first = (first + ready - (ring >> 1)) & (lap - 1)
            ready = ring >> 1
        count = request[8] | request[9] << 8
        count = count if count < most else most
        count = count if count < ready else ready
        reply[_SEQUENCE] = request[_SEQUENCE]
        reply[_OUTCOME] = _OK
        header[_FRAMES] = count
        header[_FIRST] = first
        header[_FIRST + 1] = first >> 16
        header[_READY] = ready

        stride = 4 * reply[_WORDS] + 4
        ring_at = int(self._ring_at)
        size = count * stride
        source = ring_at + (first & (ring - 1)) * stride
        part = ring_at + ring * stride - source  # up to the end of the ring
        part = part if part < size else size
        crc = int(gather(copier, reply_at, _HEADER, source, part, ring_at, size - part))
        reply[_HEADER + size] = crc >> 8
        reply[_HEADER + size + 1] = crc
        return _HEADER + size + 2

    def _obey(self, request: bytes) -> int:
        """Anything but a read of running samples."""
        reply, command = self.reply, request[_COMMAND]
        is_repeated = request == self._last_request and request[_SEQUENCE] == reply[_SEQUENCE]
        if is_repeated and command != _HELLO:
            return self._last_length  # the reply was lost, and a command must not be done twice
        number, size = struct.unpack_from("<IH", request, 4)
        reply[_SEQUENCE], reply[_OUTCOME], end = request[_SEQUENCE], _OK, _HEADER
        struct.pack_into("<H", reply, 2 * _FRAMES, 0)
        if command == _HELLO:
            struct.pack_into("<H", reply, 2 * _READY, RING_FRAMES)
        elif command == _EXCHANGE and size <= _EXCHANGED:
            self._most_frames, end = 0, _HEADER + _EXCHANGED
            heard = memoryview(reply)[_HEADER : _HEADER + size]
            self._sampler.exchange(request[12 : 12 + size], heard)
        elif command == _START and 1 <= size <= MOST_WORDS and 100 <= number <= 32_100:
            reply[_WORDS] = size
            struct.pack_into("<H", reply, 2 * _OVERRUNS, 0)
            self._most_frames = (BLOCK_BYTES - _HEADER - 2) // (4 * size + 4)
            self._sampler.start(number, size)
        else:
            reply[_OUTCOME] = _STOPPED if command == _READ else _REFUSED
        struct.pack_into(">H", reply, end, gather(self._copier, self._reply_at, end, 0, 0, 0, 0))
        self._last_request, self._last_length = request, end + 2
        return end + 2
