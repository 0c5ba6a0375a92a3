"""The error of taking the ground as flat layers, added to the ranges of a profile.

A wave averages the ground over its Fresnel zone, a metre or more around the ray (Williamson 1991),
and favours the fast parts of it (Roth, Müller & Snieder 1993). Flat layers fit such a wave well,
so the misfit does not show how far they are from the ground at the hole. The profile itself does:
ground that varies much with depth also varies sideways.

Each size is a standard deviation in log velocity. They were chosen by trial on 3-D computed
grounds, and checked on others; docs/accuracy.md has the figures.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from downhole.arrays import Floats
from downhole.model.geometry import Geometry
from downhole.model.profile import Layer, Profile
from downhole.notices import Notice
from downhole.notices.catalogue import reduction as notices
from downhole.picking.stacks.measurement import Measurement
from downhole_host.reduction.wave_errors import widened

FLOOR = 0.015  # in a layer of up to PATCH_M, however smooth the profile
PER_ROUGHNESS = 0.2  # roughness is the median change from one depth step to the next
PER_CROSS_LINE = 0.4  # of the share of the motion that is across the beam
# Of the scatter of the profile near a layer. In rough ground a contrast is more often a lens.
PER_CONTRAST, PER_ROUGH_CONTRAST = 0.1, 8.0
PATCH_M = 1.0
WAVELENGTH_RATIOS = (0.8, 1.6)  # a longer wave averages more ground, so fast layers err more
COMMON, COMMON_SHARE = 0.012, 0.3  # in all layers alike: a floor, and a share of the usual error
BESIDE_HOLE = 0.11  # where the ray is horizontal, and so crosses other ground than the hole does
PREDRILLED = 0.15
LARGEST = 0.35
MOST_ROUGHNESS = 0.15  # no computed ground was rougher
# Fast paths make a profile too fast by this times the square of its roughness, unless the
# roughness is that of flat beds. The draws are always moved down for it; the velocities only as
# far as the waveforms show that the ground varies sideways, which is in full from PATCHY.
VELOCITY_SHIFT, PATCHY = 2.5, 0.05
RANGE_SHIFT = 4.0  # a layer's range moves further, for its worst errors are nearly all too fast

STIFF_SURFACE = 0.1  # by which the first layer is faster than the ground under it
DEEP_FIRST_RECEIVER_M, DEEP_FIRST_STEPS = 3.0, 2.0  # beyond both, the top was not surveyed
UNEVEN_CROSS_LINE = FLOOR / PER_CROSS_LINE  # less hardly widens a range, and noise can give it
UNEVEN_SIDEWAYS = 0.035  # flat computed grounds seldom reach it
DIRECT_WAVE_PERIODS = np.linspace(-0.1, 0.7, 40)  # from the onset; scattered waves come later


@dataclass(frozen=True)
class Unevenness:
    """What the records show of it. Zero where they cannot tell."""

    cross_line: float = 0.0  # as from `cross_line_share`
    sideways: float = 0.0  # the scatter of log Vs about flat layers, from the waveform fit

    def warnings(self) -> list[Notice]:
        is_shown = self.cross_line > UNEVEN_CROSS_LINE or self.sideways > UNEVEN_SIDEWAYS
        return [notices.UNEVEN_GROUND(cross_line_share=self.cross_line)] if is_shown else []


NO_SIGNS = Unevenness()


def cross_line_share(measurements: Sequence[Measurement]) -> float:
    """The amplitude of the S wave across its main direction, over that along it; noise left out.

    Abreast of the beam, flat ground moves only along the beam. One component gives zero.
    """
    shares = []
    for each in measurements:
        if each.time_s and len(each.stack.components.values) > 1:
            motion = each.stack.components.at(each.time_s + DIRECT_WAVE_PERIODS * each.period_s)
            along, across = np.linalg.svd(motion, compute_uv=False)[:2] ** 2 / motion.shape[1]
            shares.append((across - each.stack.noise**2) / (along + 1e-300))
    return float(np.sqrt(max(np.median(shares or [0.0]), 0.0)))


def with_uneven_ground(
    profile: Profile, geometry: Geometry, signs: Unevenness, of_picks: Profile | None = None
) -> Profile:
    """The profile with wider ranges and draws, and with a flag on a top that was not measured.

    A method that has no draws keeps its published range, which is of the picks' scatter alone.
    `of_picks` is for a profile that was not made from first arrivals, which show a pavement best.
    """
    if not profile.layers:
        return profile
    excess = _surface_excess((of_picks or profile).layers)
    depths_m = np.unique([each.depth_m for each in profile.fits])
    layers = [
        replace(each, flags=each.flags + _top_flags(each, depths_m, geometry, excess))
        for each in profile.layers
    ]
    if (draws := profile.slowness_draws) is None:
        return replace(profile, layers=tuple(layers))
    causes, roughness = _errors(layers, geometry.offset_m, signs.cross_line, excess)
    if notices.PREDRILLED.among(layers[0].flags):
        causes = np.vstack([causes, PREDRILLED * np.eye(1, len(layers))])
    sizes = np.random.default_rng(2).standard_normal((len(draws), len(causes)))
    wider = map(widened, layers, np.linalg.norm(causes, axis=0))
    shift, shown = VELOCITY_SHIFT * roughness**2, min(signs.sideways / PATCHY, 1.0) ** 2
    return replace(
        profile,
        layers=tuple(_lowered(each, shift * shown, RANGE_SHIFT * roughness**2) for each in wider),
        slowness_draws=draws * np.exp(sizes @ causes + shift),
    )


def _lowered(layer: Layer, shift: float, range_shift: float) -> Layer:
    if not (layer.velocity_mps and layer.low_mps and layer.high_mps):
        return layer
    velocity_mps, factor = layer.velocity_mps * math.exp(-shift), math.exp(-range_shift)
    high_mps = max(layer.high_mps * factor, velocity_mps)
    return replace(
        layer, velocity_mps=velocity_mps, low_mps=layer.low_mps * factor, high_mps=high_mps
    )


def _errors(
    layers: Sequence[Layer], offset_m: float, cross_line: float, surface_excess: float
) -> tuple[Floats, float]:
    """In log slowness: a row for each independent cause and a column a layer; and roughness."""
    edges_m = np.array([layers[0].top_m, *(each.bottom_m for each in layers)])
    thickness_m = np.diff(edges_m)
    middles_m = edges_m[1:] - thickness_m / 2
    logs = np.log([each.velocity_mps or 1.0 for each in layers])
    roughness = min(_roughness(edges_m, logs), MOST_ROUGHNESS)
    usual = np.linalg.norm([FLOOR, PER_ROUGHNESS * roughness, PER_CROSS_LINE * cross_line])
    per_contrast = np.hypot(PER_CONTRAST, PER_ROUGH_CONTRAST * roughness)
    wavelengths = np.clip(np.exp(logs - np.median(logs)), *WAVELENGTH_RATIOS)
    patches = np.hypot(usual * wavelengths, per_contrast * _contrasts(edges_m, logs))
    patches *= np.sqrt(np.minimum(PATCH_M / thickness_m, 1.0))  # a thick layer averages several
    shared = np.exp(-2 * np.abs(middles_m[:, None] - middles_m) / PATCH_M)
    shared /= np.linalg.norm(shared, axis=0)
    flatness = (offset_m / np.hypot(offset_m, middles_m)) ** 2
    beside = flatness * np.hypot(BESIDE_HOLE, surface_excess * flatness)
    common = np.full(len(layers), np.hypot(COMMON, COMMON_SHARE * usual))
    causes = np.vstack([shared * np.minimum(patches, LARGEST), np.minimum(beside, LARGEST), common])
    return causes, roughness


def _roughness(edges_m: Floats, logs: Floats) -> float:
    """The median change in log velocity per depth step. Boundaries are too few to move it.

    Longer steps are scaled to one patch, as for a random walk.
    """
    step_m = max(PATCH_M / 2, float(np.median(np.diff(edges_m))))
    depths_m = np.append(edges_m[0], np.arange(edges_m[1], edges_m[-1] + 1e-6, step_m))
    times_s = np.append(0.0, np.cumsum(np.diff(edges_m) / np.exp(logs)))
    slowness = np.diff(np.interp(depths_m, edges_m, times_s)) / np.diff(depths_m)
    changes = np.abs(np.diff(np.log(slowness))) / np.sqrt(max(step_m / PATCH_M, 1.0))
    return float(np.median(changes)) if len(changes) > 3 else 0.0


def _contrasts(edges_m: Floats, logs: Floats) -> Floats:
    """The standard deviation of log velocity over each layer and the ground near it."""
    tops_m, bottoms_m = edges_m[:-1, None] - PATCH_M, edges_m[1:, None] + PATCH_M
    shares = np.diff(np.clip(edges_m, tops_m, bottoms_m))
    shares /= shares.sum(axis=1, keepdims=True)
    return np.asarray(np.sqrt(np.sum(shares * (logs - (shares @ logs)[:, None]) ** 2, axis=1)))


def _surface_excess(layers: Sequence[Layer]) -> float:
    """How much faster the first layer is than the next patch of ground, in the log."""
    below = [each for each in layers[1:] if each.top_m < layers[0].bottom_m + PATCH_M - 1e-3]
    slowest_mps = min((each.velocity_mps or np.inf for each in below), default=np.inf)
    return float(np.log(max((layers[0].velocity_mps or 0.0) / slowest_mps, 1.0)))


def _top_flags(
    layer: Layer, depths_m: Floats, geometry: Geometry, surface_excess: float
) -> tuple[Notice, ...]:
    """For a layer that lies above the first of the receivers' depths."""
    if not len(depths_m) or layer.bottom_m > depths_m[0] + 1e-6:
        return ()
    if geometry.predrilled_m:
        return (notices.PREDRILLED(predrilled_m=geometry.predrilled_m),)
    step_m = np.median(np.diff(depths_m)) if len(depths_m) > 1 else 0.0
    if depths_m[0] > max(DEEP_FIRST_RECEIVER_M, DEEP_FIRST_STEPS * step_m):
        return (notices.UNMEASURED_TOP(),)
    is_ray_flat = geometry.offset_m > depths_m[0]
    if is_ray_flat and surface_excess > STIFF_SURFACE:
        return (notices.STIFF_SURFACE(),)
    return ()
