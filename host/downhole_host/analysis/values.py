"""What is designed on: Vs30, site class, design layers and moduli, all from the first method."""

from collections.abc import Iterator
from dataclasses import replace

from downhole_host.analysis.result import Result
from downhole_host.engineering.averages import REACHED_M, Average, average_to, between
from downhole_host.engineering.codes import ROCK_MPS
from downhole_host.engineering.design_layers import IN_A_GAP, design_layers
from downhole_host.engineering.ensemble import Ensemble
from downhole_host.engineering.moduli import layer_moduli
from downhole_host.engineering.site_class import site_classes

FAR_BELOW_M = 1.0  # a last bottom may be given a little past the end of the hole


def with_engineering_values(result: Result) -> Result:
    if (shear := result.profile("s")) and shear.layers:
        ground = Ensemble(shear, result.settings.tolerances, result.geometry.offset_m)
        result = _with_layers(_with_averages(result, ground), ground)
    # The draws have done their work, and a table of many soundings has no room for them.
    return replace(result, profiles=tuple(replace(p, slowness_draws=None) for p in result.profiles))


def _with_averages(result: Result, ground: Ensemble) -> Result:
    settings = result.settings
    asked = {z: average_to(ground, z, settings.extrapolation) for z in settings.average_to_m}
    vs30 = average_to(ground, 30.0, settings.extrapolation)
    if vs30 is None and (settings.extrapolation or ground.bottom_m >= 30):
        asked[30.0] = None
    classes = site_classes(ground, settings.extrapolation, settings.codes, settings.foundation_m)
    return replace(
        result,
        vs30=vs30,
        averages=tuple(filter(None, [average_to(ground, ground.bottom_m), *asked.values()])),
        site_classes=classes,
    ).warned(
        *(_why_no_average(ground, z) for z, average in asked.items() if average is None),
        *(f"No {each.code} class: {each.rule}." for each in classes if each.rule and not each.name),
        *_cautions(ground, vs30),
    )


def _cautions(ground: Ensemble, vs30: Average | None) -> Iterator[str]:
    if gap_m := ground.gap_around(0.0):
        yield f"The first pick is at {gap_m[1]:g} m, so only an average is known above it."
    is_by_boore = vs30 and "Boore" in (vs30.extrapolated or "")
    if is_by_boore and (rock_m := ground.rock_depth_m(ROCK_MPS)[0]) < ground.bottom_m:
        yield (
            f"Rock was reached at {rock_m:g} m. Boore's estimate takes no account of that, so Vs30 "
            "is probably higher than it, and may lie outside its range."
        )


def _why_no_average(ground: Ensemble, depth_m: float) -> str:
    if depth_m > ground.bottom_m + REACHED_M:
        cause = f"the profile ends at {ground.bottom_m:g} m"
    elif between(ground.profile, 0.0, depth_m) is None:
        cause = f"the {ground.profile.method} profile has a gap above that depth"
    else:
        cause = "no pick lies near that depth, so the time to it is not known"
    return f"No average to {depth_m:g} m: {cause}."


def _with_layers(result: Result, ground: Ensemble) -> Result:
    settings = result.settings
    logged_m = [each.bottom_m for each in settings.borelog]
    fine, thick = (
        layer_moduli(layers, result.profile("p"), settings.density_kgm3, settings.borelog)
        for layers in (
            ground.profile.layers,
            design_layers(ground, settings.options.bottoms_m, logged_m),
        )
    )
    result = replace(result, moduli=fine, design_layers=thick).warned(
        *(
            f"The design layer from {each.layer.top_m:g} to {each.layer.bottom_m:g} m is {flag}."
            for each in thick
            for flag in each.layer.flags
            if flag.startswith(IN_A_GAP)
        )
    )
    if below_m := [z for z in settings.options.bottoms_m if z > ground.bottom_m + FAR_BELOW_M]:
        depths = ", ".join(f"{each:g}" for each in below_m)
        return result.warned(f"No boundary is drawn at {depths} m, below the deepest pick.")
    return result
