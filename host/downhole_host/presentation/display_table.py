"""A table for people, before it is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Cell = float | str | None
Headings = dict[str, int | None]  # each with its decimals, or None for text


@dataclass(frozen=True)
class DisplayTable:
    title: str
    headings: Headings
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    @property
    def is_number(self) -> list[bool]:
        return [decimals is not None for decimals in self.headings.values()]

    @property
    def texts(self) -> list[list[str]]:
        return [list(map(_text, row, self.headings.values())) for row in self.rows]


def _text(cell: Cell, decimals: int | None) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return f"{cell:.{decimals or 0}f}"


def display_table(
    title: str, headings: Headings, rows: Iterable[Sequence[Cell]], note: str = ""
) -> DisplayTable:
    """A table without the columns that are empty throughout."""
    listed = list(rows)
    used = [i for i in range(len(headings)) if any(row[i] not in (None, "") for row in listed)]
    kept = {
        heading: decimals for i, (heading, decimals) in enumerate(headings.items()) if i in used
    }
    return DisplayTable(title, kept, [[row[i] for i in used] for row in listed], note)


def facts(title: str, pairs: dict[str, str | None]) -> DisplayTable:
    """Names and values, which need no headings."""
    return DisplayTable(title, {"": None, " ": None}, [pair for pair in pairs.items() if pair[1]])
