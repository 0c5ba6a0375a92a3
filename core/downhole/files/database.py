"""SQLite files that say what they are and which version, and survive a power cut."""

import sqlite3
from dataclasses import dataclass
from pathlib import Path

from downhole.errors import DownholeError, InputError

BUSY_S = 30.0


class DamagedError(InputError):
    """The file is not a sound SQLite database."""


@dataclass(frozen=True)
class Format:
    name: str
    application_id: int
    version: int
    schema: str


def connect(path: Path, form: Format, *, writable: bool) -> sqlite3.Connection:
    """Open a file, making it if it is to be written. A foreign or newer one is left untouched."""
    if path.is_dir() or not (writable or path.exists()):
        raise InputError(f"{path}: there is no such {form.name} file. Check the name.")
    try:
        if writable:
            path.parent.mkdir(parents=True, exist_ok=True)
        # Even a reader opens for writing where it may, so as to roll back what a crash left.
        address = f"{path.resolve().as_uri()}?mode={'rwc' if writable else 'rw'}"
        connection = sqlite3.connect(address, BUSY_S, uri=True, check_same_thread=False)
    except (sqlite3.Error, OSError) as error:
        raise storage_error(path, error) from error
    try:
        _check(connection, path, form, writable)
    except BaseException as error:
        connection.close()
        if isinstance(error, sqlite3.OperationalError):
            raise storage_error(path, error) from error
        if isinstance(error, sqlite3.DatabaseError):
            raise DamagedError(
                f"{path} is damaged, or is no {form.name} file ({error})."
            ) from error
        raise
    return connection


def _check(connection: sqlite3.Connection, path: Path, form: Format, writable: bool) -> None:
    (application_id,) = connection.execute("PRAGMA application_id").fetchone()
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    (tables,) = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
    # The default rollback journal is kept: unlike a write-ahead log, it leaves one file to copy.
    connection.execute("PRAGMA synchronous = EXTRA" if writable else "PRAGMA query_only = ON")
    if writable and not tables and not application_id:
        connection.executescript(
            f"PRAGMA auto_vacuum = FULL; BEGIN; PRAGMA application_id = {form.application_id}; "
            f"PRAGMA user_version = {form.version}; {form.schema}; COMMIT"
        )
    elif application_id != form.application_id:
        raise InputError(f"{path} is not a downhole {form.name} file. Check the name.")
    elif version > form.version:
        raise InputError(
            f"{path} has {form.name} format {version}, and this downhole reads up to "
            f"{form.version}. It was left untouched. Upgrade downhole."
        )


def storage_error(path: Path, error: Exception) -> DownholeError:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_FULL":
        cause = "the disk is full. Free some space"
    elif isinstance(error, OSError) or name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
        cause = "the disk or the folder is read-only, or not there. Remount it, or choose another"
    elif name.startswith("SQLITE_BUSY"):
        cause = "another program holds it. Close that program"
    else:
        cause = f"{error}. Check the disk, which may be full or failing"
    return DownholeError(f"{path} cannot be written: {cause}. What it held is kept.")
