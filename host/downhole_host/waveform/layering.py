"""The layers that are solved for, and their prior. Its sizes were chosen on computed ground."""

from itertools import pairwise

import numpy as np
from scipy.special import expit

from downhole.arrays import Complexes, Floats
from downhole_host.waveform.field import ElasticGround
from downhole_host.waveform.prior import PriorBlock, PriorTerm, level, steps
from downhole_host.waveform.prior_information import (
    SEEN_SIGMA,
    UNSEEN_SIGMA,
    WATER_VP_MPS,
    PriorInformation,
)

LAYERS_PER_STEP = 2
TOP_STEPS = 2  # the source's near field resolves layers half as thick again, to this depth
SAME_DEPTH_STEPS = 0.15  # receivers nearer than this share a boundary
MOST_FINE_DEPTHS = 120  # with more, layers are a whole step thick
STEPS_BELOW = 2  # of layers under the deepest receiver, whose echoes it hears

USUAL_VS_MPS = 200.0
USUAL_DENSITY_KGM3, DENSITY_POWER = 1800.0, 0.1  # of Vs: stiffer ground is denser,
USUAL_DAMPING, DAMPING_POWER = 0.025, -0.35  # and damps less
LIMITS = ((15.0, 5000.0), (1.45, 12.0), (0.5, 2.0), (0.001, 0.25))  # in the unknowns' order
WATER_LIMITS_M = (0.02, 5000.0)
WATER_TRIALS, WATER_FACTORS = 7, (0.4, 0.65, 1.5)  # over the whole hole; and about the last guess

# Standard deviations, in natural logs.
STRESS_DEPTH_M, TREND = 0.5, 0.2  # Vs follows some power of depth plus this
VS_STEP, VS_STEP_DOF = 0.01, 0.6  # most steps are slight, and a few are boundaries
FIRST_VS_STEP = 0.06
BEDDING, BED_LAYERS = 0.03, 1.5  # beds differ on their own, and in groups of about this many
# For Vp/Vs, density and damping: the level; the wander in each layer; and the step that goes with
# a step of one in log Vs, for they change where Vs does.
LEVELS, WANDERS, WITH_VS = (0.15, 0.01, 0.7), (0.02, 0.005, 0.1), (0.15, 0.2, 0.9)
STATED_DENSITY_SHARE = 0.2  # of those steps, where the density is given
# Things beside the hole send back echoes too. Each layer's density may differ on its own to give
# them, so that they need not be explained by beds of Vs that the direct wave never crossed.
SIDE_ECHOES, FIRST_SIDE_ECHOES = 0.02, 0.05
GREAT_STEP = 0.5  # beyond it, a greater step in Vs says no more of the others

# A real boundary does not keep to the layers' edges, so a step this great may move.
FREE_STEP = 0.12
SHIFT_SHARE, MOST_SHIFT_SHARE, THINNEST_SHARE = 0.35, 0.9, 0.05  # of a layer
OFF_RECEIVER_M = 0.001  # a boundary that moves must not take a receiver with it


def layer_tops_m(depths_m: Floats) -> Floats:
    """Layers finer than the step between receivers, with a boundary at each receiver."""
    depths_m = np.unique(depths_m)
    gaps_m = np.diff(depths_m)
    step_m = float(np.median(gaps_m[gaps_m >= gaps_m.mean() / 4]))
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
    """The unknowns are five rows, with a column a layer, and then the log of the water's depth.

    The rows are the logs of Vs, of Vp/Vs when dry, and of density and damping over what is usual
    at that Vs; and the shift of the layer's top. Depths are from the source, which stands
    `height_m` above the ground at the hole.
    """

    def __init__(self, tops_m: Floats, given: PriorInformation, height_m: float) -> None:
        self.tops_m, self.count = tops_m, len(tops_m)
        self._thickness_m = np.append(np.diff(tops_m), tops_m[-1] - tops_m[-2])
        self._room_m = np.minimum(self._thickness_m, np.roll(self._thickness_m, 1))
        self._middles_m = tops_m + self._thickness_m / 2
        self._is_free = np.zeros(self.count, dtype=bool)
        log_vs = np.log([given.vs_mps(z - height_m) for z in self._middles_m])
        stated = [given.stated_density_kgm3(z - height_m) for z in self._middles_m]
        self._density_kgm3 = np.array([each or USUAL_DENSITY_KGM3 for each in stated])
        self._density_power = np.array([0.0 if each else DENSITY_POWER for each in stated])
        water_m, self._water_sigma = given.water_table()
        self._steps = [PriorTerm(steps(self.count), sigma) for sigma in WANDERS]
        means = np.log([given.dry_ratio(), 1.0, USUAL_DAMPING])
        terms = [[level(self.count, s), t] for s, t in zip(LEVELS, self._steps, strict=True)]
        self._side_echoes = PriorTerm(np.eye(self.count), SIDE_ECHOES, 1.0, first=FIRST_SIDE_ECHOES)
        terms[1].append(self._side_echoes)
        self.blocks = [
            self._vs_block(log_vs),
            *(PriorBlock(np.full(self.count, m), t) for m, t in zip(means, terms, strict=True)),
            PriorBlock(np.zeros(self.count), [PriorTerm(np.diag(self._room_m), SHIFT_SHARE)]),
            PriorBlock(
                np.log(np.clip([water_m + height_m], *WATER_LIMITS_M)),
                [level(1, self._water_sigma)],
            ),
        ]
        self.start = np.concatenate([log_vs, *(block.mean for block in self.blocks[1:])])
        self.follow_vs()

    def _vs_block(self, log_vs: Floats) -> PriorBlock:
        trend = np.log(self._middles_m + STRESS_DEPTH_M)[:, None]
        # The picks place a boundary only to within a layer or two.
        nearby = np.convolve(np.diff(log_vs) ** 2, np.full(5, 0.3))[2:-2]
        first = np.sqrt(FIRST_VS_STEP**2 + nearby)
        self._vs_steps = PriorTerm(steps(self.count), VS_STEP, VS_STEP_DOF, False, first)
        index = np.arange(self.count)
        groups = np.exp(-(((index[:, None] - index) / BED_LAYERS) ** 2))
        beds = [PriorTerm(np.eye(self.count), BEDDING, 0.5), PriorTerm(groups, BEDDING / 3, 0.5)]
        parts = [level(self.count, 1.0), PriorTerm(trend, TREND), self._vs_steps, *beds]
        return PriorBlock(np.full(self.count, log_vs.mean()), parts)

    @property
    def side_echoes(self) -> float:
        """The standard deviation of log impedance that is not Vs's, as learned."""
        return float(np.sqrt(self._side_echoes.variances[0]))

    def follow_vs(self) -> None:
        """Let the other properties change where Vs has been found to."""
        jumps = np.minimum(self._vs_steps.variances, GREAT_STEP**2)
        is_stated = self._density_power[1:] + self._density_power[:-1] == 0
        for part, wander, with_vs in zip(self._steps, WANDERS, WITH_VS, strict=True):
            part.variances = wander**2 + with_vs**2 * jumps
        self._steps[1].variances[is_stated] *= STATED_DENSITY_SHARE**2
        for block in self.blocks[1:4]:
            block.refresh()

    def free_boundaries(self, unknowns: Floats) -> None:
        """Let the great steps in Vs move from now on."""
        log_vs = unknowns[: self.count]
        self._is_free |= np.abs(np.diff(log_vs, prepend=log_vs[0])) > FREE_STEP

    def water_tables(self, unknowns: Floats, tried: int) -> Floats:
        """Logs of other depths to try, after `tried` searches. None, if it was stated."""
        is_unknown, dry = self._water_sigma >= UNSEEN_SIGMA, np.log(2 * self.tops_m[-1])
        if is_unknown and not tried:
            return np.linspace(np.log(self.tops_m[2]), dry, WATER_TRIALS)
        nearby: Floats = unknowns[-1] + np.log(WATER_FACTORS)
        if is_unknown:
            return np.append(nearby, dry)
        return nearby if self._water_sigma == SEEN_SIGMA and tried < 2 else np.empty(0)

    def bounded(self, unknowns: Floats) -> Floats:
        table, most_m = unknowns[:-1].reshape(5, -1), MOST_SHIFT_SHARE * self._room_m
        logs = np.clip(table[:4], *np.log(LIMITS).T[..., None])
        water = np.clip(unknowns[-1:], *np.log(WATER_LIMITS_M))
        return np.concatenate([logs.ravel(), np.clip(table[4], -most_m, most_m), water])

    def ground(self, unknowns: Floats) -> ElasticGround:
        table = unknowns[:-1].reshape(5, -1)
        vs, _, denser, damping = np.exp(table[:4])
        dry, wet, share, _ = self._compliances(unknowns)
        least_m = np.cumsum(THINNEST_SHARE * self._room_m)
        tops_m = self.tops_m + self._is_free * (table[4] + OFF_RECEIVER_M)
        crossed_m = np.maximum.accumulate(tops_m - least_m) - (tops_m - least_m)
        return ElasticGround(
            tops_m + crossed_m,
            vs,
            (dry + share * (wet - dry)) ** -0.5,
            self._density_kgm3 * denser * (vs / USUAL_VS_MPS) ** self._density_power,
            damping * (vs / USUAL_VS_MPS) ** DAMPING_POWER,
        )

    def chain(self, unknowns: Floats, derivatives: Complexes) -> Complexes:
        """From the field's derivatives at one receiver to those by each unknown."""
        by_vs, by_vp, by_density, by_damping, by_top = derivatives
        dry, wet, share, by_water = self._compliances(unknowns)
        compliance = dry + share * (wet - dry)
        from_dry = (1 - share * (1 - (wet / dry) ** 2)) * dry / compliance
        by_damping = by_damping * self.ground(unknowns).damping[:, None]
        by_ratio = by_vp * from_dry[:, None]
        by_vs = by_vs + by_ratio + by_density * self._density_power[:, None]
        by_vs += DAMPING_POWER * by_damping
        by_water = by_water * (dry - wet) / compliance / 2 @ by_vp
        by_top = by_top * self._is_free[:, None]
        return np.vstack([by_vs, by_ratio, by_density, by_damping, by_top, by_water])

    def _compliances(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """1/Vp² when dry and when wet, the share of each layer that is wet, and its derivative."""
        dry = np.exp(-2 * (unknowns[: self.count] + unknowns[self.count : 2 * self.count]))
        wet = 1 / (1 / dry + WATER_VP_MPS**2)  # water adds its own stiffness (Gassmann)
        water_m, width_m = np.exp(unknowns[-1]), self._thickness_m / 4
        share = expit((self._middles_m - water_m) / width_m)
        return dry, wet, share, -share * (1 - share) * water_m / width_m
