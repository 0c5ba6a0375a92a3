"""Every coherent wave in a hole's records: the best path in each band, then the next best."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from downhole.arrays import Floats, Indices
from downhole.model.profile import FASTEST_MPS
from downhole.picking.settings import Guide
from downhole.picking.stacks.alignment import CLEAR
from downhole.picking.stacks.conditioning import Receiver
from downhole.picking.stacks.stacking import Place
from downhole.picking.waves.events import Events, RawStack
from downhole.picking.waves.paths import EventPath, best_paths
from downhole.signal.attributes import dominant_period, own_band_hz
from downhole.signal.lines import robust_line

MOST_PASSES = 4
ENOUGH_CONTRAST = 4.0  # more does not make an event more surely a wave
OWN_PERIODS = (-1.0, 1.5)  # about a path: the events that are the same wave's
LEAST_GAIN = 0.6  # a record, over the hole; the best path through noise alone gains half of this
LEAST_RECORDS = 8  # for a wave that is nowhere clear
LEAK_SIZE, LEAK_RECORDS = 0.5, 0.7
GUIDE_PERIODS = 1.25  # from a guide to the crest that is followed
GUIDED = 8.0  # what a path gains by passing a guide


@dataclass(frozen=True, eq=False)
class CoherentWave:
    """One crest, followed through the records in which it shows."""

    period_s: float  # of its band
    indices: Indices  # of those records, among the hole's
    records: tuple[RawStack, ...]
    times_s: Floats
    sizes: Floats
    signal_to_noise: Floats
    gains: Floats

    @cached_property
    def distances_m(self) -> Floats:
        return np.array([each.receiver.distance_m for each in self.records])

    @cached_property
    def explained(self) -> float:
        """How many records it explains."""
        return float(np.clip(self.gains, 0, 1).sum())

    @cached_property
    def slowness(self) -> float:
        """From end to end, less the outermost records, which are the least sure."""
        ends = [1, -2] if len(self.times_s) > 2 * LEAST_RECORDS else [0, -1]
        (top_m, bottom_m), (first_s, last_s) = self.distances_m[ends], self.times_s[ends]
        return float((last_s - first_s) / max(bottom_m - top_m, 0.1))

    @property
    def speed_mps(self) -> float:
        return 1 / max(self.slowness, 1 / FASTEST_MPS["p"])

    @cached_property
    def crests_s(self) -> dict[Place, float]:
        places = ((each.position_m, each.receiver) for each in self.records)
        return dict(zip(places, self.times_s.tolist(), strict=True))

    @cached_property
    def support(self) -> dict[Place, float]:
        """How firmly the path holds around each record."""
        around = np.convolve(np.pad(self.gains, (1, 2)), np.ones(4), "valid")
        clear = np.log(np.minimum(self.signal_to_noise, 5 * CLEAR))
        return dict(zip(self.crests_s, (around + clear).tolist(), strict=False))

    def time_at(self, receiver: Receiver) -> float:
        return float(self.times_at(np.array([receiver.distance_m]))[0])

    def times_at(self, distances_m: Floats) -> Floats:
        """Above the path, on the line to the source; and below it, at its last slowness."""
        return np.asarray(np.interp(distances_m, *self._curve))

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.distances_m)
        known_m, times_s = self.distances_m[order], self.times_s[order]
        last = robust_line(known_m[-5:], times_s[-5:])[0] or times_s[-1] / max(known_m[-1], 0.1)
        start_s, end_s = min(self.period_s / 2, times_s[0]), times_s[-1] + max(last, 0.0) * 1e4
        return np.array([0.0, *known_m, known_m[-1] + 1e4]), np.array([start_s, *times_s, end_s])

    @cached_property
    def own_period_s(self) -> float:
        """Over the upper third of the path, since damping lengthens it below."""
        periods_s = []
        for record, time_s in list(zip(self.records, self.times_s, strict=True))[
            : max(len(self.records) // 3, 3)
        ]:
            band_hz = own_band_hz(self.period_s)
            periods_s.append(dominant_period(record.series, time_s, 2.5 * self.period_s, band_hz))
        return float(np.quantile(periods_s, 0.3))

    def behind_s(self, other: "CoherentWave") -> Floats:
        return self.times_s - other.times_at(self.distances_m)

    def sizes_over(self, other: "CoherentWave") -> tuple[Indices, Floats]:
        """Which of its records show the other wave too, and its size there over the other's."""
        _, own, theirs = np.intersect1d(self.indices, other.indices, True, return_indices=True)
        return own, self.sizes[own] / other.sizes[theirs]

    def leaks_into(self, other: "CoherentWave") -> bool:
        """Whether the other is only the faint, low-frequency edge of this wave."""
        if other.period_s <= self.period_s or self.explained < LEAK_RECORDS * other.explained:
            return False
        shared, ratios = other.sizes_over(self)
        is_leak = (np.abs(other.behind_s(self)[shared]) < other.period_s / 2) & (ratios < LEAK_SIZE)
        return bool(is_leak.sum() > LEAK_RECORDS * len(other.indices))

    def misses_s(self, guide: Guide) -> float:
        receiver = Receiver(guide.depth_m, self.records[0].receiver.offset_m)
        return abs(self.time_at(receiver) - guide.time_s)

    def passes(self, guide: Guide) -> bool:
        return self.misses_s(guide) < GUIDE_PERIODS * min(self.period_s, self.own_period_s)


class Scan:
    """`events` are in order of depth. Between holes there is no `moveout` to go by."""

    def __init__(
        self,
        events: Sequence[Events],
        bands_hz: Sequence[float],
        moveout: bool = True,
        fastest_mps: float = FASTEST_MPS["s"],
    ) -> None:
        self.records = [each.record for each in events]
        self._fastest_mps = fastest_mps
        self._periods_s = 1 / np.array(bands_hz)
        self._times_s, self._sizes, contrasts, self._ratios, self._shapes = (
            np.stack([getattr(each, name) for each in events], axis=1)
            for name in ("times_s", "sizes", "contrasts", "signal_to_noise", "shapes")
        )
        distances_m = np.array([each.receiver.distance_m for each in self.records])
        self._distances_m = distances_m if moveout else None
        with np.errstate(divide="ignore"):
            self._gains = np.log(np.minimum(contrasts, ENOUGH_CONTRAST))
        self.waves = self._all_waves()

    def through(self, guides: Sequence[Guide]) -> list[CoherentWave]:
        """The waves that pass the engineer's guides. If none does, paths are forced through them,
        and kept off the waves that were found elsewhere."""
        if found := [each for each in self.waves if all(map(each.passes, guides))]:
            misses_s = [max(map(each.misses_s, guides)) + each.period_s / 8 for each in found]
            return [e for e, s in zip(found, misses_s, strict=True) if s <= 3 * min(misses_s)]
        gains = self._gains.copy()
        for wave in self.waves:
            if not any(map(wave.passes, guides)):
                band = int(np.argmin(np.abs(self._periods_s - wave.period_s)))
                self._take(gains, band, wave.indices, wave.times_s)
        depths_m = np.array([each.receiver.depth_m for each in self.records])
        for guide in guides:
            index = int(np.argmin(np.abs(depths_m - guide.depth_m)))
            apart = np.abs(self._times_s[:, index] - guide.time_s) / self._periods_s[:, None]
            gains[:, index] = np.where(apart < 1, self._gains[:, index] + GUIDED, -np.inf)
        paths = enumerate(self._paths(gains, np.arange(len(gains))))
        forced = [self._wave(band, path) for band, path in paths if len(path.records)]
        long = [each for each in forced if each.explained >= len(self.records) / 4]
        return [each for each in long if all(map(each.passes, guides))]

    def _all_waves(self) -> list[CoherentWave]:
        gains, bands = self._gains.copy(), np.arange(len(self._gains))
        found: list[CoherentWave] = []
        for _ in range(MOST_PASSES):
            paths = dict(zip(bands.tolist(), self._paths(gains, bands), strict=True))
            waves = {b: self._wave(b, path) for b, path in paths.items() if len(path.records)}
            waves = {band: each for band, each in waves.items() if self._is_real(each)}
            found += waves.values()
            most = max((each.explained for each in found), default=0.0)
            bands = np.array([band for band, each in waves.items() if each.explained > most / 2])
            if not bands.size:
                break
            for band in bands.tolist():
                self._take(gains, band, waves[band].indices, waves[band].times_s)
        return [each for each in found if not any(other.leaks_into(each) for other in found)]

    def _paths(self, gains: Floats, bands: Indices) -> list[EventPath]:
        times_s, shapes = self._times_s[bands], self._shapes[bands]
        return best_paths(
            self._distances_m,
            self._periods_s[bands],
            times_s,
            gains[bands],
            shapes,
            fastest_mps=self._fastest_mps,
        )

    def _take(self, gains: Floats, band: int, indices: Indices, times_s: Floats) -> None:
        periods = (self._times_s[band, indices] - times_s[:, None]) / self._periods_s[band]
        is_own = (periods > OWN_PERIODS[0]) & (periods < OWN_PERIODS[1])
        gains[band, indices] = np.where(is_own, -np.inf, gains[band, indices])

    def _wave(self, band: int, path: EventPath) -> CoherentWave:
        at = band, path.records, path.events
        records = tuple(self.records[each] for each in path.records)
        found = self._times_s[at], self._sizes[at], self._ratios[at], path.gains
        return CoherentWave(float(self._periods_s[band]), path.records, records, *found)

    def _is_real(self, wave: CoherentWave) -> bool:
        """Clear at a good share of the depths, or faint and in step at many."""
        count = len(self.records)
        if np.sum(wave.signal_to_noise > CLEAR) > min(count / 4, 3):
            return True
        return bool(wave.gains.sum() > LEAST_GAIN * max(count, LEAST_RECORDS))
