"""The shear blows at one depth, and what they say in the light of the depths above."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from downhole.picking.alignment import align
from downhole.picking.conditioning import Motion
from downhole.picking.live import intervals, slips
from downhole.picking.live.delay import delay
from downhole.picking.live.intervals import End, Measured
from downhole.picking.live.layers import Layers
from downhole.picking.live.progress import Interval, Progress, Slip
from downhole.picking.live.slips import Struck, Trigger
from downhole.picking.live.trail import Trail
from downhole.picking.stack_time import Measurement
from downhole.picking.stacking import Stack, stack
from downhole.picking.tracking import Arrival
from downhole.picking.verdict import Verdict, judge

MOST_BLOWS = 32  # stacked on the rig at one depth; the host stacks them all
# A faint blow is plainly the wave of the depths above at this likeness and signal to noise.
KNOWN_SHAPE = 0.85
KNOWN_CLEAR = 4.0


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

    def has_its_sides(self, singles: Sequence["Single"]) -> bool:
        return self.one_sided or len({each.motion.blow.side for each in singles}) > 1

    def is_enough(self, singles: Sequence["Single"]) -> bool:
        return len(singles) >= self.least_blows and self.has_its_sides(singles)


@dataclass(frozen=True, eq=False)
class Single:
    """One blow, picked alone."""

    motion: Motion
    arrivals: tuple[Arrival, ...]  # at every receiver, or none if any was in doubt
    delays_s: tuple[float, ...]  # from each receiver to the next

    @property
    def struck(self) -> Struck:
        return Struck(self.motion.blow, self.arrivals[-1].time_s)


class Depth:
    def __init__(self, above: Above, routine: Routine, from_m: float) -> None:
        self.above = self.below = above  # below: what the next depth will have above it
        self._routine, self._from_m = routine, from_m  # where the probe was last struck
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
        if not found or len(found) < len(stacks) or not all(each.is_sure for each in found):
            return Single(motion, (), ())
        pairs = itertools.pairwise(found)
        delays_s = (delay(*pair, self.above.trail.lobe(found)).seconds for pair in pairs)
        return Single(motion, tuple(found), tuple(delays_s))

    def _known_by_shape(self, verdict: Verdict, single: Single) -> Verdict:
        """A blow is not weak if the wave of the depths above is plain in it."""
        is_plain = bool(single.arrivals and self.above.trail.above) and all(
            each.likeness >= KNOWN_SHAPE and each.signal_to_noise >= KNOWN_CLEAR
            for each in single.arrivals
        )
        if verdict.grade == "weak" and verdict.usable and is_plain:
            return replace(verdict, grade="good", reason="")
        return verdict

    def _not_advanced(self) -> Slip | None:
        done, step_m = [each.struck for each in self._done], self._routine.step_m
        if not (done and step_m and self._singles[-1].arrivals and self.below.layers.slowness):
            return None
        step_s = self.below.layers.further_s(step_m)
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
        here = trail.find(stacks)
        measurements = self._picks(verdicts, stacks, here)
        flags = tuple(flag for each in measurements for flag in each.flags)
        if not here:
            return Progress(
                "s", verdicts[-1], measurements, doubts=flags[:1], another_blow_helps=True
            )
        timed = [each for each in used if len(each.arrivals) == len(here)]
        if not self._done and self._routine.is_enough(timed):
            self._done = timed
        trigger = self.above.trigger.extended([each.struck for each in timed])
        ends = [
            End(arrival, pick.time_s, pick.flags, trigger.scatter_s / math.sqrt(len(used)))
            for arrival in here
            for pick in measurements
            if pick.stack is arrival.stack and pick.time_s
        ]
        measured = self._measure(ends, timed)
        self.below = self._handed_down(here, ends, measured.layers, trigger)
        slip = self._too_deep(ends)
        told = self._told(measured.intervals, used, slip)
        # An interval also carries the flags of the pick above, which were said in their time.
        old = self.above.last.flags if self.above.last else ()
        new = (flag for each in told for flag in each.flags if flag not in old)
        return Progress(
            "s",
            verdicts[-1],
            measurements,
            told,
            self._routine.is_enough(used) and not flags,
            min(each.signal_to_noise for each in here) if len(here) == len(stacks) else 0.0,
            tuple(dict.fromkeys([*([slip.reason] if slip else []), *flags, *new])),
            slip,
            measured.repeatability,
            measured.another_blow_helps,
        )

    def _picks(
        self, verdicts: Sequence[Verdict], stacks: Sequence[Stack], here: Sequence[Arrival]
    ) -> tuple[Measurement, ...]:
        clipped = tuple({v.reason for v in verdicts if v.grade == "clipped" and v.usable})
        picks = (self.above.trail.measure(each, here) for each in here)
        found = {each.stack: replace(each, flags=each.flags + clipped) for each in picks}
        return tuple(found.get(each) or Measurement(each) for each in stacks)

    def _measure(self, ends: Sequence[End], timed: Sequence[Single]) -> Measured:
        layers, last = self.above.layers, self.above.last
        if not ends:
            return Measured(layers)
        lobe = self.above.trail.lobe([each.arrival for each in ends])
        if len(ends) > 1:
            return intervals.between_receivers(layers, ends, lobe, [s.delays_s for s in timed])
        times_s = [each.struck.time_s for each in timed]
        if last is None:
            return intervals.from_the_beam(layers, ends[0], times_s)
        return intervals.between_depths(layers, last, ends[0], lobe, times_s)

    def _told(
        self, found: Sequence[Interval], used: Sequence[Single], slip: Slip | None
    ) -> tuple[Interval, ...]:
        """An interval between depths waits until each side that is to be struck has been."""
        flags = [slip.reason] if slip else []
        if not any(each.is_true for each in found) and not self._routine.has_its_sides(used):
            if not self._routine.has_its_sides(self._singles):
                return ()
            flags.append("only one side gave a usable blow")
        return tuple(replace(each, flags=(*flags, *each.flags)) for each in found)

    def _handed_down(
        self, here: Sequence[Arrival], ends: Sequence[End], layers: Layers, trigger: Trigger
    ) -> Above:
        trail = self.above.trail.extended(here)
        if ends and ends[-1].arrival in trail.above and layers is not self.above.layers:
            return Above(layers, trail, trigger, ends[-1])
        return replace(self.above, trail=trail, trigger=trigger)

    def _too_deep(self, ends: Sequence[End]) -> Slip | None:
        last, step_m = self.above.last, self._routine.step_m
        if not (ends and last and step_m) or last.arrival.stack.position_m != self._from_m:
            return None
        if (step_s := self.above.layers.further_s(step_m)) <= 0:
            return None
        steps = (ends[-1].arrival.time_s - last.arrival.time_s) / step_s
        blows = [each.motion.blow for each in self._singles]
        return slips.too_deep(blows, self._from_m, step_m, steps)
