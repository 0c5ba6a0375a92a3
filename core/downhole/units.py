"""Units as people write them, and what each is in SI."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

FOOT_M = 0.3048
STANDARD_GRAVITY = 9.80665

Quantity = Literal[
    "length", "level", "time", "velocity", "frequency", "pressure", "density", "angle"
]


def _spelt(*units: tuple[str, float]) -> dict[str, float]:
    return {spelling: factor for spellings, factor in units for spelling in spellings.split()}


_LENGTHS = _spelt(
    ("m metre metres meter meters mbgl mbgs mbsf mbsb", 1.0),
    ("ft feet foot ftbgs ftbgl '", FOOT_M),
    ("cm", 0.01),
    ("mm", 0.001),
    ("in inch inches", 0.0254),
)
_ABOVE_DATUM = _spelt(
    ("mod maod masl mamsl mmsl mnap mahd mpd mrl mcd mlat mngf mnn mnhn mtaw", 1.0),
    ("ftmsl ftamsl ftasl ftnavd ftnavd88", FOOT_M),
)

# The first spelling of each quantity is the one that messages suggest.
UNITS: dict[Quantity, dict[str, float]] = {
    "length": _LENGTHS,
    "level": _LENGTHS | _ABOVE_DATUM,
    "time": _spelt(
        ("ms msec msecs millisecond milliseconds millisec", 1e-3),
        ("s sec secs second seconds", 1.0),
        ("us μs usec μsec microsecond microseconds", 1e-6),
    ),
    "velocity": _spelt(
        ("m/s mps m/sec ms-1", 1.0), ("ft/s fps ft/sec ftps", FOOT_M), ("km/s", 1000.0)
    ),
    "frequency": _spelt(("hz", 1.0), ("khz", 1000.0)),
    "pressure": _spelt(
        ("kpa kn/m2", 1e3),
        ("pa n/m2", 1.0),
        ("mpa mn/m2 n/mm2", 1e6),
        ("bar", 1e5),
        ("kg/cm2 kgf/cm2", 1e4 * STANDARD_GRAVITY),
        ("psi", 6894.757),
        ("psf", 47.88026),
        ("ksf", 47880.26),
        ("tsf ton/ft2 tons/ft2", 95760.52),
    ),
    "density": _spelt(
        ("kg/m3 kgm3", 1.0),
        ("g/cm3 gcm3 g/cc t/m3 tm3 mg/m3 mgm3", 1000.0),
        ("pcf lb/ft3 lbf/ft3 lbs/ft3", 16.018463),
        ("kn/m3 knm3", 1000 / STANDARD_GRAVITY),  # a unit weight
    ),
    "angle": _spelt(("deg degree degrees ° dd", 1.0)),  # angles stay in degrees
}


@lru_cache(maxsize=1024)  # the search for a header asks of every cell, for every column
def factor(quantity: Quantity, unit: str) -> float | None:
    """What one `unit` is in SI, or None if it is no unit of that quantity.

    >>> factor("length", "Feet"), factor("time", "[µs]"), factor("time", "m")
    (0.3048, 1e-06, None)
    """
    spelling = re.sub(r"[\s()\[\].^_]", "", unicodedata.normalize("NFKC", unit).casefold())
    return UNITS[quantity].get(spelling)


def is_unit(text: str) -> bool:
    return any(factor(quantity, text) for quantity in UNITS)
