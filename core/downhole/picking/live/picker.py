"""Picking on the rig: a blow at a time, with only the depths already done to lean on."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from downhole.blow import Blow
from downhole.pick import Wave
from downhole.picking import features, s_wave, tracking
from downhole.picking.alignment import CLEAR, Alignment, align
from downhole.picking.conditioning import Band, Motion, choose_band, condition
from downhole.picking.live.progress import Interval, Progress
from downhole.picking.p_wave import measure_p_wave
from downhole.picking.settings import PickSettings
from downhole.picking.stack_time import Measurement
from downhole.picking.stacking import Stack, stack
from downhole.picking.tracking import Arrival
from downhole.picking.verdict import MISTIMED_S, Verdict, judge, judge_tap
from downhole.velocity.interval import interval_velocity

REMEMBERED = 24  # arrivals; memory and time must not grow with depth
MOST_BLOWS = 32  # stacked on the rig at one depth; the host stacks them all


@dataclass
class LivePicker:
    """One sounding's picker. Give it the blows in the order struck."""

    offset_m: float
    one_sided: bool = False
    step_m: float | None = None
    least_blows: int | None = None
    _bands: dict[Wave, Band] = field(default_factory=dict)
    _depth_m: float | None = None
    _motions: dict[Wave, list[Motion]] = field(default_factory=dict)  # at this depth
    _above: list[Arrival] = field(default_factory=list)
    _here: list[Arrival] = field(default_factory=list)
    _top: list[Arrival] = field(default_factory=list)  # kept for good: they give the lag

    def add(self, blow: Blow) -> Progress:
        if blow.side == "tap":
            return Progress("s", judge_tap(blow))
        wave: Wave = "p" if blow.side == "vertical" else "s"
        if blow.depth_m != self._depth_m:
            self._move_to(blow.depth_m)
        band = self._bands.get(wave) or choose_band([blow], PickSettings())
        motion = condition(blow, band, self.offset_m) if band else None
        if band is None or motion is None:
            return Progress(wave, Verdict(blow.id, "dead channel", "every channel is dead", False))
        motions = [*self._motions.get(wave, []), motion][-MOST_BLOWS:]
        alignment = align(motions, band.period_s)
        verdicts = judge(alignment)
        # Noise from a false trigger must not choose the filter for the rest of the hole.
        if wave in self._bands or verdicts[-1].signal_to_noise >= CLEAR:
            self._bands[wave], self._motions[wave] = band, motions
        stacks = stack(alignment, verdicts)
        if wave == "p":
            return Progress(wave, verdicts[-1], tuple(measure_p_wave(stacks)))
        return self._shear(verdicts[-1], stacks, _doubts(alignment, verdicts))

    def _move_to(self, depth_m: float) -> None:
        sure = [each for each in self._here if each.is_sure]
        self._above = (self._above + sure)[-REMEMBERED:]
        self._top = _highest(self._top + sure)
        self._depth_m, self._motions, self._here = depth_m, {}, []

    def _shear(
        self, verdict: Verdict, stacks: Sequence[Stack], doubts: tuple[str, ...]
    ) -> Progress:
        self._here = []
        for each in stacks:
            known = self._above + [arrival for arrival in self._here if arrival.is_sure]
            arrival = tracking.follow(each, known) if known else tracking.seed(each)
            if arrival and s_wave.is_arrival(arrival):
                self._here.append(arrival)
        if not self._here:
            return Progress("s", verdict, tuple(map(Measurement, stacks)))
        lobe, lag_s = _tie(tuple(_highest(self._top + self._here)))

        def measured(arrival: Arrival) -> Measurement:
            return s_wave.measurement(arrival, features.marks(arrival, lobe).crossover, lag_s)

        found = {
            each.stack: replace(each, flags=each.flags + doubts)
            for each in map(measured, self._here)
        }
        measurements = [found.get(each) or Measurement(each) for each in stacks]
        both_sides = len(stacks[0].sides) == 2 or self.one_sided
        ends = list(found.values())
        if len(stacks) == 1:
            other = [a for a in self._above if a.stack.receiver != stacks[0].receiver]
            ends += map(measured, tracking.nearest(stacks[0].receiver, other, 1))
        return Progress(
            "s",
            verdict,
            tuple(measurements),
            self._intervals(ends, is_true=len(stacks) > 1) if both_sides else (),
            both_sides and not any(each.flags for each in measurements),
            min(each.signal_to_noise for each in self._here) if len(found) == len(stacks) else 0.0,
            tuple(dict.fromkeys(flag for each in measurements for flag in each.flags)),
        )

    def _intervals(self, ends: Sequence[Measurement], is_true: bool) -> tuple[Interval, ...]:
        points = sorted(
            (each.stack.receiver.depth_m, each.time_s, each.flags) for each in ends if each.time_s
        )
        if len(points) == 1 and not self._above and not is_true:  # the first depth: from the beam
            depth_m, time_s, flags = points[0]
            velocity = interval_velocity(0.0, float(np.hypot(depth_m, self.offset_m)), 0.0, time_s)
            return (Interval(0.0, depth_m, velocity, False, flags),)
        intervals = []
        for (top_m, top_s, above), (bottom_m, bottom_s, below) in itertools.pairwise(points):
            flags = tuple(dict.fromkeys(above + below))
            velocity = interval_velocity(top_m, bottom_m, self.offset_m, bottom_s - top_s)
            flags += ("the wave came no later than at the depth above",) * (velocity is None)
            intervals.append(Interval(top_m, bottom_m, velocity, is_true, flags))
        return tuple(intervals)


def _doubts(alignment: Alignment, verdicts: Sequence[Verdict]) -> tuple[str, ...]:
    """What is wrong with the stack as a whole, whatever the last blow was like."""
    doubts = ["the wave is clipped"] * any(v.grade == "clipped" and v.usable for v in verdicts)
    astray = [m for m, v in zip(alignment.members, verdicts, strict=True) if v.grade == "mistimed"]
    if any(
        a.motion.blow.side != b.motion.blow.side and abs(a.lag_s - b.lag_s) < MISTIMED_S
        for a, b in itertools.combinations(astray, 2)
    ):
        doubts.append(
            "two pairs of blows disagree, as if the probe moved and the depth was not set"
        )
    return tuple(doubts)


@lru_cache(maxsize=1)  # below the top of the hole, it is asked the same thing every time
def _tie(top: tuple[Arrival, ...]) -> tuple[features.Lobe, float]:
    """The first lobe, and its crossover's lag behind the onset."""
    lobe = features.first_lobe(top)
    marks = [features.marks(each, lobe) for each in top]
    crossovers_s, onsets_s = np.array([(each.crossover, each.onset) for each in marks]).T
    return lobe, s_wave.onset_lag_s(top, crossovers_s, onsets_s)


def _highest(arrivals: Sequence[Arrival]) -> list[Arrival]:
    return sorted(arrivals, key=lambda each: each.stack.receiver)[: s_wave.LOBE_ARRIVALS]
