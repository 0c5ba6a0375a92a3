"""`make vm`: the set-up, a day's work, power cuts and an upgrade, on a real kernel in QEMU.

It takes about 45 minutes of one core.
It needs root on Debian 12, with mmdebstrap, qemu-system-x86, qemu-utils and chromium. All that it
makes is in build/vm. Name trials to run only those: `phone` starts from the disk that `set-up`
left, and `cuts` and `wifi` from the one that `phone` left.
"""

import shutil
import sys

from tests.vm import image, phone, trials
from tests.vm.machine import Guest, overlay

TRIALS = "set-up", "phone", "cuts", "wifi", "upgrade"
CUTS = 10
FOLDER = image.CLONE / "build/vm"
ROOT, BLANK, RELEASED = FOLDER / "debian", FOLDER / "blank.img", FOLDER / "released.img"
SET_UP, USED = FOLDER / "set-up.qcow2", FOLDER / "used.qcow2"


def build():
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    image.debian(ROOT)
    image.gather_wheels(FOLDER / "wheels")
    image.as_a_pi(ROOT, FOLDER / "wheels")
    image.disk(ROOT, BLANK)
    image.as_released(ROOT)
    image.disk(ROOT, RELEASED)


def main(names):
    if not set(names) <= set(TRIALS):
        sys.exit(f"The trials are {', '.join(TRIALS)}.")
    if not RELEASED.exists():
        build()
    image.pack_clone(FOLDER / "clone.tar", phone.strikes())
    if "set-up" in names:
        with Guest(ROOT, overlay(BLANK, SET_UP), counted=False, radio=False) as guest:
            trials.set_up(guest)
    if "phone" in names:
        with Guest(ROOT, overlay(SET_UP, USED), radio=False) as guest:
            trials.from_the_phone(guest, FOLDER)
    if "cuts" in names:
        disk = overlay(USED, FOLDER / "cut.qcow2")
        trials.cut_power(lambda: Guest(ROOT, disk, radio=False), CUTS, FOLDER)
    if "wifi" in names:
        with Guest(ROOT, overlay(USED, FOLDER / "undone.qcow2")) as guest:
            trials.keep_to_the_wifi(guest)
            trials.undo(guest)
    if "upgrade" in names:
        with Guest(ROOT, overlay(RELEASED, FOLDER / "upgraded.qcow2"), radio=False) as guest:
            trials.upgrade(guest, FOLDER)
            trials.hang_the_reader(guest)


if __name__ == "__main__":
    main(sys.argv[1:] or TRIALS)
