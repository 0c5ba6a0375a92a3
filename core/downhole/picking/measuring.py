"""One wave's blows, once the wave is chosen, through filter, stack and timing."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking import pick_checks
from downhole.picking.p_wave import pick_p_wave
from downhole.picking.s_wave import tracking
from downhole.picking.s_wave.hole import measure_s_wave
from downhole.picking.settings import PickSettings
from downhole.picking.stacks.alignment import Alignment, align
from downhole.picking.stacks.conditioning import Band, Motion, filtered
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.stacking import stack
from downhole.picking.stacks.triggers import Triggers, level_ends, timed_blows
from downhole.picking.stacks.verdict import Verdict, check_blows
from downhole.picking.waves.search import Search, Target

NOTED_SHIFT_S = 0.0008


@dataclass(frozen=True, eq=False)
class MeasuredHole:
    band: Band
    checked: Sequence[tuple[Alignment, Sequence[Verdict]]]
    found: list[Measurement]
    triggers: Triggers
    ends_lag_s: float  # of the beam's right end behind its left
    warnings: list[Notice]
    rate_hz: float


def measure(
    target: Target, stations: Sequence[Sequence[Motion]], search: Search, settings: PickSettings
) -> MeasuredHole:
    """A narrow or causal filter moves the onset, so it is tied to the same wave unfiltered."""
    measured = _measure(target, stations, search, settings)
    wide = replace(settings, low_cut_hz=None, high_cut_hz=None, causal=False)
    if wide == settings or not any(each.time_s for each in measured.found):
        return measured
    plain = _measure(target, stations, search, wide)
    sure_s = {e.stack.place: e.time_s for e in plain.found if not e.flags}
    shifts_s = [
        each.time_s - time_s
        for each in measured.found
        if each.time_s and (time_s := sure_s.get(each.stack.place))
        if abs(each.time_s - time_s) < 2 * measured.band.period_s  # or it is not the same wave
    ]
    name = target.wave.upper()
    if len(shifts_s) < sum(bool(each.time_s) for each in measured.found) / 4:
        return replace(measured, warnings=[*measured.warnings, notices.FILTER_UNTIED(wave=name)])
    shift_s = statistics.median(shifts_s[: len(shifts_s) // 2 + 1])
    moved = [
        replace(each, time_s=each.time_s - shift_s if each.time_s > shift_s else None)
        if each.time_s
        else each
        for each in measured.found
    ]
    said = [notices.FILTER_UNDONE(wave=name, shift_s=shift_s)] * (abs(shift_s) > NOTED_SHIFT_S)
    return replace(measured, found=moved, warnings=measured.warnings + said)


def _measure(
    target: Target, stations: Sequence[Sequence[Motion]], search: Search, settings: PickSettings
) -> MeasuredHole:
    rate_hz = statistics.median(each[0].series.rate_hz for each in stations)
    band = search.band(target, settings, rate_hz)
    wave = search.choice.wave if search.choice else None
    # A P wave is often too faint to compare blows by, so the loudest wave serves for that.
    wave_s = wave.time_at if wave and not target.has_onset else None
    alignments = [
        align(
            [filtered(motion, band) for motion in each],
            band.period_s,
            search.inverted,
            wave_s(each[0].channels[0][0]) if wave_s else None,
        )
        for each in stations
    ]
    alignments, ends_lag_s = level_ends(alignments)
    triggers = Triggers.of(map(timed_blows, alignments))
    checked = [(each, check_blows(each)) for each in alignments]
    stacks = sorted((s for pair in checked for s in stack(*pair, wave_s)), key=lambda s: s.receiver)
    window, warnings = settings.window(target.wave), list[Notice]()
    if target.has_onset:
        found, warnings = pick_p_wave(stacks, search, window, target.crosshole)
    else:
        found = measure_s_wave(
            stacks,
            tracking.track(stacks, wave, moveout=not target.crosshole, window=window)
            if wave
            else [],
            settings.feature,
            crosshole=target.crosshole,
            swept=target.swept,
            beam_moved_at_m=settings.beam_moved_at_m,
        )
        found = [replace(e, time_s=e.time_s + band.lead_s) if e.time_s else e for e in found]
    suspect = pick_checks.outrun_shear(found) if target.is_beam else set()
    if search.choice and (search.choice.is_close or search.choice.against):
        suspect = set(found)
    found = [_perhaps_another(each) if each in suspect else each for each in found]
    found = list(map(pick_checks.flag_overlap, found))
    return MeasuredHole(band, checked, found, triggers, ends_lag_s, warnings, rate_hz)


def _perhaps_another(found: Measurement) -> Measurement:
    return replace(found, flags=(*found.flags, notices.OTHER_WAVE())) if found.time_s else found
