"""Picking a whole sounding, with the depths above and below each one to lean on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from downhole.blow import Blow
from downhole.geometry import Geometry, beams
from downhole.pick import Pick, Wave
from downhole.picking import doubts, merging, time_zero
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
    sections = [
        _section(Survey("s", geometry.offset_m, crosshole), azimuth, each, settings)
        for azimuth, each in shear.items()
    ]
    if vertical := [blow for blow in blows if blow.side == "vertical"]:
        survey = Survey("p", geometry.wave_offset_m("p"), crosshole)
        sections.append(_section(survey, None, vertical, settings))
    return tuple(sections)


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
    band, inverted, judged, found = measured
    found, warnings = undo_filter_shift(survey, grouped, settings, found)
    if not crosshole:
        warnings += _tube_warnings(wave, found) + _length_warnings(wave, found)
    picks, array_picks = merging.merge(wave, found)
    if not crosshole:
        picks = merging.flag_strays(picks, found)
    picks += _unpicked(wave, blows, judged, {pick.depth_m for pick in picks})
    if wave == "s" and not swept and all(len(each.stack.sides) < 2 for each in found):
        warnings.append(
            "No depth has a reversed pair of blows, so nothing shows that the wave picked is a "
            "shear wave. Check it on the waterfall."
        )
    if inverted and settings.right_inverted is None:
        warnings.append(
            "Left and right blows have the same polarity, so the right-hand ones were taken as "
            "saved inverted. If they were not, the wave picked is not a shear wave."
        )
    return Section(
        wave,
        azimuth,
        band,
        tuple(replace(p, azimuth_deg=azimuth) for p in sorted(picks, key=lambda p: p.depth_m)),
        tuple(replace(pick, azimuth_deg=azimuth) for pick in array_picks),
        tuple(found),
        tuple(verdict for _, verdicts in judged for verdict in verdicts),
        tuple(warnings),
        settings.beam_moved_at_m if wave == "s" else (),
    )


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
