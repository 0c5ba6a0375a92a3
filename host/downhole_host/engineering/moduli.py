"""Small-strain elastic constants, layer by layer (Crice)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from downhole.profile import Layer, Profile
from downhole_host.engineering.averages import between
from downhole_host.engineering.logs import Stratum

GRAVITY = 9.80665
ESTIMATE = "estimated from Vs and depth (Mayne 2001)"
DENSITIES_KGM3 = (1200.0, 2700.0)  # the estimate is held between organic clay and rock


@dataclass(frozen=True)
class Moduli:
    """In pascals. What cannot be given is None, and `reason` says why."""

    layer: Layer
    vp_mps: float | None = None
    density_kgm3: float | None = None
    density_from: str = ""
    shear_pa: float | None = None  # Gmax
    poisson: float | None = None
    young_pa: float | None = None
    bulk_pa: float | None = None
    constrained_pa: float | None = None
    reason: str = ""
    description: str = ""  # of the soil, from the borelog


def layer_moduli(
    shear: Profile,
    p_wave: Profile | None = None,
    density_kgm3: float | None = None,
    borelog: Sequence[Stratum] = (),
) -> tuple[Moduli, ...]:
    """For each layer of the S profile. A borelog's density comes before the one given for all."""
    return tuple(_moduli(layer, p_wave, density_kgm3, borelog) for layer in shear.layers)


def estimated_density_kgm3(vs_mps: float, depth_m: float) -> float:
    """Unit weight in kN/m³ is 8.32 log Vs − 1.61 log z."""
    weight = 8.32 * math.log10(vs_mps) - 1.61 * math.log10(max(depth_m, 1.0))
    return min(max(1000 * weight / GRAVITY, DENSITIES_KGM3[0]), DENSITIES_KGM3[1])


def _moduli(
    layer: Layer, p_wave: Profile | None, given: float | None, borelog: Sequence[Stratum]
) -> Moduli:
    if (vs := layer.velocity_mps) is None:
        return Moduli(layer, reason="no Vs")
    middle_m = (layer.top_m + layer.bottom_m) / 2
    logged = next((s.density_kgm3 for s in borelog if s.top_m <= middle_m < s.bottom_m), None)
    density = logged or given or estimated_density_kgm3(vs, middle_m)
    source = "borelog" if logged else "given" if given else ESTIMATE
    shear_pa = density * vs**2
    vp = between(p_wave, layer.top_m, layer.bottom_m) if p_wave else None
    if vp is None or vp**2 < 2 * vs**2:
        reason = "no Vp" if vp is None else "Vp is under √2 Vs, which no soil or rock shows"
        return Moduli(layer, vp, density, source, shear_pa, reason=reason)
    poisson = (vp**2 - 2 * vs**2) / (2 * vp**2 - 2 * vs**2)
    constrained_pa = density * vp**2
    young_pa, bulk_pa = 2 * shear_pa * (1 + poisson), constrained_pa - 4 / 3 * shear_pa
    return Moduli(layer, vp, density, source, shear_pa, poisson, young_pa, bulk_pa, constrained_pa)
