"""A table for people, before it is drawn."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Digits:
    """Significant figures, for a column whose values may be of any size."""

    count: int


Cell = float | str | None
Precision = int | Digits | None  # decimals, significant figures, or None for text
Headings = dict[str, Precision]

MEASURED = Digits(3)  # no velocity, density or modulus is known more closely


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
        return [list(map(cell_text, row, self.headings.values())) for row in self.rows]


def cell_text(cell: Cell, precision: Precision) -> str:
    """
    >>> [cell_text(each, Digits(3)) for each in (1647.2, 99.96, 44.87, 0.01234, 0)]
    ['1650', '100', '44.9', '0.0123', '0']
    >>> cell_text(-0.001, 2)
    '0.00'
    """
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(precision, Digits):
        cell = float(f"{cell:.{precision.count}g}")
        size = math.floor(math.log10(abs(cell))) if 0 < abs(cell) < math.inf else precision.count
        precision = max(precision.count - 1 - size, 0)
    return f"{cell:z.{precision or 0}f}"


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
