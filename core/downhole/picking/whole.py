"""Picking a whole sounding, with the depths above and below each one to lean on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from downhole.blow import Blow
from downhole.geometry import Geometry, beams
from downhole.pick import Pick, Wave
from downhole.picking import doubts, merging, p_wave, time_zero
from downhole.picking.alignment import Alignment
from downhole.picking.by_station import Survey, measure, undo_filter_shift
from downhole.picking.conditioning import Band, sensing
from downhole.picking.settings import PickSettings
from downhole.picking.stack_time import Measurement
from downhole.picking.stacking import flags_of
from downhole.picking.verdict import Verdict
from downhole.sounding import stations


@dataclass(frozen=True, eq=False)
class Section:
    """One wave, from one direction of the beam, down the hole."""

    wave: Wave
    azimuth_deg: float | None
    band: Band | None = None
    picks: tuple[Pick, ...] = ()  # one a depth
    array_picks: tuple[Pick, ...] = ()  # one a receiver and position, if there were several
    measurements: tuple[Measurement, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    warnings: tuple[str, ...] = ()
    beam_moves_m: tuple[float, ...] = ()  # the probe's first position after each, marked or found


def pick_sounding(
    blows: Sequence[Blow], geometry: Geometry, settings: PickSettings = PickSettings()
) -> tuple[Section, ...]:
    """The S sections, in the order that their azimuths were first struck, and then the P."""
    crosshole = any(blow.side in ("up", "down") for blow in blows)
    beam = beams(blow.azimuth_deg for blow in blows)
    shear: dict[float | None, list[Blow]] = {}
    for blow in blows:
        if blow.side not in ("vertical", "tap"):
            shear.setdefault(beam[blow.azimuth_deg], []).append(blow)
    p_sections = []
    if vertical := [blow for blow in blows if blow.side == "vertical"]:
        survey = Survey("p", geometry.wave_offset_m("p"), crosshole)
        p_sections.append(_section(survey, None, vertical, settings))
    p_times_s = {
        pick.depth_m: pick.time_s
        for section in p_sections
        for pick in section.picks
        if pick.time_s and not pick.flags and geometry.wave_offset_m("p") <= geometry.offset_m
    }
    survey = Survey("s", geometry.offset_m, crosshole, p_times_s=p_times_s)
    sections = [_section(survey, azimuth, each, settings) for azimuth, each in shear.items()]
    if sections and not crosshole:
        p_sections = [_possible(each, sections[0], geometry) for each in p_sections]
    return (*sections, *p_sections)


def _possible(p: Section, s: Section, geometry: Geometry) -> Section:
    """The P section without the picks that are too fast for the ground that S shows."""
    offset_m = geometry.wave_offset_m("p")
    picks, said = p_wave.without_impossible(p.picks, s.picks, offset_m)
    if not said:
        return p
    array_picks, _ = p_wave.without_impossible(p.array_picks, s.picks, offset_m)
    return replace(p, picks=picks, array_picks=array_picks, warnings=p.warnings + said)


def _section(
    survey: Survey, azimuth: float | None, blows: list[Blow], settings: PickSettings
) -> Section:
    wave, crosshole = survey.wave, survey.crosshole
    swept = any(time_zero.channel_with("pilot", blow) for blow in blows)
    survey = replace(survey, swept=swept)
    blows = time_zero.correct_by_reference([time_zero.correlate_with_pilot(b) for b in blows])
    grouped = [station.blows for station in stations(b for b in blows if sensing(b))]
    if (measured := measure(survey, grouped, settings)) is None:
        why = f"No {wave.upper()} picks: no live channel points along that wave."
        return Section(wave, azimuth, warnings=(why,))
    found, warnings = undo_filter_shift(survey, grouped, settings, measured.found)
    warnings += measured.warnings
    if not crosshole:
        warnings += [] if settings.pushed else _tube_warnings(wave, found)
        warnings += _length_warnings(wave, found)
    picks, array_picks = merging.merge(wave, found)
    if not crosshole:
        picks = merging.flag_strays(picks, found)
    picks += _unpicked(wave, blows, measured.judged, {pick.depth_m for pick in picks})
    if wave == "s" and not swept and all(len(each.stack.sides) < 2 for each in found):
        warnings.append(
            "No depth has a reversed pair of blows, so nothing shows that the wave picked is a "
            "shear wave. Check it on the waterfall."
        )
    if measured.inverted and settings.right_inverted is None:
        warnings.append(
            "Left and right blows have the same polarity, so the right-hand ones were taken as "
            "saved inverted. If they were not, the wave picked is not a shear wave."
        )
    moves_m = _beam_moves_m(found)
    warnings += _beam_warnings(moves_m, measured.ends_lag_s, settings)
    return Section(
        wave,
        azimuth,
        measured.band,
        tuple(replace(p, azimuth_deg=azimuth) for p in sorted(picks, key=lambda p: p.depth_m)),
        tuple(replace(pick, azimuth_deg=azimuth) for pick in array_picks),
        tuple(found),
        tuple(verdict for _, verdicts in measured.judged for verdict in verdicts),
        tuple(warnings),
        moves_m,
    )


def _beam_moves_m(found: Sequence[Measurement]) -> tuple[float, ...]:
    return tuple(
        min(each.stack.position_m for each in found if each.beam_moves > count)
        for count in range(max((each.beam_moves for each in found), default=0))
    )


def _beam_warnings(
    moves_m: Sequence[float], ends_lag_s: float, settings: PickSettings
) -> list[str]:
    marked = {
        min((z for z in moves_m if z > at - 1e-3), default=0) for at in settings.beam_moved_at_m
    }
    warnings = [
        f"The beam was moved before the blows at {depth_m:g} m, and the S picks allow for it."
        if depth_m in marked
        else f"The S wavelet changes for good at {depth_m:g} m, as when the beam is moved, and the "
        "picks allow for it. Check the field notes, and mark any other depth where it was moved."
        for depth_m in moves_m
    ]
    if ends_lag_s:
        warnings.append(
            f"The ends of the beam give unlike pulses, {abs(ends_lag_s) * 1e3:.1f} ms apart, and "
            "the S picks allow for it. Check that the beam is evenly loaded."
        )
    return warnings


def _tube_warnings(wave: Wave, found: Sequence[Measurement]) -> list[str]:
    if (speed := doubts.tube_wave_mps(found)) is None:
        return []
    return [
        f"A wave that hardly fades runs down the {wave.upper()} records at {speed:.0f} m/s: "
        "probably a tube wave. Check that the picks do not follow it; emptying the hole stops it."
    ]


def _length_warnings(wave: Wave, found: Sequence[Measurement]) -> list[str]:
    timed = [each for each in found if each.time_s]
    if not timed or timed[-1] is found[-1]:
        return []
    last, end_s = timed[-1], float(found[-1].stack.wave.times_s[-1])
    if (last.time_s or 0.0) + 2 * last.period_s < end_s:
        return []
    return [
        f"The {wave.upper()} records end at {end_s * 1e3:.0f} ms, too soon for the wave below "
        f"{last.stack.receiver.depth_m:g} m. Record for longer."
    ]


def _unpicked(
    wave: Wave,
    blows: Sequence[Blow],
    judged: Sequence[tuple[Alignment, Sequence[Verdict]]],
    picked_m: set[float],
) -> Iterator[Pick]:
    """A depth that gave no stack is still listed, with the reason."""
    reasons = {m.motion.blow: flags_of(*pair) for pair in judged for m in pair[0].members}
    missing = {
        round(trace.depth_m, 3): reasons.get(blow) or ("every channel is dead",)
        for blow in blows
        for trace in sensing(blow)
    }
    for depth_m in missing.keys() - picked_m:
        yield Pick(wave, depth_m, None, flags=missing[depth_m])
