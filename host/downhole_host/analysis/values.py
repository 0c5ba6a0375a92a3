"""What is designed on: Vs30, site class, design layers and moduli, all from the first method."""

from dataclasses import replace

from downhole_host.analysis.result import Result
from downhole_host.engineering.averages import REACHED_M, average_to, between
from downhole_host.engineering.design_layers import design_layers
from downhole_host.engineering.ensemble import Ensemble
from downhole_host.engineering.moduli import layer_moduli
from downhole_host.engineering.site_class import site_classes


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
    return replace(
        result,
        vs30=vs30,
        averages=tuple(filter(None, [average_to(ground, ground.bottom_m), *asked.values()])),
        site_classes=site_classes(
            ground, settings.extrapolation, settings.codes, settings.foundation_m
        ),
    ).warned(*(_why_no_average(ground, z) for z, average in asked.items() if average is None))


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
    return replace(result, moduli=fine, design_layers=thick)
