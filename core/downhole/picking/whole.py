"""Picking a whole sounding, with the depths above and below each one to lean on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from downhole.model.blow import Blow
from downhole.model.geometry import Geometry, beams
from downhole.model.pick import Pick, Wave
from downhole.model.sounding import stations
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking import merging, p_wave
from downhole.picking.depth_errors import DepthError, Position, depth_errors
from downhole.picking.hole_warnings import failures, hole_warnings
from downhole.picking.measuring import MeasuredHole, measure
from downhole.picking.settings import PickSettings
from downhole.picking.stacks import time_zero
from downhole.picking.stacks.alignment import Alignment
from downhole.picking.stacks.conditioning import Band, cleaned, sensing
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.stacking import flags_of
from downhole.picking.stacks.trigger_spike import without_spike
from downhole.picking.stacks.triggers import Triggers, timed_blows
from downhole.picking.stacks.verdict import Verdict
from downhole.picking.waves.search import Target, search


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
    warnings: tuple[Notice, ...] = ()
    beam_moves_m: tuple[float, ...] = ()  # the probe's first position after each, marked or found
    waves_until_s: float = 0.0  # by then every coherent wave has passed the deepest receiver
    triggers: Triggers = field(default_factory=Triggers)
    right_inverted: bool = False
    depth_errors: tuple[DepthError, ...] = ()  # of the S wave down a hole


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
        target = Target("p", geometry.wave_offset_m("p"), crosshole)
        p_sections.append(_section(target, None, vertical, settings))
    p_times_s = {
        pick.depth_m: pick.time_s
        for section in p_sections
        for pick in section.picks
        if pick.time_s and not pick.flags and geometry.wave_offset_m("p") <= geometry.offset_m
    }
    target = Target("s", geometry.offset_m, crosshole, p_times_s=p_times_s)
    sections = [_section(target, azimuth, each, settings) for azimuth, each in shear.items()]
    if sections and not crosshole:
        sections = [_from_middle(each, geometry) for each in sections]
        p_sections = [_possible(each, sections[0], geometry) for each in p_sections]
    return tuple(
        replace(e, warnings=(*e.warnings, *failures(e.picks))) for e in (*sections, *p_sections)
    )


def _from_middle(section: Section, geometry: Geometry) -> Section:
    """Times as from the beam's middle. The mean square of the distance to a beam of length L is
    greater by L²/12, which matters in the top two metres."""
    if not (length_m := geometry.beam_length_m):
        return section

    def shortened(pick: Pick) -> Pick:
        square_m2 = pick.depth_m**2 + (pick.offset_m or 0.0) ** 2
        share = math.sqrt(square_m2 / (square_m2 + length_m**2 / 12))
        return replace(pick, time_s=pick.time_s * share) if pick.time_s and share else pick

    picks, array_picks = (tuple(map(shortened, e)) for e in (section.picks, section.array_picks))
    return replace(section, picks=picks, array_picks=array_picks)


def _possible(p: Section, s: Section, geometry: Geometry) -> Section:
    """The P section without the picks that are too fast for the ground that S shows."""
    offset_m = geometry.wave_offset_m("p")
    picks, said = p_wave.without_impossible(p.picks, s.picks, offset_m)
    if not said:
        return p
    array_picks = p_wave.withheld_alike(p.array_picks, picks)
    return replace(p, picks=picks, array_picks=array_picks, warnings=p.warnings + said)


def _section(
    target: Target, azimuth: float | None, blows: list[Blow], settings: PickSettings
) -> Section:
    wave, crosshole = target.wave, target.crosshole
    swept = any(time_zero.channel_with("pilot", blow) for blow in blows)
    target = replace(target, swept=swept)
    blows = time_zero.correct_by_reference([time_zero.correlate_with_pilot(b) for b in blows])
    if not (swept or crosshole):
        blows = list(map(without_spike, blows))
    motions = (
        [m for blow in each.blows if (m := cleaned(blow, target.offset_m, settings.remove_hum))]
        for each in stations(blows)
    )
    if not (grouped := list(filter(None, motions))):
        return Section(wave, azimuth, warnings=(notices.NO_CHANNEL(wave=wave.upper()),))
    searched = search(target, grouped, settings)
    measured = measure(target, grouped, searched, settings)
    found, moves_m = measured.found, _beam_moves_m(measured.found)
    warnings = hole_warnings(target, searched, measured, moves_m, settings)
    picks, array_picks = merging.merge(wave, found, measured.triggers.scatter_s)
    if not crosshole:
        picks = merging.flag_strays(picks)
    triggers = replace(
        measured.triggers, right_lag_s=measured.triggers.right_lag_s + measured.ends_lag_s
    )
    positions = _positions(blows, measured) if target.is_beam else []
    picks += _unpicked(wave, blows, measured.checked, {pick.depth_m for pick in picks})
    return Section(
        wave,
        azimuth,
        measured.band,
        tuple(replace(p, azimuth_deg=azimuth) for p in sorted(picks, key=lambda p: p.depth_m)),
        tuple(replace(pick, azimuth_deg=azimuth) for pick in array_picks),
        tuple(found),
        tuple(verdict for _, verdicts in measured.checked for verdict in verdicts),
        tuple(warnings),
        moves_m,
        searched.until_s,
        triggers,
        searched.inverted,
        tuple(depth_errors(positions, measured.triggers)),
    )


def _positions(blows: Sequence[Blow], measured: MeasuredHole) -> list[Position]:
    timed = {round(each.members[0].motion.blow.depth_m, 3): each for each, _ in measured.checked}
    found: dict[float, list[Measurement]] = {}
    for each in measured.found:
        found.setdefault(round(each.stack.position_m, 3), []).append(each)
    return [
        Position(
            e.depth_m,
            e.blows,
            tuple(timed_blows(timed[e.depth_m])),
            tuple(found.get(e.depth_m, ())),
        )
        for e in stations(blows)
        if e.depth_m in timed
    ]


def _beam_moves_m(found: Sequence[Measurement]) -> tuple[float, ...]:
    return tuple(
        float(min(each.stack.position_m for each in found if each.beam_moves > count))
        for count in range(max((each.beam_moves for each in found), default=0))
    )


def _unpicked(
    wave: Wave,
    blows: Sequence[Blow],
    checked: Sequence[tuple[Alignment, Sequence[Verdict]]],
    picked_m: set[float],
) -> Iterator[Pick]:
    """A depth that gave no stack is still listed, with the reason."""
    reasons = {m.motion.blow: flags_of(*pair) for pair in checked for m in pair[0].members}
    missing = {
        round(trace.depth_m, 3): reasons.get(blow) or (notices.ALL_DEAD(),)
        for blow in blows
        for trace in sensing(blow)
    }
    for trace in (
        t for blow in blows for t in blow.traces if t.role == "receiver" and not sensing(blow)
    ):
        missing.setdefault(round(trace.depth_m, 3), (notices.NO_SENSOR(),))
    for depth_m in missing.keys() - picked_m:
        yield Pick(wave, depth_m, None, flags=missing[depth_m])
