"""An emulated Pico that has booted a MicroPython image, with our firmware on its flash."""

import struct
from types import SimpleNamespace

from littlefs import LittleFS, UserContext
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from downhole.errors import InputError
from downhole_hil.board.front_end import USB_BYTES_PER_S
from tests.emulation.peripherals import CYCLE_NS, RAM, Pio, Sniffer, Uart, UsbHost

FLASH, FILES_AT, FILE_BLOCKS, BLOCK = 0x10000000, 0xA0000, 352, 4096  # a Pico's layout
UF2_BLOCK, UF2_MARK, RP2040_FAMILY = 512, b"UF2\n", 0xE48BFF56
RAM_BYTES = 264 * 1024
RS485_DRIVE = 18
JUMPERS = {"USB": 20, "RS-485": 21}
BOOT_WITHIN_S = 4.0


def read_image(path):
    """The bytes at the start of flash, from a UF2 file or a plain binary."""
    wanted = "Give MicroPython for the Raspberry Pi Pico (RPI_PICO), as a UF2 file or a binary."
    if not path.is_file() or path.stat().st_size > 2 * FILES_AT:
        raise InputError(f"{path} is missing, or too large for a Pico's firmware. {wanted}")
    image = data = path.read_bytes()
    if data.startswith(UF2_MARK):
        image = bytearray()
        for at in range(0, len(data) - UF2_BLOCK + 1, UF2_BLOCK):
            address, size, count, family = struct.unpack_from("<12xII4xII", data, at)
            if len(data) < count * UF2_BLOCK:
                raise InputError(f"{path} is cut short. {wanted}")
            if family != RP2040_FAMILY or not 0 <= address - FLASH < FILES_AT:
                raise InputError(f"{path} is not for an RP2040. {wanted}")
            image = image.ljust(address - FLASH, b"\xff")
            image[address - FLASH : address - FLASH + size] = data[at + 32 : at + 32 + size]
    # After 256 bytes of boot loader, a program for an RP2040 begins with its stack's address.
    has_stack = RAM < int.from_bytes(image[256:260], "little") <= RAM + RAM_BYTES
    if not has_stack or b"MicroPython" not in image or len(image) > FILES_AT:
        raise InputError(f"{path} is not MicroPython for a Pico. {wanted}")
    return bytes(image)


def file_system(folder):
    context = UserContext(BLOCK * FILE_BLOCKS)
    files = LittleFS(
        context, block_size=BLOCK, block_count=FILE_BLOCKS, prog_size=256, disk_version=0x20000
    )
    for source in folder.glob("*.py"):
        with files.open(source.name, "wb") as copy:
            copy.write(source.read_bytes())
    files.unmount()
    return context.buffer


class Pico:
    def __init__(self, image, firmware, link):
        chip = self.chip = RP2040()
        chip.logger = ConsoleLogger(LogLevel.ERROR)
        chip.load_bootrom(BOOTROM_B1)
        chip.flash[: len(image)] = image
        chip.flash[FILES_AT : FILES_AT + BLOCK * FILE_BLOCKS] = file_system(firmware)
        chip.simulator = self._run = SimpleNamespace(rp2040=chip, clock=chip.clock, stopped=False)
        self._alarm = chip.clock.create_alarm(lambda: setattr(self._run, "stopped", True))
        self.runs_pio = False
        Sniffer(chip), Pio(chip, 0), Pio(chip, 1)
        usb = UsbHost(chip, USB_BYTES_PER_S)
        uart = Uart(chip, lambda: chip.gpio[RS485_DRIVE].output_value)
        self.console, self.line = usb.heard, uart if link == "RS-485" else usb
        if link in JUMPERS:
            self.set(JUMPERS[link], False)
        chip.core.pc = FLASH
        while not chip.watchdog.timer.enable:  # which the firmware starts last
            self.wait(0.01)
            if self.now_s > BOOT_WITHIN_S or b">>>" in self.console:
                raise InputError(f"The firmware did not start.\n{self.console.decode('latin-1')}")

    @property
    def now_s(self):
        return self.chip.clock.nanos / 1e9

    def set(self, pin, level):
        self.chip.gpio[pin].set_input_value(bool(level))

    def every(self, steps):
        """Run a generator, which yields the seconds until its next step. Returns a way to stop."""

        def step():
            if (seconds := next(steps, None)) is not None:
                alarm.schedule(seconds * 1e9)

        alarm = self.chip.clock.create_alarm(step)
        step()
        return alarm.cancel

    def wait(self, seconds):
        self._run.stopped = False
        self._alarm.schedule(seconds * 1e9)
        while not self._run.stopped:
            if self.runs_pio:
                self._step_with_pio()
            else:
                execute_batch(self._run, 1)

    def _step_with_pio(self):
        """The emulator's own loop gives PIO one step an instruction, where it needs one a cycle."""
        core, tick, (sampler, link) = self.chip.core, self.chip.clock.tick, self.chip.pio
        for _ in range(1 if core.waiting else core.execute_instruction()):
            sampler.advance(1)
            link.advance(1)
            tick(CYCLE_NS)
