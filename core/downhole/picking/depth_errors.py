"""Depths that were probably entered wrongly, found from the waves alone.

The rig asks about its last position, with only those above to go by. The host checks every
position from both sides.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median, median_low
from typing import Literal

import numpy as np

from downhole.model.blow import Blow
from downhole.model.pick import CLOSEST_M
from downhole.model.relabelling import DEPTH_DECIMALS
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.triggers import TimedBlow, Triggers

NEIGHBOURS = 3  # intervals on each side that say what is usual there
SCATTER_FROM = 12  # positions on each side
SKIPPED_STEPS = 1.6  # a longer interval has passed a depth by; rods stop a little short or long
# An interval entered as two steps and pushed as one shows half the slowness of its neighbours.
FITTING_SLOWNESS = 0.8
ABSURD_STEPS = 4.0  # a jump so long is named whatever the picks say
LEAST_SHARE = 0.3  # of the time that a step takes nearby, for the next layer may be stiffer
LONE_SHARE = 0.65  # for one blow by itself, which a faulty trigger can also make late
SIGNIFICANT = 4.5  # standard errors; a sounding has hundreds of places where blows could be split
SLOW_SHARE = 1.22  # the geometric mean of no error (1) and three steps' time in two (1.5)
REPEATED_PERIODS = np.linspace(-0.5, 5, 133)  # from the onset: the wave, and the echoes behind it
# Of the time that a step takes nearby: the delay's standard deviations if the probe was pushed,
# and if it only settled.
PUSHED_SCATTER, SETTLED_SCATTER = 0.25, 0.05
BOUNDARY = 3.0  # the most that a short delay counts, since much stiffer ground may begin here
REPEATED_EVIDENCE = 1.5  # the log-likelihood ratio of those two
REPEATED_MISFIT = 0.03  # of the records' energy, beyond their noise

Kind = Literal["not advanced", "too deep", "not pushed", "gap"]


@dataclass(frozen=True, eq=False)
class Position:
    """One position of the probe."""

    depth_m: float  # of the tip, as entered
    blows: tuple[Blow, ...]  # in the order struck
    timed: tuple[TimedBlow, ...]  # those whose waves are alike
    found: tuple[Measurement, ...]  # at each receiver, from the top down

    @property
    def distance_m(self) -> float:
        own_m = self.found[-1].stack.receiver.distance_m if self.found else self.depth_m
        return max(own_m, CLOSEST_M)

    @property
    def time_s(self) -> float | None:
        return self.found[-1].time_s if self.found else None


@dataclass(frozen=True)
class DepthError:
    """Blows whose waves fit another depth than the one that they were given."""

    kind: Kind
    entered_m: float
    depth_m: float  # of the probe, as the waves have it
    blow_ids: tuple[str, ...]
    reason: Notice  # for the operator
    warning: Notice  # for the engineer
    only: bool = False  # the depths below it are right


def depth_errors(positions: Sequence[Position], triggers: Triggers) -> list[DepthError]:
    """Of a whole hole, whose positions are in order of depth."""
    every = range(len(positions))
    found = list(filter(None, (not_advanced(positions, each) for each in every)))
    # Blows that belong in a gap explain it.
    filled_m = {each.entered_m for each in found if each.only}
    for index in every[1:]:
        if positions[index - 1].depth_m not in filled_m:
            error = not_pushed(positions, index, triggers) or too_deep(positions, index)
            found += [error] if error else []
    return sorted(found, key=lambda each: each.entered_m)


def not_pushed(positions: Sequence[Position], index: int, triggers: Triggers) -> DepthError | None:
    """Next depth was pressed, but the probe stayed: the records repeat the last ones."""
    upper, lower = positions[index - 1], positions[index]
    slowness = list(_slowness_near(positions, index))
    if index < 1 or not slowness or len(upper.found) != len(lower.found):
        return None
    pairs = [
        (one, other, other.time_s - one.time_s)
        for one, other in zip(upper.found, lower.found, strict=True)
        if one.time_s and other.time_s
    ]
    if not pairs:
        return None
    late_s = fmean(each for _, _, each in pairs)
    blows = sum(1 / len(each.found[-1].stack.blows) for each in (upper, lower))
    noise_s2 = fmean(one.sigma_s**2 + other.sigma_s**2 for one, other, _ in pairs) / len(pairs)
    sigma_s = math.sqrt(blows * triggers.scatter_s**2 + noise_s2)
    steps_m = [b.depth_m - a.depth_m for a, b in pairwise(positions)]
    step_s = median(slowness) * min(lower.distance_m - upper.distance_m, median_low(steps_m))
    unmoved_s, pushed_s = (
        math.hypot(sigma_s, e * step_s) for e in (SETTLED_SCATTER, PUSHED_SCATTER)
    )
    against_pushed = min(((late_s - step_s) / pushed_s) ** 2 / 2, BOUNDARY)
    evidence = against_pushed - (late_s / unmoved_s) ** 2 / 2
    if step_s <= 0 or evidence + math.log(pushed_s / unmoved_s) < REPEATED_EVIDENCE:
        return None
    if fmean(_misfit(one, other) for one, other, _ in pairs) > REPEATED_MISFIT:
        return None
    about = {"depth_m": lower.depth_m, "above_m": upper.depth_m}
    said = notices.NOT_PUSHED_HERE(**about), notices.NOT_PUSHED(**about)
    return DepthError("not pushed", lower.depth_m, upper.depth_m, _ids(lower.blows), *said)


def _misfit(one: Measurement, other: Measurement) -> float:
    """The share of two records' energy that they do not have in common, less their noise."""
    offsets_s = REPEATED_PERIODS * one.period_s
    first, second = (e.stack.wave.at((e.time_s or 0.0) + offsets_s) for e in (one, other))
    # The picks are a little out, which the slope takes up.
    basis = np.array([first, np.gradient(first)]).T
    left = second - basis @ np.linalg.lstsq(basis, second, rcond=None)[0]
    noise = sum(e.stack.noise**2 / np.mean(v**2) for e, v in ((one, first), (other, second)))
    return float(left @ left / (second @ second) - 2 * noise)


def too_deep(
    positions: Sequence[Position], index: int, step_m: float | None = None
) -> DepthError | None:
    """Next depth pressed twice, or 80 typed for 8: a long interval that is crossed too soon."""
    steps_m = [lower.depth_m - upper.depth_m for upper, lower in pairwise(positions)]
    sides = steps_m[: index - 1][-NEIGHBOURS:], steps_m[index:][:NEIGHBOURS]
    # The step may be lengthened on purpose, and then the intervals below are long too.
    step_m = step_m or max((median_low(each) for each in sides if each), default=math.inf)
    if index < 1 or (steps := steps_m[index - 1] / step_m) < SKIPPED_STEPS:
        return None
    upper, lower = positions[index - 1], positions[index]
    # A skipped position in ground that stiffens is as slow as the faster of its neighbours.
    usual = min(filter(lambda each: each > 0, _slowness_near(positions, index, 1)), default=None)
    found = _slowness(upper, lower)
    share = found / usual if found is not None and usual else None
    about = {"depth_m": lower.depth_m, "above_m": upper.depth_m, "step_m": step_m}
    fitting_m, only = None, False
    if share is not None and 0 < share < FITTING_SLOWNESS:
        fitting_m = upper.depth_m + min(max(round(steps * share), 1), round(steps) - 1) * step_m
    elif steps >= ABSURD_STEPS or (share or 1.0) < 0:
        fitting_m, only = _gap_that_fits(positions[:index], lower, step_m), True
    if fitting_m is not None:
        about["fitting_m"] = fitting_m = round(fitting_m, DEPTH_DECIMALS)
        said = notices.TOO_DEEP_HERE(**about), notices.TOO_DEEP(**about)
        return DepthError("too deep", lower.depth_m, fitting_m, _ids(lower.blows), *said, only)
    # On our own rig one tap too many leaves a gap; after a long jump, a pick may be of noise.
    if lower.blows[0].timing != "file" or steps >= ABSURD_STEPS or (share or 1.0) < 0:
        gap = notices.GAP(**about)
        return DepthError("gap", lower.depth_m, lower.depth_m, _ids(lower.blows), gap, gap)
    return None


def _gap_that_fits(above: Sequence[Position], lost: Position, step_m: float) -> float | None:
    """One mistyped depth leaves a gap where it belongs."""
    for upper, lower in pairwise(above):
        is_gap = lower.depth_m - upper.depth_m >= SKIPPED_STEPS * step_m
        if is_gap and (upper.time_s or math.inf) < (lost.time_s or 0.0) < (lower.time_s or 0.0):
            return upper.depth_m + step_m
    return None


def not_advanced(
    positions: Sequence[Position],
    index: int,
    step_m: float | None = None,
    settled: int = 1,
) -> DepthError | None:
    """Next depth was forgotten: from some blow on, the waves come a step's time later.

    The first `settled` blows are taken to be at the depth entered.
    """
    here = positions[index]
    near = list(pairwise(positions[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS + 1]))
    step_m = step_m or (median_low([b.depth_m - a.depth_m for a, b in near]) if near else None)
    if not step_m or len(here.blows) < 2:
        return None
    # The blows in question must not count as the trigger's scatter.
    around = positions[max(index - SCATTER_FROM, 0) : index + SCATTER_FROM]
    triggers = Triggers.of(each.timed[:settled] if each is here else each.timed for each in around)
    slowness = [each for pair in near if (each := _slowness(*pair))]
    step_s = median(slowness or [(here.time_s or 0.0) / here.distance_m]) * step_m
    times_s = list(map(triggers.levelled_s, here.timed))
    usual = median_low([len(each.blows) for pair in near for each in pair] or [len(here.blows)])
    late_s = step_s
    if step_s > 0 and (first := _first_late(times_s, step_s, triggers.scatter_s, settled)):
        later = here.blows[here.blows.index(here.timed[first].blow) :]
        late_s = fmean(times_s[first:]) - fmean(times_s[:first])
    elif here is not positions[-1] and len(here.blows) >= 2 * usual and _is_slow(here, near):
        # Noise, a wave down the rods or a probe that turned can hide the lag itself.
        is_alike = len(here.timed) == len(here.blows)
        if is_alike and not _first_late(times_s, None, triggers.scatter_s, settled):
            return None
        later = here.blows[usual:]
    else:
        return None
    next_m = round(here.depth_m + step_m, DEPTH_DECIMALS)
    return DepthError(
        "not advanced",
        here.depth_m,
        next_m,
        _ids(later),
        notices.NOT_ADVANCED_HERE(late_s=round(late_s, 4), depth_m=next_m),
        notices.NOT_ADVANCED(count=len(later), depth_m=here.depth_m, fitting_m=next_m),
        # If the next depth has no blows, the operator typed the one after it rightly.
        any(a is here and b.depth_m > next_m + step_m / 2 for a, b in near),
    )


def _is_slow(here: Position, near: Sequence[tuple[Position, Position]]) -> bool:
    """Whether the two intervals that meet at a position take the time of three of the others."""
    timed = [(here in (a, b), b.time_s - a.time_s) for a, b in near if a.time_s and b.time_s]
    own, others = ([time_s for is_own, time_s in timed if is_own == each] for each in (True, False))
    return bool(own and others) and fmean(own) > SLOW_SHARE * median(others)


def _first_late(
    times_s: Sequence[float], step_s: float | None, scatter_s: float, settled: int
) -> int | None:
    """Where the blows split best into earlier and later, by more than chance and about a step."""
    best, best_score = None, SIGNIFICANT
    for first in range(settled, len(times_s)):
        earlier, later = times_s[:first], times_s[first:]
        late_s = fmean(later) - fmean(earlier)
        score = late_s / (scatter_s * math.sqrt(1 / len(earlier) + 1 / len(later)))
        is_lone = min(len(earlier), len(later)) == 1
        least, most = (LONE_SHARE, 1 / LONE_SHARE) if is_lone else (LEAST_SHARE, math.inf)
        fits = step_s is None or least < late_s / step_s < most
        if score > best_score and fits and min(later) > median(earlier) + late_s / 2:
            best, best_score = first, score
    return best


def _slowness(upper: Position, lower: Position) -> float | None:
    if upper.time_s is None or lower.time_s is None or lower.distance_m <= upper.distance_m:
        return None
    return (lower.time_s - upper.time_s) / (lower.distance_m - upper.distance_m)


def _slowness_near(
    positions: Sequence[Position], index: int, count: int = NEIGHBOURS
) -> Iterator[float]:
    """Of the intervals on each side of the one that ends at `index`; or else, from the source."""
    beside = positions[max(index - count - 1, 0) : index], positions[index : index + count + 1]
    found = [each for part in beside for pair in pairwise(part) if (each := _slowness(*pair))]
    top = positions[index - 1]
    yield from found or ([top.time_s / top.distance_m] if top.time_s else [])


def _ids(blows: Sequence[Blow]) -> tuple[str, ...]:
    return tuple(each.id for each in blows)
