"""From a hole's blows to the wave that is to be picked, and the band that suits it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from downhole.model.pick import Wave
from downhole.model.profile import FASTEST_MPS
from downhole.picking.settings import PickSettings
from downhole.picking.stacks.conditioning import HIGH_CUT_RATIO, LOW_CUT_RATIO, Band, Motion
from downhole.picking.waves import identify
from downhole.picking.waves.events import Events, RawStack, find_events, records
from downhole.picking.waves.identify import Choice
from downhole.picking.waves.scan import CoherentWave, Scan

BEAM_BANDS_HZ = (20.0, 40.0, 80.0, 160.0, 320.0)
OTHER_BANDS_HZ = (*BEAM_BANDS_HZ, 640.0, 1280.0)
INVERTED_ENERGY = 4.0  # of what does not reverse, over what does
BODY_WAVE_DECAY = -0.6  # as a power of the distance; spreading alone gives -1
SIDE_LOBES = 0.1  # of a correlated sweep's largest wave
USUAL_PERIOD_S = 0.0125  # for the filter of records that show no wave
PASSED_PERIODS = 3.0  # after its first crest, a wave has gone by
# Low and high cuts over the S wave's frequency, from the widest band, which keeps its shape best;
# and by how many periods each brings the onset forward, to within 0.03 on the computed sets.
NARROWER = {
    (LOW_CUT_RATIO, HIGH_CUT_RATIO): 0.0,
    (LOW_CUT_RATIO, 2.0): 0.045,
    (0.5, HIGH_CUT_RATIO): 0.02,
    (0.5, 2.0): 0.095,
}
MOST_TRIED = 8  # records
CLEAR_ENOUGH = 10.0
NEARLY_AS_CLEAR = 0.75
# A P onset is sharpest in a wide band. Ratios are to the wave's frequency.
P_LOW_CUT_RATIO = 1 / 6
P_HIGH_CUT_RATIOS = (2.0, 5.0)
CLEAR_PER_RATIO = 2.0  # the clearer the wave, the higher the cut: its signal to noise, over this


@dataclass(frozen=True)
class Target:
    """What is looked for."""

    wave: Wave
    offset_m: float
    crosshole: bool = False
    swept: bool = False
    # By depth, where the vertical blows are clear.
    p_times_s: Mapping[float, float] = field(default_factory=dict)

    @property
    def has_onset(self) -> bool:
        """A hammer's P wave is timed at its onset, and every other wave by its shape."""
        return self.wave == "p" and not self.swept

    @property
    def is_beam(self) -> bool:
        return self.wave == "s" and not self.crosshole

    @property
    def bands_hz(self) -> tuple[float, ...]:
        return BEAM_BANDS_HZ if self.is_beam else OTHER_BANDS_HZ

    def events(self, record: RawStack, settings: PickSettings) -> Events:
        """A window may hold an onset and end before its crest."""
        window = settings.window(self.wave)
        return find_events(
            record, self.bands_hz, replace(window, to_s=None) if self.has_onset else window
        )


@dataclass(frozen=True, eq=False)
class Search:
    waves: Sequence[CoherentWave]
    choice: Choice | None
    inverted: bool = False  # the right-hand blows were saved upside down
    is_guided: bool = False

    @property
    def until_s(self) -> float:
        """When every wave of any extent has gone by."""
        most = max((each.explained for each in self.waves), default=0.0)
        common = [each for each in self.waves if each.explained > most / 4]
        return max((e.times_s.max() + PASSED_PERIODS * e.period_s for e in common), default=0.0)

    def band(self, target: Target, settings: PickSettings, rate_hz: float) -> Band:
        if self.choice is None:
            return Band.around(USUAL_PERIOD_S, settings, rate_hz)
        chosen = self.choice.wave
        period_s = chosen.own_period_s
        if not target.has_onset:
            ratios = _clear_ratios(chosen, period_s)
            is_own = settings.low_cut_hz is None and settings.high_cut_hz is None
            lead_s = NARROWER[ratios] * period_s if is_own and not target.swept else 0.0
            return replace(Band.around(period_s, settings, rate_hz, ratios), lead_s=lead_s)
        by_noise = np.clip(np.median(chosen.signal_to_noise) / CLEAR_PER_RATIO, *P_HIGH_CUT_RATIOS)
        # The highest band in which the wave still shows is passed whole.
        same = [chosen, *(each for each in self.waves if identify.is_same_wave(each, chosen))]
        finest_s = min(each.period_s for each in same if each.explained >= chosen.explained / 2)
        high = max(float(by_noise), P_HIGH_CUT_RATIOS[0] * period_s / finest_s)
        return Band.around(period_s, settings, rate_hz, (P_LOW_CUT_RATIO, high))


def _clear_ratios(wave: CoherentWave, period_s: float) -> tuple[float, float]:
    """The widest band in which the wave stands about as clear of what comes before it as in any."""
    step = len(wave.records) // MOST_TRIED + 1
    contrasts = np.zeros((len(wave.records[::step]), len(NARROWER)))
    for row, record, time_s in zip(
        contrasts, wave.records[::step], wave.times_s[::step], strict=True
    ):
        whole = record.series
        values, at = whole.values[:, : whole.index(time_s + 4 * period_s) + 1], whole.index(time_s)
        cycle = period_s * whole.rate_hz
        for column, (low, high) in enumerate(NARROWER):
            band = Band(period_s, low / period_s, high / period_s, causal=False, remove_hum=False)
            power = (band.applied(values, whole.rate_hz) ** 2).sum(axis=0)
            ahead = power[max(round(at - 4 * cycle), 0) : max(round(at - 1.5 * cycle), 0)]
            peak = power[max(round(at - cycle / 2), 0) : round(at + cycle / 2) + 1].max()
            row[column] = np.sqrt(peak / (ahead.mean() + 1e-300)) if ahead.size else CLEAR_ENOUGH
            if row[0] >= CLEAR_ENOUGH:
                row[:] = CLEAR_ENOUGH
                break
    usual = np.exp(np.log(np.clip(contrasts, 0.1, CLEAR_ENOUGH)).mean(axis=0))
    return list(NARROWER)[int(np.argmax(usual >= NEARLY_AS_CLEAR * usual.max()))]


def search(target: Target, stations: Sequence[Sequence[Motion]], settings: PickSettings) -> Search:
    """`stations` hold the cleaned blows at each position of the probe."""
    every = [record for each in stations for record in records(each)]

    def searched(inverted: bool) -> Search:
        events = [target.events(e.turned() if inverted else e, settings) for e in every]
        return replace(search_events(target, events, settings), inverted=inverted)

    found = searched(bool(settings.right_inverted))
    if settings.right_inverted is not None or not _seems_inverted(every):
        return found
    turned = searched(True)
    if not (found.choice and turned.choice) or found.choice.against:
        return turned if turned.choice else found
    # A beam makes a P wave too, which seems to reverse if the right blows were inverted. It is
    # the faster, and comes first. But so does an S wave that has a tube wave behind it.
    reversing, other = found.choice.wave, turned.choice.wave
    fades = identify.power_of_distance(other.distances_m, other.sizes) < BODY_WAVE_DECAY
    if not fades and identify.as_tube_mps(other, reversing):
        return replace(found, choice=replace(found.choice, rival=other))
    is_p = identify.LEAST_VP_OVER_VS * reversing.slowness < other.slowness
    is_p &= bool(np.mean(reversing.behind_s(other) < 0) > 0.8)
    return turned if is_p or reversing.explained < other.explained / 2 else found


def search_events(target: Target, events: Sequence[Events], settings: PickSettings) -> Search:
    moveout, fastest_mps = not target.crosshole, FASTEST_MPS["s"] if target.is_beam else math.inf
    ordered = sorted(events, key=lambda each: each.record.receiver)
    scan = Scan(ordered, target.bands_hz, moveout, fastest_mps)
    guides = [each for each in settings.guides if each.wave == target.wave]
    if guides and (guided := identify.shear_wave(scan.through(guides), {}, moveout=False)):
        return Search(scan.waves, Choice(guided.wave), is_guided=True)
    lowest_hz, highest_hz = (settings.low_cut_hz or 0.0) / 2, settings.high_cut_hz or np.inf
    waves = [e for e in scan.waves if lowest_hz <= 1 / e.period_s <= highest_hz] or scan.waves
    if target.wave == "p":
        least = SIDE_LOBES * target.swept * max((np.median(e.sizes) for e in waves), default=0.0)
        waves = [each for each in waves if np.median(each.sizes) > least]
        return Search(scan.waves, identify.first_wave(waves, moveout))
    return Search(scan.waves, identify.shear_wave(waves, target.p_times_s, moveout))


def _seems_inverted(every: Sequence[RawStack]) -> bool:
    """Whether most records keep their sign from one side to the other."""
    votes = [
        np.sum(each.common.values**2) > INVERTED_ENERGY * np.sum(each.series.values**2)
        for each in every
        if each.common
    ]
    return bool(sum(votes) > len(votes) / 2)
