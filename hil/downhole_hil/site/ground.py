"""Layered ground, and the rays through it.

This tracer is the simulator's own, and shares nothing with the one that the reduction uses.
"""

import itertools
import math
from dataclasses import dataclass

from downhole.pick import Wave


@dataclass(frozen=True)
class Stratum:
    top_m: float
    vs_mps: float
    vp_mps: float
    damping: float = 0.025
    density_kgm3: float = 1850.0

    def velocity(self, wave: Wave) -> float:
        return self.vs_mps if wave == "s" else self.vp_mps


@dataclass(frozen=True)
class Ray:
    time_s: float
    length_m: float
    damped_s: float  # Σ damping × time: the spectrum falls as exp(−2πf × this)
    transmission: float
    cosine: float  # of the angle from the vertical, at the receiver


@dataclass(frozen=True)
class Ground:
    strata: tuple[Stratum, ...]  # from the surface down; the last has no end

    def ray(self, wave: Wave, depth_m: float, offset_m: float) -> Ray:
        """The refracted ray from the surface, found by halving the range of its parameter."""
        bottoms = [stratum.top_m for stratum in self.strata[1:]] + [math.inf]
        legs = [
            (stratum, min(bottom, depth_m) - stratum.top_m, stratum.velocity(wave))
            for stratum, bottom in zip(self.strata, bottoms, strict=True)
            if stratum.top_m < depth_m
        ]
        low, high = 0.0, 1 / max(velocity for _, _, velocity in legs)
        for _ in range(50):
            middle = (low + high) / 2
            reach = sum(height * math.tan(math.asin(middle * v)) for _, height, v in legs)
            low, high = (middle, high) if reach < offset_m else (low, middle)
        cosines = [math.cos(math.asin(low * v)) for _, _, v in legs]
        times = [height / cos / v for (_, height, v), cos in zip(legs, cosines, strict=True)]
        impedances = [stratum.density_kgm3 * v for stratum, _, v in legs]
        return Ray(
            sum(times),
            sum(time * v for time, (_, _, v) in zip(times, legs, strict=True)),
            sum(time * stratum.damping for time, (stratum, _, _) in zip(times, legs, strict=True)),
            math.prod(2 * a / (a + b) for a, b in itertools.pairwise(impedances)),
            cosines[-1],
        )

    def echo(self, wave: Wave, depth_m: float) -> tuple[float, float]:
        """The delay and the relative size of the reflection from the next boundary below."""
        for above, below in zip(self.strata, self.strata[1:], strict=False):
            if below.top_m >= depth_m:
                a, b = (each.density_kgm3 * each.velocity(wave) for each in (above, below))
                gap = below.top_m - depth_m
                spreading = depth_m / (depth_m + 2 * gap)
                return 2 * gap / above.velocity(wave), spreading * (a - b) / (a + b) * (gap > 0)
        return 0.0, 0.0


# Crust, sand, a soft clay and a gravel.
DEMO_GROUND = Ground(
    (
        Stratum(0.0, 160.0, 380.0, 0.03, 1750.0),
        Stratum(5.0, 230.0, 1500.0, 0.02, 1900.0),
        Stratum(12.0, 150.0, 1480.0, 0.025, 1700.0),
        Stratum(18.0, 320.0, 1700.0, 0.015, 2000.0),
    )
)
