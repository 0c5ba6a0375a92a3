"""Storing what a rig sent. Twice, or out of order, leaves the same project."""

from sqlite3 import Connection

import msgspec

from downhole.wire import clock
from downhole.wire.blows import BlowMessage
from downhole.wire.messages import Event
from downhole_host.store import dates, gaps, rounds
from downhole_host.store.blow_storage import insert_blow


def store_blow(db: Connection, number: int, rig: str, message: BlowMessage) -> list[int]:
    """Returns the soundings that it changed."""
    if not insert_blow(db, number, message.sequence, message.blow):
        return []
    gaps.fill(db, number, message.sequence)
    rounds.make_due(db, number, message.blow.round)
    return [number, *dates.note_arrival(db, number, rig, message)]


def store_event(db: Connection, number: int, event: Event) -> list[int]:
    """Returns the soundings that it changed."""
    row = number, event.id, event.sequence, clock.now(), msgspec.json.encode(event).decode()
    if not db.execute("INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?)", row).rowcount:
        return []
    gaps.fill(db, number, event.sequence, is_start=event.what == "started" and not event.resumed)
    if event.what == "discarded":
        _discard(db, number, event.blow_id)
    elif ends := [each for each in events(db, number) if each.what == "finished" or each.resumed]:
        is_finished = ends[-1].what == "finished"
        db.execute("UPDATE soundings SET finished = ? WHERE number = ?", (is_finished, number))
    return [number]


def events(db: Connection, number: int) -> list[Event]:
    query = "SELECT event FROM events WHERE sounding = ? ORDER BY sequence"
    return [msgspec.json.decode(each, type=Event) for (each,) in db.execute(query, (number,))]


def _discard(db: Connection, number: int, blow_id: str | None) -> None:
    if not db.execute("INSERT OR IGNORE INTO discards VALUES (?, ?)", (number, blow_id)).rowcount:
        # Format 1 stored it, and now it has its number.
        query = "UPDATE soundings SET unnumbered = max(unnumbered - 1, 0) WHERE number = ?"
        db.execute(query, (number,))
    query = "SELECT round FROM arrivals WHERE sounding = ? AND blow = ?"
    if found := db.execute(query, (number, blow_id)).fetchone():
        rounds.make_due(db, number, found[0])
