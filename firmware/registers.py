"""The work that is done for every block, straight on the chip's registers.

Through `rp2` each of these steps takes microseconds, and a block has scores of them. The addresses
are those of the Pico SDK's hardware_regs headers, for the RP2040 and the RP2350.
"""

import sys

import micropython
from micropython import const

import board

TYPE_CHECKING = False
if TYPE_CHECKING:

    def ptr32(address: int) -> list[int]: ...


# An address is kept as a page and shifted at run time, or it would be a long integer, and slow.
_PAGE = const(16)

_DMA = const(0x5000)
# A channel's registers, in words. Writing to one of the last two also starts the channel.
_CHANNEL = const(16)
_WRITE_ADDRESS = const(1)
_COUNT = const(2)
_CONTROL = const(4)
WRITE_ADDRESS_AND_START = const(11)
_READ_ADDRESS_AND_START = const(15)
_BUSY = const(1 << 24 | 1 << 26)  # on an RP2040 and on an RP2350; we never set the other's bit
# The registers that all channels share begin later on an RP2350, which has more interrupts.
_SHARED = 0x450 // 4 if "RP2350" in sys.implementation._machine else 0x430 // 4
_SNIFF_CONTROL = const(1)
_SNIFF_DATA = const(2)
_ABORT = const(5)
_SNIFF_CCITT = const(2 << 5 | 1)  # CRC-16/CCITT, the highest bit first; enabled

_PIO1 = const(0x5030)  # the SPI link is its first machine, and has it alone
_PIO_CONTROL = const(0)
_EXECUTE_CONTROL = const(0xCC // 4)
_SHIFT_CONTROL = const(0xD0 // 4)
_INSTRUCTION = const(0xD8 // 4)
_RESTART = const(1 << 4)
_JOIN_RX_BIT = const(31)

_SIO = const(0xD000)
_GPIO_IN = const(1)
_PI_SELECT = 1 << board.PI_CS
_LOOKS = const(1000)  # for a transfer, before the watchdog has its turn


@micropython.viper
def transfers_left(channel: int) -> int:
    return ptr32(int(_DMA) << _PAGE)[_CHANNEL * channel + _COUNT]


@micropython.viper
def gather(channel: int, at: int, kept: int, source: int, count: int, ring: int, more: int) -> int:
    """After the `kept` bytes at `at`, put `count` from `source`, and then `more` from `ring`.

    Returns the CRC of them all, which the sniffer computes as they pass through the channel.
    """
    dma = ptr32(int(_DMA) << _PAGE)
    own = _CHANNEL * channel
    shared = int(_SHARED)
    dma[shared + _SNIFF_CONTROL] = _SNIFF_CCITT | channel << 1
    dma[shared + _SNIFF_DATA] = 0xFFFF
    dma[own + _WRITE_ADDRESS] = at
    dma[own + _COUNT] = kept
    dma[own + _READ_ADDRESS_AND_START] = at  # on to themselves
    while True:
        while dma[own + _CONTROL] & _BUSY:
            pass
        if not count:
            break
        dma[own + _COUNT] = count
        dma[own + _READ_ADDRESS_AND_START] = source
        source = ring
        count = more
        more = 0
    return dma[shared + _SNIFF_DATA] & 0xFFFF


@micropython.viper
def end_of_transfer(receiver: int, room: int) -> int:
    """Wait a moment for the Pi to end a transfer. If it does, stop listening and give its bytes."""
    dma = ptr32(int(_DMA) << _PAGE)
    sio = ptr32(int(_SIO) << _PAGE)
    select = int(_PI_SELECT)
    count_at = _CHANNEL * receiver + _COUNT
    for _ in range(_LOOKS):
        # The count is read before CS, or a transfer that began between the two would be cut.
        if dma[count_at] != room and sio[_GPIO_IN] & select:
            ptr32(int(_PIO1) << _PAGE)[_PIO_CONTROL] = 0
            return room - dma[count_at]
    return 0


@micropython.viper
def listen(sender: int, receiver: int, reply_at: int, request_at: int) -> bool:
    """Make ready for the next transfer, unless the Pi is in the middle of one."""
    dma = ptr32(int(_DMA) << _PAGE)
    pio = ptr32(int(_PIO1) << _PAGE)
    abort_at = int(_SHARED) + _ABORT
    dma[abort_at] = 1 << sender | 1 << receiver
    sender *= _CHANNEL
    receiver *= _CHANNEL
    while dma[abort_at] or (dma[sender + _CONTROL] | dma[receiver + _CONTROL]) & _BUSY:
        pass
    shifting = pio[_SHIFT_CONTROL]
    join = 1
    pio[_SHIFT_CONTROL] = shifting | join << _JOIN_RX_BIT  # a change of join empties the FIFOs
    pio[_SHIFT_CONTROL] = shifting
    pio[_PIO_CONTROL] = _RESTART
    pio[_INSTRUCTION] = pio[_EXECUTE_CONTROL] >> 7 & 31  # a jump to where the program wraps to
    dma[sender + _READ_ADDRESS_AND_START] = reply_at
    dma[receiver + WRITE_ADDRESS_AND_START] = request_at
    if not ptr32(int(_SIO) << _PAGE)[_GPIO_IN] & int(_PI_SELECT):
        return False
    pio[_PIO_CONTROL] = 1
    return True
