"""Recognising a column from its header, however that was written."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from downhole import units
from downhole.units import Quantity

_SEPARATOR = re.compile(r"[\s_,;:/(\[]+")
_LONGEST_HEADER = 80  # anything longer is a sentence
_LONGEST_SYMBOL = 2
_PRIMED_WEIGHT = re.compile(r"(γ|ρ|gamma) ?['’′]")  # under water, and so no measure of mass


@lru_cache(maxsize=1024)
def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


@dataclass(frozen=True)
class Column:
    """A column that a kind of table may have."""

    key: str
    aliases: str = ""  # other names, separated by commas; case and punctuation do not count
    quantity: Quantity | None = None
    required: bool = False
    instead_of: str = ""  # the key of a required column that this one can stand in for
    ranked: bool = False  # of two such columns, the one whose name is listed first is read
    joined: bool = False  # of two such columns, both are read, as one text
    dispensable: bool = False  # given twice, or with no known unit, it does not refuse the table

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(filter(None, map(_letters, [self.key, *self.aliases.split(",")])))

    @property
    def example(self) -> str:
        """A header that would do, for messages."""
        if self.quantity is None:
            return self.key
        return f"{self.key} ({next(iter(units.UNITS[self.quantity]))})"


class Match(NamedTuple):
    column: Column
    unit: str  # empty where the header gives none
    rank: int  # of the name, among the column's


def recognise(header: str, columns: Sequence[Column]) -> Match | None:
    """The column that a header names, and the unit that it gives.

    >>> depth = Column("depth", "z", "length")
    >>> [recognise(text, [depth]).unit for text in ("Depth (ft)", "z [m]", "depth_m", "DEPTH")]
    ['ft)', 'm]', 'm', '']
    """
    if len(header) > _LONGEST_HEADER:
        return None
    header = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)  # depthM
    header = unicodedata.normalize("NFKC", header).casefold().lstrip("#%/ ").rstrip(":* ")
    header = re.sub(r" in (?=\S)", " ", header.replace("-", " ").replace("s 1", "s-1"))
    header = _PRIMED_WEIGHT.sub("effective weight", header)
    readings = [(header[: gap.start()], header[gap.end() :]) for gap in _SEPARATOR.finditer(header)]
    for name, unit in reversed(readings):
        for column in columns:
            has_unit = column.quantity is not None and units.factor(column.quantity, unit)
            if has_unit and (name_match := _match(column, name, unit)):
                return name_match
    bare, bracket, remark = header.replace("[", "(").partition("(")
    for column in columns:
        if whole := _match(column, header, ""):
            return whole
        if bracket and (before := _match(column, bare, remark if column.quantity else "")):
            return before
    return None


def _match(column: Column, name: str, unit: str) -> Match | None:
    """A name may be followed by its symbol, as in 'Cone resistance, qc'."""
    letters = _letters(name)
    if letters in column.names:
        return Match(column, unit, column.names.index(letters))
    for rank, first in enumerate(column.names if column.ranked else ()):
        rest = letters.removeprefix(first)
        is_symbol = len(rest) <= _LONGEST_SYMBOL < len(first) and rest in column.names
        if is_symbol and rest != letters:
            return Match(column, unit, rank)
    return None
