"""Picking a whole sounding, with the depths above and below each one to lean on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from downhole.blow import Blow
from downhole.geometry import Geometry
from downhole.pick import Pick, Wave
from downhole.picking import doubts, merging, time_zero
from downhole.picking.alignment import Alignment, align
from downhole.picking.compression import measure_compression
from downhole.picking.conditioning import POLARITY, Band, Motion, choose_band, condition, sensing
from downhole.picking.measurement import Measurement
from downhole.picking.settings import PickSettings
from downhole.picking.shear import measure_shear
from downhole.picking.stacking import flags_of, stack
from downhole.picking.verdict import MISTIMED_S, Verdict, judge
from downhole.sounding import stations

TOP_STATIONS = 4  # where the signal is strongest: they set the filter and the polarity
INVERTED_ENERGY = 4.0  # of what does not reverse, over what does
LEAST_MISTIMED_S = 0.0008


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


def pick_sounding(
    blows: Sequence[Blow], geometry: Geometry, settings: PickSettings = PickSettings()
) -> tuple[Section, ...]:
    """The S sections, in the order that their azimuths were first struck, and then the P."""
    shear: dict[float | None, list[Blow]] = {}
    for blow in blows:
        if blow.side not in ("vertical", "tap"):
            shear.setdefault(blow.azimuth_deg, []).append(blow)
    sections = [_section("s", a, each, geometry.offset_m, settings) for a, each in shear.items()]
    if vertical := [blow for blow in blows if blow.side == "vertical"]:
        sections.append(_section("p", None, vertical, geometry.wave_offset_m("p"), settings))
    return tuple(sections)


def _section(
    wave: Wave, azimuth: float | None, blows: list[Blow], offset_m: float, settings: PickSettings
) -> Section:
    swept = any(time_zero.channel_with("pilot", blow) for blow in blows)
    crosshole = blows[0].side in ("up", "down")
    blows = time_zero.correct_by_reference([time_zero.correlate_with_pilot(b) for b in blows])
    grouped = [station.blows for station in stations(b for b in blows if sensing(b))]
    band = choose_band([blow for each in grouped[:TOP_STATIONS] for blow in each], settings)
    if (band := band or choose_band(blows, settings)) is None:
        why = f"No {wave.upper()} picks: no live channel points along that wave."
        return Section(wave, azimuth, warnings=(why,))
    motions = [[m for blow in each if (m := condition(blow, band, offset_m))] for each in grouped]
    inverted = settings.right_inverted
    if inverted is None:
        inverted = _is_inverted(motions[:TOP_STATIONS])
    alignments = [align(each, band.period_s, inverted) for each in motions if each]
    mistimed_s = _mistimed_s(alignments)
    judged = [(each, judge(each, mistimed_s)) for each in alignments]
    stacks = sorted((s for pair in judged for s in stack(*pair)), key=lambda each: each.receiver)
    if wave == "s" or swept:
        found = measure_shear(stacks, settings.feature, crosshole=crosshole, swept=swept)
    else:
        found = measure_compression(stacks)
    found = [doubts.flag_overlap(each) for each in found]
    warnings = [] if crosshole else _tube_warnings(wave, found)
    picks, array_picks = merging.merge(wave, found)
    if not crosshole:
        picks = merging.flag_strays(picks, found)
    picks += _unpicked(wave, blows, judged, {pick.depth_m for pick in picks})
    if wave == "s" and not swept and all(len(each.sides) < 2 for each in stacks):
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
    )


def _is_inverted(top: Sequence[Sequence[Motion]]) -> bool:
    """Whether the loudest wave near the top keeps its sign from one side to the other."""
    votes = []
    for motions in top:
        sides = {POLARITY[motion.blow.side]: motion for motion in motions}
        if len(sides) == 2 and sides[1].channels == sides[-1].channels:
            one, other = sides[1].series.values, sides[-1].series.at(sides[1].series.times_s)
            votes.append(np.sum((one + other) ** 2) > INVERTED_ENERGY * np.sum((one - other) ** 2))
    return bool(sum(votes) > len(votes) / 2)


def _mistimed_s(alignments: Sequence[Alignment]) -> float:
    """A steady trigger lets a smaller slip be caught."""
    lags = [[m.lag_s for m in each.members if m.is_matched] for each in alignments]
    spreads = [np.ptp(each) for each in lags if len(each) > 1]
    if len(spreads) < 2 * TOP_STATIONS:
        return MISTIMED_S
    return max(6 * float(np.median(spreads)), LEAST_MISTIMED_S)


def _tube_warnings(wave: Wave, found: Sequence[Measurement]) -> list[str]:
    if (speed := doubts.tube_wave_mps(found)) is None:
        return []
    return [
        f"A wave that hardly fades runs down the {wave.upper()} records at {speed:.0f} m/s: "
        "probably a tube wave. Check that the picks do not follow it; emptying the hole stops it."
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
