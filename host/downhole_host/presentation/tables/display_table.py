"""A table for people, before it is drawn."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Digits:
    """Significant figures, for a column whose values may be of any size."""

    count: int
    most_decimals: int = 3


Cell = float | str | None
Precision = int | Digits | None  # decimals, significant figures, or None for text
Headings = dict[str, Precision]

# No velocity, density or modulus is known more closely.
MEASURED, STRESS = Digits(3, most_decimals=0), Digits(3)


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
    def names_and_units(self) -> list[tuple[str, str]]:
        """
        >>> DisplayTable("", {"Vs (m/s)": 0, "Note": None}, []).names_and_units
        [('Vs', 'm/s'), ('Note', '')]
        """
        parts = (heading.removesuffix(")").partition(" (") for heading in self.headings)
        return [(name.strip(), unit) for name, _, unit in parts]

    def with_ranges_joined(self) -> "DisplayTable":
        """For print, where one column reads better than two.

        >>> table = DisplayTable("", {"95% low": 0, "95% high": 0}, [[151.2, 170]])
        >>> table.with_ranges_joined().rows
        [['151–170']]
        """
        names = list(self.headings)
        if "95% low" not in names:
            return self
        at = names.index("95% low")
        unit = "".join(names[at - 1].partition(" (")[1:])
        headings = [*self.headings.items()]
        headings[at : at + 2] = [(f"95% range{unit}", 0)]
        rows = [
            [*row[:at], "–".join(filter(None, texts[at : at + 2])), *row[at + 2 :]]
            for row, texts in zip(self.rows, self.texts, strict=True)
        ]
        return replace(self, headings=dict(headings), rows=rows)

    @property
    def texts(self) -> list[list[str]]:
        return [list(map(cell_text, row, self.headings.values())) for row in self.rows]


def cell_text(cell: Cell, precision: Precision) -> str:
    """
    >>> [cell_text(each, Digits(3)) for each in (1647.2, 99.96, 44.87, 0.01234, 0)]
    ['1650', '100', '44.9', '0.012', '0']
    >>> cell_text(-0.001, 2)
    '0.00'
    """
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(precision, Digits):
        rounded = float(f"{cell:.{precision.count}g}")
        size = math.floor(math.log10(abs(rounded))) if 0 < abs(cell) < math.inf else precision.count
        precision = min(precision.count - 1 - size, precision.most_decimals)
        cell, precision = round(cell, precision), max(precision, 0)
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
