"""A stand-in for MicroPython's `rp2`: it assembles PIO programs and notes how all is set up.

The encodings and register layouts are those of the RP2040 datasheet, sections 2.5.7 and 3.4.
"""

import uctypes

SYSTEM_HZ = 125_000_000
PIO_BASES, DMA_BASE = (0x50200000, 0x50300000), 0x50000000
machines, channels = {}, []


class PIO:
    OUT_LOW, OUT_HIGH, JOIN_RX = 2, 3, 2


class _Assembler:
    NAMES = {"pins": 0, "x": 1, "y": 2, "null": 3, "x_dec": 2, "y_dec": 4, "pin": 6, "clear": 2, "osr": 7}  # fmt: skip  # noqa: E501, RUF012

    def __init__(self, side_bits):
        self.words, self.labels, self.jumps = [], {}, {}
        self.side_bits, self.bottom, self.top = side_bits, 0, None

    def emit(self, opcode, high, low):
        self.words.append(opcode << 13 | high << 5 | low & 31)
        return self

    def side(self, value):
        self.words[-1] |= value << 13 - self.side_bits
        return self

    def __getitem__(self, delay):
        assert delay < 32 >> self.side_bits
        self.words[-1] |= delay << 8
        return self

    def jmp(self, *condition_and_label):
        self.jumps[len(self.words)] = condition_and_label[-1]
        return self.emit(0, condition_and_label[0] if len(condition_and_label) > 1 else 0, 0)

    def vocabulary(self):
        return dict(
            self.NAMES,
            jmp=self.jmp,
            wait=lambda level, source, index: self.emit(
                1, level << 2 | (1 if source == 6 else 2), index
            ),
            in_=lambda source, bits: self.emit(2, source, bits),
            out=lambda target, bits: self.emit(3, target, bits),
            pull=lambda: self.emit(4, 5, 0),
            mov=lambda target, source: self.emit(5, target, source),
            nop=lambda: self.emit(5, 2, 2),
            irq=lambda *how: self.emit(6, how[0] if len(how) > 1 else 0, how[-1]),
            set=lambda target, value: self.emit(7, target, value),
            label=lambda name: self.labels.update({name: len(self.words)}),
            wrap_target=lambda: setattr(self, "bottom", len(self.words)),
            wrap=lambda: setattr(self, "top", len(self.words) - 1),
        )


def asm_pio(**options):
    def assemble(program):
        assembler, names = _Assembler(len(options.get("sideset_init", ()))), program.__globals__
        before = dict(names)
        names.clear()  # as the real one does: a program sees nothing of its module
        names.update(assembler.vocabulary())
        program()
        names.clear()
        names.update(before)
        for at, label in assembler.jumps.items():
            assembler.words[at] |= assembler.labels[label]
        top = len(assembler.words) - 1 if assembler.top is None else assembler.top
        return dict(options, words=assembler.words, bottom=assembler.bottom, top=top)

    return assemble


class StateMachine:
    def __init__(self, number, program, freq=SYSTEM_HZ, **pins):
        self.number, self.is_active = number, False
        self.setup = dict(program, freq=freq, **{name: pin.number for name, pin in pins.items()})
        self.fifos = PIO_BASES[number // 4] + 0x10 + 4 * (number % 4)  # TX, with RX 0x10 above
        machines[number] = self

    def active(self, level):
        self.is_active = bool(level)

    def put(self, word):
        self.setup["put"] = word


def _address(thing, rx_offset):
    if isinstance(thing, StateMachine):
        return thing.fifos + rx_offset
    return thing[0] if isinstance(thing, list) else uctypes.addressof(thing)


class DMA:
    FIELDS = {"enable": 0, "high_pri": 1, "size": 2, "inc_read": 4, "inc_write": 5, "ring_size": 6, "ring_sel": 10, "chain_to": 11, "treq_sel": 15, "irq_quiet": 21, "bswap": 22, "sniff_en": 23}  # fmt: skip  # noqa: E501, RUF012

    def __init__(self):
        self.channel = len(channels)
        self.registers = [DMA_BASE + 0x40 * self.channel + 4 * each for each in range(16)]
        self.read = self.write = self.ctrl = self.reload = self.left = 0
        channels.append(self)

    def pack_ctrl(self, **given):
        fields = {
            "enable": 1,
            "size": 2,
            "inc_read": 1,
            "inc_write": 1,
            "treq_sel": 63,
            "irq_quiet": 1,
        }
        fields = dict(fields, chain_to=self.channel)
        fields.update(given)
        return sum(int(value) << self.FIELDS[name] for name, value in fields.items())

    def config(self, *, count, ctrl, read=None, write=None):
        self.ctrl, self.reload = ctrl, count
        self.read = self.read if read is None else _address(read, 0x10)
        self.write = self.write if write is None else _address(write, 0)

    def active(self, level):
        self.left = self.reload if level else 0
