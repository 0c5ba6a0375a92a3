"""Changing a system in steps that are reported, can be repeated, and can be undone."""

import hashlib
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from downhole.errors import DownholeError

JOURNAL = "/var/lib/downhole-setup/journal.json"

Run = Callable[[Sequence[str]], None]


@dataclass
class Journal:
    """What earlier runs did. Files are given by their absolute names."""

    written: dict[str, str] = field(default_factory=dict)  # the digest of what we last wrote
    originals: dict[str, str | None] = field(default_factory=dict)  # None: there was no file
    appended: dict[str, list[str]] = field(default_factory=dict)
    enabled: list[str] = field(default_factory=list)
    network: str = ""
    source: str = ""  # the digest of the code that is installed
    made_environment: bool = False
    restart_is_due: bool = False


def digest(content: str | bytes) -> str:
    plain = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    return hashlib.sha256(plain).hexdigest()[:16]


def run_command(command: Sequence[str]) -> None:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    try:
        subprocess.run(command, check=True, env=environment, stdin=subprocess.DEVNULL, umask=0o022)
    except (OSError, subprocess.CalledProcessError) as error:
        raise DownholeError(
            f"'{' '.join(command)}' failed. Put right what it reports above, and run the set-up "
            "again; it carries on from here."
        ) from error


class Machine:
    """The system whose files are under `root`. With `dry_run`, changes are only reported."""

    def __init__(
        self, root: Path, say: Callable[[str], None], run: Run, dry_run: bool = False
    ) -> None:
        self._root, self.say, self._run, self.dry_run = root, say, run, dry_run
        self.changes = 0
        try:
            self.journal = Journal(**json.loads(self.read(JOURNAL) or "{}"))
        except (ValueError, TypeError) as error:
            raise DownholeError(
                f"{JOURNAL} is damaged, or is from a later release. Delete it and run the set-up "
                "again; what was done before can then no longer be undone."
            ) from error

    def path(self, name: str) -> Path:
        return self._root / name.lstrip("/")

    def read(self, name: str) -> str | None:
        path = self.path(name)
        return path.read_bytes().decode(errors="surrogateescape") if path.exists() else None

    def account(self, user: str) -> tuple[int, int] | None:
        """A user's own number, and that of its group."""
        rows = (line.split(":") for line in (self.read("/etc/passwd") or "").splitlines())
        return next(((int(row[2]), int(row[3])) for row in rows if row[0] == user), None)

    def change(self, what: str) -> bool:
        """Report a change, and say whether to make it."""
        self.changes += 1
        self.say(f"Would {what}" if self.dry_run else what[0].upper() + what[1:])
        self.journal.restart_is_due = True
        self.save()
        return not self.dry_run

    def run(self, what: str, *commands: Sequence[str]) -> None:
        if self.change(what):
            for command in commands:
                self._run(command)

    def create(self, name: str, text: str, mode: int = 0o600, owner: str = "root") -> None:
        """Data, which belongs to the user from then on. It is never replaced or removed."""
        if not self.path(name).exists() and self.change(f"create {name}"):
            self.store(name, text, mode, owner)

    def provide(
        self,
        name: str,
        text: str,
        mode: int = 0o644,
        owner: str = "root",
        released: Collection[str] = (),
    ) -> bool:
        """A file of ours. Returns False if someone has changed it, and it is therefore kept.

        `released` are the digests of the versions that were once installed by hand.
        """
        found, journal = self.read(name), self.journal
        if found == text:
            return True
        if found is not None and digest(found) not in (journal.written.get(name), *released):
            return False
        if self.change(f"{'write' if found is None else 'update'} {name}"):
            journal.originals.setdefault(name, found)
            self.save()
            self.store(name, text, mode, owner)
            journal.written[name] = digest(text)
            self.save()
        return True

    def append(
        self, what: str, name: str, lines: str, mode: int = 0o644, owner: str = "root"
    ) -> None:
        """Add lines to a file that others write to as well."""
        found = self.read(name)
        if lines not in (found or "") and self.change(f"{what} in {name}"):
            if found is None:
                self.journal.originals.setdefault(name, None)
            lines = "\n" + lines if found and not found.endswith("\n") else lines
            self.journal.appended.setdefault(name, []).append(lines)
            self.save()
            self.store(name, (found or "") + lines, mode, owner)

    def restore_files(self) -> None:
        """Take back what `provide` and `append` did, except where a file has changed since."""
        journal = self.journal
        for name in sorted({*journal.originals, *journal.appended}):
            if (found := self.read(name)) is None:
                continue
            restored: str | None = found
            for lines in journal.appended.get(name, ()):
                restored = (restored or "").replace(lines, "", 1)
            if not restored or digest(restored) == journal.written.get(name):
                restored = journal.originals.get(name, restored)
            if restored == found:
                self.say(f"Kept {name}, which you have changed.")
            elif restored is None:
                if self.change(f"remove {name}"):
                    self.path(name).unlink()
            elif self.change(f"restore {name}"):
                self.store(name, restored)

    def save(self) -> None:
        if not self.dry_run:
            self.store(JOURNAL, json.dumps(asdict(self.journal), indent=1))

    def store(self, name: str, text: str, mode: int = 0o600, owner: str = "root") -> None:
        """Whole or not at all, and never readable by others on the way.

        A file that is there keeps its own mode and owner.
        """
        path, ids = self.path(name), self.account(owner)
        if path.exists():
            status = path.stat()
            mode, ids = status.st_mode & 0o777, (status.st_uid, status.st_gid)
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, scratch = tempfile.mkstemp(prefix=".part-", dir=path.parent)
        with os.fdopen(handle, "wb") as file:
            file.write(text.encode(errors="surrogateescape"))
            file.flush()
            if ids:
                os.fchown(handle, *ids)
            os.fchmod(handle, mode)
            os.fsync(handle)
        Path(scratch).replace(path)
