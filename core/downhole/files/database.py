"""SQLite files that say what they are and which version, and survive a power cut."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from downhole.errors import DownholeError, InputError

BUSY_S = 30.0


class DamagedError(InputError):
    """The file is not a sound SQLite database."""


@dataclass(frozen=True)
class Format:
    """A new file is made as version 1 and then migrated, so that it is like an old one."""

    name: str
    application_id: int
    schema: str  # of version 1
    migrations: tuple[str, ...] = ()  # each leads to the next version

    @property
    def version(self) -> int:
        return 1 + len(self.migrations)


def connect(path: Path, form: Format, *, writable: bool) -> sqlite3.Connection:
    """Open a file, making or migrating it if it is to be written.

    A foreign or newer file is left untouched, and so is an older one that is only to be read.
    """
    if path.is_dir() or not (writable or path.exists()):
        raise InputError(f"{path}: there is no such {form.name} file. Check the name.")
    try:
        if writable:
            path.parent.mkdir(parents=True, exist_ok=True)
        # By its path: SQLite takes no URI that names a server, as a Windows network drive's does.
        # Even a reader opens for writing where it may, so as to roll back what a crash left.
        connection = _open(str(path.absolute()))
    except (sqlite3.Error, OSError) as error:
        raise storage_error(path, error) from error
    try:
        if _version(connection, path, form, writable) < form.version:
            connection = connection if writable else _scratch_copy(connection)
            _migrate(connection, form)
        if not writable:
            connection.execute("PRAGMA query_only = ON")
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


def _open(name: str) -> sqlite3.Connection:
    return sqlite3.connect(name, BUSY_S, check_same_thread=False)


def _stored_version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _version(connection: sqlite3.Connection, path: Path, form: Format, writable: bool) -> int:
    """It is 0 for a file that is yet to be made."""
    application_id, version, tables = connection.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    # The default rollback journal is kept: unlike a write-ahead log, it leaves one file to copy,
    # and it works on a network drive.
    connection.execute("PRAGMA synchronous = EXTRA")
    if writable and not tables and not application_id:
        connection.execute("PRAGMA auto_vacuum = FULL")
        return 0
    if application_id != form.application_id:
        raise InputError(f"{path} is not a downhole {form.name} file. Check the name.")
    if version > form.version:
        raise InputError(
            f"{path} has {form.name} format {version}, and this downhole reads up to "
            f"{form.version}. It was left untouched. Upgrade downhole."
        )
    return int(version)


def _scratch_copy(connection: sqlite3.Connection) -> sqlite3.Connection:
    copy = _open("")  # a temporary file, which SQLite deletes
    with closing(connection):
        connection.backup(copy)
    return copy


def _migrate(connection: sqlite3.Connection, form: Format) -> None:
    """In one transaction, so that a power cut leaves the old version or the new."""
    steps = (form.schema, *form.migrations)[_stored_version(connection) :]
    try:
        connection.executescript(
            f"BEGIN IMMEDIATE; {';'.join(steps)}; PRAGMA application_id = {form.application_id}; "
            f"PRAGMA user_version = {form.version}; COMMIT"
        )
    except sqlite3.OperationalError:
        connection.rollback()
        if _stored_version(connection) != form.version:  # or another program got there first
            raise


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
