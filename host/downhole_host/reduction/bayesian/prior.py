"""The prior: what ground and picks are like before the times are seen.

The unknown is the log slowness of each interval. It is the sum of a level, a power law in depth
(stiffness grows with stress), a slow wander, and a few jumps at boundaries. A pick's error is
the sum of its own, its blow's trigger error, and now and then a blunder. The sizes of
the wander and the errors are unknown too, and are sampled with the rest.

The numbers were chosen by trial on computed soundings, and on the USGS holes of Boore (2003).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from downhole.arrays import Floats


class Kind(NamedTuple):
    """One Gaussian part of a mixture."""

    share: float
    mean: float
    sigma: float


LEVEL_SIGMA = 1.0
JUMP_PLACES = (0.0, 1 / 3, 2 / 3)  # within an interval
HINT_ODDS = 3.0  # of a jump at a borelog boundary
# The power of depth in slowness. Vs goes as the fourth root of stress in sand; stiff clay and
# rock, half of all sites, have no trend.
TREND_KINDS = (Kind(0.85, -0.23, 0.07), Kind(0.15, -0.1, 0.25))
TREND_ODDS = 1.0
STRESS_DEPTH_M = 0.5  # the power law is in depth plus this, for the surface is not without strength
BLUNDER_SHARE = 0.025


def blunder_kinds(error_s: float) -> tuple[Kind, ...]:
    """A misread time or a false trigger, and a skipped cycle; both well beyond the usual error."""
    return Kind(0.4, 0.0, max(0.002, 5 * error_s)), Kind(0.6, 0.0, max(0.007, 8 * error_s))


@dataclass(frozen=True)
class Scale:
    """An unknown size: log-normal about one of several typical values."""

    typical: tuple[float, ...]
    shares: tuple[float, ...]
    spreads: tuple[float, ...]

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """Logs of sizes."""
        kind = np.searchsorted(np.cumsum(self.shares), random.random(count))
        logs: Floats = random.normal(np.log(self.typical)[kind], np.array(self.spreads)[kind])
        return logs

    def evened(self) -> "Scale":
        """With equal shares, so that a short chain tries the rare kinds too."""
        return replace(self, shares=(1 / len(self.shares),) * len(self.shares))

    def log_density(self, logs: Floats) -> Floats:
        spreads = np.array(self.spreads)
        distance = (logs[:, None] - np.log(self.typical)) / spreads
        density: Floats = np.log(np.exp(-(distance**2) / 2) @ (self.shares / spreads) + 1e-300)
        return density


@dataclass(frozen=True)
class Prior:
    """The part of the prior that depends on how good the times are."""

    pick_error: Scale  # in seconds, beyond what the picker measured
    wander: Scale  # per root metre
    bed_intervals: float  # how far a thin bed reaches
    jumps_per_interval: float
    jump_kinds: tuple[Kind, ...]


# Times of unknown error cannot tell thin beds from scatter, so the ground is taken to be simple
# unless they insist. Jumps are in log slowness: ground mostly stiffens downward, by a third or so;
# sometimes it softens; and a boundary may also be slight, or bedrock.
ANY_TIMES = Prior(
    pick_error=Scale((0.00025, 0.00005), (0.8, 0.2), (0.6, 1.5)),
    wander=Scale((0.0003, 0.025), (0.7, 0.3), (0.6, 0.5)),
    bed_intervals=1.0,
    jumps_per_interval=0.11,
    jump_kinds=(Kind(0.6, -0.33, 0.15), Kind(0.22, 0.33, 0.15), Kind(0.18, -0.1, 0.55)),
)
# S picks from records bring their own errors, and what is left over is mostly the ground's. Beds
# then stand for the slight boundaries, and jumps for the strong ones. Ground with no beds is rare.
OWN_S_PICKS = Prior(
    pick_error=Scale((0.00004,), (1.0,), (0.5,)),
    wander=Scale((0.0003, 0.009), (0.02, 0.98), (0.6, 0.3)),
    bed_intervals=0.3,
    jumps_per_interval=0.07,
    jump_kinds=(Kind(0.4, -0.45, 0.15), Kind(0.2, 0.4, 0.15), Kind(0.4, -0.1, 0.7)),
)
TRIGGER_ERROR = Scale((0.0004,), (1.0,), (1.5,))
BEDDING = 8.0  # how much beds differ on their own, in wanders
MOVE_PERIODS = 0.04  # what is left of the step that a moved beam puts in the times


def trend(bottoms_m: Floats) -> Floats:
    """The mean of log depth over each interval, about its mean over the hole."""
    edges = np.concatenate([[0.0], bottoms_m]) + STRESS_DEPTH_M
    means: Floats = np.diff(edges * np.log(edges) - edges) / np.diff(edges)
    return np.asarray(means - means.mean())


def wander(bottoms_m: Floats, chosen: Prior) -> Floats:
    """A root of the covariance of a random walk in depth, and of thin beds on top of it."""
    middles_m = bottoms_m - np.diff(bottoms_m, prepend=0.0) / 2
    steps = np.tril(np.ones((len(bottoms_m),) * 2)) * np.sqrt(np.diff(middles_m, prepend=0.0))
    index = np.arange(len(bottoms_m))
    beds = np.exp(-(((index[:, None] - index) / chosen.bed_intervals) ** 2))
    beds *= BEDDING / np.linalg.norm(beds, axis=1, keepdims=True)
    return np.hstack([steps - steps.mean(axis=0), beds])


def jumps(bottoms_m: Floats, hints_m: Floats, chosen: Prior) -> tuple[Floats, Floats]:
    """Every jump that may be, as a column of log slowness, and the odds of each."""
    tops_m = np.concatenate([[0.0], bottoms_m[:-1]])
    thickness_m = bottoms_m - tops_m
    places_m = (tops_m[:, None] + thickness_m[:, None] * JUMP_PLACES).ravel()[1:]
    odds = np.full(len(places_m), chosen.jumps_per_interval / len(JUMP_PLACES))
    for hint_m in hints_m:
        odds[np.argmin(np.abs(places_m - hint_m))] = HINT_ODDS
    below = np.clip((bottoms_m[:, None] - places_m) / thickness_m[:, None], 0, 1)
    return below - below.mean(axis=0), odds
