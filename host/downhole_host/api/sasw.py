"""Borehole SASW."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from downhole.arrays import Floats
from downhole.errors import InputError
from downhole_host.api.arguments import (
    columns,
    positive,
)
from downhole_host.readers.sasw_files import read_taps
from downhole_host.sasw import inversion, model, stress, study
from downhole_host.sasw.dispersion import Curve
from downhole_host.sasw.inversion import Wall
from downhole_host.sasw.stress import Law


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
    (wavelengths,), (vs,) = columns(wavelengths_m=wavelengths_m), columns(vs_mps=vs_mps)
    positive(wavelengths_m=wavelengths, vs_mps=vs)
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
    wavelengths, velocities = columns(wavelengths_m=wavelengths_m, velocities_mps=velocities_mps)
    positive(wavelengths_m=wavelengths, velocities_mps=velocities, annuli=annuli)
    _check_hole(radius_m, poisson, thickness_m)
    if annuli % 1:
        raise InputError("annuli must be a whole number.")
    curve = Curve(wavelengths, velocities)
    return inversion.invert(curve, radius_m, poisson, int(annuli), thickness_m)


def sasw_law(
    wall_pa: ArrayLike, walls: Sequence[Wall], *, vertical_pa: float, horizontal_pa: float
) -> tuple[Law | None, ...]:
    """C and n for each annulus, from its Vs at each effective stress on the wall, by equation 2."""
    (stresses,) = columns(wall_pa=wall_pa)
    if len(stresses) != len(walls) or len({len(wall.annuli) for wall in walls}) != 1:
        raise InputError("Give a stress for each wall, and walls with the same number of annuli.")
    positive(vertical_pa=vertical_pa, horizontal_pa=horizontal_pa)
    radial = np.array(
        [
            stress.radial_uniform_pa(w.edges_m, s, horizontal_pa)
            for w, s in zip(walls, stresses, strict=True)
        ]
    )
    return study.fit_laws(walls, np.full(len(walls), vertical_pa), radial)


def _check_hole(radius_m: float, poisson: float, thickness_m: float) -> None:
    positive(radius_m=radius_m, thickness_m=thickness_m)
    if not 0 <= poisson < 0.5:
        raise InputError("poisson must be from 0 up to, but not, 0.5.")
