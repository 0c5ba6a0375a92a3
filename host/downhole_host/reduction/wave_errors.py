"""What a wave does to picks that no ray does, added to the ranges of a profile.

These errors are the same on every blow, so the scatter of the picks cannot show them. Each is
a standard deviation.
"""

from dataclasses import replace

import numpy as np

from downhole.arrays import Floats
from downhole.profile import Layer, Profile
from downhole_host.reduction.times import TravelTimes

DISPERSION = 0.008  # velocity in damped ground changes by about this much over the wavelet's band
ONSET_PERIODS = 0.03
NEAR_FIELD = 0.25  # of its delay 1/(ω²t), which the picker takes off as for uniform ground
# An echo of relative size r moves the wave's phase by up to r radians, and r is about half the
# step in log velocity. It reaches the front of the wavelet only from a boundary near enough.
ECHO_PERIODS = 0.02  # for each unit of that step
ECHO_REACH_PERIODS = 0.15  # one way
RESOLVED_PERIODS = 1 / 8  # a bed under an eighth of a wavelength has no shape of its own (Widess)
LARGEST = 0.25  # in log slowness, from any one cause: past this they are no longer linear

UNRESOLVED = "thinner than the wave can resolve, so the velocity is partly its neighbours'"
BEAM_MOVED = "the beam was moved between its top and its bottom"


def with_wave_errors(profile: Profile, times: TravelTimes) -> Profile:
    """The profile with wider ranges and draws, and with its unresolved layers flagged."""
    if times.period_s is None or not profile.layers:
        return profile
    bottoms_m = np.array([each.bottom_m for each in profile.layers])
    velocities_mps = np.array([each.velocity_mps or np.inf for each in profile.layers])
    crossing_s = (bottoms_m - [each.top_m for each in profile.layers]) / velocities_mps
    periods_s = np.interp(bottoms_m, times.depth_m, times.period_s)
    layers = profile.layers
    if profile.wave == "s":
        is_thin = (crossing_s > 0) & (crossing_s < RESOLVED_PERIODS * periods_s)
        layers = tuple(map(_flagged, layers, is_thin, [times] * len(layers)))
    if not all(each.low_mps and each.high_mps for each in layers):
        return replace(profile, layers=layers)
    causes = _causes(times, bottoms_m, crossing_s, periods_s)
    layers = tuple(map(_widened, layers, np.linalg.norm(causes, axis=0).tolist()))
    if (draws := profile.slowness_draws) is not None:
        sizes = np.random.default_rng(0).standard_normal((len(draws), len(causes)))
        draws = draws * np.exp(sizes @ causes)
    return replace(profile, layers=layers, slowness_draws=draws)


def _causes(times: TravelTimes, bottoms_m: Floats, crossing_s: Floats, periods_s: Floats) -> Floats:
    """Errors in log slowness: a row for each independent cause, and a column a layer."""
    count = len(bottoms_m)
    onset = np.zeros(count)
    # An error in the onset falls on the layers that the first rays cross.
    crossed = np.searchsorted(bottoms_m, times.combined.depth_m[:2][-1] - 1e-6) + 1
    onset[:crossed] = ONSET_PERIODS * periods_s[0] / times.time_s[0]
    shared = np.array([np.full(count, DISPERSION), onset])
    if times.wave == "p":  # an onset comes ahead of every echo
        return shared
    arrival_s = np.interp(bottoms_m, times.depth_m, times.time_s)
    near_s = NEAR_FIELD * (periods_s / (2 * np.pi)) ** 2 / np.maximum(arrival_s, periods_s / 2)
    steps = np.diff(np.log(np.diff(bottoms_m, prepend=0.0) / crossing_s), append=np.nan)
    vertical_s = np.cumsum(crossing_s)
    apart = np.abs(vertical_s[:-1] - vertical_s[:, None]) / periods_s[:, None]
    nearness = np.exp(-((apart / ECHO_REACH_PERIODS) ** 2))
    echo_s = ECHO_PERIODS * periods_s * np.linalg.norm(nearness * steps[:-1], axis=1)
    # A late time at a boundary slows the layer above it, and speeds the one below by as much.
    late_s = np.hypot(near_s, echo_s)[:, None]
    at_boundaries = late_s * (np.eye(count) - np.eye(count, k=1)) / crossing_s
    return np.vstack([shared, np.clip(at_boundaries, -LARGEST, LARGEST)])


def _flagged(layer: Layer, is_thin: bool, times: TravelTimes) -> Layer:
    inside = (times.depth_m > layer.top_m - 1e-6) & (times.depth_m < layer.bottom_m + 1e-6)
    was_moved = times.beam_moves is not None and len(set(times.beam_moves[inside])) > 1
    return replace(
        layer, flags=layer.flags + (UNRESOLVED,) * int(is_thin) + (BEAM_MOVED,) * was_moved
    )


def _widened(layer: Layer, error: float) -> Layer:
    if not (layer.velocity_mps and layer.low_mps and layer.high_mps):
        return layer
    velocity = layer.velocity_mps
    down, up = np.hypot(np.log([velocity / layer.low_mps, layer.high_mps / velocity]), 2 * error)
    return replace(
        layer, low_mps=velocity / float(np.exp(down)), high_mps=velocity * float(np.exp(up))
    )
