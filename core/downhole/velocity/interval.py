"""Velocity between two receivers on straight rays (Kumar & Anbazhagan, equation 2)."""

import math

from downhole.pick import Wave

# No rock within reach of a borehole is faster, so a higher figure is a fault in the times.
FASTEST_MPS: dict[Wave, float] = {"s": 4000.0, "p": 7500.0}


def interval_velocity(
    upper_m: float, lower_m: float, offset_m: float, delay_s: float, wave: Wave = "s"
) -> float | None:
    """(R₂ − R₁) / (t₂ − t₁), or None where the delay allows no velocity that ground could have.

    >>> interval_velocity(4.0, 9.0, 0.0, 0.025), interval_velocity(4.0, 5.0, 1.0, -0.001)
    (200.0, None)
    """
    further_m = math.hypot(lower_m, offset_m) - math.hypot(upper_m, offset_m)
    return further_m / delay_s if 0 < further_m <= FASTEST_MPS[wave] * delay_s else None
