"""What carries blocks to and from the front end, and how much each can carry."""

import errno
import time
from typing import Protocol

from downhole.errors import DownholeError, InputError
from downhole_edge.acquisition import blocks
from downhole_edge.acquisition.blocks import Ask, Block
from downhole_edge.config import Adc
from downhole_edge.devices.hardware import Hardware, no_permission, open_spi

SPI_MODE = 0
MOST_SPI_HZ = 16_000_000  # the front end's PIO takes about eight cycles over a bit
USB_BYTES_PER_S = 100_000  # the slowest that MicroPython's USB has been reported to be
USABLE = 0.7  # of a link; the rest goes on requests and turning round
SPI_READS = 4
# The front end works on a block for about this long a byte: a copy and a CRC at 125 MHz.
PREPARING_S_PER_BYTE = 3e-7
# It is deaf after a transfer until it has made ready for the next. The pause that it needs is
# found by trial: doubled when a request has to be repeated, and let down slowly otherwise.
PAUSES_S = (1e-4, 2e-3)
PAUSE_DECAY = 0.9995
SERIAL_TIMEOUT_S = 0.2


class Transport(Protocol):
    def call(self, request: bytes, ask: Ask, most_bytes: int, due: float) -> Block | None:
        """The reply, or None if none came that was sound. It is not fetched before `due`."""

    def close(self) -> None: ...


def open_transport(hardware: Hardware, adc: Adc) -> Transport:
    """Refuses a rate that the link cannot carry."""
    if adc.serial_port is None:
        name, capacity = f"SPI at {adc.spi_hz / 1e6:g} MHz", adc.spi_hz / 8
        if adc.spi_hz > MOST_SPI_HZ:
            raise InputError(
                f"The front end cannot follow adc.spi_hz above {MOST_SPI_HZ}. Lower it."
            )
    elif adc.baud:
        name, capacity = f"a serial line at {adc.baud} baud", adc.baud / 10
    else:
        name, capacity = "USB", USB_BYTES_PER_S
    most_hz = USABLE * capacity / (4 * (blocks.frame_words(adc.inputs) + 1))
    if adc.rate_hz > most_hz:
        raise InputError(
            f"adc.rate_hz = {adc.rate_hz:g} is too fast for {name}, which carries an {adc.chip} up "
            f"to {most_hz:.0f} S/s. Lower the rate, or use a faster link."
        )
    return (
        SpiTransport(hardware, adc) if adc.serial_port is None else SerialTransport(hardware, adc)
    )


class SpiTransport:
    def __init__(self, hardware: Hardware, adc: Adc) -> None:
        self._spi, self._read = open_spi(hardware, adc, SPI_MODE), hardware.read_spi
        self._request, self._pause_s, self._read_at = b"", 0.0, 0.0

    def call(self, request: bytes, ask: Ask, most_bytes: int, due: float) -> Block | None:
        if request == self._request:
            self._pause_s = min(max(2 * self._pause_s, PAUSES_S[0]), PAUSES_S[1])
        self._request, self._pause_s = request, self._pause_s * PAUSE_DECAY
        if (left_s := self._read_at + self._pause_s - time.monotonic()) > 0:
            time.sleep(left_s)
        self._spi.xfer2(request)
        for attempt in range(SPI_READS):
            preparing_s = (PREPARING_S_PER_BYTE * most_bytes + 1e-4) * 2**attempt
            time.sleep(max(preparing_s, due - time.monotonic()))
            received, self._read_at = self._read(self._spi, most_bytes), time.monotonic()
            if block := blocks.parse(received, ask):
                return block
        return None

    def close(self) -> None:
        self._spi.close()


class SerialTransport:
    def __init__(self, hardware: Hardware, adc: Adc) -> None:
        serial, self._name = hardware.library("serial"), adc.serial_port or ""
        try:
            self._port = serial.Serial(
                self._name, adc.baud or 115_200, timeout=SERIAL_TIMEOUT_S, exclusive=True
            )
        except OSError as error:
            if error.errno == errno.EACCES:
                raise DownholeError(no_permission(self._name, "dialout")) from error
            raise DownholeError(
                f"{self._name} cannot be opened: {error}. Check adc.serial_port."
            ) from error

    def call(self, request: bytes, ask: Ask, most_bytes: int, due: float) -> Block | None:
        try:
            self._port.reset_input_buffer()
            self._port.write(request)
            time.sleep(max(due - time.monotonic(), 0))
            received = self._port.read(blocks.HEADER.size)
            if len(received) == blocks.HEADER.size:
                received += self._port.read(
                    min(blocks.stated_bytes(received, ask), most_bytes) - len(received)
                )
            if (block := blocks.parse(received, ask)) is None:
                self._port.read(blocks.BLOCK_BYTES)  # let the line fall quiet before asking again
        except OSError as error:
            raise DownholeError(f"{self._name} has gone: {error}. Check the cable.") from error
        return block

    def close(self) -> None:
        self._port.close()
