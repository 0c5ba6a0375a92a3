"""One wave of one sounding through the chosen methods, with nothing dropped without a word."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from downhole.model.geometry import Geometry
from downhole.model.pick import Pick, Wave
from downhole.model.profile import FASTEST_MPS, Profile
from downhole.notices import Notice
from downhole.notices.catalogue import reduction as notices
from downhole_host.reduction.close_depths import at_shared_depths
from downhole_host.reduction.methods import (
    is_below_source,
    is_in_predrilled_hole,
    position_m,
    run_method,
    travel_times,
)
from downhole_host.reduction.times import Options, TravelTimes
from downhole_host.reduction.uneven_ground import NO_SIGNS, Unevenness, with_uneven_ground
from downhole_host.reduction.wave_errors import with_wave_errors

USUAL_SLOWEST_MPS: dict[Wave, float] = {"s": 25.0, "p": 100.0}
SUSPECT = notices.TOO_SLOW, notices.TOO_FAST, notices.TIME_STEP


@dataclass(frozen=True, eq=False)
class Solution:
    picks: tuple[Pick, ...]  # one a depth
    profiles: tuple[Profile, ...] = ()
    times: TravelTimes | None = None
    warnings: tuple[Notice, ...] = ()


def solve(
    picks: Sequence[Pick],
    geometry: Geometry,
    methods: Sequence[str],
    options: Options,
    signs: Unevenness = NO_SIGNS,
) -> Solution:
    wave = picks[0].wave.upper()
    timed = [pick for pick in picks if pick.time_s]
    above = [pick.depth_m for pick in timed if not is_below_source(pick, geometry)]
    loose = [pick.depth_m for pick in timed if is_in_predrilled_hole(pick, geometry)]
    usable = [pick for pick in timed if pick.depth_m not in above + loose]
    warnings = [
        notice(wave=wave, depths_m=sorted(set(depths_m)))
        for notice, depths_m in ((notices.ABOVE_SOURCE, above), (notices.IN_PREDRILLED_HOLE, loose))
        if depths_m
    ]
    if not usable:
        return Solution(tuple(picks), warnings=(*warnings, notices.NO_TIMES(wave=wave)))
    usable.sort(key=lambda pick: (pick.depth_m, pick.time_s))
    recorded = _with_wavelets(travel_times(usable, geometry), usable)
    times = at_shared_depths(recorded)
    height_m = geometry.source_height_m
    profiles = [run_method(name, times, options, height_m) for name in methods]
    profiles = [with_wave_errors(each, times, height_m) for each in profiles]
    profiles = [with_limit_flags(with_uneven_ground(p, geometry, signs)) for p in profiles]
    combined = _one_a_depth(picks, usable, recorded)
    if repeats := [
        z for z, n in Counter(p.depth_m for p in usable if p.blow is None).items() if n > 1
    ]:
        warnings.append(notices.REPEATS_COMBINED(wave=wave, depths_m=repeats))
    lowered_m = (times.depth_m - recorded.depth_m).tolist()
    moves_m = {pick.depth_m: by_m for pick, by_m in zip(usable, lowered_m, strict=True)}
    flagged = [
        _flagged(pick, position_m(pick, geometry)[0] + moves_m.get(pick.depth_m, 0.0), profiles)
        if pick.depth_m in moves_m
        else pick
        for pick in combined
    ]
    warnings += [warning for profile in profiles for warning in _warnings(profile)]
    return Solution(tuple(flagged), tuple(profiles), times, tuple(warnings))


def _with_wavelets(times: TravelTimes, picks: Sequence[Pick]) -> TravelTimes:
    """With what the picker knows of the wavelet, if these picks, in the times' order, are its."""
    if not (periods_s := [pick.period_s for pick in picks if pick.period_s]):
        return times
    usual_s = float(np.median(periods_s))
    return replace(
        times,
        period_s=np.array([pick.period_s or usual_s for pick in picks]),
        beam_moves=np.array([pick.beam_moves for pick in picks]),
    )


def _one_a_depth(picks: Sequence[Pick], usable: Sequence[Pick], times: TravelTimes) -> list[Pick]:
    depths_m = sorted({pick.depth_m for pick in usable})
    times_s = dict(zip(depths_m, times.combined.time_s.tolist(), strict=False))
    grouped: dict[float, list[Pick]] = {}
    for pick in picks:
        grouped.setdefault(pick.depth_m, []).append(pick)
    return [
        replace(
            group[0],
            time_s=times_s.get(depth_m, group[0].time_s),
            flags=tuple(dict.fromkeys(flag for pick in group for flag in pick.flags)),
        )
        for depth_m, group in sorted(grouped.items())
    ]


def _flagged(pick: Pick, below_m: float, profiles: Sequence[Profile]) -> Pick:
    """Flags from the methods that look at each pick on its own."""
    flags = list(pick.flags)
    for profile in profiles:
        for fit in profile.fits:
            if fit.outlier and abs(fit.depth_m - below_m) < 1e-5:
                flags.append(
                    notices.OUTLIER(residual_s=fit.picked_s - fit.fitted_s, method=profile.method)
                )
        inside = (
            each for each in profile.layers if each.top_m < below_m - 1e-5 < each.bottom_m - 2e-5
        )
        if profile.method == "snell" and any(inside):
            flags.append(notices.NO_SNELL_SOLUTION(method="snell"))
    return replace(pick, flags=tuple(flags))


def with_limit_flags(profile: Profile) -> Profile:
    slowest, fastest = USUAL_SLOWEST_MPS[profile.wave], 0.98 * FASTEST_MPS[profile.wave]
    slow, fast = notices.TOO_SLOW(), notices.TOO_FAST()
    layers = [
        replace(each, flags=(*each.flags, slow if each.velocity_mps < slowest else fast))
        if each.velocity_mps and not slowest <= each.velocity_mps < fastest
        else each
        for each in profile.layers
    ]
    return replace(profile, layers=tuple(layers))


def layer_warning(profile: Profile, flag: Notice) -> Notice:
    """One warning for all the layers that have this flag."""
    layers = [each for each in profile.layers if flag in each.flags]
    return (notices.SUSPECT_LAYERS if flag.type in SUSPECT else notices.FLAGGED_LAYERS)(
        wave=profile.wave.upper(),
        method=profile.method,
        spans=[notices.SPAN(top_m=each.top_m, bottom_m=each.bottom_m) for each in layers],
        flag=flag,
        top_m=layers[0].top_m,
        bottom_m=layers[-1].bottom_m,
    )


def _warnings(profile: Profile) -> list[Notice]:
    flags = dict.fromkeys(
        flag
        for layer in profile.layers
        for flag in layer.flags
        if layer.velocity_mps is None or flag.type in (notices.MERGED, *SUSPECT)
    )
    warnings = [layer_warning(profile, flag) for flag in flags]
    if outliers_m := [fit.depth_m for fit in profile.fits if fit.outlier]:
        wave = profile.wave.upper()
        warnings.append(notices.OUTLIERS(wave=wave, method=profile.method, depths_m=outliers_m))
    return [*warnings, *profile.warnings]
