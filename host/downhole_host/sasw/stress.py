"""Stress behind the wall, and its law of stiffness (Kalinski & Stokoe, equations 2 and 3)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from downhole.arrays import Floats
from downhole.errors import InputError
from downhole.model.blow import Tool
from downhole_host.sasw.settings import SaswSettings

WATER_NM3 = 9806.65
LEAST_STRESS_RANGE = 1.15  # of the highest to the lowest; a narrower one cannot show a power


@dataclass(frozen=True)
class InSitu:
    """Effective stresses, and the pore pressure."""

    vertical_pa: float
    horizontal_pa: float
    pore_pa: float


@dataclass(frozen=True)
class Law:
    """Vs = C (σ′v σ′r)ⁿ, with the vertical and radial effective stresses in kPa.

    Attributes
    ----------
    c : float
        C, in metres per second.
    n : float
        The exponent.
    n_margin : float or None
        Half the 95% range of n, from the scatter about the line.

    Examples
    --------
    >>> law = Law(c=20.0, n=0.25, n_margin=None)
    >>> law.c * (100 * 100) ** law.n
    200.0
    """

    c: float
    n: float
    n_margin: float | None


def in_situ(settings: SaswSettings, depth_m: float) -> InSitu | None:
    """As given; or from the unit weight, the water table and K0; or None."""
    below_m = 0.0 if settings.water_table_m is None else max(depth_m - settings.water_table_m, 0.0)
    pore_pa, vertical = WATER_NM3 * below_m, settings.vertical_pa
    if vertical is None and settings.unit_weight_nm3:
        vertical = settings.unit_weight_nm3 * depth_m - pore_pa
    horizontal = settings.horizontal_pa or (settings.k0 or 0.0) * (vertical or 0.0)
    return InSitu(vertical, horizontal, pore_pa) if vertical and horizontal > 0 else None


def wall_stress_pa(tool: Tool, membrane: tuple[tuple[float, float], ...]) -> float:
    """The tool's pressure, less what the membrane takes at the diameter that was measured."""
    if not membrane:
        return tool.pressure_pa
    diameters_m, pressures_pa = np.array(sorted(membrane)).T
    if tool.diameter_m is None or tool.diameter_m > diameters_m[-1]:
        raise InputError(
            f"At {tool.pressure_pa / 1e3:g} kPa the diameter is unknown, or beyond the membrane's "
            "calibration. Record the caliper, and inflate the tool further when calibrating."
        )
    return tool.pressure_pa - float(np.interp(tool.diameter_m, diameters_m, pressures_pa))


def radial_uniform_pa(edges_m: Floats, wall_pa: float, horizontal_pa: float) -> Floats:
    """Equation 2, σr = σh + (σi − σh) r₀² / r², averaged across each annulus."""
    return np.asarray(
        horizontal_pa + (wall_pa - horizontal_pa) * edges_m[0] ** 2 / (edges_m[:-1] * edges_m[1:])
    )


def radial_layered_pa(
    edges_m: Floats, shear_pa: Floats, poisson: float, wall_pa: float, horizontal_pa: float
) -> Floats:
    """The same for annuli of different stiffness, in plane strain; the last has no end.

    In each, u = A r + B / r and σr = 2G (A / (1 − 2ν) − B / r²). The outermost has A = 0, and u
    and σr carry on across each boundary, so the solution is marched inward and then scaled.
    """
    bulk = 1 / (1 - 2 * poisson)
    means = np.zeros(len(shear_pa))
    a, b = 0.0, 1.0
    for index in reversed(range(len(shear_pa))):
        r, twice_g = edges_m[index], 2 * shear_pa[index]
        means[index] = twice_g * (bulk * a - b / (r * edges_m[index + 1]))
        u, stress = a * r + b / r, twice_g * (bulk * a - b / r**2)
        a = (stress / (2 * shear_pa[index - 1]) + u / r) / (1 + bulk)
        b = (u - a * r) * r
    return np.asarray(horizontal_pa + (wall_pa - horizontal_pa) * means / stress)


def fit_law(vertical_pa: Floats, radial_pa: Floats, vs_mps: Floats) -> Law | None:
    """Equation 3 for one annulus, or None if the stress there hardly changed."""
    product = (vertical_pa * radial_pa / 1e6)[radial_pa > 0]
    if len(product) < 2 or product.max() < LEAST_STRESS_RANGE * product.min():
        return None
    x, y = np.log(product), np.log(vs_mps[radial_pa > 0])
    n, log_c = np.polyfit(x, y, 1)
    margin = None
    if freedom := len(x) - 2:
        variance = np.sum((y - n * x - log_c) ** 2) / freedom / np.sum((x - x.mean()) ** 2)
        margin = float(stdtrit(freedom, 0.975) * np.sqrt(variance))
    return Law(float(np.exp(log_c)), float(n), margin)
