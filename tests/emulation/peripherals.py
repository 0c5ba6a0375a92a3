"""What rp2040py 0.3.6 lacks of the RP2040, and the firmware needs.

Registers and behaviour are as the Pico SDK's hardware_regs headers (dma.h, pio.h, uart.h) state.
"""

import binascii
from collections import deque

from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.peripherals.uart import RPUART
from rp2040py.usb.cdc import USBCDC

CYCLE_NS = 8
RAM = 0x20000000


class Sniffer(BasePeripheral):
    """The DMA block, with a sniffer for unpaced copies of bytes, which here also take time.

    The chip can move a byte each cycle. Two are charged, for the processor shares the bus.
    """

    CONTROL, DATA, ABORT = 0x434, 0x438, 0x444
    CCITT = 2 << 5 | 1  # CALC = 2 and EN, with no swapping, reversing or inverting
    SNIFFED, BUSY = 1 << 23, 1 << 24
    PLAIN_COPY = 0x3F << 15 | 0b110001  # no DREQ, both addresses advance, bytes, no ring, enabled

    def __init__(self, chip):
        super().__init__(chip, "DMA")
        self._control = self._crc = 0
        self._done = chip.clock.create_alarm(self._copy)
        chip.peripherals[0x50000] = self

    def read_uint32(self, offset):
        own = {self.CONTROL: self._control, self.DATA: self._crc, self.ABORT: 0}
        return own[offset] if offset in own else self.rp2040.dma.read_uint32(offset)

    def write_uint32(self, offset, value):
        if offset == self.CONTROL:
            assert value & ~0x1E == self.CCITT, "only CRC-16/CCITT is emulated"
            self._control = value
        elif offset == self.DATA:
            self._crc = value
        else:
            self.rp2040.dma.raw_write_value = self.raw_write_value
            self.rp2040.dma.write_uint32(offset, value)
            channel = self._channel()
            if self._control and channel.active and channel._ctrl & self.SNIFFED:
                assert channel._ctrl & 0x5F87FD == self.PLAIN_COPY
                channel.transfer_alarm.cancel()
                self._done.schedule(2 * CYCLE_NS * channel._trans_count)

    def _channel(self):
        return self.rp2040.dma.channels[self._control >> 1 & 0xF]

    def _copy(self):
        channel, memory = self._channel(), self.rp2040.sram
        count, source, target = channel._trans_count, channel._read_addr, channel._write_addr
        data = bytes(memory[source - RAM : source - RAM + count])
        memory[target - RAM : target - RAM + count] = data
        self._crc = binascii.crc_hqx(data, self._crc)
        channel._read_addr, channel._write_addr = source + count, target + count
        channel._trans_count = 0
        channel._ctrl &= ~self.BUSY


class Pio(BasePeripheral):
    """A PIO block whose FIFOs empty when their join changes, and which only the board steps."""

    SHIFT_CONTROLS = (0xD0, 0xE8, 0x100, 0x118)

    def __init__(self, chip, index):
        super().__init__(chip, f"PIO{index}")
        self._pio = chip.pio[index]
        chip.peripherals[0x50200 + 0x100 * index] = self

    def read_uint32(self, offset):
        return self._pio.read_uint32(offset)

    def write_uint32(self, offset, value):
        if offset in self.SHIFT_CONTROLS and (value ^ self.read_uint32(offset)) >> 30 & 3:
            machine = self._pio.machines[self.SHIFT_CONTROLS.index(offset)]
            machine.rx_fifo.reset()
            machine.tx_fifo.reset()
            self.rp2040.dma.clear_dreq(machine.dreq_rx)
            self.rp2040.dma.set_dreq(machine.dreq_tx)
        self._pio.raw_write_value = self.raw_write_value
        self._pio.write_uint32(offset, value)
        self._pio.stopped = True


class Uart(RPUART):
    """UART 0 with a transmit FIFO that drains at the baud rate, and the PL011's interrupts.

    The levels are the four bytes that MicroPython sets. `heard` gets what leaves while the
    transceiver is driving.
    """

    DATA, FLAGS, LEVELS = 0x00, 0x18, 0x34
    BUSY, TX_FULL, TX_EMPTY = 1 << 3, 1 << 5, 1 << 7
    RX, TX, RX_TIMEOUT = 1 << 4, 1 << 5, 1 << 6
    DEPTH, LEVEL = 32, 4

    def __init__(self, chip, is_driving):
        super().__init__(chip, "UART0", chip.uart[0].irq, chip.uart[0].dreq)
        self.heard, self._is_driving = bytearray(), is_driving
        self._outgoing, self._incoming = deque(), deque()
        self._sent = chip.clock.create_alarm(self._on_sent)
        self._arrived = chip.clock.create_alarm(self._on_arrived)
        self._silent = chip.clock.create_alarm(self._on_silent)
        chip.uart[0] = chip.peripherals[0x40034] = self

    def send(self, data):
        self._incoming.extend(data)
        self._arrived.schedule(self._byte_ns())

    def check_interrupts(self):
        self.rp2040.set_interrupt(self.irq, bool(self._interrupt_status & self._interrupt_mask))

    def read_uint32(self, offset):
        if offset == self.DATA:
            byte = self.rx_fifo.pull()
            self._lower(self.RX * (self.rx_fifo.item_count < self.LEVEL))
            self._lower(self.RX_TIMEOUT * self.rx_fifo.empty)
            return byte
        if offset == self.FLAGS:
            waiting = len(self._outgoing) - 1  # the first is in the shift register
            sending = self.BUSY * (waiting >= 0) | self.TX_FULL * (waiting >= self.DEPTH)
            return self.flags & ~self.TX_EMPTY | self.TX_EMPTY * (waiting <= 0) | sending
        return 0 if offset == self.LEVELS else super().read_uint32(offset)

    def write_uint32(self, offset, value):
        if offset == self.DATA:
            if not self._outgoing:
                self._sent.schedule(self._byte_ns())
            self._outgoing.append(value & 0xFF)
            self._lower(self.TX * (len(self._outgoing) - 1 > self.LEVEL))
        elif offset == self.LEVELS:
            assert not value, "only the lowest FIFO levels are emulated"
        else:
            super().write_uint32(offset, value)

    def _byte_ns(self):
        return 10e9 / self.baud_rate

    def _raise(self, bits):
        self._interrupt_status |= bits
        self.check_interrupts()

    def _lower(self, bits):
        if self._interrupt_status & bits:
            self._interrupt_status &= ~bits
            self.check_interrupts()

    def _on_sent(self):
        byte = self._outgoing.popleft()
        if self._is_driving():
            self.heard.append(byte)
        if len(self._outgoing) - 1 == self.LEVEL:
            self._raise(self.TX)
        if self._outgoing:
            self._sent.schedule(self._byte_ns())

    def _on_arrived(self):
        byte = self._incoming.popleft()
        if not self._is_driving():
            self.rx_fifo.push(byte)  # which drops it if the FIFO is full
        self._raise(self.RX * (self.rx_fifo.item_count >= self.LEVEL))
        self._silent.schedule(3.2 * self._byte_ns())
        if self._incoming:
            self._arrived.schedule(self._byte_ns())

    def _on_silent(self):
        self._raise(self.RX_TIMEOUT * (not self.rx_fifo.empty))


class UsbHost:
    """A host that sends only when it has something to say, and takes replies at a stated speed.

    The emulator's own answers every read with an empty packet, and takes any amount at once.
    """

    def __init__(self, chip, bytes_per_s):
        self.heard, self._byte_ns = bytearray(), 1e9 / bytes_per_s
        self._usb, self._port = chip.usb_ctrl, USBCDC(chip.usb_ctrl)
        self._port.on_serial_data = self._on_packet
        self._fill, self._usb.on_endpoint_read = self._usb.on_endpoint_read, self._on_read
        self._open_read, self._packets = None, deque()
        self._taken = chip.clock.create_alarm(self._on_taken)

    def send(self, data):
        for byte in data:
            self._port.send_serial_byte(byte)
        if self._open_read:
            self._on_read(*self._open_read)

    def _on_read(self, endpoint, size):
        if endpoint and self._port.tx_fifo.empty:
            self._open_read = endpoint, size
        else:
            self._open_read = None if endpoint else self._open_read
            self._fill(endpoint, size)

    def _on_packet(self, packet):
        if not self._packets:
            self._taken.schedule(len(packet) * self._byte_ns)
        self._packets.append(packet)

    def _on_taken(self):
        self.heard += self._packets.popleft()
        if self._packets:
            self._taken.schedule(len(self._packets[0]) * self._byte_ns)
