"""An ADS131M04 or M08 as its SPI pins see it, written from the datasheet apart from the driver."""

import binascii
from collections import deque

import numpy as np
from scipy import fft

from downhole.arrays import Complexes, Floats
from downhole.signal.series import Series

STATUS, MODE, CLOCK, GAIN1, CFG, CH0_CFG = 1, 2, 3, 4, 6, 9
NOISE_V = 5.4e-6  # rms at gain 1 and 4 kS/s


class Chip:
    def __init__(self, inputs: int = 4, clock_hz: float = 8_192_000.0) -> None:
        self.inputs, self.clock_hz = inputs, clock_hz
        self.noise_v = np.full(inputs, NOISE_V)
        self.gain_error = np.ones(inputs)
        self.standing_v = np.zeros(inputs)  # what is on each input's pins besides the signal
        self.pickup_v = np.zeros(inputs)  # rms
        self._random = np.random.default_rng(0)
        self.reset()

    def reset(self) -> None:
        """Also what a brown-out does."""
        self.registers = [0] * 64
        self.registers[0] = 0x2005 | self.inputs << 8
        self.registers[MODE], self.registers[CFG] = 0x0510, 0x0600
        self.registers[CLOCK] = ((1 << self.inputs) - 1) << 8 | 0x0E
        for channel in range(self.inputs):
            self.registers[CH0_CFG + 5 * channel + 3] = 0x8000
        self._locked = False
        self._response: int | None = 0xFF20 | self.inputs
        self._fifo: deque[bytes] = deque(maxlen=2)
        self._last = bytes(3 * self.inputs)

    @property
    def oversampling(self) -> int:
        return 128 << (self.registers[CLOCK] >> 2 & 7)

    @property
    def rate_hz(self) -> float:
        return self.clock_hz / 2 / self.oversampling

    @property
    def has_data(self) -> bool:
        """DRDY is low for as long as this holds."""
        return bool(self._fifo)

    def filtered(self, volts: Series) -> Series:
        """The inputs as the decimation filter gives them out: three boxcars, then an average."""
        count = volts.values.shape[-1]
        padded = np.pad(volts.values, ((0, 0), (count // 2, count // 2)), mode="edge")
        turns = fft.rfftfreq(padded.shape[-1], 1 / volts.rate_hz) / (self.clock_hz / 2)
        first = min(self.oversampling, 1024)
        response = _boxcar(turns, first) ** 3 * _boxcar(turns * first, self.oversampling // first)
        values = fft.irfft(fft.rfft(padded) * response, padded.shape[-1])
        return volts.holding(values[:, count // 2 : count // 2 + count])

    def codes(self, volts: Floats) -> list[bytes]:
        """The data words for each row of input voltages, as the registers now stand."""
        shifts = [self.registers[GAIN1 + n // 4] >> 4 * (n % 4) & 7 for n in range(self.inputs)]
        gains = 2.0 ** np.array(shifts)
        mux = np.array([self.registers[CH0_CFG + 5 * n] & 3 for n in range(self.inputs)])
        test_v = np.array([0, 0, 2 / 15, -2 / 15])[mux] * 1.2 / gains
        noise_v = self.noise_v * np.sqrt(self.rate_hz / 4000) / gains**0.45
        noise_v = np.hypot(noise_v, self.pickup_v * (mux == 0))
        volts = np.where(mux == 0, volts + self.standing_v, test_v)
        volts += noise_v * self._random.standard_normal(volts.shape)
        codes = np.clip(np.rint(volts * gains * self.gain_error / 1.2 * 2**23), -(2**23), 2**23 - 1)
        words = np.ascontiguousarray(codes, ">i4").view(np.uint8).reshape(len(codes), -1, 4)
        return [row.tobytes() for row in words[:, :, 1:]]

    def convert(self, data: bytes) -> None:
        self._fifo.append(data)

    def exchange(self, sent: bytes) -> bytes:
        """One time that CS is low."""
        frame = self.output()
        self.obey(sent)
        return frame.ljust(len(sent), b"\x00")[: len(sent)]

    def output(self) -> bytes:
        """The frame that goes out when CS falls."""
        if self._fifo:
            self._last = self._fifo.popleft()
        response = self._status() if self._response is None else self._response
        self._response = None
        frame = response.to_bytes(2) + b"\x00" + self._last
        return frame + binascii.crc_hqx(frame, 0xFFFF).to_bytes(2) + b"\x00"

    def _status(self) -> int:
        ready = ((1 << self.inputs) - 1) * self.has_data
        return self._locked << 15 | self.registers[MODE] & 0x0F00 | ready

    def obey(self, sent: bytes) -> None:
        """What came in while CS was low."""
        if not (command := int.from_bytes(sent[:2])):
            return
        address, count = command >> 7 & 0x3F, (command & 0x7F) + 1
        if command >> 13 == 0b101 and count == 1:
            self._response = self._status() if address == STATUS else self.registers[address]
        elif command == 0x0655:
            self._locked, self._response = False, command
        elif self._locked:
            return
        elif command >> 13 == 0b011:
            for index in range(count):
                if STATUS < address + index < len(self.registers):
                    value = int.from_bytes(sent[3 + 3 * index : 5 + 3 * index])
                    self.registers[address + index] = value
            self._response = command & ~0x2000
        elif command == 0x0011 and len(sent) >= 3 * (self.inputs + 2):
            self.reset()
        elif command in (0x0011, 0x0022, 0x0033, 0x0555):
            self._locked, self._response = command == 0x0555, command


def _boxcar(turns: Floats, length: int) -> Complexes:
    """The response of a mean of `length` samples, at frequencies in turns a sample."""
    return np.asarray(
        np.sinc(turns * length) / np.sinc(turns) * np.exp(-1j * np.pi * turns * (length - 1))
    )
