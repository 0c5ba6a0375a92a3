"""Metres or feet."""

import re
from dataclasses import dataclass

from downhole.units import FOOT_M

_METRES = re.compile(r"(?<![\w.])((?:\d+(?:\.\d+)?(?:, | to ))*\d+(?:\.\d+)?) m(/s)?\b")


@dataclass(frozen=True)
class Units:
    name: str  # "m" or "ft"

    @property
    def per_metre(self) -> float:
        return 1 / FOOT_M if self.name == "ft" else 1.0

    @property
    def speed(self) -> str:
        return f"{self.name}/s"

    def of(self, value: float | None) -> float | None:
        """A length or a velocity."""
        return None if value is None else value * self.per_metre

    def text(self, message: str) -> str:
        """One of our own messages, with its lengths and velocities converted.

        >>> Units("ft").text("merged from 3.048 to 6.096 m, after 2 ms")
        'merged from 10 to 20 ft, after 2 ms'
        """

        def feet(found: re.Match[str]) -> str:
            numbers = re.sub(r"[\d.]+", lambda n: f"{round(float(n[0]) / FOOT_M, 1):g}", found[1])
            return f"{numbers} ft{found[2] or ''}"

        return _METRES.sub(feet, message) if self.name == "ft" else message
