"""One sounding's picker, which hands each blow to its depth and keeps them all on one wave.

A blow is picked at once by following the wave from the depths above. Then the depths so far are
scanned together, as the host will scan them, and any that followed another wave are picked again.
"""

import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from downhole.model.blow import Blow
from downhole.model.pick import Wave
from downhole.notices.catalogue import picking as notices
from downhole.picking.live.depth import MOST_BLOWS, Above, Depth, Routine
from downhole.picking.live.layers import Layers
from downhole.picking.live.progress import Interval, Progress
from downhole.picking.p_wave import measure_onsets
from downhole.picking.s_wave.tracking import Arrival, keeps_to
from downhole.picking.settings import PickSettings, Window
from downhole.picking.stacks.alignment import CLEAR, align
from downhole.picking.stacks.conditioning import Band, Motion, cleaned, filtered
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.stacking import Place, stack
from downhole.picking.stacks.trigger_spike import without_spike
from downhole.picking.stacks.verdict import Verdict, check_blows, check_tap
from downhole.picking.waves.events import Events, records
from downhole.picking.waves.scan import CoherentWave
from downhole.picking.waves.search import Target, search, search_events

SETTINGS = PickSettings()
LEAST_BLOWS = 2  # one blow has nothing to agree with
REVISED_DEPTHS = 32  # those above are settled, so that time and memory do not grow with depth
OTHER_BAND = 1.4  # a period that differs by this factor needs another filter
OTHER_CYCLE_PERIODS = 0.3
LEAST_COMPARED = 5  # depths, before two waves can be weighed against each other
ROD_SHARE = 0.3  # of the S wave; once that is periods behind, the near field is weaker than this

Tell = Callable[[Progress], None]


@dataclass
class _Station:
    depth: Depth
    motions: list[Motion] = field(default_factory=list)  # cleaned, and not yet filtered
    events: list[Events] = field(default_factory=list)
    is_scanned: bool = False
    progress: Progress | None = None


@dataclass
class LivePicker:
    """Give it the blows in the order struck. It holds nothing that they do not give again."""

    offset_m: float
    one_sided: bool = False
    step_m: float | None = None  # None takes the last step that was made
    least_blows: int | None = None  # usable ones, for a depth to be complete
    _stations: list[_Station] = field(default_factory=list)
    _band: Band | None = None
    _wave: CoherentWave | None = None  # as the depths were last picked along it
    _is_in_doubt: bool = False  # which wave is S, as the last scan had it
    _p_band: Band | None = None
    _vertical: list[Motion] = field(default_factory=list)  # at this depth
    _p_times_s: dict[float, float] = field(default_factory=dict)

    def add(self, blow: Blow, tell: Tell = lambda _: None) -> Progress:
        """`tell` is given the picks as soon as they are made, with nothing that comes of them."""
        if blow.side == "tap":
            return Progress("s", check_tap(blow))
        if not self._stations or blow.depth_m != self._stations[-1].depth.depth_m:
            self._move_to(blow.depth_m)
        if (motion := cleaned(without_spike(blow), self.offset_m)) is None:
            verdict = Verdict(blow.id, "dead channel", notices.ALL_DEAD(), False)
            return Progress("p" if blow.side == "vertical" else "s", verdict)
        return self._add_p(motion) if blow.side == "vertical" else self._add_s(motion, tell)

    def _move_to(self, depth_m: float) -> None:
        """Going back up forgets the depths at and below the new one."""
        kept = [each for each in self._stations if each.depth.depth_m < depth_m]
        if len(kept) < len(self._stations):
            self._wave, self._is_in_doubt = None, False
            self._p_times_s = {z: s for z, s in self._p_times_s.items() if z < depth_m}
        depths_m = [*(each.depth.depth_m for each in kept[-2:]), depth_m]
        step_m = self.step_m or (float(np.diff(depths_m).min()) if kept else None)
        routine = Routine(self.one_sided, self.least_blows or LEAST_BLOWS, step_m)
        above = kept[-1].depth.below if kept else Above(Layers(self.offset_m))
        self._stations = [*kept, _Station(Depth(depth_m, above, routine))][-REVISED_DEPTHS:]
        self._vertical = []

    def _add_s(self, motion: Motion, tell: Tell) -> Progress:
        here = self._stations[-1]
        here.motions, here.events = [*here.motions, motion][-MOST_BLOWS:], []
        wave = None
        if self._band is None or not (here.depth.above.history.above or here.depth.sure):
            band, wave = self._band_of(motion, "s")
            if wave is None:  # it must not choose the filter; a later scan may pick it
                verdict = check_blows(align([filtered(motion, band)], band.period_s))[0]
                return Progress("s", verdict, another_blow_helps=True)
            self._band = self._band or band
        here.progress = progress = here.depth.add(
            filtered(motion, self._band), self._band, wave, tell
        )
        is_due = here.depth.routine.has_its_sides(here.motions) and not here.is_scanned
        is_lost = not progress.measurements or any(each.flags for each in progress.measurements)
        if len(self._stations) > 1 and (is_due or is_lost):
            here.is_scanned = here.is_scanned or is_due
            progress = self._scanned(progress)
        return progress.warned(notices.OTHER_WAVE()) if self._is_in_doubt else progress

    def _band_of(self, motion: Motion, wave: Wave) -> tuple[Band, CoherentWave | None]:
        """From one blow, before there is a hole to scan."""
        target = Target(wave, self.offset_m)
        found = search(target, [[motion]], SETTINGS)
        band = found.band(target, SETTINGS, motion.series.rate_hz)
        return band, found.choice.wave if found.choice else None

    def _scanned(self, progress: Progress) -> Progress:
        target = Target("s", self.offset_m, p_times_s=self._p_times_s)
        stations = [each for each in self._stations if each.motions]
        for each in stations:
            each.events = each.events or [target.events(e, SETTINGS) for e in records(each.motions)]
        found = search_events(target, [e for each in stations for e in each.events], SETTINGS)
        if (choice := found.choice) is None or self._band is None:
            return progress
        band = found.band(target, SETTINGS, stations[-1].motions[-1].series.rate_hz)
        if not _is_like(band, self._band):
            self._band = band
            progress = self._revised(stations, band, choice.wave)
        elif astray := self._astray(stations, choice.wave, band.period_s):
            progress = self._revised(stations[astray[0] :], self._band, choice.wave)
        is_unclear = bool(choice.rival or choice.against)
        is_off = not all(keeps_to(each, choice.wave.crests_s) for each in stations[-1].depth.sure)
        self._is_in_doubt = len(stations) >= LEAST_COMPARED and (is_unclear or is_off)
        return progress

    def _astray(
        self, stations: Sequence[_Station], wave: CoherentWave, period_s: float
    ) -> list[int]:
        """The stations whose picks are off the wave, unless they were already shown it there."""
        path_s: Mapping[Place, float] = wave.crests_s
        shown_s = self._wave.crests_s if self._wave else {}
        offsets_s = {
            arrival.stack.place: arrival.time_s - path_s[arrival.stack.place]
            for each in stations
            for arrival in each.depth.sure
            if arrival.stack.place in path_s
        }
        usual_s = statistics.median([e for e in offsets_s.values() if abs(e) < period_s] or [0.0])
        off = {
            position_m
            for (position_m, receiver), time_s in path_s.items()
            if abs(offsets_s.get((position_m, receiver), np.inf) - usual_s)
            > OTHER_CYCLE_PERIODS * period_s
            and abs(shown_s.get((position_m, receiver), np.inf) - time_s) > period_s
        }
        return [index for index, each in enumerate(stations) if each.depth.depth_m in off]

    def _revised(self, stations: Sequence[_Station], band: Band, wave: CoherentWave) -> Progress:
        """The stations, which end with the last, picked again along the wave."""
        self._wave, above = wave, stations[0].depth.above
        picks: list[Measurement] = []
        intervals: dict[float, Interval] = {}
        for each in stations:
            told = each.progress.intervals if each.progress else ()
            intervals |= {e.bottom_m: _withdrawn(e) for e in told if e.bottom_m not in intervals}
            each.depth = Depth(each.depth.depth_m, above, each.depth.routine)
            progress = each.depth.add_all([filtered(m, band) for m in each.motions], band, wave)
            each.progress, above = progress, each.depth.below
            if each is not stations[-1]:
                picks += progress.measurements
                intervals |= {e.bottom_m: e for e in progress.intervals}
        latest_m = {each.bottom_m for each in progress.intervals}
        earlier = tuple(each for each in intervals.values() if each.bottom_m not in latest_m)
        return replace(progress, revised=tuple(picks), revised_intervals=earlier)

    def _add_p(self, motion: Motion) -> Progress:
        """From this depth alone. It gives no velocity, but helps to tell S from P."""
        if (band := self._p_band) is None:
            band, wave = self._band_of(motion, "p")
            self._p_band = band if wave else None
        self._vertical = [*self._vertical, filtered(motion, band)][-MOST_BLOWS:]
        alignment = align(self._vertical, band.period_s)
        verdicts, shear = check_blows(alignment), self._stations[-1].depth.sure
        stacks = stack(alignment, verdicts)
        onsets = measure_onsets(stacks, [Window("p")] * len(stacks)) if stacks else []
        found = tuple(_with_rod_flag(each, shear) for each in onsets)
        for each in found:
            if each.time_s and not each.flags:
                self._p_times_s[each.stack.receiver.depth_m] = each.time_s
        warnings = tuple(dict.fromkeys(flag for each in found for flag in each.flags))
        return Progress("p", verdicts[-1], found, warnings=warnings)


def _is_like(one: Band, other: Band) -> bool:
    return 1 / OTHER_BAND < one.period_s / other.period_s < OTHER_BAND and (
        1 / (2 * OTHER_BAND) < one.low_hz / other.low_hz < 2 * OTHER_BAND
        and 1 / (1.2 * OTHER_BAND) < one.high_hz / other.high_hz < 1.2 * OTHER_BAND
    )


def _withdrawn(interval: Interval) -> Interval:
    return Interval(
        interval.top_m, interval.bottom_m, None, interval.is_true, (notices.NO_ARRIVAL(),)
    )


def _with_rod_flag(found: Measurement, shear: Sequence[Arrival]) -> Measurement:
    """P hardly shows in the shear blows' stack, but a wave down the rods does."""
    for each in shear:
        if found.time_s and each.stack.receiver == found.stack.receiver:
            wave, until_s = each.stack.wave, found.time_s + 1.5 * each.period_s
            early = np.abs(wave.values[wave.index(found.time_s) : wave.index(until_s) + 1]).max()
            least = max(ROD_SHARE * each.signal_to_noise, CLEAR) * each.stack.noise
            if until_s < each.time_s - each.period_s and early > least:
                return replace(found, flags=(*found.flags, notices.MAY_BE_RODS()))
    return found
