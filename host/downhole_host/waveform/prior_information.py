"""What is known of the ground apart from the S records: its water, its Vp and its density.

The usual values are those of common soils; their standard errors are judgements.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from downhole.model.profile import Profile
from downhole_host.engineering.averages import between
from downhole_host.engineering.logs import LoggedStratum

DRY_RATIO = 1.87  # Vp over Vs, for a Poisson's ratio of 0.3
USUAL_RATIOS = (1.5, 3.0)  # in dry ground
WATER_VP_MPS = 1500.0
WET_VP_MPS, WET_RATIO = 1200.0, 2.8  # beyond both, a P profile is in water
SURELY_WET_RATIO = 5.0
USUAL_WATER_M = 4.0
# Standard errors of the log of the water table's depth.
STATED_SIGMA, SEEN_SIGMA, UNSEEN_SIGMA, UNKNOWN_SIGMA = 0.15, 0.5, 1.0, 1.5


@dataclass(frozen=True)
class PriorInformation:
    s_profile: Profile  # of the picks
    p_profile: Profile | None = None
    water_table_m: float | None = None
    borelog: Sequence[LoggedStratum] = ()
    density_kgm3: float | None = None

    def vs_mps(self, depth_m: float) -> float:
        layers = self.s_profile.layers
        layer = next((each for each in layers if depth_m < each.bottom_m), layers[-1])
        return layer.velocity_mps or np.nan

    def stated_density_kgm3(self, depth_m: float) -> float | None:
        logged = (s.density_kgm3 for s in self.borelog if s.top_m <= depth_m < s.bottom_m)
        return next(logged, None) or self.density_kgm3

    def water_table(self) -> tuple[float, float]:
        """Its depth, and the standard error of that depth's log."""
        if self.water_table_m is not None:
            return self.water_table_m, STATED_SIGMA
        if not (self.p_profile and self.p_profile.layers):
            return USUAL_WATER_M, UNKNOWN_SIGMA
        for layer in self.p_profile.layers:
            vs_mps = between(self.s_profile, layer.top_m, layer.bottom_m) or np.inf
            wet_mps = np.clip(WET_VP_MPS, WET_RATIO * vs_mps, SURELY_WET_RATIO * vs_mps)
            if (layer.velocity_mps or 0.0) > wet_mps:
                # The layer above is then most often partly wet.
                above_m = layer.top_m - (layer.bottom_m - layer.top_m) / 2
                return max(above_m, layer.bottom_m / 2), SEEN_SIGMA
        return 2 * self.p_profile.layers[-1].bottom_m, UNSEEN_SIGMA

    def dry_ratio(self) -> float:
        """Vp over Vs above the water. P picks are coarse, so they count as much as the usual."""
        dry_m = min(self.water_table()[0], self.s_profile.layers[-1].bottom_m)
        vp_mps = between(self.p_profile, 0.0, dry_m) if self.p_profile else None
        vs_mps = between(self.s_profile, 0.0, dry_m)
        measured = np.clip(vp_mps / vs_mps, *USUAL_RATIOS) if vp_mps and vs_mps else DRY_RATIO
        return float(np.sqrt(measured * DRY_RATIO))
