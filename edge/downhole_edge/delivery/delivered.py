"""Messages that a host has acknowledged, kept for any other host while the disk has room."""

import shutil
import zlib
from collections.abc import Iterable
from pathlib import Path

from downhole.wire.messages import Wanted
from downhole.wire.outbox_file import DELIVERED, DELIVERED_NAME, Entry, checked_entry, sounding_of
from downhole_edge.delivery.side_file import SideFile

MARGIN_MB = 100.0  # so that what is kept here never causes the warning of a full disk
FREED_AT_ONCE = 50  # messages; the rig's loop waits meanwhile


class Delivered:
    def __init__(self, folder: Path, keep_free_mb: float) -> None:
        self._folder, self._keep_free_mb = folder, keep_free_mb + MARGIN_MB
        self._file = SideFile(folder / DELIVERED_NAME, DELIVERED)

    def close(self) -> None:
        self._file.close()

    def keep(self, entries: Iterable[Entry]) -> None:
        rows = [
            (info.id, each.sequence, each.id, each.kind, zlib.crc32(each.payload), each.payload)
            for each in entries
            if (info := sounding_of(each))
        ]
        if rows:
            self._file.write("INSERT OR IGNORE INTO entries VALUES (?, ?, ?, ?, ?, ?)", rows)

    def make_room(self) -> None:
        """The oldest go first."""
        if shutil.disk_usage(self._folder).free / 1e6 < self._keep_free_mb:
            query = "SELECT rowid FROM entries ORDER BY rowid LIMIT ?"
            if oldest := self._file.read(query, FREED_AT_ONCE):
                self._file.write("DELETE FROM entries WHERE rowid = ?", oldest)

    def sequences(self, wanted: Wanted, most: int) -> list[int]:
        query = (
            "SELECT sequence FROM entries WHERE sounding = ? AND sequence BETWEEN ? AND ? "
            "ORDER BY sequence LIMIT ?"
        )
        rows = self._file.read(query, wanted.sounding_id, wanted.first, wanted.last, most)
        return [sequence for (sequence,) in rows]

    def entry(self, sounding_id: str, sequence: int) -> Entry | None:
        """One that is found damaged is let go."""
        where = "FROM entries WHERE sounding = ? AND sequence = ?"
        rows = self._file.read(f"SELECT id, kind, crc32, payload {where}", sounding_id, sequence)
        entry = checked_entry(sequence, rows[0]) if rows else None
        if rows and entry is None:
            self._file.write(f"DELETE {where}", [(sounding_id, sequence)])
        return entry
