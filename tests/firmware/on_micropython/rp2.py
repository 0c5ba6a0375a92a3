"""A stand-in for MicroPython's `rp2`: it assembles PIO programs and notes how all is set up.

The encodings and register layouts are those of the RP2040 datasheet, sections 2.5.7 and 3.4.
"""

import bench_wire
import uctypes

SYSTEM_HZ = 125_000_000
machines, channels = {}, []


class PIO:
    OUT_LOW, OUT_HIGH, JOIN_RX = 2, 3, 2


class _Assembler:
    NAMES = {"pins": 0, "x": 1, "y": 2, "null": 3, "x_dec": 2, "y_dec": 4, "pin": 6, "clear": 2}  # noqa: RUF012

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
        machines[number] = self

    def active(self, level):
        self.is_active = bool(level)

    def restart(self):
        pass


class DMA:
    FIELDS = {"enable": 0, "high_pri": 1, "size": 2, "inc_read": 4, "inc_write": 5, "ring_size": 6, "ring_sel": 10, "chain_to": 11, "treq_sel": 15, "irq_quiet": 21, "bswap": 22}  # fmt: skip  # noqa: E501, RUF012

    def __init__(self):
        self.channel = len(channels)
        self.read = self.write = None
        self.ctrl = self.reload = self.left = self.at = 0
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

    def config(self, *, read=None, write=None, count=None, ctrl=None, trigger=False):
        self.ctrl = ctrl
        if count is not None:
            self.read, self.write = read, write  # a longer tuple would be allocated
            self.reload = self.left = count
            self.at = 0

    def active(self, level):
        pass

    @property
    def count(self):
        if bench_wire.is_connected and self.read is machines.get(1, 0) and machines[1].is_active:
            periods = bench_wire.call(b"F")
            for start in range(0, len(periods), 36):
                _fed_by(0).put(periods[start : start + 32])
                self.put(periods[start + 32 : start + 36])
        return self.left

    def put(self, data):
        size = 1 << (self.ctrl >> 6 & 15)
        assert size == len(self.write) and uctypes.addressof(self.write) % size == 0  # noqa: PT018
        self.write[self.at : self.at + len(data)] = data
        self.at = (self.at + len(data)) % size
        self.left = self.left - len(data) // 4 or self.reload


def _fed_by(number):
    return next(each for each in channels if each.read is machines[number])


def serve_one_transfer():
    """If the SPI peripheral is armed, wait for the Pi to clock it."""
    if machines[4].is_active and (receiver := _fed_by(4)).left == receiver.reload:
        sent = bench_wire.call(b"T")
        sender = next(each for each in channels if each.write is machines[4])
        bench_wire.call(b"R", bytes(sender.read[: len(sent)]))
        receiver.write[: len(sent)] = sent
        receiver.left -= len(sent)
