"""A notice: one warning or flag. It is a string to those who only print it, and data to others."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from downhole.notices.wording import LengthUnit, fill, names_in

# "info" changes no result; "warning" puts one in doubt; with "error" a result or data is missing.
Severity = Literal["info", "warning", "error"]

# The last reader who needs it. The engineer also sees the operator's, and the client's.
Audience = Literal["operator", "engineer", "client"]


@dataclass(frozen=True)
class NoticeType:
    """What a code means. `finding` and `advice` are templates, as `wording` describes them.

    A warning's finding is a sentence. A flag's is a phrase, with no capital, no full stop and
    no advice.
    """

    code: str  # never renamed, and never used for anything else
    severity: Severity
    audience: Audience
    finding: str
    advice: str = ""

    def __call__(self, **values: object) -> "Notice":
        """Values that the templates do not name are kept too, for programs."""
        return Notice(self, values)

    @property
    def names(self) -> set[str]:
        return names_in(self.finding) | names_in(self.advice)

    def among(self, notices: Iterable["Notice"]) -> bool:
        return any(each.code == self.code for each in notices)


class Notice(str):
    """A warning or a flag. As a string it is its finding and its advice, in SI units.

    It is a subclass of `str`. For a library that takes no subclass, such as PyYAML or msgspec, give
    `str(notice)`.

    Attributes
    ----------
    code : str
        Stable from release to release, which the words are not.
    severity : {"info", "warning", "error"}
    audience : {"operator", "engineer", "client"}
    depths_m : tuple of float
        The depths that it names, in metres, from the top down.
    values : mapping
        What the text was written from. Quantities are in SI, and their names end in their unit.

    Examples
    --------
    >>> from downhole_host import api
    >>> (notice,) = api.reduce_times([3.048, 3.048], [0.014, 0.016], 0.0, "snell").warnings
    >>> notice, notice.code
    ('Repeated S times were combined at 3.048 m.', 'reduction.repeats-combined')
    >>> notice.text("ft")
    'Repeated S times were combined at 10 ft.'
    """

    type: NoticeType
    values: Mapping[str, object]

    def __new__(cls, type: NoticeType, values: Mapping[str, object]) -> Self:
        plain = {name: _plain(value) for name, value in values.items()}
        notice = super().__new__(cls, _text(type, plain, "m"))
        notice.type, notice.values = type, plain
        return notice

    def __reduce__(self) -> tuple[object, ...]:
        return Notice, (self.type, self.values)

    @property
    def code(self) -> str:
        return self.type.code

    @property
    def severity(self) -> Severity:
        return self.type.severity

    @property
    def audience(self) -> Audience:
        return self.type.audience

    @property
    def depths_m(self) -> tuple[float, ...]:
        named = [self.values.get(name) for name in ("depth_m", "top_m", "bottom_m")]
        several = self.values.get("depths_m")
        named += several if isinstance(several, tuple) else ()
        own = {float(each) for each in named if isinstance(each, int | float)}
        return tuple(sorted(own or {z for each in self._quoted() for z in each.depths_m}))

    def _quoted(self) -> list["Notice"]:
        lists = (each if isinstance(each, tuple) else (each,) for each in self.values.values())
        return [each for listed in lists for each in listed if isinstance(each, Notice)]

    def finding(self, unit: LengthUnit = "m") -> str:
        """What was found, with lengths and velocities in `unit`, which is "m" or "ft"."""
        return fill(self.type.finding, self.values, unit)

    def advice(self, unit: LengthUnit = "m") -> str:
        """What to do about it, if anything, with lengths and velocities in `unit`."""
        return fill(self.type.advice, self.values, unit)

    def text(self, unit: LengthUnit = "m") -> str:
        """The finding and then the advice, with lengths and velocities in `unit`."""
        return _text(self.type, self.values, unit)


def _text(type: NoticeType, values: Mapping[str, object], unit: LengthUnit) -> str:
    parts = fill(type.finding, values, unit), fill(type.advice, values, unit)
    return " ".join(filter(None, parts))


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return tuple(map(_plain, value))
    return value if value is None or isinstance(value, str | int | float) else f"{value}"


def merged(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each said once. Those that differ only in their one list, of depths or lines, are joined.

    >>> gap = NoticeType("demo.gap", "warning", "client", "No wave at {depths_m}.")
    >>> merged([gap(depths_m=[4]), gap(depths_m=[2, 4]), gap(depths_m=[4])])
    ('No wave at 2 and 4 m.',)
    """
    groups: dict[object, tuple[Notice, str | None, dict[object, None]]] = {}
    for notice in notices:
        lists = {name: each for name, each in notice.values.items() if isinstance(each, tuple)}
        joined = next(iter(lists)) if len(lists) == 1 else None
        rest = frozenset(item for item in notice.values.items() if item[0] != joined)
        _, _, items = groups.setdefault((notice.type, joined, rest), (notice, joined, {}))
        items.update(dict.fromkeys(lists[joined] if joined else ()))
    said = (
        Notice(first.type, {**first.values, joined: _in_order(items)}) if joined else first
        for first, joined, items in groups.values()
    )
    return tuple(dict.fromkeys(said))


def _in_order(items: Mapping[object, None]) -> tuple[object, ...]:
    numbers = [each for each in items if isinstance(each, int | float)]
    return tuple(sorted(numbers) if len(numbers) == len(items) else items)
