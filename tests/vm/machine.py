"""The guest in QEMU: its power switch, a root shell, and its page on a port of loopback."""

import socket
import subprocess
from datetime import UTC, datetime, timedelta

PAGE_PORT = 8050
SLOW = timedelta(days=40)
KERNEL_OPTIONS = (
    "root=/dev/vda console=ttyS0 quiet fsck.repair=yes net.ifnames=0 "
    "initcall_blacklist=cmos_init "  # a Pi has no clock that runs while it is off
    # The rest save time. With random addresses, QEMU would translate each library for each process.
    "norandmaps nokaslr mitigations=off cryptomgr.notests init_on_alloc=0 apparmor=0 audit=0 "
    "nowatchdog tsc=reliable no_timer_check i8042.nokbd i8042.noaux "
    "modprobe.blacklist=ata_piix,ata_generic,floppy,pcspkr,i2c_piix4,evdev,button,qemu_fw_cfg"
)
UNUSED_UNITS = """modprobe@drm.service modprobe@fuse.service modprobe@dm_mod.service
    modprobe@loop.service modprobe@configfs.service modprobe@efi_pstore.service
    dev-hugepages.mount dev-mqueue.mount sys-kernel-debug.mount sys-kernel-tracing.mount
    systemd-binfmt.service systemd-rfkill.socket systemd-update-utmp.service
    getty-static.service systemd-timesyncd.service systemd-hostnamed.service"""


def overlay(base, path):
    """A disk that starts as `base`, and leaves it as it is."""
    form = "qcow2" if base.suffix == ".qcow2" else "raw"
    command = ["qemu-img", "create", "-q", "-f", "qcow2", "-F", form, "-b", base, path]
    subprocess.run(command, check=True)
    return path


class Guest:
    """If `counted`, its clock counts instructions, so it seems as fast as a Pi however slow it is.

    Otherwise it is a little quicker, but reading the ADC takes all of its time.
    """

    def __init__(self, root, disk, counted=True, radio=True):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.page = f"http://127.0.0.1:{self.port}/"
        self._shell, theirs = socket.socketpair()
        self._lines = self._shell.makefile("r", encoding="utf-8", errors="replace")
        date = (datetime.now(UTC) - SLOW).strftime("%Y-%m-%dT%H:%M:%S")
        forward = f"hostfwd=tcp:127.0.0.1:{self.port}-:{PAGE_PORT}"
        options = [KERNEL_OPTIONS, *(f"systemd.mask={each}" for each in UNUSED_UNITS.split())]
        options += ["module_blacklist=cfg80211"] * (not radio)
        command = [
            *("qemu-system-x86_64", "-nodefaults", "-display", "none", "-no-reboot"),
            *("-accel", "tcg", "-cpu", "Nehalem", "-m", "1024", "-rtc", f"base={date}"),
            *(("-icount", "shift=0,sleep=off") if counted else ()),
            *("-kernel", next(root.glob("boot/vmlinuz-*")), "-append", " ".join(options)),
            *("-initrd", next(root.glob("boot/initrd.img-*"))),
            # Only QEMU is killed, so what it has handed to this machine needs no flushing.
            *("-drive", f"file={disk},if=virtio,cache=unsafe", "-device", "virtio-rng-pci"),
            *("-drive", f"file={disk.with_name('clone.tar')},if=virtio,format=raw,readonly=on"),
            *("-nic", f"user,model=virtio-net-pci,restrict=on,{forward}"),
            *("-chardev", f"file,id=log,append=on,path={disk.with_suffix('.log')}"),
            *("-chardev", f"socket,id=shell,fd={theirs.fileno()}"),
            *("-serial", "chardev:log", "-serial", "chardev:shell"),
        ]
        with theirs:
            self._qemu = subprocess.Popen(command, pass_fds=[theirs.fileno()])
        self._has_prompt = False

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.cut_power()

    def cut_power(self):
        """What the guest had not yet written to its disk is lost."""
        self._qemu.kill()
        self._qemu.wait()
        self._shell.close()

    def wait_until_off(self, seconds=600):
        assert self._qemu.wait(seconds) == 0

    def run(self, line, within_s=1800):
        """The output of one line of shell, which must succeed."""
        self._shell.settimeout(within_s)
        if not self._has_prompt:
            self._answer()
            self._has_prompt = True
        self._shell.sendall(line.encode() + b"\n")
        code, output = self._answer()
        assert code == 0, f"{line}\n{output}"
        return output

    def _answer(self):
        output = ""
        for line in self._lines:
            text, is_last, code = line.partition("@@ ")
            output += text
            if is_last:
                return int(code), output
        raise ConnectionError(f"The guest stopped.\n{output}")
