"""Building the guest's disks from Debian's packages. All that is slow is done outside QEMU."""

import io
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

SUITE = "bookworm"  # which Raspberry Pi OS is made from
# What Raspberry Pi OS Lite has too, and a kernel. The set-up has to install the rest.
PACKAGES = """systemd-sysv systemd-timesyncd udev dbus kmod sudo git make gcc libc6-dev iproute2
    python3 python3-dev python3-venv network-manager wpasupplicant dnsmasq-base nftables iw
    avahi-daemon polkitd rfkill e2fsprogs fake-hwclock ca-certificates tzdata
    linux-image-amd64 linux-headers-amd64"""
APT_SOURCES = Path("/etc/apt/sources.list"), *Path("/etc/apt/sources.list.d").glob("*.sources")
CLONE = Path(__file__).parents[2]
RELEASE = "29d13a6"
GUEST = Path(__file__).with_name("guest")
FILES = {
    "opt/guest/Kbuild": "obj-m := board.o\n",
    "etc/modules": "board\nspidev\nmac80211_hwsim\n",
    "etc/modprobe.d/radio.conf": "options mac80211_hwsim radios=2\n",  # the second is a phone's
    "etc/initramfs-tools/modules": "virtio_pci\nvirtio_blk\next4\ncrc32c_generic\n",
    "etc/udev/rules.d/99-pi.rules": 'SUBSYSTEM=="spidev", GROUP="spi", MODE="0660"\n'
    'SUBSYSTEM=="gpio", GROUP="gpio", MODE="0660"\n',
    "boot/firmware/config.txt": "#dtparam=spi=on\n\n[cm4]\notg_mode=1\n\n[all]\n",
    "etc/hostname": "raspberrypi\n",
    "etc/hosts": "127.0.0.1 localhost\n127.0.1.1 raspberrypi\n",
    "etc/resolv.conf": "",
    "etc/fstab": "/dev/vda / ext4 defaults,noatime 0 1\n",
    "etc/pip.conf": "[global]\nno-index = true\nfind-links = /opt/wheels\n",
}


def run(*command):
    subprocess.run([str(each) for each in command], check=True)


def debian(root):
    """From the mirrors that this machine uses, with the options that it reaches them by."""
    sources = [each for each in APT_SOURCES if each.exists()]
    options = [f"--aptopt={each}" for each in sorted(Path("/etc/apt/apt.conf.d").glob("9*"))]
    small_initrd = (
        'mkdir -p "$1/etc/initramfs-tools/conf.d" && '
        'printf "MODULES=list\\nCOMPRESS=zstd\\n" >"$1/etc/initramfs-tools/conf.d/guest"'
    )
    run(
        *("mmdebstrap", "--variant=minbase", f"--include={','.join(PACKAGES.split())},zstd"),
        *("--dpkgopt=force-unsafe-io", "--dpkgopt=path-exclude=/usr/share/doc/*", *options),
        f"--setup-hook={small_initrd}",
        '--customize-hook=chroot "$1" apt-get install -y --download-only mosquitto qrencode',
        *("--skip=cleanup/apt", SUITE, root, *sources),
    )


def inside(root, script):
    """Run a script in the guest's file system, on this machine's kernel. No service can start."""
    mounts = f"mount -t proc proc {root}/proc && mount --rbind /dev {root}/dev"
    clean = "env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8"
    run(
        *("unshare", "--mount", "--net", "--pid", "--fork", "sh", "-ec"),
        *(f'{mounts} && exec chroot {root} {clean} sh -ec "$0"', script),
    )


def as_a_pi(root, wheels):
    """The board, what Raspberry Pi OS adds to Debian for it, and wheels in place of a network.

    The libraries are installed already, since pip would take a quarter of an hour under emulation.
    """
    shutil.copytree(GUEST, root / "opt/guest", dirs_exist_ok=True)
    shutil.copytree(wheels, root / "opt/wheels", dirs_exist_ok=True)
    for name, text in FILES.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    inside(
        root,
        """
        kernel=$(ls /lib/modules); cd /opt/guest
        make -s -C /lib/modules/$kernel/build M=$PWD modules
        install -D board.ko /lib/modules/$kernel/extra/board.ko; depmod $kernel
        update-initramfs -u
        python3 -m venv /opt/downhole/.venv
        /opt/downhole/.venv/bin/pip install -q /opt/wheels/downhole-*.whl gpiod spidev RPi.GPIO
        /opt/downhole/.venv/bin/pip uninstall -qy downhole; rm /opt/wheels/downhole-*.whl
        rm -f /etc/fake-hwclock.data
        groupadd -fr spi; groupadd -fr gpio
        cp *.service /etc/systemd/system; systemctl enable chip shell
        systemctl mask serial-getty@ttyS0 getty@tty1 NetworkManager-wait-online e2scrub_reap \
            apt-daily.timer apt-daily-upgrade.timer dpkg-db-backup.timer fstrim.timer
        """,
    )


def gather_wheels(folder):
    """The guest's Python is 3.11, so this one must be too."""
    run(sys.executable, "-m", "pip", "wheel", "-q", "-w", folder, f"{CLONE}[pi]", "hatchling")


def as_released(root):
    """Installed as the manual of that release says, with the changes that it invites."""
    (root / "root/downhole").mkdir(exist_ok=True)
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=CLONE, capture_output=True, check=True
    )
    subprocess.run(["tar", "x", "-C", root / "root/downhole"], input=archive.stdout, check=True)
    inside(root, (GUEST / "released.sh").read_text())


def disk(root, path):
    path.unlink(missing_ok=True)
    run("mke2fs", "-q", "-t", "ext4", "-d", root, path, "6G")


def pack_clone(path, extra):
    """This checkout as it stands, and the `extra` files, for the guest's second disk."""
    listed = subprocess.check_output(["git", "ls-files", "-co", "--exclude-standard"], cwd=CLONE)
    with tarfile.open(path, "w") as archive:
        for name in listed.decode().splitlines():
            if (CLONE / name).is_file():
                archive.add(CLONE / name, name)
        for name, content in extra.items():
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
