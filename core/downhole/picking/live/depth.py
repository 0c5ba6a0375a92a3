"""The shear blows at one depth, and what they say in the light of the depths above."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

from downhole.notices.catalogue import picking as notices
from downhole.picking import depth_errors
from downhole.picking.depth_errors import DepthError, Position
from downhole.picking.live import intervals
from downhole.picking.live.history import PickHistory
from downhole.picking.live.intervals import End, MeasuredIntervals
from downhole.picking.live.layers import Layers
from downhole.picking.live.progress import Interval, Progress
from downhole.picking.s_wave import tracking
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.stacks.alignment import Alignment, Member, align
from downhole.picking.stacks.conditioning import Band, Motion, Receiver
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.stacking import Stack, stack
from downhole.picking.stacks.triggers import TimedBlow, Triggers
from downhole.picking.stacks.verdict import Verdict, check_blows
from downhole.picking.waves.scan import CoherentWave

MOST_BLOWS = 32  # stacked on the rig at one depth; the host stacks them all
REMEMBERED = 12  # positions, which give the trigger's scatter and the usual step
# A faint blow is plainly the wave of the depths above at this correlation and signal to noise.
PLAIN_CORRELATION = 0.85
PLAIN_SIGNAL_TO_NOISE = 4.0


@dataclass(frozen=True)
class Above:
    """All that the depths already done have to say."""

    layers: Layers
    history: PickHistory = field(default_factory=PickHistory)
    positions: tuple[Position, ...] = ()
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


@dataclass(frozen=True, eq=False)
class _Stacked:
    alignment: Alignment
    verdicts: Sequence[Verdict]
    stacks: Sequence[Stack]
    arrivals: list[Arrival]

    @property
    def is_sure(self) -> bool:
        return 0 < len(self.stacks) == sum(each.is_sure for each in self.arrivals)


class Depth:
    """Blows join one by one. `below` is always what the next depth would have above it."""

    def __init__(self, depth_m: float, above: Above, routine: Routine) -> None:
        self.depth_m, self.routine = depth_m, routine
        self.above = self.below = above
        self.sure: list[Arrival] = []  # in the last stack that left no doubt
        self._motions: list[Motion] = []
        self._wave: CoherentWave | None = None  # where a scan has shown the way
        self._done: Position | None = None  # when its blows were first enough
        self._later: list[TimedBlow] = []  # those since, each picked alone
        self._delays_s: dict[str, list[float]] = {}  # from receiver to receiver, by blow

    def add_all(self, motions: Sequence[Motion], band: Band, wave: CoherentWave) -> Progress:
        """Blows that are too few to finish the depth need not be picked on the way."""
        first = next(
            (i for i in range(len(motions)) if self.routine.is_enough(motions[: i + 1])),
            len(motions) - 1,
        )
        self._motions = list(motions[:first])
        return [self.add(each, band, wave) for each in motions[first:]][-1]

    def add(
        self,
        motion: Motion,
        band: Band,
        wave: CoherentWave | None = None,
        tell: Callable[[Progress], None] = lambda _: None,
    ) -> Progress:
        self._motions, self._wave = [*self._motions, motion][-MOST_BLOWS:], wave or self._wave
        alone = self._alone(motion, band) if self._done else None
        if alone:
            self._later = [*self._later, TimedBlow(motion.blow, alone.time_s)][1 - MOST_BLOWS :]
        error = self._not_advanced()
        moved = error.blow_ids if error else ()
        stacked = self._stacked([each for each in self._motions if each.blow.id not in moved], band)
        measurements = self._picks(stacked, band)
        tell(Progress("s", stacked.verdicts[-1], measurements))
        progress = self._progress(stacked, measurements)
        verdict = progress.verdict
        if error and alone:
            ratio = alone.signal_to_noise
            verdict = Verdict(motion.blow.id, "next depth", error.reason, False, ratio)
        elif verdict.grade == "weak" and verdict.usable and self._is_plain(motion, band):
            verdict = replace(verdict, grade="good", reason="")
        progress = replace(progress, verdict=verdict)
        return _with_error(progress, error) if error else progress

    def _stacked(self, motions: Sequence[Motion], band: Band) -> _Stacked:
        """Where the wave is expected; or, since a depth may be wrong, wherever it is plain."""
        expected = self._looked(motions, band, self._expected_s(band))
        if expected.is_sure or self._wave or not self.above.history.above:
            return expected
        anywhere = self._looked(motions, band, None)
        is_plain = anywhere.is_sure and all(
            e.correlation > PLAIN_CORRELATION for e in anywhere.arrivals
        )
        return anywhere if is_plain else expected

    def _expected_s(self, band: Band) -> Callable[[Receiver], float] | None:
        if self._wave:
            return self._wave.time_at
        known = self.sure or self.above.history.above
        return cache(lambda e: tracking.expected(e, known, band.period_s)[0]) if known else None

    def _looked(
        self, motions: Sequence[Motion], band: Band, wave_s: Callable[[Receiver], float] | None
    ) -> _Stacked:
        centre_s = wave_s(motions[0].channels[0][0]) if wave_s else None
        alignment = align(motions, band.period_s, centre_s=centre_s)
        verdicts = check_blows(alignment)
        stacks = stack(alignment, verdicts, wave_s)
        path_s = self._wave.crests_s if self._wave and wave_s else {}
        found = self.above.history.find(stacks, path_s, self.sure, moveout=wave_s is not None)
        return _Stacked(alignment, verdicts, stacks, found)

    def _alone(self, motion: Motion, band: Band) -> Arrival | None:
        """The wave at the deepest receiver in one blow, however the probe has turned."""
        found = self._stacked([motion], band)
        return found.arrivals[-1] if found.is_sure else None

    def _is_plain(self, motion: Motion, band: Band) -> bool:
        """A blow is not weak if the wave of the depths above is plain in it."""
        found = self._alone(motion, band) if self.above.history.above else None
        return bool(
            found
            and found.correlation >= PLAIN_CORRELATION
            and found.signal_to_noise >= PLAIN_SIGNAL_TO_NOISE
        )

    def _not_advanced(self) -> DepthError | None:
        if not (self._done and self._later):
            return None
        done, timed = self._done, (*self._done.timed, *self._later)
        here = replace(done, blows=tuple(each.blow for each in timed), timed=timed)
        positions = [*self.above.positions, here]
        return depth_errors.not_advanced(
            positions, len(positions) - 1, self.routine.step_m, len(done.timed)
        )

    def _picks(self, stacked: _Stacked, band: Band) -> tuple[Measurement, ...]:
        checked = zip(stacked.alignment.members, stacked.verdicts, strict=True)
        clipped = (notices.CLIPPED(),) * any(m.is_harmed and v.usable for m, v in checked)
        picks = (self.above.history.measure(e, stacked.arrivals, band) for e in stacked.arrivals)
        found = {each.stack: replace(each, flags=each.flags + clipped) for each in picks}
        return tuple(found.get(each) or Measurement(each) for each in stacked.stacks)

    def _progress(self, stacked: _Stacked, measurements: tuple[Measurement, ...]) -> Progress:
        here, verdict, self.below = stacked.arrivals, stacked.verdicts[-1], self.above
        flags = tuple(flag for each in measurements for flag in each.flags)
        if not here:
            return Progress("s", verdict, measurements, warnings=flags[:1], another_blow_helps=True)
        checked = zip(stacked.alignment.members, stacked.verdicts, strict=True)
        members = [member for member, each in checked if each.usable]
        used = [each.motion for each in members]
        lags_s = {
            m: s for m, s in zip(members, stacked.stacks[0].lags_s, strict=True) if m.is_matched
        }
        timed = tuple(TimedBlow(m.motion.blow, here[-1].time_s + s) for m, s in lags_s.items())
        position = Position(self.depth_m, tuple(e.blow for e in self._motions), timed, measurements)
        if stacked.is_sure:
            self.sure = here
            if not self._done and self.routine.is_enough(used):
                self._done = replace(
                    position, timed=timed or (TimedBlow(used[0].blow, here[-1].time_s),)
                )
        positions = (*self.above.positions, position)[-REMEMBERED:]
        triggers = Triggers.of(each.timed for each in positions)
        ends = self._ends(here, measurements, triggers.scatter_s / math.sqrt(len(used)))
        measured = self._measure(ends, stacked.alignment, lags_s)
        self.below = self._handed_down(here, ends, measured.layers, positions)
        told = self._told(measured.intervals, used)
        # An interval also carries the flags of the pick above, which were said in their time.
        old = self.above.last.flags if self.above.last else ()
        new = (flag for each in told for flag in each.flags if flag not in old)
        progress = Progress(
            "s",
            verdict,
            measurements,
            told,
            self.routine.is_enough(used) and not flags,
            min(each.signal_to_noise for each in here) if len(here) == len(measurements) else 0.0,
            tuple(dict.fromkeys([*flags, *new])),
            repeatability=measured.repeatability,
            another_blow_helps=measured.another_blow_helps,
        )
        last = len(positions) - 1
        error = depth_errors.too_deep(positions, last, self.routine.step_m)
        if self.routine.has_its_sides(used):
            error = depth_errors.not_pushed(positions, last, triggers) or error
        return _with_error(progress, error) if error and error.kind != "gap" else progress

    def _ends(
        self, here: Sequence[Arrival], picks: Sequence[Measurement], trigger_s: float
    ) -> list[End]:
        """The receivers that have a time and are in the ground."""
        wavelet = self.above.history.wavelet(here)
        return [
            End(arrival, pick.time_s, pick.flags, trigger_s, wavelet)
            for arrival in here
            for pick in picks
            if pick.stack is arrival.stack and pick.time_s and arrival.stack.receiver.depth_m > 0
        ]

    def _measure(
        self, ends: Sequence[End], alignment: Alignment, lags_s: dict[Member, float]
    ) -> MeasuredIntervals:
        layers, last = self.above.layers, self.above.last
        if not ends:
            return MeasuredIntervals(layers)
        if len(ends) == 1 and last:
            return intervals.between_depths(layers, last, ends[0], list(lags_s.values()))
        if len(ends) == 1:
            return intervals.from_the_beam(layers, ends[0], list(lags_s.values()))
        for member, lag_s in lags_s.items():
            if len(self._delays_s.get(member.motion.blow.id, ())) != len(ends) - 1:
                own = [_in_one_blow(each, alignment, member, lag_s) for each in ends]
                delays_s = [intervals.travel(*pair).seconds for pair in pairwise(own)]
                self._delays_s[member.motion.blow.id] = delays_s
        by_blow_s = [self._delays_s[member.motion.blow.id] for member in lags_s]
        return intervals.between_receivers(layers, ends, by_blow_s)

    def _told(self, found: tuple[Interval, ...], used: Sequence[Motion]) -> tuple[Interval, ...]:
        """An interval between depths waits until each side that is to be struck has been."""
        if any(each.is_true for each in found) or self.routine.has_its_sides(used):
            return found
        if not self.routine.has_its_sides(self._motions):
            return ()
        return tuple(each.flagged(notices.ONE_SIDE()) for each in found)

    def _handed_down(
        self,
        here: Sequence[Arrival],
        ends: Sequence[End],
        layers: Layers,
        positions: tuple[Position, ...],
    ) -> Above:
        history = self.above.history.extended(here)
        if ends and ends[-1].arrival in history.above and layers is not self.above.layers:
            return Above(layers, history, positions, ends[-1])
        return replace(self.above, history=history, positions=positions)


def _in_one_blow(end: End, alignment: Alignment, member: Member, lag_s: float) -> End:
    """A stack's arrival as one of its blows recorded it."""
    arrival, whole = end.arrival, end.arrival.stack
    rows = [i for i, (receiver, _) in enumerate(alignment.channels) if receiver == whole.receiver]
    wave = member.series.holding(whole.direction @ member.series.values[rows])
    own = replace(arrival, stack=replace(whole, wave=wave), time_s=arrival.time_s + lag_s)
    return replace(end, arrival=own)


def _with_error(progress: Progress, error: DepthError) -> Progress:
    """Rock can look like the other errors, so they leave a depth complete if it is confirmed."""
    return replace(
        progress.warned(error.reason),
        complete=progress.complete and error.kind != "not advanced",
        depth_error=error,
        another_blow_helps=False,
    )
