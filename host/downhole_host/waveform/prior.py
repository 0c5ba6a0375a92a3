"""Priors whose sizes are learned from the records, so that nothing needs tuning.

A block of unknowns is a sum of shapes, each times a Gaussian number. The variances of those
numbers are found by maximising the evidence (MacKay 1992, doi:10.1162/neco.1992.4.3.415). A shape
with a variance of its own has in effect a Student's t prior: mostly near zero, and sometimes large.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats
from downhole_host.waveform.algebra import inverse

FIXED = 1e9
RIDGE = 1e-10  # of the largest variance: it keeps a block invertible


@dataclass(eq=False)
class PriorTerm:
    shapes: Floats  # a column each
    typical: float | Floats  # standard deviation
    dof: float = FIXED  # degrees of freedom: how many observations the typical size is worth
    alike: bool = True  # whether the shapes share one variance
    first: float | Floats | None = None  # the standard deviation to start from

    def __post_init__(self) -> None:
        sigma = self.typical if self.first is None else self.first
        self.variances: Floats = np.ones(self.shapes.shape[1]) * sigma**2

    def learn(self, pull: Floats, gained: Floats) -> None:
        amounts = self.variances * (pull @ self.shapes)
        resolved = self.variances * np.sum(self.shapes * (gained @ self.shapes), axis=0).clip(0)
        squares = (amounts / self.typical) ** 2
        if self.alike:
            squares, resolved = np.full_like(squares, squares.sum()), resolved.sum()
        self.variances = self.typical**2 * (squares + self.dof) / (resolved + self.dof)


class PriorBlock:
    """Unknowns that are independent of all others in the prior."""

    def __init__(self, mean: Floats, parts: Sequence[PriorTerm]) -> None:
        self.mean, self.parts = mean, parts
        self.refresh()

    def refresh(self) -> None:
        covariance = np.zeros((len(self.mean),) * 2)
        for part in self.parts:
            covariance += part.shapes * part.variances @ part.shapes.T
        ridge = RIDGE * covariance.diagonal().max()
        self.precision = inverse(covariance + ridge * np.eye(len(covariance)))

    def share(self, part: PriorTerm, values: Floats) -> Floats:
        """The most probable contribution of one term to the block's values."""
        amounts = part.variances * (self.precision @ (values - self.mean) @ part.shapes)
        return np.asarray(part.shapes @ amounts)

    def learn(self, values: Floats, covariance: Floats) -> None:
        """From the block's posterior."""
        pull = self.precision @ (values - self.mean)
        gained = self.precision - self.precision @ covariance @ self.precision
        for part in self.parts:
            part.learn(pull, gained)
        self.refresh()


def level(count: int, sigma: float) -> PriorTerm:
    return PriorTerm(np.ones((count, 1)), sigma)


def steps(count: int) -> Floats:
    """Shapes that rise by one between each pair of neighbours."""
    return np.tri(count)[:, 1:]
