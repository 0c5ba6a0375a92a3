"""A stored sounding's blows, read so that a long one is read once and holds up no other."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from sqlite3 import Connection
from typing import NamedTuple

from downhole.blow import Blow, Dating
from downhole.sounding import Source


class Row(NamedTuple):
    """All but the id are None for a blow from a file."""

    id: str
    dated_at: str | None
    dating: Dating | None
    received_at: str | None


def rows(db: Connection, number: int, round: int | None) -> list[Row]:
    """Of the blows that were not discarded, in the order struck."""
    tables = "blows LEFT JOIN arrivals" if round is None else "arrivals CROSS JOIN blows"
    query = (
        f"SELECT id, dated_at, dating, received_at FROM {tables} "
        "ON arrivals.sounding = blows.sounding AND blow = id WHERE blows.sounding = ?1 "
        f"AND {'?2 IS NULL' if round is None else 'arrivals.sounding = ?1 AND round = ?2'} "
        "AND id NOT IN (SELECT blow FROM discards WHERE sounding = ?1) ORDER BY sequence"
    )
    return list(map(Row._make, db.execute(query, (number, round))))


@dataclass
class Memory:
    """What was last read of one rig's sounding."""

    _blows: dict[Row, Blow] = field(default_factory=dict)
    _hashed: tuple[Blow, ...] = ()
    _digest: "hashlib._Hash" = field(default_factory=hashlib.sha256)

    def blows(self, found: list[Row], read: Callable[[str], Blow]) -> tuple[Blow, ...]:
        """A blow that has not changed is the same object as before."""
        self._blows = {row: self._blows.get(row) or _dated(read(row.id), row) for row in found}
        return tuple(self._blows.values())

    def source(self, rig: str, blows: tuple[Blow, ...]) -> Source:
        if blows[: len(self._hashed)] != self._hashed:
            self._hashed, self._digest = (), hashlib.sha256()
        for trace in (trace for blow in blows[len(self._hashed) :] for trace in blow.traces):
            self._digest.update(trace.samples.astype("<i4").tobytes())
        self._hashed = blows
        return Source(f"the samples of {len(blows)} blows from {rig}", self._digest.hexdigest())


def _dated(blow: Blow, row: Row) -> Blow:
    if row.dating is None:
        return blow
    return replace(blow, recorded_at=row.dated_at, dating=row.dating, received_at=row.received_at)
