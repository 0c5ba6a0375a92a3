"""The ADS131M04 and M08, from their datasheets (TI SBAS890D and SBAS950B).

A frame is 24-bit words: a response, a word a channel, and a CRC. The response answers the command
in the frame before.
"""

import binascii
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from downhole.arrays import Counts, Indices, Mask, Samples
from downhole.errors import DownholeError, InputError
from downhole_edge.config import Adc

SPI_MODE = 1
WORD_BYTES = 3
FULL_SCALE_V = 1.2
TEST_SIGNAL = 2 / 15  # of full scale, at any gain
SINC3_LIMIT = 1024  # above this oversampling ratio, a plain average follows the sinc³ filter
OVERSAMPLING = tuple(128 << code for code in range(7))
SETTLING_FRAMES = 6  # the chip does not hold back samples while its filters fill

RESET, READ, WRITE, WRITTEN, RESET_DONE = 0x0011, 0xA000, 0x6000, 0x4000, 0xFF20
ID, MODE, CLOCK, GAIN1, GAIN2, CH0_CFG = 0x00, 0x02, 0x03, 0x04, 0x05, 0x09
REGISTERS_PER_CHANNEL = 5
# 24-bit words and the frame time-out, with the reset bit cleared so that a brown-out shows.
RUNNING_MODE = 0x0110
HIGH_RESOLUTION = 0b10
STATUS_RESET = 0x0400
STATUS_FIXED, STATUS_RUNNING = 0x8F00, 0x0100  # lock, CRC type, reset and word length
ANSI_POLYNOMIAL = 0x8005


class Input(IntEnum):
    """What a channel's multiplexer connects it to."""

    PINS = 0
    SHORTED = 1
    TEST = 2


@dataclass(frozen=True, eq=False)
class Frames:
    response: Indices
    counts: Counts  # a row a frame
    sound: Mask  # the CRC holds


def frame_bytes(inputs: int) -> int:
    return WORD_BYTES * (inputs + 2)


def volts_per_count(gain: int) -> float:
    return FULL_SCALE_V / gain / 2**23


def oversampling(adc: Adc) -> int:
    rates = {adc.clock_hz / 2 / ratio: ratio for ratio in OVERSAMPLING}
    if adc.rate_hz not in rates:
        choices = ", ".join(f"{rate:.10g}" for rate in rates)
        raise InputError(f"adc.rate_hz cannot be {adc.rate_hz:g}. This clock gives {choices}.")
    return rates[adc.rate_hz]


def filter_delay_s(adc: Adc) -> float:
    """The group delay that the stated filters imply; `downhole calibrate` measures the rest."""
    ratio = oversampling(adc)
    sinc3 = min(ratio, SINC3_LIMIT)
    return (3 * (sinc3 - 1) + ratio - sinc3) / adc.clock_hz


def crc16(data: bytes, ansi: bool = False) -> int:
    if not ansi:
        return binascii.crc_hqx(data, 0xFFFF)
    crc = 0xFFFF
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (ANSI_POLYNOMIAL if crc & 0x8000 else 0)) & 0xFFFF
    return crc


def shows_reset(frame: bytes) -> bool:
    """Whether a sound frame says that the chip has been reset since it was set up."""
    return bool(frame[0] << 8 & STATUS_RESET) and _is_sound(frame)


def _is_sound(frame: bytes) -> bool:
    return crc16(frame[:-WORD_BYTES]) == int.from_bytes(frame[-WORD_BYTES:-1])


def _pair_table() -> Samples:
    """The CCITT remainder of each 16-bit value, to check a column of frames at once."""
    table = np.arange(0x10000, dtype=np.uint16)
    for _ in range(16):
        table = table << 1 ^ (table >> 15) * np.uint16(0x1021)
    return table


_PAIR_TABLE = _pair_table()


def decode_frames(frames: Samples, ansi: bool = False) -> Frames:
    """Frames as rows of bytes."""
    words = np.zeros((len(frames), frames.shape[1] // WORD_BYTES, 4), dtype=np.uint8)
    words[:, :, :WORD_BYTES] = frames.reshape(*words.shape[:2], WORD_BYTES)
    values = words.view(">i4")[:, :, 0].astype(np.int32)
    if ansi:
        crc = np.array([crc16(frame[:-WORD_BYTES].tobytes(), ansi) for frame in frames])
    else:
        # The covered bytes are odd in number, so the first goes in alone and the rest in pairs.
        crc = _PAIR_TABLE[frames[:, 0] ^ 0xFF] ^ np.uint16(0xFF00)
        for pair in np.ascontiguousarray(frames[:, 1:-WORD_BYTES]).view(">u2").T.astype(np.uint16):
            crc = _PAIR_TABLE.take(crc ^ pair)
    stated = values[:, -1] >> 16 & 0xFFFF
    return Frames(
        (values[:, 0] >> 16 & 0xFFFF).astype(np.intp), values[:, 1:-1] >> 8, crc == stated
    )


class Converter:
    """Commands to the chip, through whatever can exchange a frame with it."""

    def __init__(self, exchange: Callable[[bytes], bytes], adc: Adc) -> None:
        self._exchange, self._adc = exchange, adc

    def start(self, gains: Mapping[int, int], source: Input = Input.PINS) -> None:
        """Reset the chip, check which it is, and set it converting."""
        self._identify()
        packed = sum((gain.bit_length() - 1) << 4 * number for number, gain in gains.items())
        enabled = sum(1 << number for number in gains)
        code = OVERSAMPLING.index(oversampling(self._adc))
        self.write(MODE, RUNNING_MODE)
        self.write(GAIN1, packed & 0xFFFF)
        if self._adc.inputs > 4:
            self.write(GAIN2, packed >> 16)
        for number in gains:
            self.write(CH0_CFG + REGISTERS_PER_CHANNEL * number, source)
        self.write(CLOCK, enabled << 8 | code << 2 | HIGH_RESOLUTION)

    def read(self, address: int) -> int:
        return self._ask(READ | address << 7)

    def write(self, address: int, value: int) -> None:
        done = self._ask(WRITE | address << 7, value) == WRITTEN | address << 7
        if not done or self.read(address) != value:
            raise DownholeError(
                f"The ADC did not take {value:#06x} into register {address:#04x}. "
                "Check the DIN wire, or lower adc.spi_hz."
            )

    def _send(self, *words: int, inputs: int | None = None) -> bytes:
        frame = b"".join(word.to_bytes(2) + bytes(1) for word in words)
        return self._exchange(frame.ljust(frame_bytes(inputs or self._adc.inputs), bytes(1)))

    def _ask(self, *words: int) -> int:
        self._send(*words)
        reply = self._send()
        if not _is_sound(reply):
            raise DownholeError(
                "The ADC's reply failed its CRC. Shorten the SPI wires, or lower adc.spi_hz."
            )
        return int.from_bytes(reply[:2])

    def _reset(self, inputs: int) -> int:
        """The chip resets as its frame ends, and no datasheet says what more words would do."""
        self._send(RESET, inputs=inputs)
        time.sleep(0.001)  # the datasheet asks for 5 µs
        return int.from_bytes(self._send()[:2])

    def _identify(self) -> None:
        answer = self._reset(self._adc.inputs)
        if answer == RESET:  # the frame was too short to reset it, so it has more inputs
            answer = self._reset(8)
        if answer in (0x0000, 0xFFFF):
            raise DownholeError(
                "Nothing answers on SPI. Check the ADC's power and clock, and the DOUT, SCLK and "
                "CS wires."
            )
        expected = RESET_DONE | self._adc.inputs
        if answer & 0x7FF8 == RESET_DONE >> 1 or answer >> 1 == expected & 0x7FFF:
            raise DownholeError(
                f"The ADC answers {answer:#06x}, which is {expected:#06x} shifted by a bit: the "
                "SPI mode is wrong. It must be mode 1; check overlays and level shifters on SCLK."
            )
        if answer & 0xFFF0 == RESET_DONE and answer != expected:
            raise DownholeError(
                f"The chip is an ADS131M0{answer & 0xF}, but adc.chip says {self._adc.chip}. "
                "Correct rig.toml; the M04 and the M08 can be used."
            )
        if answer != expected or self.read(ID) >> 8 != 0x20 | self._adc.inputs:
            raise DownholeError(
                f"The chip answers {answer:#06x} to a reset, so it is no {self._adc.chip}. "
                "Check the DIN wire and adc.spi_device."
            )
