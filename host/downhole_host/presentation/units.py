"""Metres, kg/m³ and MPa; or feet, pcf and ksf."""

import re
from dataclasses import dataclass

from downhole.units import FOOT_M

POUND_KG = 0.45359237
PCF_KGM3 = POUND_KG / FOOT_M**3
KSF_PA = 1000 * POUND_KG * 9.80665 / FOOT_M**2

_METRES = re.compile(r"(?<![\w.])((?:\d+(?:\.\d+)?(?:, | to | and ))*\d+(?:\.\d+)?) m(/s)?\b")


@dataclass(frozen=True)
class Unit:
    name: str
    size: float  # in SI

    def of(self, value: float | None) -> float | None:
        return None if value is None else value / self.size


MILLISECOND, PER_CENT = Unit("ms", 1e-3), Unit("%", 0.01)


@dataclass(frozen=True)
class Units:
    name: str  # "m" or "ft"

    @property
    def per_metre(self) -> float:
        return 1 / FOOT_M if self.name == "ft" else 1.0

    @property
    def speed(self) -> str:
        return f"{self.name}/s"

    @property
    def density(self) -> Unit:
        return Unit("pcf", PCF_KGM3) if self.name == "ft" else Unit("kg/m³", 1.0)

    @property
    def modulus(self) -> Unit:
        return Unit("ksf", KSF_PA) if self.name == "ft" else Unit("MPa", 1e6)

    @property
    def stress(self) -> Unit:
        return Unit("ksf", KSF_PA) if self.name == "ft" else Unit("kPa", 1e3)

    @property
    def cone(self) -> Unit:
        return Unit("tsf", 2 * KSF_PA) if self.name == "ft" else Unit("MPa", 1e6)

    @property
    def small(self) -> Unit:
        """For the ground just behind a borehole's wall."""
        return Unit("in", FOOT_M / 12) if self.name == "ft" else Unit("cm", 0.01)

    def of(self, value: float | None) -> float | None:
        """A length or a velocity."""
        return None if value is None else value * self.per_metre

    def length(self, metres: float, decimals: int = 2) -> str:
        """
        >>> Units("ft").length(30.48), Units("m").length(1.254)
        ('100 ft', '1.25 m')
        """
        return f"{round(metres * self.per_metre, decimals) + 0:.10g} {self.name}"

    @property
    def top_30(self) -> str:
        """Vs30 is defined in metres, whatever else is in feet."""
        return "the top 30 m" + " (98.4 ft)" * (self.name == "ft")

    def velocity(self, mps: float) -> str:
        return f"{mps * self.per_metre:.0f} {self.speed}"

    def text(self, message: str) -> str:
        """One of our own messages, with its lengths and velocities converted.

        >>> Units("ft").text("merged from 3.048 to 6.096 m, after 2 ms")
        'merged from 10 to 20 ft, after 2 ms'
        """

        def feet(found: re.Match[str]) -> str:
            places = 0 if found[2] else 1
            numbers = re.sub(
                r"[\d.]+", lambda n: f"{round(float(n[0]) / FOOT_M, places):g}", found[1]
            )
            return f"{numbers} ft{found[2] or ''}"

        return _METRES.sub(feet, message) if self.name == "ft" else message
