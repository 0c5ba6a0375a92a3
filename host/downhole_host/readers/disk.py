"""Folders as they arrive: from another system's disk, in a ZIP, or through a browser."""

import hashlib
import os
import re
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO

from downhole.errors import InputError

MAX_FILES = 20_000
MAX_FOLDER_BYTES = 2_000_000_000
MAX_LEVELS = 12
LONGEST_NAME_BYTES = 160  # leaves room, within the 255 that disks allow, for a sheet's prefix
_CHUNK_BYTES = 1 << 20
_UTF8_NAMES = 0x800  # a ZIP entry's flag
_LITTER = ("__macosx", "thumbs.db", "desktop.ini")
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))', re.I)


def is_litter(name: str) -> bool:
    """What a system leaves in a folder, such as .DS_Store or an open workbook's lock."""
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not is_litter(path.name))
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check the name.") from error


def disk_name(name: str, is_windows: bool = os.name == "nt") -> str:
    """The name, or if this disk cannot hold it, one that stands for it and for no other.

    >>> disk_name("BH1 10:30.csv", False), disk_name("BH1 10:30.csv", True)[:9]
    ('BH1 10:30.csv', 'BH1 10_30')
    """
    safe = re.sub(r"[\x00-\x1f\ud800-\udfff]", "_", name)
    safe = _NOT_ON_WINDOWS.sub("_", safe) if is_windows else safe
    if safe == name and len(name.encode()) <= LONGEST_NAME_BYTES:
        return name
    stem, suffix = PurePosixPath(safe).stem, PurePosixPath(safe).suffix[:9]
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{stem.encode()[:100].decode(errors='ignore')}~{digest}{suffix}"


def find(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Each relative name's path, in whatever case this disk has it. It need not exist."""
    listings: dict[Path, dict[str, Path]] = {}

    def child(parent: Path, name: str) -> Path:
        if parent not in listings:
            found = entries(parent) if parent.is_dir() else []
            listings[parent] = {_folded(path.name): path for path in found}
            listings[parent] |= {path.name: path for path in found}
        forms = name, disk_name(name), _folded(name)
        known = listings[parent]
        return next((known[form] for form in forms if form in known), parent / disk_name(name))

    paths = dict.fromkeys(names, folder)
    for name in paths:
        for part in PurePosixPath(name).parts[:MAX_LEVELS]:
            paths[name] = child(paths[name], part)
    return paths


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()  # macOS keeps accents apart


class Scratch:
    """A folder that files with anyone's names are written into, within the limits."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.names: dict[Path, str] = {}  # of each file written, as it was given
        self.twins: list[Path] = []  # files that came under the name of another
        self._count, self._bytes = 0, 0

    def write(self, name: str, content: IO[bytes], below: Path | None = None) -> Path:
        """No name can lead out of the folder, and none takes the place of another."""
        parts = [part for part in re.split(r"[\\/]", name) if part.strip(". ")] or ["file"]
        if len(parts) > MAX_LEVELS:
            raise InputError(f"{name[-80:]} lies more than the limit of {MAX_LEVELS} folders deep.")
        path = wanted = (below or self.folder).joinpath(*map(disk_name, parts))
        self._spend(1, 0)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path = wanted.with_stem(f"{wanted.stem} ({self._count})")
                self.twins.append(path)
            with path.open("xb") as file:
                while chunk := content.read(_CHUNK_BYTES):
                    self._spend(0, file.write(chunk))
        except OSError as error:
            raise InputError(
                f"{name[-80:]} cannot be unpacked: {error.strerror or error}."
            ) from error
        self.names[path] = parts[-1]
        return path

    def unzip(self, archive: Path, below: Path) -> None:
        """Links are passed over, and a ZIP inside the ZIP is left packed."""
        try:
            with zipfile.ZipFile(archive) as opened:
                members = _members(archive, opened)
                self._check(len(members), sum(member.file_size for member in members))
                below.mkdir(parents=True, exist_ok=True)
                for member, name in members.items():
                    with opened.open(member) as content:
                        self.write(name, content, below)
        except InputError:
            raise
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            OSError,
            ValueError,
            RuntimeError,
        ) as error:
            raise InputError(f"{archive} is a damaged ZIP archive. Copy it again.") from error

    def _spend(self, files: int, size: int) -> None:
        self._check(files, size)
        self._count, self._bytes = self._count + files, self._bytes + size

    def _check(self, files: int, size: int) -> None:
        if self._count + files > MAX_FILES or self._bytes + size > MAX_FOLDER_BYTES:
            raise InputError(
                f"That unpacks to more than the limit of {MAX_FILES:,} files and "
                f"{MAX_FOLDER_BYTES / 1e9:g} GB. Send fewer soundings at a time."
            )


def _members(archive: Path, opened: zipfile.ZipFile) -> dict[zipfile.ZipInfo, str]:
    members = {}
    for member in opened.infolist():
        name = member.filename.replace("\\", "/")
        if not member.flag_bits & _UTF8_NAMES:  # macOS writes UTF-8 without saying so
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        parts = PurePosixPath(name).parts
        if ".." in parts or name.startswith("/") or re.match("[A-Za-z]:/", name):
            raise InputError(
                f"{archive} would unpack {name[:80]} outside itself, and was not read."
            )
        if (
            name.endswith("/")
            or stat.S_ISLNK(member.external_attr >> 16)
            or any(map(is_litter, parts))
        ):
            continue
        if member.flag_bits & 1:
            raise InputError(
                f"{archive} is locked with a password. Unpack it, and give the folder."
            )
        # Python unpacks the other methods with no bound on memory, if at all.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{archive} is packed by a rare method. Unpack it, and give the folder."
            )
        members[member] = name
    return members
