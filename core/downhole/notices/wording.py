"""Filling a template with values, in the reader's units.

The end of a value's name gives its SI unit, and so how it is written. Text is never changed.

    {depth_m}            3.5 m, or 11.5 ft      {top_m:bare}         3.5, with no unit
    {speed_mps}          210 m/s, or 689 ft/s   {lag_s}              2.4 ms, or 90 s
    {tone_hz}            50 Hz                  {lost_share}         12%
    {depths_m}           2, 3 and 5 m           {count:blow|blows}   the word that agrees
    {ratio:.1f}          any other format of Python's
"""

from collections.abc import Mapping, Sequence
from string import Formatter
from typing import Literal, Protocol, runtime_checkable

from downhole.errors import InputError
from downhole.units import FOOT_M

LengthUnit = Literal["m", "ft"]

LONGEST_LIST = 12  # a longer one is given by its ends and its length


@runtime_checkable
class Phrase(Protocol):
    """A value that has units of its own to convert: a notice within a notice."""

    def finding(self, unit: LengthUnit = "m") -> str: ...


def fill(template: str, values: Mapping[str, object], unit: LengthUnit = "m") -> str:
    """The template with each value written in its place.

    >>> fill("{file}: no wave at {depths_m}", {"file": "30 m.csv", "depths_m": (3.048, 6.1)}, "ft")
    '30 m.csv: no wave at 10 and 20 ft'
    >>> fill("{count} {count:blow is|blows are} {lag_s} late", {"count": 1, "lag_s": 0.00237})
    '1 blow is 2.37 ms late'
    """
    if unit not in ("m", "ft"):
        raise InputError("unit must be 'm' or 'ft'.")
    return "".join(
        literal + (_written(name, values[name], form or "", unit) if name else "")
        for literal, name, form, _ in Formatter().parse(template)
    )


def names_in(template: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def _written(name: str, value: object, form: str, unit: LengthUnit) -> str:
    items: Sequence[object] = value if isinstance(value, tuple) else (value,)
    if "|" in form:
        one, many = form.split("|")
        return one if (len(items) if isinstance(value, tuple) else value) == 1 else many
    numbers = [each for each in items if isinstance(each, int | float)]
    if len(numbers) < len(items) or not items:
        return _listed([e.finding(unit) if isinstance(e, Phrase) else str(e) for e in items], "")
    size, symbol, decimals = _scale(name, max(map(abs, numbers)), unit)
    is_bare, form = form == "bare", form.removeprefix("bare")
    texts = [
        format(each if size == 1 else each / size, form)
        if form
        else f"{round(each / size, decimals) + 0:.12g}"
        for each in numbers
    ]
    return _listed(texts, "" if is_bare else symbol)


def _scale(name: str, largest: float, unit: LengthUnit) -> tuple[float, str, int]:
    """The size in SI of the unit to write in, its symbol, and the decimals worth giving."""
    length_m = FOOT_M if unit == "ft" else 1.0
    match name.rpartition("_")[2] if "_" in name else "":
        case "m":
            return length_m, f" {unit}", (2 if largest < 1 else 1) if unit == "ft" else 3
        case "mps":
            return length_m, f" {unit}/s", 0
        case "s" if largest < 2:
            return 1e-3, " ms", 2 if largest < 0.01 else 1
        case "s":
            return 1.0, " s", 1
        case "hz":
            return 1.0, " Hz", 1 if largest < 10 else 0
        case "pa":
            return 1e3, " kPa", 1
        case "kgm3":
            return 1.0, " kg/m³", 0
        case "deg":
            return 1.0, "°", 1
        case "share":
            return 0.01, "%", 1 if largest < 0.01 else 0
    return 1.0, "", 6


def _listed(texts: Sequence[str], symbol: str) -> str:
    if len(texts) > LONGEST_LIST:
        return f"{', '.join(texts[:3])} … {texts[-1]}{symbol} ({len(texts)} in all)"
    return " and ".join(filter(None, (", ".join(texts[:-1]), *texts[-1:]))) + symbol
