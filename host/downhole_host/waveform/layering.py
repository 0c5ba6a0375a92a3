"""The layers that are solved for, and what ground is believed to be like before the records."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import expit

from downhole.arrays import Complexes, Floats
from downhole.profile import Profile
from downhole_host.engineering.averages import between
from downhole_host.engineering.logs import Stratum
from downhole_host.waveform.belief import Block, Part, level, steps
from downhole_host.waveform.field import Ground

LAYERS_PER_STEP = 2
TOP_STEPS = 2  # the source's near field resolves layers half as thick again, to this depth
SAME_DEPTH_STEPS = 0.15  # receivers nearer than this share a boundary
MOST_FINE_DEPTHS = 120  # with more, layers are a whole step thick
STEPS_BELOW = 2  # of layers under the deepest receiver, whose echoes it hears

# All in natural logs.
STRESS_DEPTH_M = 0.5  # Vs follows a power of depth plus this
VS_STEP, VS_STEP_FIRMNESS = 0.01, 0.6  # most steps are slight, and a few are boundaries
BEDDING = 0.03
STRADDLING = 0.25  # of a step, in the layers beside it: a real boundary falls inside one of them
DRY_RATIO = 1.87  # Vp over Vs, for a Poisson's ratio of 0.3
RATIO_LIMITS = (1.45, 12.0)
WATER_VP_MPS = 1500.0
USUAL_WATER_M, UNKNOWN_WATER_SIGMA, WATER_TRIALS = 4.0, 1.5, 7
WET_VP_MPS, WET_RATIO = 1200.0, 2.8  # beyond both, a P profile is in water
USUAL_DENSITY_KGM3, USUAL_VS_MPS, DENSITY_POWER = 1800.0, 200.0, 0.1
USUAL_DAMPING, DAMPING_POWER = 0.025, -0.35  # stiffer ground is denser, and damps less
DAMPING_LIMITS = (0.001, 0.25)
VS_LIMITS_MPS = (15.0, 5000.0)
# Other properties change where Vs does: these are their steps, for a step of one in log Vs.
WITH_VS = {"ratio": 0.15, "density": 0.2, "damping": 0.9}
WANDER = {"ratio": 0.02, "density": 0.005, "damping": 0.1}  # per root step
GREAT_STEP = 0.5  # beyond it, a greater step in Vs says no more of the others


@dataclass(frozen=True)
class Known:
    """What is known of the ground apart from the S records."""

    p_profile: Profile | None = None
    water_table_m: float | None = None
    borelog: Sequence[Stratum] = ()
    density_kgm3: float | None = None


def layer_tops_m(depths_m: Floats) -> Floats:
    """Layers finer than the step between receivers, with a boundary at each receiver."""
    depths_m = np.unique(depths_m)
    gaps_m = np.diff(depths_m)
    step_m = float(np.median(gaps_m[gaps_m >= gaps_m.mean() / 2]))
    kept_m = [0.0]
    for depth_m in depths_m:
        if depth_m - kept_m[-1] > SAME_DEPTH_STEPS * step_m or len(kept_m) == 1:
            kept_m.append(depth_m)
    kept_m[-1] = depths_m[-1]
    tops_m: list[float] = []
    for top_m, bottom_m in pairwise([*kept_m, kept_m[-1] + STEPS_BELOW * step_m]):
        per_step = LAYERS_PER_STEP if len(kept_m) <= MOST_FINE_DEPTHS else 1
        per_step *= 2 if top_m < (TOP_STEPS - 0.5) * step_m else 1
        count = np.clip(round(per_step * (bottom_m - top_m) / step_m), 1, 4 * per_step)
        tops_m += np.linspace(top_m, bottom_m, count, endpoint=False).tolist()
    return np.array(tops_m)


class Layering:
    """The unknowns: for each layer the logs of Vs, of Vp/Vs when dry, and of density and damping
    over what is usual at that Vs; and then the log of the water table's depth.

    Depths are from the source, which stands `height_m` above the ground at the hole.
    """

    def __init__(self, tops_m: Floats, start: Profile, known: Known, height_m: float) -> None:
        self.tops_m, self.count = tops_m, len(tops_m)
        self.thickness_m = np.append(np.diff(tops_m), tops_m[-1] - tops_m[-2])
        self.middles_m = tops_m + self.thickness_m / 2
        log_vs = np.log(_sampled(start, self.middles_m - height_m))
        given = np.array([_density_kgm3(known, z - height_m) for z in self.middles_m])
        self._density_power = DENSITY_POWER * np.isnan(given)
        self._density_kgm3 = np.nan_to_num(given, nan=USUAL_DENSITY_KGM3)
        water_m, self._water_sigma = _water_table(known, start)
        self._wet_vp_mps = _wet_vp_mps(known, water_m)
        self._steps = {
            name: Part(
                steps(self.count), sigma * np.sqrt(self.thickness_m[1:] / self.thickness_m[-1])
            )
            for name, sigma in WANDER.items()
        }
        ratios = _dry_ratios(known, start, water_m, self.middles_m - height_m)
        self.blocks = [
            self._vs_block(log_vs),
            Block(np.log(ratios), [level(self.count, 0.15), self._steps["ratio"]]),
            Block(np.zeros(self.count), [level(self.count, 0.01), self._steps["density"]]),
            Block(
                np.full(self.count, np.log(USUAL_DAMPING)),
                [level(self.count, 0.7), self._steps["damping"]],
            ),
            Block(np.log([max(water_m + height_m, 0.05)]), [level(1, self._water_sigma)]),
        ]
        self.start = np.concatenate([log_vs, *(block.mean for block in self.blocks[1:])])
        self.follow_vs()

    def _vs_block(self, log_vs: Floats) -> Block:
        trend = np.log(self.middles_m + STRESS_DEPTH_M)[:, None]
        # The picks place a boundary only to within a step.
        nearby = np.convolve(np.diff(log_vs) ** 2, np.full(5, 0.3))[2:-2]
        self.vs_steps = Part(
            steps(self.count), VS_STEP, VS_STEP_FIRMNESS, False, np.sqrt(0.06**2 + nearby)
        )
        index = np.arange(self.count)
        bumps = np.exp(-(((index[:, None] - index) / 1.5) ** 2))
        self.beds = [Part(np.eye(self.count), BEDDING, 0.5), Part(bumps, BEDDING / 3, 0.5)]
        self._straddling = Part(np.eye(self.count), 1.0)
        parts = [level(self.count, 1.0), Part(trend, 0.2), self.vs_steps, *self.beds]
        parts.append(self._straddling)
        return Block(np.full(self.count, log_vs.mean()), parts)

    def follow_vs(self) -> None:
        """Let the other properties change where Vs has been found to."""
        jumps = np.minimum(self.vs_steps.variances, GREAT_STEP**2)
        self._straddling.variances = STRADDLING**2 * np.convolve(jumps, [1, 1])
        self.blocks[0].refresh()
        for (name, part), block in zip(self._steps.items(), self.blocks[1:], strict=False):
            share = WITH_VS[name] ** 2
            if name == "density":
                share *= (self._density_power[1:] + self._density_power[:-1] > 0) + 0.05
            part.variances = part.typical**2 + share * jumps
            block.refresh()

    def water_tables(self) -> Floats:
        """Logs of depths to try, if nothing has said where it is. The last is dry ground."""
        if self._water_sigma < UNKNOWN_WATER_SIGMA:
            return np.empty(0)
        return np.log(np.geomspace(self.tops_m[2], 2 * self.tops_m[-1], WATER_TRIALS))

    def bounded(self, unknowns: Floats) -> Floats:
        limits = np.log([VS_LIMITS_MPS, RATIO_LIMITS, (0.5, 2.0), DAMPING_LIMITS])
        table = np.clip(unknowns[:-1].reshape(4, -1), limits[:, :1], limits[:, 1:])
        return np.append(table, np.clip(unknowns[-1], -4.0, 9.0))

    def ground(self, unknowns: Floats) -> Ground:
        vs, _, denser, damping = np.exp(unknowns[:-1].reshape(4, -1))
        dry, wet, share, _ = self._compliances(unknowns)
        density = self._density_kgm3 * denser * (vs / USUAL_VS_MPS) ** self._density_power
        damping *= (vs / USUAL_VS_MPS) ** DAMPING_POWER
        return Ground(self.tops_m, vs, (dry + share * (wet - dry)) ** -0.5, density, damping)

    def chain(self, unknowns: Floats, derivatives: Complexes) -> Complexes:
        """From the field's derivatives at one receiver to those by each unknown."""
        by_vs, by_vp, by_density, by_damping = derivatives
        dry, wet, share, by_water = self._compliances(unknowns)
        compliance = dry + share * (wet - dry)
        from_dry = (1 - share * (1 - (wet / dry) ** 2)) * dry / compliance
        by_damping = by_damping * self.ground(unknowns).damping[:, None]
        by_ratio = by_vp * from_dry[:, None]
        by_vs = by_vs + by_ratio + by_density * self._density_power[:, None]
        by_water = by_water * (dry - wet) / compliance / 2 @ by_vp
        by_vs += DAMPING_POWER * by_damping
        return np.vstack([by_vs, by_ratio, by_density, by_damping, by_water])

    def log_damping_changes(self, changes: Floats) -> Floats:
        """For rows of changes in the unknowns."""
        return changes[:, 3 * self.count : -1] + DAMPING_POWER * changes[:, : self.count]

    def _compliances(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """1/Vp² when dry and when wet, the share of each layer that is wet, and its derivative."""
        dry = np.exp(-2 * (unknowns[: self.count] + unknowns[self.count : 2 * self.count]))
        wet = 1 / (1 / dry + self._wet_vp_mps**2)  # water adds its own stiffness (Gassmann)
        water_m, width_m = np.exp(unknowns[-1]), self.thickness_m / 4
        share = expit((self.middles_m - water_m) / width_m)
        return dry, wet, share, -share * (1 - share) * water_m / width_m


def _sampled(profile: Profile, depths_m: Floats) -> Floats:
    layers = [each for each in profile.layers if each.velocity_mps]
    index = np.searchsorted([each.bottom_m for each in layers[:-1]], depths_m)
    return np.array([each.velocity_mps for each in layers], dtype=np.float64)[index]


def _density_kgm3(known: Known, depth_m: float) -> float:
    logged = (s.density_kgm3 for s in known.borelog if s.top_m <= depth_m < s.bottom_m)
    return next(logged, None) or known.density_kgm3 or np.nan


def _water_table(known: Known, start: Profile) -> tuple[float, float]:
    """Its depth, and the standard error of that depth's log."""
    if known.water_table_m is not None:
        return known.water_table_m, 0.15
    if known.p_profile is None or not known.p_profile.layers:
        return USUAL_WATER_M, UNKNOWN_WATER_SIGMA
    for layer in known.p_profile.layers:
        vs = between(start, layer.top_m, layer.bottom_m) or np.inf
        if (layer.velocity_mps or 0.0) > max(WET_VP_MPS, WET_RATIO * vs):
            # P picks show it a little late, for the first arrival through water is faint.
            return max(1.5 * layer.top_m - 0.5 * layer.bottom_m, layer.bottom_m / 4), 0.5
    return 2 * known.p_profile.layers[-1].bottom_m, 1.0


def _wet_vp_mps(known: Known, water_m: float) -> float:
    if known.p_profile is None or not known.p_profile.layers:
        return WATER_VP_MPS
    bottom_m = known.p_profile.layers[-1].bottom_m
    measured = between(known.p_profile, (water_m + bottom_m) / 2, bottom_m)
    return min(max(measured or WATER_VP_MPS, WET_VP_MPS), WATER_VP_MPS)


def _dry_ratios(known: Known, start: Profile, water_m: float, depths_m: Floats) -> Floats:
    """One ratio for all: P picks are too coarse to give each thin layer its own."""
    dry_m = min(water_m, start.layers[-1].bottom_m)
    vp = between(known.p_profile, 0.0, dry_m) if known.p_profile else None
    vs = between(start, 0.0, dry_m)
    measured = np.clip(vp / vs, 1.5, 3.0) if vp and vs else DRY_RATIO
    return np.full(len(depths_m), np.sqrt(measured * DRY_RATIO))
