"""Time-averaged velocity: Vs30, the average to any depth, and estimates for a short hole."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from downhole.arrays import Floats
from downhole.profile import Profile
from downhole.velocity.rays import crossed_m

Extrapolation = Literal["constant", "boore"]

REACHED_M = 1e-3  # 100 ft typed as 30.479 m is still 100 ft

# Boore (2004): log Vs30 = a + b log Vs(d), with standard deviation σ, all in log10.
BOORE = {
    10: (0.042062, 1.0292, 0.07126),
    11: (0.02214, 1.0341, 0.064722),
    12: (0.012571, 1.0352, 0.059353),
    13: (0.014186, 1.0318, 0.054754),
    14: (0.0123, 1.0297, 0.050086),
    15: (0.013795, 1.0263, 0.045925),
    16: (0.013893, 1.0237, 0.042219),
    17: (0.019565, 1.019, 0.039422),
    18: (0.024879, 1.0144, 0.036365),
    19: (0.025614, 1.0117, 0.033233),
    20: (0.025439, 1.0095, 0.030181),
    21: (0.025311, 1.0072, 0.027001),
    22: (0.0269, 1.0044, 0.024087),
    23: (0.022207, 1.0042, 0.020826),
    24: (0.016891, 1.0043, 0.017676),
    25: (0.011483, 1.0045, 0.014691),
    26: (0.0065646, 1.0045, 0.011452),
    27: (0.002519, 1.0043, 0.0083871),
    28: (0.00077322, 1.0031, 0.0055264),
    29: (0.00043143, 1.0015, 0.0027355),
}
BOORE_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Average:
    """A depth over the vertical travel time to it."""

    depth_m: float
    velocity_mps: float
    draws_mps: Floats | None = None  # equally likely values, where the uncertainty is known
    extrapolated: str | None = None  # how, if the hole is shorter than this depth

    @property
    def range_mps(self) -> tuple[float, float] | tuple[None, None]:
        """The 95% range."""
        if self.draws_mps is None:
            return None, None
        low, high = np.quantile(self.draws_mps, [0.025, 0.975]).tolist()
        return min(low, self.velocity_mps), max(high, self.velocity_mps)


def between(profile: Profile, top_m: float, bottom_m: float) -> float | None:
    """The time-averaged velocity between two depths, or None if the profile does not span them."""
    parts = [
        (min(each.bottom_m, bottom_m) - max(each.top_m, top_m), each) for each in profile.layers
    ]
    known = [
        (length, each.velocity_mps) for length, each in parts if length > 0 and each.velocity_mps
    ]
    covered_m = sum(length for length, _ in known)
    if not known or covered_m < bottom_m - top_m - REACHED_M:
        return None
    return covered_m / sum(length / velocity for length, velocity in known)


def average_to(
    profile: Profile, depth_m: float, extrapolation: Extrapolation | None = None
) -> Average | None:
    """The average from the surface. A short hole gives None, unless asked to extrapolate."""
    bottom_m = profile.layers[-1].bottom_m if profile.layers else 0.0
    if between(profile, 0.0, min(depth_m, bottom_m)) is None:
        return None
    if bottom_m >= depth_m - REACHED_M:
        return _measured(profile, depth_m)
    if extrapolation == "boore" and bottom_m < 30 - REACHED_M:
        return _boore(profile, depth_m, int(bottom_m + REACHED_M))
    if extrapolation:
        how = f"the last layer's velocity carried down from {bottom_m:g} m"
        # The draws know nothing of the ground below the hole, so no range is claimed.
        return Average(depth_m, _measured(profile, depth_m).velocity_mps, None, how)
    return None


def _measured(profile: Profile, depth_m: float) -> Average:
    lengths_m = crossed_m(
        np.array([each.bottom_m for each in profile.layers]), np.array([depth_m])
    )[0]
    slowness = [1 / each.velocity_mps if each.velocity_mps else 0.0 for each in profile.layers]
    draws = profile.slowness_draws
    return Average(
        depth_m,
        float(depth_m / (lengths_m @ slowness)),
        None if draws is None else depth_m / (draws @ lengths_m),
    )


def _boore(profile: Profile, depth_m: float, reached_m: int) -> Average | None:
    """It estimates Vs30, which also stands in for the average over 100 ft."""
    if reached_m not in BOORE or not 30 <= depth_m <= 30.5:
        return None
    a, b, sigma = BOORE[reached_m]
    known = _measured(profile, reached_m)
    known_mps = np.resize(
        known.velocity_mps if known.draws_mps is None else known.draws_mps, BOORE_DRAWS
    )
    scatter = np.random.default_rng(0).normal(0, sigma, BOORE_DRAWS)
    how = f"Boore (2004) from {reached_m} m, a fit to boreholes in California"
    return Average(depth_m, 10**a * known.velocity_mps**b, 10 ** (a + scatter) * known_mps**b, how)
