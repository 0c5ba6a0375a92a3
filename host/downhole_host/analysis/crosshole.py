"""A crosshole sounding's profiles."""

from dataclasses import replace

from downhole.crossing import Crossing
from downhole.pick import Pick
from downhole_host.analysis.result import Result
from downhole_host.engineering.crosshole import crosshole_anisotropy, crosshole_profiles
from downhole_host.store import edits as editing


def with_crosshole_profiles(result: Result) -> Result:
    """A table's crossings, or those of picked records, whose up and down blows make SV waves."""
    crossings = list(result.sounding.crossings)
    result = replace(result, picks=result.sounding.picks)
    for section in result.sections:
        grouped: dict[float, list[Pick]] = {}
        for pick in sorted(section.picks, key=lambda pick: (pick.depth_m, pick.offset_m or 0.0)):
            grouped.setdefault(pick.depth_m, []).append(pick)
        farthest = editing.edited_picks([group[-1] for group in grouped.values()], result.edits)
        result = replace(result, picks=(*result.picks, *farthest))
        for far, group in zip(farthest, grouped.values(), strict=True):
            if timed := [pick for pick in (*group[:-1], far) if pick.time_s]:
                crossings.append(
                    Crossing(
                        "p" if section.wave == "p" else "sv",
                        far.depth_m,
                        tuple(pick.offset_m or result.geometry.offset_m for pick in timed),
                        tuple(pick.time_s or 0.0 for pick in timed),
                    )
                )
    profiles = crosshole_profiles(crossings)
    warnings = [
        f"{profile.wave.upper()} by {profile.method}, "
        f"{layer.top_m:g} to {layer.bottom_m:g} m: {flag}."
        for profile in profiles
        for layer in profile.layers
        for flag in layer.flags
    ]
    result = replace(result, profiles=profiles, anisotropy=crosshole_anisotropy(profiles))
    return result.warned(*warnings)
