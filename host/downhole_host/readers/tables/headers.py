"""Recognising a column from its header, however that was written."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from downhole import units
from downhole.units import Quantity

_SEPARATOR = re.compile(r"[\s_,;:/(\[]+")
_LONGEST_HEADER = 80  # anything longer is a sentence


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


@dataclass(frozen=True)
class Column:
    """A column that a kind of table may have."""

    key: str
    aliases: str = ""  # other names, separated by commas; case and punctuation do not count
    quantity: Quantity | None = None
    required: bool = False

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(_letters(name) for name in [self.key, *self.aliases.split(",")]) - {""}

    @property
    def example(self) -> str:
        """A header that would do, for messages."""
        if self.quantity is None:
            return self.key
        return f"{self.key} ({next(iter(units.UNITS[self.quantity]))})"


def recognise(header: str, columns: Sequence[Column]) -> tuple[Column, str] | None:
    """The column that a header names, and the unit that it gives, which may be empty.

    >>> depth = Column("depth", "z", "length")
    >>> [recognise(header, [depth])[1] for header in ("Depth (ft)", "z [m]", "depth_m", "DEPTH")]
    ['ft)', 'm]', 'm', '']
    """
    if len(header) > _LONGEST_HEADER:
        return None
    header = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)  # depthM
    header = unicodedata.normalize("NFKC", header).casefold().lstrip("#%/ ").rstrip(":* ")
    header = re.sub(r" in (?=\S)", " ", header.replace("-", " ").replace("s 1", "s-1"))
    readings = [(header[: gap.start()], header[gap.end() :]) for gap in _SEPARATOR.finditer(header)]
    for name, unit in reversed(readings):
        for column in columns:
            has_unit = column.quantity is not None and units.factor(column.quantity, unit)
            if has_unit and _letters(name) in column.names:
                return column, unit
    bare, bracket, remark = header.replace("[", "(").partition("(")
    for column in columns:
        if _letters(header) in column.names:
            return column, ""
        if bracket and _letters(bare) in column.names:
            return column, remark if column.quantity else ""
    return None
