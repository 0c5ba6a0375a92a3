"""The table of methods, and running one on picks as they were recorded."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from downhole.errors import InputError
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.profile import FASTEST_MPS, Profile
from downhole.notices.catalogue import reduction as notices
from downhole_host.reduction.bayesian.method import bayesian
from downhole_host.reduction.direct import direct
from downhole_host.reduction.integrated import integrated
from downhole_host.reduction.interval import interval
from downhole_host.reduction.inversion import inversion
from downhole_host.reduction.modified_interval import modified_interval
from downhole_host.reduction.mrm import mrm
from downhole_host.reduction.snell import snell
from downhole_host.reduction.three_point import three_point
from downhole_host.reduction.times import Options, TravelTimes

# `--method all` runs them in this order, and the first gives Vs30.
METHODS: dict[str, Callable[[TravelTimes, Options], Profile]] = {
    "bayesian": bayesian,
    "direct": direct,
    "interval": interval,
    "modified-interval": modified_interval,
    "three-point": three_point,
    "snell": snell,
    "mrm": mrm,
    "inversion": inversion,
    "integrated": integrated,
}
DEFAULT = "bayesian"
WAVEFORM = "waveform"  # works on the records themselves, so it is no part of the table or of "all"
MAX_PICKS = 1000  # of one wave in one sounding
SLOWEST_MPS = 10.0  # peat is faster
SHALLOWEST_M = 0.01


def method_names(names: Sequence[str]) -> tuple[str, ...]:
    """The methods meant, once each.

    >>> method_names([" Snell", "three_point", "snell"])
    ('snell', 'three-point')
    """
    tidy = [name.strip().lower().replace("_", "-") for name in names if name.strip()]
    tidy = [each for name in tidy for each in (METHODS if name == "all" else [name])]
    unknown = [name for name in tidy if name not in (*METHODS, WAVEFORM)]
    if unknown or not tidy:
        raise InputError(
            f"{', '.join(unknown) or 'Nothing'} is not a method. Choose from "
            f"{', '.join(METHODS)}, or all; or, for records, {WAVEFORM}."
        )
    return tuple(dict.fromkeys(tidy))


def on_times(names: Sequence[str]) -> tuple[str, ...]:
    """The methods to run on the picks. The waveform method starts from the default's profile.

    >>> on_times(["waveform", "snell", "bayesian"])
    ('bayesian', 'snell')
    """
    return tuple(dict.fromkeys(DEFAULT if name == WAVEFORM else name for name in names))


def position_m(pick: Pick, geometry: Geometry) -> tuple[float, float]:
    """A receiver's depth below the ground, and its horizontal distance from the source."""
    if pick.offset_m is None or (pick.wave == "p" and geometry.p_offset_m is not None):
        return geometry.receiver_m(pick.depth_m, geometry.wave_offset_m(pick.wave))
    return geometry.receiver_m(pick.depth_m, pick.offset_m)


def is_below_source(pick: Pick, geometry: Geometry) -> bool:
    return position_m(pick, geometry)[0] + min(geometry.source_height_m, 0.0) >= SHALLOWEST_M


def is_in_predrilled_hole(pick: Pick, geometry: Geometry) -> bool:
    """The probe does not touch the ground there."""
    return 0 < position_m(pick, geometry)[0] <= (geometry.predrilled_m or 0.0) + 1e-6


def travel_times(picks: Sequence[Pick], geometry: Geometry) -> TravelTimes:
    """One wave's picks, which all have times and lie below the source, as the methods take them."""
    if len(picks) > MAX_PICKS:
        raise InputError(notices.TOO_MANY_PICKS(count=len(picks), most=MAX_PICKS))
    picks = sorted(picks, key=lambda pick: (pick.depth_m, pick.time_s or 0.0))
    depth_m, offset_m = np.array([position_m(pick, geometry) for pick in picks]).T
    labels = [index if pick.blow is None else pick.blow for index, pick in enumerate(picks)]
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    times = TravelTimes(
        picks[0].wave,
        np.round(depth_m + geometry.source_height_m, 6),
        offset_m,
        np.array([pick.time_s for pick in picks], dtype=np.float64),
        np.array([pick.relative_sigma for pick in picks], dtype=np.float64),
        np.array([pick.sigma_s or 0.0 for pick in picks]),
        np.array([numbers[label] for label in labels]),
    )
    wave = times.wave.upper()
    average_mps = float(np.median(times.slant_m / times.time_s))
    deepest_mps = times.combined.slant_m[-1] / times.combined.time_s[-1]
    if not SLOWEST_MPS <= average_mps <= FASTEST_MPS[times.wave]:
        raise InputError(notices.IMPOSSIBLE_AVERAGE(wave=wave, average_mps=average_mps))
    if deepest_mps > FASTEST_MPS[times.wave]:
        raise InputError(notices.DEEPEST_TOO_SOON(wave=wave, depth_m=picks[-1].depth_m))
    return times


def run_method(name: str, times: TravelTimes, options: Options, source_height_m: float) -> Profile:
    """A method's profile. Depths in and out are from the ground; methods count from the source."""
    if not source_height_m:
        return METHODS[name](times, options)

    def lifted(depth_m: float) -> float:
        return round(depth_m - source_height_m, 6) if depth_m else 0.0

    profile = METHODS[name](
        times,
        replace(
            options,
            bottoms_m=tuple(each + source_height_m for each in options.bottoms_m),
            hints_m=tuple(each + source_height_m for each in options.hints_m),
            change_over_m=options.change_over_m and options.change_over_m + source_height_m,
        ),
    )
    return replace(
        profile,
        layers=tuple(
            replace(each, top_m=lifted(each.top_m), bottom_m=lifted(each.bottom_m))
            for each in profile.layers
        ),
        fits=tuple(replace(each, depth_m=lifted(each.depth_m)) for each in profile.fits),
        change_over_m=profile.change_over_m and lifted(profile.change_over_m),
    )
