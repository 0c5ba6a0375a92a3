"""Travel times as a linear model about a trial profile, and profiles drawn from its posterior."""

import math
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats
from downhole.velocity.rays import ray_lengths_m
from downhole_host.reduction.bayesian import prior
from downhole_host.reduction.bayesian.sampler import Chains, Linear, Pool
from downhole_host.reduction.lines import pick_error_s
from downhole_host.reduction.times import TravelTimes

SEED = 1  # fixed, so that the same picks give the same report
RETRACING_SWEEPS = 7  # after each, the rays are traced again through the chains' mean profile
KEPT_SWEEPS = 12
DRAWS = 2000
CHAIN_PICKS = 480  # chains times picks
LARGEST_STEP = 0.5  # in log slowness, at one retracing
# No layered model times a real ray better than these, and they keep the covariance invertible.
LEAST_ERROR_S = 2e-5
LEAST_RELATIVE_ERROR = 1e-4


@dataclass(frozen=True, eq=False)
class Posterior:
    slowness: Floats  # a row a draw, a column an interval
    blunder_odds: Floats  # for each pick, the probability that it is one
    trigger_s: Floats  # the error in each pick from its trigger, and from moves of the beam


def sample_posterior(times: TravelTimes, bottoms_m: Floats, hints_m: Floats) -> Posterior:
    random = np.random.default_rng(SEED)
    problem = _Problem(times, bottoms_m, hints_m)
    # A sweep costs the cube of the picks, and a long hole's parts mix independently anyway.
    count = int(np.clip(CHAIN_PICKS // len(times.time_s), 3, 16))
    log_sizes = np.column_stack([scale.draw(random, count) for scale in problem.scales])
    log_sizes[:, 0] = math.log(problem.rough_error_s)
    chains = Chains(problem.linear(), problem.scales, problem.pools, log_sizes, random)
    for turn in range(RETRACING_SWEEPS):
        problem.retrace(problem.draw(chains, random, 0)[0].mean(axis=0))
        chains.model = problem.linear()
        chains.sweep(turn)
    draws, triggers, blunders = [], [], []
    for turn in range(KEPT_SWEEPS):
        chains.sweep(turn)
        logs, trigger_s = problem.draw(chains, random, math.ceil(DRAWS / KEPT_SWEEPS / count))
        draws.append(logs)
        triggers.append(trigger_s)
        blunders.append(problem.switched(problem.in_times, chains).any(axis=2).mean(axis=0))
    return Posterior(
        problem.slowness(np.vstack(draws)), np.mean(blunders, axis=0), np.mean(triggers, axis=0)
    )


def _moves_s(times: TravelTimes) -> Floats:
    """A column for each move of the beam: the error that all the later picks share."""
    if times.beam_moves is None or times.period_s is None:
        return np.zeros((len(times.time_s), 0))
    is_later = times.beam_moves[:, None] > np.arange(times.beam_moves.max())
    return np.asarray(is_later * prior.MOVE_PERIODS * np.median(times.period_s))


class _Problem:
    def __init__(self, times: TravelTimes, bottoms_m: Floats, hints_m: Floats) -> None:
        self.times, self.bottoms_m = times, bottoms_m
        single = times.combined
        self.rough_error_s = pick_error_s(single.slant_m, single.time_s, single.weights)
        self.level = math.log(np.median(times.time_s / times.slant_m))
        is_own = times.wave == "s" and times.period_s is not None
        chosen = prior.OWN_S_PICKS if is_own else prior.ANY_TIMES
        self.wander = prior.wander(bottoms_m, chosen)
        self.moves = _moves_s(times)
        jumps, jump_odds = prior.jumps(bottoms_m, hints_m, chosen)
        picks = np.eye(len(times.time_s))
        self.blows = (
            np.eye(times.blow.max() + 1)[times.blow] if times.shares_blows else picks[:, :0]
        )
        self.scales = [chosen.pick_error, chosen.wander]
        self.scales += [prior.TRIGGER_ERROR] * times.shares_blows
        blunders = np.hstack([picks, self.blows]).T  # of one pick, or of all the picks of a blow
        blunder_odds = np.full(len(blunders), prior.BLUNDER_SHARE * len(picks) / len(blunders))
        # Each column of the sampler is a change of log slowness, or an error in the times.
        first = 1 + len(jump_odds)
        self.in_ground = np.pad([prior.trend(bottoms_m), *jumps.T], ((0, len(blunders)), (0, 0)))
        self.in_times = np.pad(blunders, ((first, 0), (0, 0)))
        slots = 4 + math.ceil(len(bottoms_m) / 5 + prior.HINT_ODDS * len(hints_m))
        last = slots + 2 + len(picks) // 12
        self.pools = [
            Pool(slice(0, 1), np.array([prior.TREND_ODDS]), prior.TREND_KINDS, slice(0, 1)),
            Pool(slice(1, first), jump_odds, chosen.jump_kinds, slice(1, slots)),
            Pool(
                slice(first, None),
                blunder_odds,
                prior.blunder_kinds(self.rough_error_s),
                slice(slots, last),
            ),
        ]
        self.logs = np.full(len(bottoms_m), self.level)
        self.retrace(self.logs)

    def retrace(self, logs: Floats) -> None:
        """Move the trial profile toward these log slownesses. t ≈ J (1 + log s − log trial)."""
        self.logs = self.logs + np.clip(logs - self.logs, -LARGEST_STEP, LARGEST_STEP)
        self.logs = np.maximum(self.logs, math.log(self.times.least_slowness))
        trial, times = np.exp(self.logs), self.times
        self.jacobian = ray_lengths_m(self.bottoms_m, trial, times.depth_m, times.offset_m) * trial

    def linear(self) -> Linear:
        times, jacobian = self.times, self.jacobian
        level = prior.LEVEL_SIGMA * jacobian.sum(axis=1)
        wander = jacobian @ self.wander
        components = [np.diag(times.relative_sigma**2), wander @ wander.T]
        return Linear(
            times.time_s - jacobian @ (1 + self.level - self.logs),
            np.outer(level, level) + self.moves @ self.moves.T + np.diag(self._known_variance()),
            np.array(components + [self.blows @ self.blows.T] * times.shares_blows),
            self.in_ground @ jacobian.T + self.in_times,
        )

    def _known_variance(self) -> Floats:
        floor_s = LEAST_ERROR_S + LEAST_RELATIVE_ERROR * self.times.time_s
        return self.times.sigma_s**2 + floor_s**2

    def draw(self, chains: Chains, random: np.random.Generator, each: int) -> tuple[Floats, Floats]:
        """Log slownesses, `each` from every chain or its mean if 0, and the mean trigger errors.

        A draw from the prior is moved by the regression on what it fails to predict.
        """
        count, sizes = len(chains.held), np.exp(chains.log_sizes)[:, :, None, None]
        roots = [
            np.full((count, len(self.logs), 1), prior.LEVEL_SIGMA),
            sizes[:, 1] * self.wander,
            self.switched(self.in_ground, chains),
        ]
        ground = np.concatenate(roots, axis=2)

        def scatter(root: Floats) -> Floats:
            return root @ random.standard_normal((count, root.shape[-1], each))

        drawn = scatter(ground)
        variance = sizes[:, 0] ** 2 * self.times.relative_sigma**2 + self._known_variance()
        errors = np.sqrt(variance).transpose(0, 2, 1) * random.standard_normal(
            (count, len(self.blows), each)
        )
        errors += scatter(self.switched(self.in_times, chains))
        errors += scatter(sizes[:, -1] * self.blows) + scatter(self.moves)
        # The first column has no draw in it, and so gives the mean.
        misses = np.pad(-self.jacobian @ drawn - errors, ((0, 0), (0, 0), (1, 0)))
        pull = np.linalg.solve(chains.covariance(), misses + chains.residuals()[:, :, None])
        moves = ground @ (ground.transpose(0, 2, 1) @ (self.jacobian.T @ pull))
        expected = self.level + np.einsum("km,kmn->kn", chains.means, self.in_ground[chains.held])
        logs = expected[:, :, None] + (drawn + moves[:, :, 1:] if each else moves)
        triggers_s = sizes[:, -1, 0] ** 2 * (pull[:, :, 0] @ self.blows) @ self.blows.T
        triggers_s += pull[:, :, 0] @ self.moves @ self.moves.T
        return logs.transpose(0, 2, 1).reshape(-1, len(self.logs)), triggers_s.mean(axis=0)

    @staticmethod
    def switched(columns: Floats, chains: Chains) -> Floats:
        """For each chain, a root of the covariance that its full slots add."""
        return (columns[chains.held] * chains.sigmas[:, :, None]).transpose(0, 2, 1)

    def slowness(self, logs: Floats) -> Floats:
        return np.asarray(
            np.maximum(np.exp(np.minimum(logs, self.logs + 5)), self.times.least_slowness)
        )
