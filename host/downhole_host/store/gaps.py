"""What a sounding should hold and does not.

A rig numbers its blows and events without a break, so every number from a sounding's start to the
last that is known belongs to it. Until its start arrives, the first gap reaches back to 1.
"""

from dataclasses import dataclass
from sqlite3 import Connection

import msgspec

MOST_NAMED = 6  # places, in one warning


@dataclass(frozen=True)
class Gap:
    first: int
    last: int


def gaps(db: Connection, number: int) -> list[Gap]:
    query = "SELECT first, last FROM gaps WHERE sounding = ? ORDER BY first"
    return [Gap(*row) for row in db.execute(query, (number,))]


def expect(db: Connection, number: int, last: int) -> None:
    """The sounding reaches at least this far."""
    (known,) = db.execute("SELECT last FROM soundings WHERE number = ?", (number,)).fetchone()
    if known is not None and last <= known:
        return
    db.execute("UPDATE soundings SET last = ? WHERE number = ?", (last, number))
    longer = "UPDATE gaps SET last = ? WHERE sounding = ? AND last = ?"
    if known is not None and not db.execute(longer, (last, number, known)).rowcount:
        db.execute("INSERT INTO gaps VALUES (?, ?, ?)", (number, known + 1, last))


def claim(db: Connection, number: int, blows: int) -> None:
    """The rig has recorded this many blows. Those that no gap accounts for are past the end."""
    query = "UPDATE soundings SET claimed = ?1 WHERE number = ?2 AND max(claimed, held) < ?1"
    if db.execute(query, (blows, number)).rowcount:
        query = "SELECT held, last FROM soundings WHERE number = ?"
        held, last = db.execute(query, (number,)).fetchone()
        if (beyond := blows - held - _size(gaps(db, number))) > 0:
            expect(db, number, (last or 0) + beyond)


def expect_end(db: Connection, number: int) -> None:
    """The rig has left the sounding, so its end is missing unless it is finished."""
    query = "SELECT last FROM soundings WHERE number = ? AND NOT finished AND last IS NOT NULL"
    row = db.execute(query, (number,)).fetchone()
    if row and not any(gap.last == row[0] for gap in gaps(db, number)):
        expect(db, number, row[0] + 1)


def fill(db: Connection, number: int, sequence: int, *, is_start: bool = False) -> None:
    expect(db, number, sequence)
    query = "DELETE FROM gaps WHERE sounding = ?1 AND ?2 BETWEEN first AND last RETURNING *"
    for _, first, last in db.execute(query, (number, sequence)).fetchall():
        rest = [(first, sequence - 1)] * (not is_start) + [(sequence + 1, last)]
        kept = [(number, *each) for each in rest if each[0] <= each[1]]
        db.executemany("INSERT INTO gaps VALUES (?, ?, ?)", kept)


def missing(db: Connection, number: int) -> str | None:
    """A warning that names what is missing."""
    query = "SELECT rig, held, claimed, unnumbered FROM soundings WHERE number = ?"
    rig, held, claimed, unnumbered = db.execute(query, (number,)).fetchone()
    found = [gap for gap in gaps(db, number) if gap.last > 1]  # 1 can only be a start
    count = _size(found) - unnumbered
    if count <= 0:
        return None
    if claimed > held and count >= claimed - held:
        are = "is" if claimed - held == 1 else "are"
        what = f"{claimed - held} of the {claimed} blows that {rig} recorded {are} missing"
    elif found[0].first == 1 or not _neighbour(db, number, "> ? ORDER BY 1", found[-1].last):
        what = f"Some of what {rig} recorded is missing"
    else:
        what = f"{count} of the blows and corrections that {rig} recorded "
        what += "is missing" if count == 1 else "are missing"
    places = list(dict.fromkeys(_place(db, number, gap) for gap in found[:MOST_NAMED]))
    if len(found) > MOST_NAMED:
        places.append(f"and in {len(found) - MOST_NAMED} more places")
    return (
        f"{what}: {'; '.join(places)}. Leave the host and the rig on one broker, and the rig will "
        "send again whatever it still holds; or import the rig's spool folder."
    )


def _size(found: list[Gap]) -> int:
    return sum(gap.last - gap.first + 1 for gap in found)


def _place(db: Connection, number: int, gap: Gap) -> str:
    before = _neighbour(db, number, "< ? ORDER BY 1 DESC", gap.first)
    after = _neighbour(db, number, "> ? ORDER BY 1", gap.last)
    if before and after:
        return f"between {before} and {after}"
    return f"after {before}" if before else f"before {after}" if after else "no blow has arrived"


def _neighbour(db: Connection, number: int, which: str, sequence: int) -> str | None:
    query = f"SELECT sequence, header FROM blows WHERE sounding = ? AND sequence {which} LIMIT 1"
    if (row := db.execute(query, (number, sequence)).fetchone()) is None:
        return None
    blow = msgspec.json.decode(row[1])
    if blow["round"]:
        return f"the {blow['side']} blow of round {blow['round']}"
    return f"the {blow['side']} blow at {blow['depth_m']:g} m"
