"""The emulated Pico between a simulated ADC and the Pi, in the place of the simulated front end.

Running PIO cycle by cycle is slow. So unless `pico.runs_pio`, words and bytes go straight into
and out of the state machines' FIFOs, at the times that the programs would put them there.
"""

import numpy as np

from downhole_hil.board.front_end import Sampling

SCLK, CS, DIN, DOUT, DRDY, TRIGGER = range(2, 8)
PI_MOSI, PI_SCLK, PI_MISO, PI_CS = range(10, 14)
PUSH, PULL = 0x8000, 0x8080  # PIO instructions, neither of which blocks
CS_HIGH = 0b10 << 11  # as the reader's side-set
WORD_S = 32 * 8 / 125e6  # from the ADC
DMA_S = 4e-8
CLOSED_PERIODS = 0.3


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8)).tolist()


def push(machine, word, side=0):
    assert not machine.rx_fifo.full, "DMA has not kept up with a state machine"
    machine.input_shift_reg = word
    machine.execute_instruction(PUSH | side)


def pull(machine, side=0):
    machine.execute_instruction(PULL | side)
    return machine.output_shift_reg


class EmulatedFrontEnd:
    def __init__(self, pico, adc, chip, ticks):
        self._pico, self._adc, self._chip, self._ticks = pico, adc, chip, ticks
        self._gpio, self.wait = pico.chip.gpio, pico.wait
        self._out, self._in = iter(()), []
        for pin, level in ((DRDY, 1), (TRIGGER, 1), (PI_CS, 1), (PI_SCLK, 0)):
            pico.set(pin, level)
        self._undo = [
            self._gpio[CS].add_listener(self._on_select),
            self._gpio[SCLK].add_listener(self._on_clock),
            pico.every(self._convert_on_pins() if pico.runs_pio else self._convert_into_fifos()),
        ]

    @property
    def now_s(self):
        return self._pico.now_s

    def unplug(self):
        for undo in self._undo:
            undo()

    def exchange(self, sent):
        heard = bytearray()
        clock = self._clock_pins if self._pico.runs_pio else self._clock_fifos
        self._pico.set(PI_CS, 0)
        self._pico.every(clock(sent, heard))
        self.wait((8 * len(sent) + 2) / self._adc.spi_hz)
        self._pico.set(PI_CS, 1)
        return bytes(heard)

    def send(self, sent):
        self._pico.line.send(sent)

    def receive(self, count, timeout_s):
        heard, deadline_s = self._pico.line.heard, self.now_s + timeout_s
        while len(heard) < count and self.now_s < deadline_s:
            self.wait(2e-5)
        received = bytes(heard[:count])
        del heard[:count]
        return received

    def _clock_fifos(self, sent, heard):
        machine = self._pico.chip.pio[1].machines[0]
        for byte in sent:
            is_listening = machine.enabled
            heard.append(pull(machine) >> 24 if is_listening else 0)
            yield 8 / self._adc.spi_hz
            if is_listening and machine.enabled:
                push(machine, byte)

    def _clock_pins(self, sent, heard):
        half_s, bits = 0.5 / self._adc.spi_hz, []
        for bit in bits_of(sent):
            self._pico.set(PI_MOSI, bit)
            yield half_s
            bits.append(self._gpio[PI_MISO].output_value)
            self._pico.set(PI_SCLK, 1)
            yield half_s
            self._pico.set(PI_SCLK, 0)
        heard += np.packbits(bits).tobytes()

    def _convert_into_fifos(self):
        reader, timer = self._pico.chip.pio[0].machines[:2]
        sampling = Sampling(self._chip, self._ticks, lambda: None)
        while True:
            while timer.enabled:  # for an earlier trial
                yield WORD_S
            while not timer.enabled:
                yield 10 * WORD_S
            words = (pull(reader, CS_HIGH) + 1) // 32
            while timer.enabled:
                ((frame, mark),) = sampling.take(1)
                for at in range(0, 4 * words, 4):
                    yield WORD_S
                    if reader.enabled:
                        push(reader, int.from_bytes(frame[at : at + 4]), CS_HIGH)
                yield 1 / self._adc.rate_hz - words * WORD_S - DMA_S
                if timer.enabled:
                    push(timer, int.from_bytes(mark))
                yield DMA_S
                if timer.enabled:
                    push(reader, pull(reader, CS_HIGH), CS_HIGH)

    def _convert_on_pins(self):
        for tick in self._ticks:
            self._chip.convert(tick.data)
            self._pico.set(DRDY, 0)
            for closed_at in tick.closures:
                self._pico.every(self._close_switch(closed_at / self._adc.rate_hz))
            yield 1 / self._adc.rate_hz

    def _close_switch(self, after_s):
        yield after_s
        self._pico.set(TRIGGER, 0)
        yield CLOSED_PERIODS / self._adc.rate_hz
        self._pico.set(TRIGGER, 1)

    def _on_select(self, *_):
        if not self._gpio[CS].output_value:
            self._out, self._in = iter(bits_of(self._chip.output())), []
        else:
            self._chip.obey(np.packbits(np.array(self._in, bool)).tobytes())
            self._in = []
            self._pico.set(DRDY, not self._chip.has_data)

    def _on_clock(self, *_):
        """Mode 1: a bit goes out on each rising edge, and one comes in on each falling edge."""
        if self._gpio[SCLK].output_value:
            self._pico.set(DOUT, next(self._out, 0))
        else:
            self._in.append(self._gpio[DIN].output_value)
