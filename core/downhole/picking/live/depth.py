"""The shear blows at one depth, and what they say in the light of the depths above."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from downhole.picking.alignment import CLEAR, align
from downhole.picking.conditioning import Motion
from downhole.picking.live import intervals, slips
from downhole.picking.live.delay import delay
from downhole.picking.live.intervals import End, Measured
from downhole.picking.live.layers import THINNEST_M, Layers
from downhole.picking.live.progress import Progress, Slip
from downhole.picking.live.slips import Struck, Trigger
from downhole.picking.live.trail import Trail
from downhole.picking.stack_time import Measurement
from downhole.picking.stacking import Stack, stack
from downhole.picking.tracking import Arrival
from downhole.picking.verdict import Verdict, judge

MOST_BLOWS = 32  # stacked on the rig at one depth; the host stacks them all
KNOWN_SHAPE = 0.85  # likeness to the wave above at which a faint blow is plainly that wave


@dataclass(frozen=True)
class Above:
    """All that the depths already done have to say."""

    layers: Layers
    trail: Trail = field(default_factory=Trail)
    trigger: Trigger = field(default_factory=Trigger)
    last: End | None = None  # the deepest wave that was trusted


@dataclass(frozen=True)
class Routine:
    """How the sounding is worked."""

    one_sided: bool
    least_blows: int
    step_m: float | None

    def is_enough(self, sides: Sequence[str]) -> bool:
        return len(sides) >= self.least_blows and (self.one_sided or len(set(sides)) > 1)


@dataclass(frozen=True, eq=False)
class Single:
    """One blow, picked alone."""

    motion: Motion
    arrivals: tuple[Arrival, ...]  # at every receiver, or none if any was in doubt

    @property
    def struck(self) -> Struck:
        return Struck(self.motion.blow, self.arrivals[-1].time_s)


class Depth:
    def __init__(self, above: Above, routine: Routine) -> None:
        self.above = self.below = above  # below: what the next depth will have above it
        self._routine = routine
        self._singles: list[Single] = []
        self._done: list[Single] = []  # the blows that first made this depth enough

    def add(self, motion: Motion, period_s: float) -> Progress:
        self._singles = [*self._singles, self._alone(motion, period_s)][-MOST_BLOWS:]
        slip = self._not_advanced()
        moved = slip.blow_ids if slip else ()
        singles = [each for each in self._singles if each.motion.blow.id not in moved]
        singles = singles or self._done
        alignment = align([each.motion for each in singles], period_s)
        verdicts = list(map(self._known_by_shape, judge(alignment), singles))
        used = [each for each, verdict in zip(singles, verdicts, strict=True) if verdict.usable]
        progress = self._progress(verdicts, stack(alignment, verdicts), used)
        if slip is None:
            return progress
        heard = self._singles[-1].arrivals[-1].signal_to_noise
        return replace(
            progress,
            verdict=Verdict(motion.blow.id, "next depth", slip.reason, False, heard),
            intervals=tuple(replace(i, flags=(*i.flags, slip.reason)) for i in progress.intervals),
            complete=False,
            doubts=(slip.reason, *progress.doubts),
            slip=slip,
            another_blow_helps=False,
        )

    def _alone(self, motion: Motion, period_s: float) -> Single:
        alignment = align([motion], period_s)
        stacks = stack(alignment, judge(alignment))
        beside = next((each.arrivals for each in self._singles if each.arrivals), ())
        found = self.above.trail.find(stacks, beside)
        is_sure = len(found) == len(stacks) and all(each.is_sure for each in found)
        return Single(motion, tuple(found) if is_sure else ())

    def _known_by_shape(self, verdict: Verdict, single: Single) -> Verdict:
        """A blow is not weak if the wave of the depths above is plain in it."""
        is_plain = bool(single.arrivals and self.above.trail.above) and all(
            each.likeness >= KNOWN_SHAPE and each.signal_to_noise >= CLEAR / 1.5
            for each in single.arrivals
        )
        if verdict.grade == "weak" and verdict.usable and is_plain:
            return replace(verdict, grade="good", reason="")
        return verdict

    def _not_advanced(self) -> Slip | None:
        done, step_m = [each.struck for each in self._done], self._routine.step_m
        if not (done and step_m and self._singles[-1].arrivals and self.below.layers.slowness):
            return None
        layers = self.below.layers
        step_s = layers.time_s(layers.bottom_m + step_m) - layers.time_s(layers.bottom_m)
        later = [each.struck for each in self._singles if each.arrivals and each not in self._done]
        found = (
            slips.not_advanced(done, later[first:], self.above.trigger, step_s, step_m)
            for first in range(len(later))
        )
        return next(filter(None, found), None)

    def _progress(
        self, verdicts: Sequence[Verdict], stacks: Sequence[Stack], used: Sequence[Single]
    ) -> Progress:
        trail, self.below = self.above.trail, self.above
        if not (here := trail.find(stacks)):
            unpicked = tuple(map(Measurement, stacks))
            doubts = unpicked[0].flags if unpicked else ()
            return Progress("s", verdicts[-1], unpicked, doubts=doubts, another_blow_helps=True)
        clipped = ("the wave is clipped",) * any(v.grade == "clipped" and v.usable for v in verdicts)
        picks = {each.stack: trail.measure(each, here) for each in here}
        picks = {key: replace(each, flags=each.flags + clipped) for key, each in picks.items()}
        measurements = tuple(picks.get(each) or Measurement(each) for each in stacks)
        sides = [each.motion.blow.side for each in used]
        timed = [each for each in used if len(each.arrivals) == len(here)]
        trigger = self.above.trigger.extended([each.struck for each in timed])
        ends = [
            End(each, time_s, picks[each.stack].flags, trigger.scatter_s / math.sqrt(len(used)))
            for each in here
            if (time_s := picks[each.stack].time_s)
        ]
        measured, repeatability = self._measure(ends, timed)
        self.below = self._handed_down(here, ends, measured.layers, trigger)
        if not self._done and self._routine.is_enough([each.motion.blow.side for each in timed]):
            self._done = timed
        slip = self._too_deep(ends, measured)
        said = (slip.reason,) if slip else ()
        is_told = len(ends) > 1 or self._routine.one_sided or len(set(sides)) > 1
        told = tuple(replace(i, flags=said + i.flags) for i in measured.intervals if is_told)
        pick_flags = tuple(flag for each in measurements for flag in each.flags)
        return Progress(
            "s",
            verdicts[-1],
            measurements,
            told,
            self._routine.is_enough(sides) and not pick_flags,
            min(each.signal_to_noise for each in here) if len(here) == len(stacks) else 0.0,
            tuple(dict.fromkeys(said + pick_flags + self._own_flags(told))),
            slip,
            repeatability,
            measured.another_blow_helps,
        )

    def _own_flags(self, told: Sequence[intervals.Interval]) -> tuple[str, ...]:
        """An interval also carries the flags of the pick above, which were said in their time."""
        old = self.above.last.flags if self.above.last else ()
        return tuple(flag for each in told for flag in each.flags if flag not in old)

    def _measure(self, ends: Sequence[End], timed: Sequence[Single]) -> tuple[Measured, float | None]:
        """The intervals, and the repeatability of the least repeatable."""
        layers, last = self.above.layers, self.above.last
        if not ends:
            return Measured(layers), None
        lobe = self.above.trail.lobe([each.arrival for each in ends])
        if len(ends) > 1:
            delays_s = [
                [delay(each.arrivals[upper], each.arrivals[lower], lobe).seconds for each in timed]
                for upper, lower in itertools.pairwise(range(len(ends)))
            ]
            errors_s = [statistics.stdev(d) / len(d) ** 0.5 if d[1:] else 0.0 for d in delays_s]
            spreads = [each for d in delays_s if (each := intervals.repeatability(d)) is not None]
            measured = intervals.between_receivers(layers, ends, lobe, errors_s)
            return measured, max(spreads, default=None)
        if last is None:
            spread = intervals.repeatability([each.struck.time_s for each in timed])
            return intervals.from_the_beam(layers, ends[0]), spread
        if ends[0].depth_m < last.depth_m + THINNEST_M:
            return Measured(layers), None
        spread = intervals.repeatability([s.struck.time_s - last.arrival.time_s for s in timed])
        return intervals.between_depths(layers, last, ends[0], lobe), spread

    def _handed_down(
        self, here: Sequence[Arrival], ends: Sequence[End], layers: Layers, trigger: Trigger
    ) -> Above:
        trail = self.above.trail.extended(here)
        if ends and ends[-1].arrival in trail.above and layers is not self.above.layers:
            return Above(layers, trail, trigger, ends[-1])
        return replace(self.above, trail=trail, trigger=trigger)

    def _too_deep(self, ends: Sequence[End], measured: Measured) -> Slip | None:
        layers, last, step_m = self.above.layers, self.above.last, self._routine.step_m
        if not (ends and last and step_m):
            return None
        step_s = layers.time_s(last.depth_m + step_m) - layers.time_s(last.depth_m)
        steps = (ends[-1].arrival.time_s - last.arrival.time_s) / step_s if step_s > 0 else 1e9
        blows = [each.motion.blow for each in self._singles]
        return slips.too_deep(blows, last.arrival.stack.position_m, step_m, steps)
