"""What else is known of the ground, to set beside a profile."""

from dataclasses import dataclass
from typing import Literal

LogKind = Literal["spt", "cpt", "masw"]


@dataclass(frozen=True)
class Stratum:
    """A row of the borelog."""

    top_m: float
    bottom_m: float
    description: str = ""
    density_kgm3: float | None = None


@dataclass(frozen=True)
class Log:
    """Values against depth: blows for SPT, pascals for CPT qc, and m/s for MASW."""

    kind: LogKind
    depths_m: tuple[float, ...]
    values: tuple[float, ...]
