"""What must be known of a borehole SASW test besides its taps."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

Positive = Annotated[float, Meta(gt=0)]


@dataclass(frozen=True)
class ReferencePoint:
    """A stiffness from the laboratory or a crosshole test, to plot alongside."""

    source: str
    vertical_pa: Positive
    radial_pa: Positive
    gmax_pa: Positive


@dataclass(frozen=True)
class SaswSettings:
    radius_m: Annotated[float, Meta(ge=0.01, le=5)] | None = None  # else from the caliper
    poisson: Annotated[float, Meta(ge=0, le=0.495)] = 0.25
    annuli: Annotated[int, Meta(ge=1, le=30)] = 7
    thickness_m: Annotated[float, Meta(ge=0.001, le=1)] = 0.0152
    density_kgm3: Annotated[float, Meta(ge=900, le=4000)] | None = None
    # Effective stresses; or else what they follow from.
    vertical_pa: Positive | None = None
    horizontal_pa: Positive | None = None
    unit_weight_nm3: Positive | None = None
    water_table_m: float | None = None
    k0: Positive | None = None
    # (diameter in metres, pressure in pascals) of the tool inflated with nothing around it.
    membrane: tuple[tuple[float, float], ...] = ()
    references: tuple[ReferencePoint, ...] = ()
