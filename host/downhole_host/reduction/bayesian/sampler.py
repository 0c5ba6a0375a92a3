"""Sampling a linear model that is Gaussian once a few discrete choices are made.

The data have covariance  C = fixed + Σ size² × component + Σ σ² b bᵀ  and mean  Σ μ b,  where
the last two sums are over the columns b (jumps, blunders) that are switched on, each with the
mean μ and the spread σ of its kind. The Gaussian unknowns are integrated out, so only
the sizes and the switches are sampled. Several chains advance together as rows of one array.
The gain of a switch comes from the factors s and q of Tipping & Faul (2003), "Fast marginal
likelihood maximisation for sparse Bayesian models".
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats, Indices
from downhole_host.reduction.bayesian.prior import Kind, Scale

STEP = 0.4  # in the log of a size


@dataclass(frozen=True, eq=False)
class Linear:
    data: Floats
    fixed: Floats
    components: Floats  # a covariance for each scale
    columns: Floats  # a row each


@dataclass(frozen=True, eq=False)
class Pool:
    """Slots that each hold one of a range of columns, or nothing."""

    columns: slice
    odds: Floats
    kinds: tuple[Kind, ...]
    slots: slice


class Chains:
    def __init__(
        self,
        model: Linear,
        scales: Sequence[Scale],
        pools: Sequence[Pool],
        log_sizes: Floats,
        random: np.random.Generator,
    ) -> None:
        self.model, self.log_sizes = model, log_sizes
        self.held: Indices = np.zeros((len(log_sizes), pools[-1].slots.stop), dtype=np.intp)
        self.means = np.zeros(self.held.shape)
        self.sigmas = np.zeros(self.held.shape)  # zero in an empty slot
        self._scales, self._pools, self._random = scales, pools, random

    def covariance(self) -> Floats:
        return self._switched() + self._scaled(self.log_sizes)

    def residuals(self) -> Floats:
        return np.asarray(
            self.model.data - np.einsum("km,kmn->kn", self.means, self.model.columns[self.held])
        )

    def sweep(self, turn: int) -> None:
        self._choose_columns()
        self._choose_sizes(turn)

    def _switched(self) -> Floats:
        held = self.model.columns[self.held] * self.sigmas[:, :, None]
        return self.model.fixed + held.transpose(0, 2, 1) @ held

    def _scaled(self, log_sizes: Floats) -> Floats:
        return np.tensordot(np.exp(2 * log_sizes), self.model.components, axes=1)

    def _choose_columns(self) -> None:
        """Gibbs: empty each slot and fill it anew, from all its columns and kinds at once."""
        evidence = _Evidence(
            self.model.columns, self.covariance(), self.residuals(), self.held.shape[1]
        )
        for pool in self._pools:
            shares, means, sigmas = np.array(pool.kinds).T
            expected, slots = pool.odds.sum(), pool.slots.stop - pool.slots.start
            prior = (shares[:, None] * pool.odds / expected).ravel().astype(np.float32)
            for slot in range(pool.slots.start, pool.slots.stop):
                evidence.switch(
                    self.held[:, slot], self.means[:, slot], -(self.sigmas[:, slot] ** 2)
                )
                self.sigmas[:, slot] = 0
                # The share of full slots is unknown too (a beta prior), so each favours another.
                full = (self.sigmas[:, pool.slots] > 0).sum(axis=1)
                strength = 2 + expected
                share = (full + strength * expected / (slots + 1)) / (slots - 1 + strength)
                logs = evidence.log_gains(pool.columns, means[:, None], sigmas[:, None] ** 2)
                top = np.maximum(logs.max(axis=1), 0)
                odds = np.cumsum(np.exp(logs - top[:, None]) * prior, axis=1)
                total = odds[:, -1] + np.exp(-top) * (1 - share) / share
                draw = self._random.random(len(total)) * total
                kind, column = np.divmod(np.argmax(odds >= draw[:, None], axis=1), len(pool.odds))
                filled = draw <= odds[:, -1]
                self.held[:, slot] = pool.columns.start + column
                self.means[:, slot], self.sigmas[:, slot] = (
                    means[kind] * filled,
                    sigmas[kind] * filled,
                )
                evidence.switch(self.held[:, slot], self.means[:, slot], self.sigmas[:, slot] ** 2)

    def _choose_sizes(self, turn: int) -> None:
        """Metropolis: a step in the first size, and a step or a fresh draw in the others."""
        switched, residuals = self._switched(), self.residuals()
        current = _log_likelihood(switched + self._scaled(self.log_sizes), residuals)
        for index, scale in enumerate(self._scales):
            old, trial = self.log_sizes[:, index], self.log_sizes.copy()
            if index and (turn + index) % 2:
                fresh = scale.evened()
                trial[:, index] = fresh.draw(self._random, len(old))
                prior_gain = fresh.log_density(old) - fresh.log_density(trial[:, index])
            else:
                trial[:, index] += STEP * self._random.standard_normal(len(old))
                prior_gain = np.zeros(len(old))
            prior_gain += scale.log_density(trial[:, index]) - scale.log_density(old)
            proposed = _log_likelihood(switched + self._scaled(trial), residuals)
            accept = -self._random.standard_exponential(len(old)) < proposed - current + prior_gain
            self.log_sizes[accept], current[accept] = trial[accept], proposed[accept]


class _Evidence:
    """s = bᵀC⁻¹b and q = bᵀC⁻¹r for every column b, kept up through rank-one changes of C."""

    def __init__(self, columns: Floats, covariance: Floats, residuals: Floats, slots: int) -> None:
        self._columns, self._chain = columns, np.arange(len(residuals))
        self._projected = columns @ np.linalg.inv(covariance)
        self._s = np.einsum("kjn,jn->kj", self._projected, columns)
        self._q = np.einsum("kjn,kn->kj", self._projected, residuals)
        self._overlaps = np.zeros((len(residuals), 2 * slots, len(columns)))
        self._weights = np.zeros(self._overlaps.shape[:2])
        self._changes = 0

    def log_gains(self, columns: slice, means: Floats, variances: Floats) -> Floats:
        """How much switching on each kind of each column would raise the log likelihood."""
        # Single precision is enough for odds, and takes half the time.
        exact = np.maximum(self._s[:, None, columns], 0), self._q[:, None, columns]
        s, q, mean, variance = (each.astype(np.float32) for each in (*exact, means, variances))
        spread = 1 + variance * s
        gains: Floats = ((variance * q + 2 * mean) * q - mean**2 * s) / spread - np.log(spread)
        return gains.reshape(len(self._chain), -1) / 2

    def switch(self, column: Indices, mean: Floats, variance: Floats) -> None:
        """Add a column to each chain, or with a negative variance take it away."""
        if not variance.any():
            return
        chain, done = self._chain, self._changes
        earlier = self._overlaps[chain, :done, column] * self._weights[:, :done]
        overlap = self._projected[chain, column] @ self._columns.T
        overlap -= (earlier[:, None] @ self._overlaps[:, :done])[:, 0]
        spread = np.maximum(1 + variance * self._s[chain, column], 1e-12)
        pull = (variance * self._q[chain, column] + np.sign(variance) * mean) / spread
        self._s -= (variance / spread)[:, None] * overlap**2
        self._q -= pull[:, None] * overlap
        self._overlaps[:, done], self._weights[:, done] = overlap, variance / spread
        self._changes += 1


def _log_likelihood(covariance: Floats, residuals: Floats) -> Floats:
    """With the residuals as a last row, the Cholesky factor's last row is them, whitened."""
    count, size = residuals.shape
    bordered = np.empty((count, size + 1, size + 1))
    bordered[:, :size, :size], bordered[:, size, size] = covariance, 1e30
    bordered[:, size, :size] = bordered[:, :size, size] = residuals
    factor = np.linalg.cholesky(bordered)
    log_root = np.log(np.einsum("kii->ki", factor)[:, :size]).sum(axis=1)
    likelihood: Floats = -log_root - np.sum(factor[:, size, :size] ** 2, axis=1) / 2
    return likelihood
