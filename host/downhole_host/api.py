"""The public Python API. What `__all__` names is kept in later releases; nothing else is.

Arrays are in SI units: metres, seconds, and metres a second.
"""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from downhole.arrays import Floats
from downhole.errors import DownholeError, InputError
from downhole.geometry import Geometry
from downhole.pick import Pick, Wave
from downhole.profile import Fit, Layer, Profile
from downhole.velocity.rays import ray_lengths_m
from downhole_host.engineering import averages, site_class
from downhole_host.engineering.averages import Average, Extrapolation
from downhole_host.engineering.ensemble import Ensemble
from downhole_host.engineering.moduli import Moduli, layer_moduli
from downhole_host.engineering.site_class import SiteClass
from downhole_host.readers.sasw_files import read_taps
from downhole_host.reduction import methods
from downhole_host.reduction.solution import solve
from downhole_host.reduction.times import Options
from downhole_host.sasw import inversion, model, stress, study
from downhole_host.sasw.dispersion import Curve
from downhole_host.sasw.inversion import Annulus, Wall
from downhole_host.sasw.stress import Law

__all__ = [
    "METHODS",
    "Annulus",
    "Average",
    "Curve",
    "DownholeError",
    "Fit",
    "Geometry",
    "InputError",
    "Law",
    "Layer",
    "Moduli",
    "Profile",
    "SiteClass",
    "Wall",
    "average_to",
    "moduli",
    "ray_times",
    "reduce_times",
    "sasw_invert",
    "sasw_law",
    "sasw_measure",
    "sasw_velocity",
    "site_classes",
]

METHODS = tuple(methods.METHODS)


def reduce_times(
    depths_m: ArrayLike,
    times_s: ArrayLike,
    offset_m: float | Geometry,
    method: str = "bayesian",
    *,
    wave: Wave = "s",
    relative_sigma: ArrayLike = 1.0,
    blows: Sequence[object] | None = None,
    layers_m: Sequence[float] = (),
    hints_m: Sequence[float] = (),
    r2_limit: float | None = None,
    change_over_m: float | None = None,
) -> Profile:
    """A profile by one method. A time of NaN is missing.

    Times with the same label in `blows` came from one blow, and share its trigger error.

    >>> profile = reduce_times([2, 4, 6], [0.010, 0.020, 0.025], 0.0, "snell")
    >>> [round(layer.velocity_mps) for layer in profile.layers]
    [200, 200, 400]
    """
    depths, times, sigmas = _columns(
        depths_m=depths_m, times_s=times_s, relative_sigma=relative_sigma
    )
    timed = ~np.isnan(times)
    _positive(times_s=times[timed], relative_sigma=sigmas[timed], depths_m=depths[timed])
    geometry = offset_m if isinstance(offset_m, Geometry) else Geometry(_one(offset_m=offset_m))
    if not 0 <= geometry.offset_m < np.inf or wave not in ("s", "p"):
        raise InputError("offset_m must be zero or more, and wave must be 's' or 'p'.")
    if blows is not None and len(blows) != len(times):
        raise InputError("blows must have a label for each time.")
    picks = [
        Pick(wave, z, t, relative_sigma=sigma, blow=None if blows is None else str(blows[i]))
        for i, (z, t, sigma) in enumerate(
            zip(depths.tolist(), times.tolist(), sigmas.tolist(), strict=True)
        )
        if timed[i]
    ]
    if len(names := methods.method_names([method])) > 1:
        raise InputError("Name one method.")
    options = Options(_depths(layers_m=layers_m), _depths(hints_m=hints_m), r2_limit, change_over_m)
    solution = solve(picks, geometry, names, options)
    if not solution.profiles:
        raise InputError(" ".join(solution.warnings))
    return replace(solution.profiles[0], warnings=solution.warnings)


def ray_times(
    bottoms_m: ArrayLike, velocities_mps: ArrayLike, depths_m: ArrayLike, offset_m: ArrayLike
) -> Floats:
    """Seconds along the refracted ray to each depth. The last layer has no end.

    >>> ray_times([10], [100], [4], 3).tolist()
    [0.05]
    """
    bottoms, velocities = _columns(bottoms_m=bottoms_m, velocities_mps=velocities_mps)
    depths, offsets = _columns(depths_m=depths_m, offset_m=offset_m)
    _positive(
        thicknesses=np.diff(bottoms[:-1], prepend=0.0).tolist() or [1.0],
        velocities_mps=velocities,
        depths_m=depths,
    )
    if not np.isfinite(offsets).all():
        raise InputError("offset_m must be finite.")
    return ray_lengths_m(bottoms, 1 / velocities, depths, np.abs(offsets)) @ (1 / velocities)


def average_to(
    profile: Profile, depth_m: float, extrapolation: Extrapolation | None = None
) -> Average | None:
    """The time-averaged velocity from the surface; None for a short hole, unless extrapolated."""
    _positive(depth_m=_one(depth_m=depth_m))
    return averages.average_to(Ensemble(profile), depth_m, _extrapolation(extrapolation))


def site_classes(
    profile: Profile, extrapolation: Extrapolation | None = None
) -> tuple[SiteClass, ...]:
    """The class under each code."""
    _check_wave(profile, "s")
    return site_class.site_classes(Ensemble(profile), _extrapolation(extrapolation))


def moduli(
    shear: Profile, compression: Profile | None = None, density_kgm3: float | None = None
) -> tuple[Moduli, ...]:
    """The elastic constants of each layer of `shear`. With no density, it is estimated."""
    _check_wave(shear, "s")
    if compression:
        _check_wave(compression, "p")
    if density_kgm3 is not None and not 900 <= _one(density_kgm3=density_kgm3) <= 4000:
        raise InputError("density_kgm3 must be from 900 to 4000.")
    return layer_moduli(shear.layers, compression, density_kgm3)


def sasw_measure(folder: str | PathLike[str]) -> tuple[Curve, ...]:
    """The composite dispersion curve at each pressure, from a folder of taps."""
    return tuple(stage.curve for stage in study.measure(read_taps(Path(folder)).blows).stages)


def sasw_velocity(
    wavelengths_m: ArrayLike,
    vs_mps: ArrayLike,
    *,
    radius_m: float,
    poisson: float,
    thickness_m: float,
) -> Floats:
    """The wall wave's phase velocity in annuli of one thickness; NaN past its cut-off."""
    (wavelengths,), (vs,) = _columns(wavelengths_m=wavelengths_m), _columns(vs_mps=vs_mps)
    _positive(wavelengths_m=wavelengths, vs_mps=vs)
    _check_hole(radius_m, poisson, thickness_m)
    return model.phase_velocity(
        model.Hole(radius_m + thickness_m * np.arange(len(vs)), poisson), vs, wavelengths
    )


def sasw_invert(
    wavelengths_m: ArrayLike,
    velocities_mps: ArrayLike,
    *,
    radius_m: float,
    poisson: float,
    annuli: int,
    thickness_m: float,
) -> Wall:
    """Vs in each annulus, with its 95% range. A wavelength is a velocity over a frequency."""
    wavelengths, velocities = _columns(wavelengths_m=wavelengths_m, velocities_mps=velocities_mps)
    _positive(wavelengths_m=wavelengths, velocities_mps=velocities, annuli=annuli)
    _check_hole(radius_m, poisson, thickness_m)
    if annuli % 1:
        raise InputError("annuli must be a whole number.")
    curve = Curve(wavelengths, velocities)
    return inversion.invert(curve, radius_m, poisson, int(annuli), thickness_m)


def sasw_law(
    wall_pa: ArrayLike, walls: Sequence[Wall], *, vertical_pa: float, horizontal_pa: float
) -> tuple[Law | None, ...]:
    """C and n for each annulus, from its Vs at each effective stress on the wall, by equation 2."""
    (stresses,) = _columns(wall_pa=wall_pa)
    if len(stresses) != len(walls) or len({len(wall.annuli) for wall in walls}) != 1:
        raise InputError("Give a stress for each wall, and walls with the same number of annuli.")
    _positive(vertical_pa=vertical_pa, horizontal_pa=horizontal_pa)
    radial = np.array(
        [
            stress.radial_uniform_pa(w.edges_m, s, horizontal_pa)
            for w, s in zip(walls, stresses, strict=True)
        ]
    )
    return study.fit_laws(walls, np.full(len(walls), vertical_pa), radial)


def _columns(**given: ArrayLike) -> list[Floats]:
    try:
        arrays = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(each, float)) for each in given.values())
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"{', '.join(given)} must be numbers, and of one length.") from error
    if arrays[0].ndim != 1:
        raise InputError(f"{', '.join(given)} must each have one dimension.")
    return list(arrays)


def _one(**given: ArrayLike) -> float:
    if len(values := _columns(**given)[0]) != 1:
        raise InputError(f"{', '.join(given)} must be one number.")
    return float(values[0])


def _depths(**given: ArrayLike) -> tuple[float, ...]:
    if (depths := _columns(**given)[0]).size:
        _positive(**given)
    return tuple(depths.tolist())


def _extrapolation(name: Extrapolation | None) -> Extrapolation | None:
    if name not in (None, "constant", "boore"):
        raise InputError("extrapolation must be None, 'constant' or 'boore'.")
    return name


def _check_wave(profile: Profile, wave: Wave) -> None:
    if profile.wave != wave:
        raise InputError(
            f"This needs a profile of {wave.upper()} waves, not {profile.wave.upper()}."
        )


def _positive(**given: ArrayLike) -> None:
    for name, values in given.items():
        array = np.asarray(values, float)
        if not (array.size and np.isfinite(array).all() and (array > 0).all()):
            raise InputError(f"{name} must be finite and above zero, and not empty.")


def _check_hole(radius_m: float, poisson: float, thickness_m: float) -> None:
    _positive(radius_m=radius_m, thickness_m=thickness_m)
    if not 0 <= poisson < 0.5:
        raise InputError("poisson must be from 0 up to, but not, 0.5.")
