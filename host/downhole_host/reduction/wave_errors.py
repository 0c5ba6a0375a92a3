"""What a wave does to picks that no ray does, added to the ranges of a profile.

These errors are the same on every blow, so the scatter of the picks cannot show them. Each is
a standard deviation, chosen by trial on computed records of flat ground.
"""

from dataclasses import replace

import numpy as np

from downhole.arrays import Floats, Mask
from downhole.model.profile import Layer, Profile
from downhole.notices.catalogue import reduction as notices
from downhole_host.reduction.times import TravelTimes

DISPERSION = 0.008  # velocity in damped ground changes by about this much over the wavelet's band
ONSET_PERIODS = 0.035
ONSET_IN_SECOND = 0.5  # of its effect on the first layer, which bends the rays to the second
NEAR_FIELD = 0.2  # of its delay 1/(ω²t), which the picker takes off as for uniform ground
# An echo of relative size r moves the wave's phase by up to r radians, and r is about half the
# step in log velocity. It reaches the front of the wavelet only from a boundary near enough.
ECHO_PERIODS = 0.025  # for each unit of that step
ECHO_RANGE_PERIODS = 0.14  # one way
SLIGHT_STEP = 0.05  # echoes from steps below this are in the picks' own errors
LARGEST = 0.25  # in log slowness, from one cause: past this an error is no longer linear
RESOLVED_PERIODS = 1 / 8  # a bed under an eighth of a wavelength has no shape of its own (Widess)
STRONG_ECHO = 0.04  # in log slowness
# A skipped half-cycle, a changed trigger or another hole's records put a step in the times. It
# makes one layer this much slower than both its neighbours, in time and as a ratio.
STEP_PERIODS, STEP_RATIO = 0.4, 1.5


def with_wave_errors(profile: Profile, times: TravelTimes, source_height_m: float) -> Profile:
    """The profile with wider ranges and draws, and with flags on the layers that are least sure."""
    if times.period_s is None or not profile.layers:
        return profile
    tops_m, bottoms_m = np.transpose([(each.top_m, each.bottom_m) for each in profile.layers])
    velocities_mps = np.array([each.velocity_mps or np.nan for each in profile.layers])
    crossing_s = (bottoms_m - tops_m) / velocities_mps
    depths_m = times.depth_m - source_height_m
    periods_s = np.asarray(np.interp(bottoms_m, depths_m, times.period_s))
    onset = ONSET_PERIODS * times.period_s[0] / times.time_s[0]
    reached = np.searchsorted(np.unique(depths_m), tops_m + 1e-6)
    causes = np.array(
        [
            np.full(len(tops_m), DISPERSION),
            onset * np.interp(reached, [0, 1, 2], [1, ONSET_IN_SECOND, 0]),
        ]
    )
    flags = {}
    if profile.wave == "s":  # P is picked at its onset, which comes ahead of every echo
        arrival_s = np.maximum(np.interp(bottoms_m, depths_m, times.time_s), periods_s / 2)
        near = _either_side(NEAR_FIELD * (periods_s / (2 * np.pi)) ** 2 / arrival_s, crossing_s)
        echoes = _either_side(_echoes_s(velocities_mps, crossing_s, periods_s), crossing_s)
        causes = np.vstack([causes, near, echoes])
        is_thin = crossing_s < RESOLVED_PERIODS * periods_s
        flags[notices.UNRESOLVED()] = is_thin
        flags[notices.ECHOED()] = ~is_thin & (np.linalg.norm(echoes, axis=0) > STRONG_ECHO)
        flags[notices.TIME_STEP()] = _is_time_step(velocities_mps, crossing_s, periods_s)
    if times.beam_moves is not None:
        above, below = (np.interp(z, depths_m, times.beam_moves) for z in (tops_m, bottoms_m))
        flags[notices.BEAM_MOVED()] = below - above > 1e-3
    layers = [
        replace(widened(layer, error), flags=layer.flags + tuple(f for f in flags if flags[f][i]))
        for i, (layer, error) in enumerate(
            zip(profile.layers, np.linalg.norm(causes, axis=0), strict=True)
        )
    ]
    if (draws := profile.slowness_draws) is not None:
        sizes = np.random.default_rng(0).standard_normal((len(draws), len(causes)))
        draws = draws * np.exp(sizes @ causes)
    return replace(profile, layers=tuple(layers), slowness_draws=draws)


def _echoes_s(velocities_mps: Floats, crossing_s: Floats, periods_s: Floats) -> Floats:
    """The error in the time at each layer's bottom, from the boundaries at and near it."""
    steps = np.maximum(np.nan_to_num(np.abs(np.diff(np.log(velocities_mps)))) - SLIGHT_STEP, 0)
    vertical_s = np.nancumsum(crossing_s)
    apart = (vertical_s[:-1] - vertical_s[:, None]) / periods_s[:, None]
    nearness = np.exp(-((apart / ECHO_RANGE_PERIODS) ** 2))
    return np.asarray(ECHO_PERIODS * periods_s * np.linalg.norm(nearness * steps, axis=1))


def _is_time_step(velocities_mps: Floats, crossing_s: Floats, periods_s: Floats) -> Mask:
    beside_mps = np.pad(np.minimum(velocities_mps[:-2], velocities_mps[2:]), 1, constant_values=1)
    ratios = beside_mps[: len(velocities_mps)] / velocities_mps
    late_s = crossing_s * (1 - 1 / ratios)
    return np.asarray((ratios > STEP_RATIO) & (late_s > STEP_PERIODS * periods_s))


def _either_side(late_s: Floats, crossing_s: Floats) -> Floats:
    """A late time at a boundary slows the layer above it, and speeds the one below by as much.

    The errors are in log slowness: a row for each boundary, and a column for each layer.
    """
    signs = np.eye(len(late_s)) - np.eye(len(late_s), k=1)
    return np.clip(np.nan_to_num(late_s[:, None] * signs / crossing_s), -LARGEST, LARGEST)


def widened(layer: Layer, error: float) -> Layer:
    """With one more standard deviation, in log velocity, in its range."""
    if not (layer.velocity_mps and layer.low_mps and layer.high_mps):
        return layer
    velocity = layer.velocity_mps
    down, up = np.hypot(np.log([velocity / layer.low_mps, layer.high_mps / velocity]), 1.96 * error)
    return replace(
        layer, low_mps=velocity / float(np.exp(down)), high_mps=velocity * float(np.exp(up))
    )
