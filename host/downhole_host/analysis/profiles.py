"""A downhole sounding's profiles: each wave and beam through the methods on times."""

import math
from dataclasses import replace

from downhole.errors import InputError
from downhole.model.geometry import beams
from downhole.model.pick import Pick
from downhole.model.profile import Profile
from downhole.notices import as_notice
from downhole.notices.catalogue import reduction as notices
from downhole.notices.catalogue.picking import VP_BELOW_VS
from downhole.picking.waves.identify import LEAST_VP_OVER_VS
from downhole.picking.whole import Section
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import between
from downhole_host.engineering.comparison import anisotropy
from downhole_host.engineering.damping import layer_damping, main_bottoms_m
from downhole_host.reduction.methods import on_times, run_method
from downhole_host.reduction.solution import Solution, solve
from downhole_host.reduction.three_point import estimates
from downhole_host.reduction.uneven_ground import Unevenness, cross_line_share
from downhole_host.store import edits as editing


def with_downhole_profiles(result: Analysis) -> Analysis:
    settings = result.settings
    hints_m = settings.options.hints_m + tuple(each.bottom_m for each in settings.borelog)
    options = replace(settings.options, hints_m=hints_m)
    shear = result.section("s")
    signs = Unevenness(cross_line_share(shear.measurements) if shear else 0.0)
    result = result.warned(*signs.warnings())
    for picks, section in _groups(result):
        wave = picks[0].wave
        is_other_azimuth = any(pick.wave == wave for pick in result.picks)
        picks = (
            picks
            if is_other_azimuth
            else editing.edited_picks(picks, result.edits, result.sounding.blows)
        )
        methods = on_times(settings.methods)[: 1 if is_other_azimuth else None]
        try:
            solution = solve(picks, result.geometry, methods, options, signs)
        except InputError as error:
            solution = Solution(tuple(picks), warnings=(as_notice(error.args[0]),))
        if is_other_azimuth:
            result = _with_anisotropy(result, solution)
            continue
        result = replace(
            result,
            picks=result.picks + solution.picks,
            profiles=result.profiles + solution.profiles,
        )
        result = result.warned(*solution.warnings)
        if wave == "s":
            result = _with_shear_extras(result, solution, section)
    return _with_possible_vp(result)


def _groups(result: Analysis) -> list[tuple[list[Pick], Section | None]]:
    """The picks of each wave and beam azimuth, S first, with the section that they came from."""
    if result.sections:
        return [(_section_picks(each), each) for each in result.sections if each.picks]
    shear, p_wave = ([p for p in result.sounding.picks if p.wave == w] for w in "sp")
    beam = beams(pick.azimuth_deg for pick in shear)
    groups = [[p for p in shear if beam[p.azimuth_deg] == b] for b in dict.fromkeys(beam.values())]
    # Beams that share no depth are one that was moved, or the column is the hole's own bearing.
    if len({(p.depth_m, beam[p.azimuth_deg]) for p in shear}) == len({p.depth_m for p in shear}):
        groups = [shear]
    return [(picks, None) for picks in (*groups, p_wave) if picks]


def _section_picks(section: Section) -> list[Pick]:
    """An array's own times where there are any, under the flags of their depths."""
    each_blow: dict[float, list[Pick]] = {}
    for pick in section.array_picks:
        each_blow.setdefault(pick.depth_m, []).append(pick)
    return [
        replace(each, flags=pick.flags)
        for pick in section.picks
        for each in each_blow.get(pick.depth_m, [pick])
    ]


def _with_possible_vp(result: Analysis) -> Analysis:
    """A Vp that is too near Vs is warned of. From where it is below Vs, it is not given."""
    shear, p_wave = result.profile("s"), result.profile("p")
    if not (shear and p_wave):
        return result
    depth_m = min(each.layers[-1].bottom_m for each in (shear, p_wave))
    vs, vp = (between(each, 0.0, depth_m) for each in (shear, p_wave))
    if vs and vp and vp < LEAST_VP_OVER_VS * vs:
        result = result.warned(notices.VP_TOO_LOW(ratio=vp / vs))
    slow_m = [
        each.top_m
        for each in p_wave.layers
        if (each.velocity_mps or math.inf) < (between(shear, each.top_m, each.bottom_m) or 0.0)
    ]
    if not slow_m:
        return result
    cut = (_above(slow_m[0], each) if each.wave == "p" else each for each in result.profiles)
    kept = tuple(each for each in cut if each.layers)
    return replace(result, profiles=kept).warned(VP_BELOW_VS(depth_m=slow_m[0]))


def _above(depth_m: float, profile: Profile) -> Profile:
    layers = tuple(
        replace(each, bottom_m=min(each.bottom_m, depth_m))
        for each in profile.layers
        if each.top_m < depth_m
    )
    return replace(profile, layers=layers, slowness_draws=None)


def _with_anisotropy(result: Analysis, other: Solution) -> Analysis:
    first, second = (each[0].azimuth_deg or 0.0 for each in (result.picks, other.picks))
    result = result.warned(
        notices.TWO_BEAMS(first_deg=first, second_deg=second),
        *(notices.OF_OTHER_BEAM(azimuth_deg=second, notice=each) for each in other.warnings),
    )
    if (main := result.profile("s")) and other.profiles:
        found = anisotropy(main, other.profiles[0], (f"beam at {first:g}°", f"beam at {second:g}°"))
        return replace(result, anisotropy=result.anisotropy + found)
    return result


def _with_shear_extras(result: Analysis, solution: Solution, section: Section | None) -> Analysis:
    if (times := solution.times) is None:
        return result
    if times.shares_blows:
        result = replace(result, overlaps=tuple(estimates(times)))
    if section:
        options, height_m = result.settings.options, result.geometry.source_height_m
        layers = run_method("inversion", times, options, height_m).layers
        bottoms_m = (
            [each.bottom_m for each in layers] if options.bottoms_m else main_bottoms_m(layers)
        )
        damping = layer_damping(section.measurements, bottoms_m, result.geometry)
        result = replace(result, damping=damping)
    return result
