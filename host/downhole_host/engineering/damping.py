"""Damping ratio by spectral ratios (Tonn 1991 compares the methods).

Damping D takes exp(−2π f D t) off the spectrum in a travel time t. Spreading, the strength of
the blow and transmission do not depend on frequency, so the slope of the log spectrum steepens
by 2π D for each second travelled, and a layer's D follows from the depths within it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from downhole.arrays import Floats
from downhole.model.geometry import Geometry
from downhole.model.profile import Layer
from downhole.notices import Notice
from downhole.notices.catalogue import values as notices
from downhole.picking.stacks.conditioning import is_clipped, sensing
from downhole.picking.stacks.measurement import Measurement
from downhole.signal.attributes import taper

WINDOW_PERIODS = (-0.7, 2.5)  # from the onset
BAND = np.linspace(0.6, 1.9, 14)  # times the dominant frequency
CONTRAST = 0.14  # in log velocity
THINNEST_M = 2.5
EDGE_M = 0.3  # a depth this near a boundary serves both layers
LEAST_DEPTHS = 4
ABOVE_NOISE = 2.5
LEAST_FREQUENCIES = 5
NEAR_FIELD_PERIODS = 1.0  # a wave that has travelled less still has the near field on it
# Uneven ground scatters and focuses the wave, which looks like more or less damping. These are
# standard deviations, chosen by trial on 3-D computed grounds: of D, and of D t across a layer.
SCATTERING, SCATTERING_S = 0.005, 1.5e-4
RATIOS_SCATTERING = 2.0  # spectral ratios model no echo, so they suffer this much more
SCATTERED_SHARE = 0.35  # and of the loss that they find: a great loss is mostly scattering


@dataclass(frozen=True)
class Damping:
    """The small-strain damping ratio of one thick layer.

    Attributes
    ----------
    top_m, bottom_m : float
        Depths below the ground, in metres.
    ratio : float or None
        The damping ratio D = 1 / 2Q, as a fraction. None if it could not be measured.
    margin : float or None
        Half its 95% range.
    reason : Notice or ""
        Why there is no ratio.

    Examples
    --------
    >>> layer = Damping(0.0, 5.0, ratio=0.025, margin=0.01)
    >>> 1 / (2 * layer.ratio)  # Q
    20.0
    """

    top_m: float
    bottom_m: float
    ratio: float | None
    margin: float | None = None
    reason: Notice | Literal[""] = ""


def scattering_margin(crossing_s: float) -> float:
    """What uneven ground adds to the margin of a layer that the wave crosses in this time."""
    return 1.96 * math.hypot(SCATTERING, SCATTERING_S / max(crossing_s, 1e-4))


def main_bottoms_m(layers: Sequence[Layer]) -> list[float]:
    """Damping needs thick layers, so neighbours of much the same velocity are taken as one."""
    contrasts = {
        above.bottom_m: abs(math.log((below.velocity_mps or 1) / (above.velocity_mps or 1)))
        for above, below in pairwise(layers)
    }
    kept_m = [layers[-1].bottom_m]
    for depth_m in sorted(contrasts, key=lambda each: -contrasts[each]):
        if contrasts[depth_m] > CONTRAST and min(abs(depth_m - e) for e in kept_m) >= THINNEST_M:
            kept_m.append(depth_m)
    return sorted(kept_m)


def layer_damping(
    measurements: Sequence[Measurement], bottoms_m: Sequence[float], geometry: Geometry
) -> tuple[Damping, ...]:
    """For each layer. The spectra are of filtered stacks; the one filter cancels in the ratios."""
    sound = [
        each
        for each in measurements
        if each.time_s
        and each.time_s > NEAR_FIELD_PERIODS * each.period_s
        and not any(is_clipped(trace) for blow in each.stack.blows for trace in sensing(blow))
        and not each.flags
    ]
    depths_m = {each: geometry.receiver_m(each.stack.receiver.depth_m, 0.0)[0] for each in sound}
    sound = [each for each in sound if depths_m[each] > (geometry.predrilled_m or 0.0) + 1e-6]
    return tuple(
        _damping(top, bottom, [m for m in sound if top - EDGE_M <= depths_m[m] <= bottom + EDGE_M])
        for top, bottom in pairwise([0.0, *bottoms_m])
    )


def _damping(top_m: float, bottom_m: float, inside: Sequence[Measurement]) -> Damping:
    # A beam that is moved has another spectrum, so one of its places serves the layer.
    moves = mode(each.beam_moves for each in inside) if inside else 0
    inside = [each for each in inside if each.beam_moves == moves]
    if len({each.stack.receiver.depth_m for each in inside}) < LEAST_DEPTHS:
        return Damping(top_m, bottom_m, None, reason=notices.FEW_CLEAR_DEPTHS(least=LEAST_DEPTHS))
    period_s = float(np.median([each.period_s for each in inside]))
    hz = BAND / period_s
    spectra = np.array([_spectrum(each, period_s, hz, 0.0) for each in inside])
    later_s = (
        2 * (WINDOW_PERIODS[1] - WINDOW_PERIODS[0]) * period_s
    )  # coda and noise, to compare with
    noise = np.array([_spectrum(each, period_s, hz, later_s) for each in inside])
    clear = np.median(spectra / (noise + 1e-300), axis=0) > ABOVE_NOISE
    if clear.sum() < LEAST_FREQUENCIES:
        return Damping(top_m, bottom_m, None, reason=notices.NARROW_BAND())
    slopes = np.polyfit(hz[clear], np.log(spectra[:, clear]).T, 1)[0]
    times_s = np.array([each.time_s for each in inside], dtype=np.float64)
    (rate, _), covariance = np.polyfit(times_s, -slopes / (2 * np.pi), 1, cov=True)
    margin = float(stdtrit(len(inside) - 2, 0.975) * np.sqrt(covariance[0, 0]))
    margin = math.hypot(margin, RATIOS_SCATTERING * scattering_margin(float(np.ptp(times_s))))
    margin = math.hypot(margin, 1.96 * SCATTERED_SHARE * max(rate, 0.0))
    if rate <= 0:
        return Damping(top_m, bottom_m, None, margin, notices.LOSS_HIDDEN())
    return Damping(top_m, bottom_m, float(rate), margin)


def _spectrum(found: Measurement, period_s: float, hz: Floats, later_s: float) -> Floats:
    offsets_s = np.linspace(*WINDOW_PERIODS, 96) * period_s
    values = found.stack.wave.at((found.time_s or 0.0) + later_s + offsets_s)
    return np.abs(np.exp(-2j * np.pi * hz[:, None] * offsets_s) @ (values * taper(96, 0.1, 0.35)))
