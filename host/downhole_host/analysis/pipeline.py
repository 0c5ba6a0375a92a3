"""From a sounding, its settings and its edits to its result. Live data and files both come here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from downhole.blow import Blow
from downhole.errors import InputError
from downhole.geometry import Geometry, beams
from downhole.pick import Pick
from downhole.picking.settings import PickSettings
from downhole.picking.whole import Section, pick_sounding
from downhole.profile import Profile
from downhole.sounding import Sounding
from downhole_host.analysis.crosshole import with_crosshole_profiles
from downhole_host.analysis.result import Result
from downhole_host.analysis.slips import with_slip_warnings
from downhole_host.analysis.values import with_engineering_values
from downhole_host.analysis.waveform_fit import Inverter, invert_here, with_waveform_fit
from downhole_host.engineering import monitoring
from downhole_host.engineering.averages import between
from downhole_host.engineering.comparison import anisotropy, disagreement
from downhole_host.engineering.damping import layer_damping, main_bottoms_m
from downhole_host.reduction.methods import WAVEFORM, on_times, position_m, run_method
from downhole_host.reduction.solution import Solution, solve
from downhole_host.reduction.three_point import estimates
from downhole_host.sasw.study import interpret, measure
from downhole_host.store import edits as editing
from downhole_host.store.settings import Settings

LEAST_VP_OVER_VS = 1.3  # √2 for a Poisson's ratio of zero, less the picks' error

Picker = Callable[[tuple[Blow, ...], Geometry, PickSettings], tuple[Section, ...]]


def analyse(
    sounding: Sounding,
    settings: Settings,
    edits: Sequence[editing.Recorded] = (),
    picker: Picker = pick_sounding,
    invert: Inverter | None = invert_here,
    tracker: monitoring.Tracker = monitoring.track_velocity,
) -> Result:
    """Times that cannot be reduced give a result with no profile, and a warning that says why.

    With no `invert`, the default method stands in for the waveform method, which is slow.
    """
    edited = editing.placed(sounding, edits), editing.edited_settings(settings, edits)
    return _derived(*edited, edits, picker, invert, tracker)


def with_waveforms(result: Result, invert: Inverter) -> Result:
    """A downhole result that was derived with no `invert`, again with one. Its picks are kept."""
    given = result.sounding, result.settings, result.edits
    again = _derived(*given, lambda *_: result.sections, invert, monitoring.track_velocity)
    return replace(again, job=result.job)


def _derived(
    sounding: Sounding,
    settings: Settings,
    edits: Sequence[editing.Recorded],
    picker: Picker,
    invert: Inverter | None,
    tracker: monitoring.Tracker,
) -> Result:
    """The edits have placed the sounding and changed the settings; the rest are made here."""
    result = Result(sounding, settings, tuple(edits), warnings=sounding.warnings)
    result = result.warned(*(warning for _, warning in settings.table_warnings))
    excluded = editing.excluded_blows(edits)
    blows = tuple(blow for blow in sounding.blows if blow.id not in excluded)
    if sounding.kind == "sasw":
        study = interpret(measure(blows, settings.sasw))
        return replace(result, sasw=study).warned(*study.warnings)
    rounds = monitoring.rounds(blows) if sounding.kind == "monitor" else []
    picking = settings.picking
    if probe := result.location.probe:
        picking = replace(picking, pushed=probe != "DST")
    sections = picker(tuple(rounds[0]) if rounds else blows, result.geometry, picking)
    result = replace(result, sections=sections).warned(*(w for s in sections for w in s.warnings))
    result = with_slip_warnings(result)
    if any(blow.timing == "rpi-gpio" for blow in blows):
        result = result.warned("Time zero came from RPi.GPIO, and may be a millisecond out.")
    if rounds and (first := result.section("s")):
        result = replace(result, readings=tracker(rounds, first, result.geometry))
    result = with_crosshole_profiles(result) if sounding.kind == "crosshole" else _downhole(result)
    if invert and WAVEFORM in settings.methods:
        result = with_waveform_fit(result, blows, invert)
    return with_engineering_values(_with_disagreement(result))


def _groups(result: Result) -> list[tuple[list[Pick], Section | None]]:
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


def _downhole(result: Result) -> Result:
    settings = result.settings
    hints_m = settings.options.hints_m + tuple(each.bottom_m for each in settings.borelog)
    options = replace(settings.options, hints_m=hints_m)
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
            solution = solve(picks, result.geometry, methods, options)
        except InputError as error:
            solution = Solution(tuple(picks), warnings=(str(error),))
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
    return result.warned(*_compare_waves(result.profile("s"), result.profile("p")))


def _compare_waves(shear: Profile | None, p_wave: Profile | None) -> list[str]:
    if not (shear and p_wave):
        return []
    depth_m = min(each.layers[-1].bottom_m for each in (shear, p_wave))
    vs, vp = (between(each, 0.0, depth_m) for each in (shear, p_wave))
    if not (vs and vp) or vp >= LEAST_VP_OVER_VS * vs:
        return []
    return [
        f"The average Vp is only {vp / vs:.2f} times Vs, which no ground shows. Check that S and P "
        "are not swapped or the same wave, and check the time zero."
    ]


def _with_anisotropy(result: Result, other: Solution) -> Result:
    first, second = (
        f"beam at {each[0].azimuth_deg or 0:g}°" for each in (result.picks, other.picks)
    )
    result = result.warned(
        f"The profile is from the {first}; the {second} gives the anisotropy alone.",
        *(f"{second.capitalize()}: {warning}" for warning in other.warnings),
    )
    if (main := result.profile("s")) and other.profiles:
        found = anisotropy(main, other.profiles[0], (first, second))
        return replace(result, anisotropy=result.anisotropy + found)
    return result


def _with_disagreement(result: Result) -> Result:
    profiles = [each for each in result.profiles if each.wave == "s"]
    if len(profiles) < 2 or result.sounding.kind == "crosshole":
        return result
    timed = [pick for pick in result.picks if pick.wave == "s" and pick.time_s]
    depths_m = [position_m(pick, result.geometry)[0] for pick in timed]
    return replace(result, disagreement=disagreement(profiles, depths_m))


def _with_shear_extras(result: Result, solution: Solution, section: Section | None) -> Result:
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
