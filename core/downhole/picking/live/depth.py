"""The shear blows at one depth, and what they say in the light of the depths above."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from downhole.picking.live import intervals, slips
from downhole.picking.live.delay import delay, in_one_blow
from downhole.picking.live.intervals import End, Measured
from downhole.picking.live.layers import Layers
from downhole.picking.live.progress import Interval, Progress, Slip
from downhole.picking.live.slips import Struck, Trigger
from downhole.picking.live.trail import Trail
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.alignment import Alignment, Member, align
from downhole.picking.stacks.conditioning import Motion
from downhole.picking.stacks.stack_time import Measurement
from downhole.picking.stacks.stacking import Stack, stack
from downhole.picking.stacks.verdict import Verdict, judge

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

    def has_its_sides(self, motions: Sequence[Motion]) -> bool:
        return self.one_sided or len({each.blow.side for each in motions}) > 1

    def is_enough(self, motions: Sequence[Motion]) -> bool:
        return len(motions) >= self.least_blows and self.has_its_sides(motions)


class Timed(NamedTuple):
    """A blow that matches the others."""

    member: Member
    lag_s: float  # behind their stack


class Depth:
    """Blows join one by one. `below` is always what the next depth would have above it."""

    def __init__(self, above: Above, routine: Routine, from_m: float) -> None:
        self.above = self.below = above
        self._routine, self._from_m = routine, from_m  # where the probe was last struck
        self._motions: list[Motion] = []
        self.sure: list[Arrival] = []  # in the last stack that left no doubt
        self._done: list[Struck] = []  # the blows that first made this depth enough
        self._later: list[Struck] = []  # those since, each picked alone
        self._delays_s: dict[str, list[float]] = {}  # from receiver to receiver, by blow

    def add(self, motion: Motion, period_s: float) -> Progress:
        self._motions = [*self._motions, motion][-MOST_BLOWS:]
        alone = self._alone(motion, period_s) if self._done else None
        if alone:
            self._later = [*self._later, Struck(motion.blow, alone.time_s)][1 - MOST_BLOWS :]
        slip = self._not_advanced()
        moved = slip.blow_ids if slip else ()
        motions = [each for each in self._motions if each.blow.id not in moved]
        alignment = align(motions, period_s, centre_s=self.sure[-1].time_s if self.sure else None)
        progress = self._progress(alignment, judge(alignment))
        verdict = progress.verdict
        if slip and alone:
            verdict = Verdict(
                motion.blow.id, "next depth", slip.reason, False, alone.signal_to_noise
            )
        elif verdict.grade == "weak" and verdict.usable and self._is_plain(motion, period_s):
            verdict = replace(verdict, grade="good", reason="")
        progress = replace(progress, verdict=verdict)
        return _with_slip(progress, slip) if slip else progress

    def _alone(self, motion: Motion, period_s: float) -> Arrival | None:
        """The wave at the deepest receiver in one blow, whenever it comes and however turned."""
        alignment = align([motion], period_s)
        found = self.above.trail.find(stack(alignment, judge(alignment))[-1:], self.sure)
        return next((each for each in found if each.is_sure), None)

    def _is_plain(self, motion: Motion, period_s: float) -> bool:
        """A blow is not weak if the wave of the depths above is plain in it."""
        found = self._alone(motion, period_s) if self.above.trail.above else None
        return bool(
            found and found.likeness >= KNOWN_SHAPE and found.signal_to_noise >= KNOWN_CLEAR
        )

    def _not_advanced(self) -> Slip | None:
        if not (self._later and (step_m := self._routine.step_m) and self.below.layers.slowness):
            return None
        step_s = self.below.layers.further_s(step_m)
        found = (
            slips.not_advanced(self._done, self._later[first:], self.above.trigger, step_s, step_m)
            for first in range(len(self._later))
        )
        return next(filter(None, found), None)

    def _progress(self, alignment: Alignment, verdicts: Sequence[Verdict]) -> Progress:
        stacks, self.below = stack(alignment, verdicts), self.above
        here = self.above.trail.find(stacks)
        members = [m for m, v in zip(alignment.members, verdicts, strict=True) if v.usable]
        used = [each.motion for each in members]
        measurements = self._picks(used, stacks, here)
        flags = tuple(flag for each in measurements for flag in each.flags)
        if not here:
            return Progress(
                "s", verdicts[-1], measurements, doubts=flags[:1], another_blow_helps=True
            )
        timed = [Timed(*e) for e in zip(members, stacks[0].lags_s, strict=True) if e[0].is_matched]
        struck = [Struck(each.motion.blow, here[-1].time_s + lag_s) for each, lag_s in timed]
        if len(here) == len(stacks) and all(each.is_sure for each in here):
            self.sure = here
            if not self._done and self._routine.is_enough(used):
                self._done = struck or [Struck(used[0].blow, here[-1].time_s)]
        trigger = self.above.trigger.extended(struck)
        ends = _ends(here, measurements, trigger.scatter_s / math.sqrt(len(used)))
        measured = self._measure(ends, alignment, timed)
        self.below = self._handed_down(here, ends, measured.layers, trigger)
        told = self._told(measured.intervals, used)
        # An interval also carries the flags of the pick above, which were said in their time.
        old = self.above.last.flags if self.above.last else ()
        new = (flag for each in told for flag in each.flags if flag not in old)
        progress = Progress(
            "s",
            verdicts[-1],
            measurements,
            told,
            self._routine.is_enough(used) and not flags,
            min(each.signal_to_noise for each in here) if len(here) == len(stacks) else 0.0,
            tuple(dict.fromkeys([*flags, *new])),
            repeatability=measured.repeatability,
            another_blow_helps=measured.another_blow_helps,
        )
        slip = self._too_deep(ends)
        return _with_slip(progress, slip) if slip else progress

    def _picks(
        self, used: Sequence[Motion], stacks: Sequence[Stack], here: Sequence[Arrival]
    ) -> tuple[Measurement, ...]:
        clipped = ("the wave is clipped",) * any(each.harmed for each in used)
        picks = (self.above.trail.measure(each, here) for each in here)
        found = {each.stack: replace(each, flags=each.flags + clipped) for each in picks}
        return tuple(found.get(each) or Measurement(each) for each in stacks)

    def _measure(
        self, ends: Sequence[End], alignment: Alignment, timed: Sequence[Timed]
    ) -> Measured:
        layers, last = self.above.layers, self.above.last
        if not ends:
            return Measured(layers)
        arrivals, lags_s = [each.arrival for each in ends], [lag_s for _, lag_s in timed]
        lobe = self.above.trail.lobe(arrivals)
        if len(ends) == 1 and last:
            return intervals.between_depths(layers, last, ends[0], lobe, lags_s)
        if len(ends) == 1:
            return intervals.from_the_beam(layers, ends[0], lags_s)
        by_blow_s = []
        for member, lag_s in timed:
            blow_id = member.motion.blow.id
            if len(self._delays_s.get(blow_id, ())) != len(ends) - 1:
                own = [in_one_blow(each, alignment, member, lag_s) for each in arrivals]
                self._delays_s[blow_id] = [delay(*pair, lobe).seconds for pair in pairwise(own)]
            by_blow_s.append(self._delays_s[blow_id])
        return intervals.between_receivers(layers, ends, lobe, by_blow_s)

    def _told(self, found: tuple[Interval, ...], used: Sequence[Motion]) -> tuple[Interval, ...]:
        """An interval between depths waits until each side that is to be struck has been."""
        if any(each.is_true for each in found) or self._routine.has_its_sides(used):
            return found
        if not self._routine.has_its_sides(self._motions):
            return ()
        return _flagged(found, "only one side gave a usable blow")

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
        delay_s = ends[-1].arrival.time_s - last.arrival.time_s
        blows = [each.blow for each in self._motions]
        return slips.too_deep(blows, self._from_m, step_m, delay_s, self.above.layers)


def _ends(here: Sequence[Arrival], picks: Sequence[Measurement], trigger_s: float) -> list[End]:
    """The receivers that have a time and are in the ground."""
    return [
        End(arrival, pick.time_s, pick.flags, trigger_s)
        for arrival in here
        for pick in picks
        if pick.stack is arrival.stack and pick.time_s and arrival.stack.receiver.depth_m > 0
    ]


def _flagged(found: Sequence[Interval], flag: str) -> tuple[Interval, ...]:
    return tuple(replace(each, flags=(flag, *each.flags)) for each in found)


def _with_slip(progress: Progress, slip: Slip) -> Progress:
    """Rock can look like a depth entered too deep, so that slip leaves a depth complete."""
    return replace(
        progress,
        intervals=_flagged(progress.intervals, slip.reason),
        complete=progress.complete and slip.kind == "too deep",
        doubts=(slip.reason, *progress.doubts),
        slip=slip,
        another_blow_helps=False,
    )
