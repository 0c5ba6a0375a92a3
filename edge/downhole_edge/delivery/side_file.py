"""A file beside the outbox that the rig can do without, so that no fault in it stops a blow."""

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from downhole.errors import DownholeError
from downhole.files import database


class SideFile:
    """It is made when first written, and made anew if it is found damaged."""

    def __init__(self, path: Path, form: database.Format) -> None:
        self._path, self._form = path, form
        self._connection: sqlite3.Connection | None = None

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def read(self, query: str, *values: object) -> list[Any]:
        """No rows, if it cannot be read."""
        try:
            return self._open().execute(query, values).fetchall() if self._path.exists() else []
        except (DownholeError, sqlite3.Error, OSError) as error:
            self._mend(error)
            return []

    def write(self, statement: str, rows: Iterable[Sequence[object]]) -> bool:
        """Returns whether it could."""
        try:
            with self._open() as connection:
                connection.executemany(statement, rows)
        except (DownholeError, sqlite3.Error) as error:
            self._mend(error)
            return False
        return True

    def _open(self) -> sqlite3.Connection:
        if self._connection is None:
            self._connection = database.connect(self._path, self._form, writable=True)
            self._connection.execute("PRAGMA synchronous = NORMAL")  # the next blow waits for it
        return self._connection

    def _mend(self, error: Exception) -> None:
        if isinstance(error, database.DamagedError) or type(error) is sqlite3.DatabaseError:
            self.close()
            with suppress(OSError):
                self._path.unlink()
