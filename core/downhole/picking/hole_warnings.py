"""What the engineer is told about one wave over the whole hole."""

import math
from collections.abc import Iterator, Sequence

from downhole.model.pick import Pick
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.measuring import MeasuredHole
from downhole.picking.settings import Guide, PickSettings
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.waves.identify import tube_wave_mps
from downhole.picking.waves.search import Search, Target

FAILED_SHARE = 0.2  # of the depths: with more than this unpicked, or in doubt, a person must look
CLICKED_PERIODS = (-0.75, 2.25)  # after a pick: the part of the wave that a person would click
LEAST_SAMPLES_A_PERIOD = 7
CUT_INTO = 1.5  # a corner so far past the wave's frequency leaves only the wave's edge
_SUSPECT_FLAGS = (
    notices.CYCLE_SKIP,
    notices.OVERLAP,
    notices.FAINT,
    notices.UNLIKE,
    notices.OTHER_CYCLE,
    notices.OUT_OF_LINE,
    notices.OTHER_WAVE,
    notices.NO_FIRST_LOBE,
)


def hole_warnings(
    target: Target,
    search: Search,
    measured: MeasuredHole,
    moves_m: Sequence[float],
    settings: PickSettings,
) -> Iterator[Notice]:
    name = target.wave.upper()
    yield from _guides_missed(target, measured.found, settings)
    if any(each.time_s for each in measured.found):
        band = measured.band
        if measured.rate_hz * band.period_s < LEAST_SAMPLES_A_PERIOD:
            yield notices.TOO_COARSE(wave=name, rate_hz=measured.rate_hz)
        if (
            not (settings.low_cut_hz or 0.0) / CUT_INTO
            < 1 / band.period_s
            < CUT_INTO * (settings.high_cut_hz or math.inf)
        ):
            yield notices.FILTER_CUTS_WAVE(wave=name, frequency_hz=round(1 / band.period_s))
    yield from measured.warnings
    if not target.crosshole:
        yield from _other_waves(name, search, bool(settings.pushed))
        yield from _too_short(name, measured.found)
    if target.wave == "s" and not target.swept:
        yield from _sides(search, measured, settings)
        yield from _beam_moves(moves_m, settings.beam_moved_at_m)


def failures(picks: Sequence[Pick]) -> Iterator[Notice]:
    """Depths whose P wave was withheld have been spoken of, with the reason."""
    withheld = (notices.HIDDEN_BY_RODS, notices.NOT_BEFORE_S)
    picks = [each for each in picks if not any(kind.among(each.flags) for kind in withheld)]
    missing_m = [each.depth_m for each in picks if not each.time_s]
    suspect = sum(
        any(kind.among(each.flags) for kind in _SUSPECT_FLAGS) for each in picks if each.time_s
    )
    about = {"wave": picks[0].wave.upper(), "total": len(picks)} if picks else {}
    if len(missing_m) > FAILED_SHARE * len(picks):
        yield notices.UNPICKED(**about, count=len(missing_m), depths_m=missing_m)
    elif len(missing_m) + suspect > FAILED_SHARE * len(picks):
        yield notices.DOUBTFUL(**about, count=len(missing_m) + suspect)


def _guides_missed(
    target: Target, found: Sequence[Measurement], settings: PickSettings
) -> Iterator[Notice]:
    def is_met(guide: Guide) -> bool:
        timed = [each for each in found if each.time_s]
        near = min(timed, key=lambda e: abs(e.stack.receiver.depth_m - guide.depth_m), default=None)
        periods = (guide.time_s - (near.time_s or 0.0)) / near.stack.period_s if near else math.inf
        return CLICKED_PERIODS[0] < periods < CLICKED_PERIODS[1]

    if missed := [e.depth_m for e in settings.guides if e.wave == target.wave and not is_met(e)]:
        yield notices.GUIDE_MISSED(wave=target.wave.upper(), depths_m=missed)


def _other_waves(name: str, search: Search, is_pushed: bool) -> Iterator[Notice]:
    if (choice := search.choice) is None:
        return
    if choice.against:
        yield notices.UNLIKELY_WAVE(reason=choice.against)
    if rival := choice.rival:
        yield notices.RIVAL(
            top_m=rival.records[0].receiver.depth_m,
            bottom_m=rival.records[-1].receiver.depth_m,
            speed_mps=rival.speed_mps,
            picked_mps=choice.wave.speed_mps,
        )
    if not is_pushed and (speed_mps := tube_wave_mps(search.waves, choice.wave)):
        yield notices.TUBE_WAVE(wave=name, speed_mps=speed_mps)


def _too_short(name: str, found: Sequence[Measurement]) -> Iterator[Notice]:
    timed = [each for each in found if each.time_s]
    if not timed or timed[-1] is found[-1]:
        return
    last, end_s = timed[-1], float(found[-1].stack.wave.times_s[-1])
    if (last.time_s or 0.0) + 2 * last.period_s >= end_s:
        yield notices.TOO_SHORT(
            wave=name, end_s=round(end_s, 3), depth_m=last.stack.receiver.depth_m
        )


def _sides(search: Search, measured: MeasuredHole, settings: PickSettings) -> Iterator[Notice]:
    if all(len(each.stack.sides) < 2 for each in measured.found):
        yield notices.NO_PAIRS()
    if search.inverted and settings.right_inverted is None:
        yield notices.INVERTED()
    if measured.ends_lag_s:
        yield notices.UNLIKE_ENDS(lag_s=round(abs(measured.ends_lag_s), 4))


def _beam_moves(moves_m: Sequence[float], marks_m: Sequence[float]) -> Iterator[Notice]:
    marked = {at: min((z for z in moves_m if z > at - 1e-3), default=None) for at in marks_m}
    if known_m := [each for each in moves_m if each in marked.values()]:
        yield notices.BEAM_MOVED(depths_m=known_m)
    if found_m := [each for each in moves_m if each not in known_m]:
        yield notices.BEAM_MOVE_FOUND(depths_m=found_m)
    if unused_m := [at for at, depth_m in marked.items() if depth_m is None]:
        yield notices.BEAM_MARK_UNUSED(depths_m=unused_m)
