"""The project: one SQLite file a job, holding raw blows, settings and edits."""

import hashlib
import sqlite3
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import chain, count
from pathlib import Path
from typing import Self

import msgspec

from downhole.blow import Blow
from downhole.errors import InputError
from downhole.files import database
from downhole.geometry import Geometry
from downhole.sounding import Sounding, Source
from downhole.wire.blows import BlowMessage
from downhole.wire.messages import Event, SoundingInfo
from downhole_host.store.blow_storage import pack_blow, unpack_blow
from downhole_host.store.edits import Edit, Recorded
from downhole_host.store.settings import Settings

PROJECT = database.Format(
    "project",
    int.from_bytes(b"DHpr"),
    1,
    """
    CREATE TABLE soundings (
        number INTEGER PRIMARY KEY,
        rig TEXT NOT NULL,
        id TEXT NOT NULL,
        name TEXT NOT NULL,
        header TEXT NOT NULL,
        settings TEXT NOT NULL,
        finished INTEGER NOT NULL DEFAULT 0,
        revision INTEGER NOT NULL DEFAULT 0,
        UNIQUE (rig, id)
    );
    CREATE TABLE blows (
        sounding INTEGER NOT NULL REFERENCES soundings,
        id TEXT NOT NULL,
        sequence INTEGER NOT NULL,
        header TEXT NOT NULL,
        samples BLOB NOT NULL,
        UNIQUE (sounding, id)
    );
    CREATE TABLE discards (sounding INTEGER NOT NULL, blow TEXT NOT NULL, UNIQUE (sounding, blow));
    CREATE TABLE edits (
        number INTEGER PRIMARY KEY,
        sounding INTEGER NOT NULL REFERENCES soundings,
        at TEXT NOT NULL,
        edit TEXT NOT NULL,
        undone_at TEXT
    );
    CREATE TABLE set_aside (
        sha256 TEXT PRIMARY KEY,
        at TEXT NOT NULL,
        topic TEXT NOT NULL,
        reason TEXT NOT NULL,
        payload BLOB NOT NULL
    )
    """,
)
LIVE_SETTINGS = Settings(methods=("bayesian", "snell", "mrm"))
MOST_SET_ASIDE = 200
SET_ASIDE_BYTES = 65_536  # of each; a rig keeps the whole until it is acknowledged


@dataclass(frozen=True)
class Listing:
    number: int
    rig: str  # empty for one that came from files
    id: str
    name: str
    finished: bool
    revision: int  # grows with every change
    blow_count: int


@dataclass(frozen=True, eq=False)
class Stored:
    sounding: Sounding
    settings: Settings
    edits: tuple[Recorded, ...]


class Project:
    """A context manager, safe to use from several threads."""

    def __init__(self, path: Path, *, writable: bool = True) -> None:
        self.path = path
        self._connection = database.connect(path, PROJECT, writable=writable)
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._connection.close()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All that is done inside reaches the disk, or none of it. It may be nested."""
        with self._lock:
            if self._connection.in_transaction:
                yield self._connection
                return
            try:
                with self._connection:
                    self._connection.execute("BEGIN")
                    yield self._connection
            except sqlite3.OperationalError as error:
                raise database.storage_error(self.path, error) from error
            except (sqlite3.DatabaseError, zlib.error, msgspec.DecodeError) as error:
                raise InputError(f"{self.path} is damaged ({error}). Restore a copy.") from error

    def receive(self, rig: str, message: BlowMessage | Event) -> None:
        """Store what a rig sent. Storing it twice, or out of order, is harmless."""
        with self.transaction() as db:
            number, before = self._live_number(rig, message.sounding), db.total_changes
            if isinstance(message, BlowMessage):
                self._add_blow(number, message.sequence, message.blow)
            elif message.what == "discarded":
                db.execute(
                    "INSERT OR IGNORE INTO discards VALUES (?, ?)", (number, message.blow_id)
                )
            elif message.what == "finished":
                db.execute("UPDATE soundings SET finished = 1 WHERE number = ?", (number,))
            if db.total_changes > before:
                self._touch(number)

    def add(self, sounding: Sounding, settings: Settings) -> int:
        """Store a sounding from files. The same files again keep their place and their edits."""
        header = _sounding_header(sounding)
        key = hashlib.sha256(msgspec.json.encode([sounding.name, sounding.sources])).hexdigest()
        with self.transaction() as db:
            (number,) = db.execute(
                "INSERT INTO soundings (rig, id, name, header, settings, finished) "
                "VALUES ('', ?1, ?2, ?3, ?4, 1) "
                "ON CONFLICT DO UPDATE SET header = ?3, settings = ?4 RETURNING number",
                (
                    key,
                    self._free_name(sounding.name),
                    header,
                    msgspec.json.encode(settings).decode(),
                ),
            ).fetchone()
            # The same files may have been read with another pre-trigger.
            db.execute("DELETE FROM blows WHERE sounding = ?", (number,))
            for sequence, blow in enumerate(sounding.blows):
                self._add_blow(number, sequence, blow)
            self._touch(number)
        return int(number)

    def listings(self) -> list[Listing]:
        with self.transaction() as db:
            rows = db.execute(
                "SELECT number, rig, id, name, finished, revision, (SELECT count(*) FROM blows "
                "WHERE sounding = number AND id NOT IN "
                "(SELECT blow FROM discards WHERE sounding = number)) "
                "FROM soundings ORDER BY number"
            )
            return [
                Listing(n, rig, key, name, bool(done), *rest)
                for n, rig, key, name, done, *rest in rows
            ]

    def outside_version(self) -> int:
        """It changes when another program writes to the file."""
        with self.transaction() as db:
            return int(db.execute("PRAGMA data_version").fetchone()[0])

    def revision(self, number: int) -> int:
        with self.transaction() as db:
            row = db.execute(
                "SELECT revision FROM soundings WHERE number = ?", (number,)
            ).fetchone()
        if row is None:
            raise InputError(f"{self.path} has no sounding number {number}.")
        return int(row[0])

    def load(self, number: int, known: Mapping[str, Blow] | None = None) -> Stored:
        """A sounding without its discarded blows. Those in `known` are not read again."""
        known = known or {}
        with self.transaction() as db:
            self.revision(number)
            query = "SELECT rig, name, header, settings FROM soundings WHERE number = ?"
            rig, name, header, settings = db.execute(query, (number,)).fetchone()
            rows = db.execute(
                "SELECT rowid, id FROM blows WHERE sounding = ?1 AND id NOT IN "
                "(SELECT blow FROM discards WHERE sounding = ?1) ORDER BY sequence",
                (number,),
            ).fetchall()
            blows = tuple((rig and known.get(key)) or self._blow(row) for row, key in rows)
            query = (
                "SELECT at, edit FROM edits WHERE sounding = ? AND undone_at IS NULL "
                "ORDER BY number"
            )
            edits = [
                Recorded(at, msgspec.json.decode(e, type=Edit))
                for at, e in db.execute(query, (number,))
            ]
            sounding = replace(msgspec.json.decode(header, type=Sounding), name=name, blows=blows)
            if rig:
                sounding = replace(sounding, sources=(_digest(rig, blows),))
            return Stored(sounding, msgspec.json.decode(settings, type=Settings), tuple(edits))

    def add_edit(self, number: int, edit: Edit) -> None:
        with self.transaction() as db:
            row = number, _now(), msgspec.json.encode(edit).decode()
            db.execute("INSERT INTO edits (sounding, at, edit) VALUES (?, ?, ?)", row)
            self._touch(number)

    def undo(self, number: int) -> None:
        """Take back the latest edit. It stays in the file, marked with when it was undone."""
        with self.transaction() as db:
            db.execute(
                "UPDATE edits SET undone_at = ? WHERE number = "
                "(SELECT max(number) FROM edits WHERE sounding = ? AND undone_at IS NULL)",
                (_now(), number),
            )
            self._touch(number)

    def set_aside(self, topic: str, reason: str, payload: bytes) -> bool:
        """Keep a message that could not be used. Returns whether it is new."""
        row = hashlib.sha256(payload).hexdigest(), _now(), topic, reason, payload[:SET_ASIDE_BYTES]
        with self.transaction() as db:
            added = db.execute(
                "INSERT OR IGNORE INTO set_aside VALUES (?, ?, ?, ?, ?)", row
            ).rowcount
            oldest = "SELECT max(rowid) - ? FROM set_aside"
            db.execute(f"DELETE FROM set_aside WHERE rowid <= ({oldest})", (MOST_SET_ASIDE,))
        return bool(added)

    def _touch(self, number: int) -> None:
        query = "UPDATE soundings SET revision = revision + 1 WHERE number = ?"
        self._connection.execute(query, (number,))

    def _live_number(self, rig: str, info: SoundingInfo) -> int:
        query = "SELECT number FROM soundings WHERE rig = ? AND id = ?"
        if row := self._connection.execute(query, (rig, info.id)).fetchone():
            return int(row[0])
        empty = Sounding(
            info.name, Geometry(info.offset_m), kind=info.kind, equipment=info.equipment
        )
        row = (
            rig,
            info.id,
            self._free_name(info.name),
            _sounding_header(empty),
            msgspec.json.encode(LIVE_SETTINGS).decode(),
        )
        query = "INSERT INTO soundings (rig, id, name, header, settings) VALUES (?, ?, ?, ?, ?)"
        return int(self._connection.execute(query, row).lastrowid or 0)

    def _free_name(self, name: str) -> str:
        """Exports tell soundings apart by name alone."""
        taken = {each for (each,) in self._connection.execute("SELECT name FROM soundings")}
        numbered = (f"{name} ({number})" for number in count(2))
        return next(each for each in chain([name], numbered) if each not in taken)

    def _add_blow(self, number: int, sequence: int, blow: Blow) -> None:
        query = "INSERT OR IGNORE INTO blows VALUES (?, ?, ?, ?, ?)"
        self._connection.execute(query, (number, blow.id, sequence, *pack_blow(blow)))

    def _blow(self, row: int) -> Blow:
        query = "SELECT header, samples FROM blows WHERE rowid = ?"
        return unpack_blow(*self._connection.execute(query, (row,)).fetchone())


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _sounding_header(sounding: Sounding) -> str:
    return msgspec.json.encode(replace(sounding, blows=())).decode()


def _digest(rig: str, blows: tuple[Blow, ...]) -> Source:
    digest = hashlib.sha256()
    for trace in (trace for blow in blows for trace in blow.traces):
        digest.update(trace.samples.astype("<i4").tobytes())
    return Source(f"the samples of {len(blows)} blows from {rig}", digest.hexdigest())
