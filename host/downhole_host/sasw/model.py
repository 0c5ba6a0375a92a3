"""The axisymmetric surface wave of an empty cylindrical hole in concentric annuli.

With u_r = U(r) cos kz and u_z = W(r) sin kz, the strains are U′, U/r, kW and W′ − kU. Radial
finite elements turn the balance of strain and kinetic energy into K φ = ω² M φ, whose lowest root
is the wave. The wall is free; far out, the motion has died away. In uniform ground it is the wave
of Biot (1952), doi:10.1063/1.1702365.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy.linalg import eigh

from downhole.arrays import Floats

DEGREE = 3
# Element edges behind the wall, in wavelengths. Near its cut-off the wave reaches a long way.
EDGES = np.array([0.0, 0.12, 0.35, 0.8, 1.6, 3.5, 8.0, 20.0, 50.0])

_POINTS, _WEIGHTS = legendre.leggauss(DEGREE + 2)
_COEFFICIENTS = np.linalg.inv(np.vander(np.linspace(-1, 1, DEGREE + 1), increasing=True))
_SHAPES = polynomial.polyval(_POINTS, _COEFFICIENTS).T  # a row a point, a column a node
_SLOPES = polynomial.polyval(_POINTS, polynomial.polyder(_COEFFICIENTS)).T


@dataclass(frozen=True, eq=False)
class Hole:
    """Density and Poisson's ratio are the same throughout, so density drops out of velocities."""

    inner_m: Floats  # the radius at which each annulus starts; the first is the wall
    poisson: float


def phase_velocity(hole: Hole, vs_mps: Floats, wavelengths_m: Floats) -> Floats:
    """NaN past the cut-off, where the wave would outrun the outermost shear wave and leak away."""
    velocity, _ = lowest_mode(hole, vs_mps, wavelengths_m)
    return np.where(velocity < vs_mps[-1], velocity, np.nan)


def lowest_mode(hole: Hole, vs_mps: Floats, wavelengths_m: Floats) -> tuple[Floats, Floats]:
    """Velocities, and each annulus's share of the strain energy, which is ∂ ln c / ∂ ln Vs."""
    modes = [_mode(hole, vs_mps, each) for each in wavelengths_m]
    return np.array([velocity for velocity, _ in modes]), np.array([shares for _, shares in modes])


def _mode(hole: Hole, vs_mps: Floats, wavelength_m: float) -> tuple[float, Floats]:
    inner = hole.inner_m / wavelength_m  # lengths are in wavelengths from here on
    graded = inner[0] + EDGES
    apart = np.abs(graded[:, None] - inner).min(axis=1) > 0.03
    edges = np.union1d(graded[apart], inner[inner < graded[-1]])
    annulus = np.searchsorted(inner, edges[:-1], side="right") - 1
    stiffness, mass = _elements(edges, hole.poisson)
    stiffness *= (vs_mps[annulus] ** 2)[:, None, None]
    nodes = DEGREE * len(annulus) + 1
    own = DEGREE * np.arange(len(annulus))[:, None] + np.arange(DEGREE + 1)
    places = np.hstack([own, own + nodes])  # U, and then W
    whole = np.zeros((2, 2 * nodes, 2 * nodes))
    for matrix, parts in zip(whole, (stiffness, mass), strict=True):
        np.add.at(matrix, (places[:, :, None], places[:, None, :]), parts)
    free = np.ones(2 * nodes, dtype=bool)
    free[[nodes - 1, -1]] = False
    roots, vectors = eigh(*(each[free][:, free] for each in whole), subset_by_index=(0, 0))
    shape = np.zeros(2 * nodes)
    shape[free] = vectors[:, 0]
    energy = np.einsum("ei,eij,ej->e", shape[places], stiffness, shape[places])
    shares = np.bincount(annulus, energy, len(vs_mps)) / energy.sum()
    return float(np.sqrt(roots[0]) / (2 * np.pi)), shares


def _elements(edges: Floats, poisson: float) -> tuple[Floats, Floats]:
    """Each element's stiffness for a shear modulus of one, and its mass for a density of one."""
    k, lame = 2 * np.pi, 2 * poisson / (1 - 2 * poisson)
    half = np.diff(edges)[:, None] / 2
    r = edges[:-1, None] + half * (1 + _POINTS)
    value = np.broadcast_to(_SHAPES, (len(r), *_SHAPES.shape))
    slope, none = _SLOPES / half[:, :, None], np.zeros_like(value)

    def integral(of_u: Floats, of_w: Floats) -> Floats:
        """∫ (a U + b W)² r dr, as a matrix."""
        row = np.concatenate([of_u, of_w], axis=2)
        return np.asarray(row.transpose(0, 2, 1) @ (row * (r * half * _WEIGHTS)[:, :, None]))

    hoop = value / r[:, :, None]
    normal = integral(slope, none) + integral(hoop, none) + integral(none, k * value)
    stiffness = lame * integral(slope + hoop, k * value) + 2 * normal + integral(-k * value, slope)
    return stiffness, integral(value, none) + integral(none, value)
