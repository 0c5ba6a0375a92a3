"""Vs in each annulus from a dispersion curve, with its uncertainty.

Gauss-Newton on log Vs, under a prior that it changes gently outward. How gently, and how noisy the
curve is, are not set by hand: each pair of values on a grid is weighed by its evidence
(MacKay 1992, doi:10.1162/neco.1992.4.3.415).
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from downhole.arrays import Floats
from downhole.errors import InputError
from downhole.notices import Notice
from downhole.notices.catalogue import sasw as notices
from downhole_host.sasw.dispersion import Curve
from downhole_host.sasw.model import Hole, lowest_mode

NOISES = np.geomspace(2e-4, 0.2, 19)  # relative; the least is the model's own accuracy
STEPS = (0.005, 0.015, 0.04, 0.1, 0.3)  # of log Vs between neighbours, each on its own
BENDS = (0.0, 0.015, 0.04)  # and of its slope, which carries on outward
SLOPE_SIGMA = 0.1
MOST_STEPS = 30
LARGEST_STEP = 0.25
SEEN_SHARE = 0.04  # of some wave's energy; an annulus with less is known only from its neighbours
UNDISTURBED = 0.95  # of the Vs furthest out that is seen
LEAST_POINTS, MOST_POINTS = 3, 120
DRAWS = 4000


@dataclass(frozen=True)
class Annulus:
    """One ring of ground around the hole.

    Attributes
    ----------
    inner_m, outer_m : float
        Its radii from the axis of the hole, in metres. The last `outer_m` is None.
    vs_mps : float
        Its shear-wave velocity, in metres per second.
    low_mps, high_mps : float
        The 95% range of that velocity.
    seen : bool
        False if the waves hardly reach it, so that its velocity comes from its neighbours.

    Examples
    --------
    >>> ring = Annulus(0.08, 0.1, 150.0, 145.0, 155.0, seen=True)
    >>> ring.high_mps - ring.low_mps
    10.0
    """

    inner_m: float
    outer_m: float | None
    vs_mps: float
    low_mps: float
    high_mps: float
    seen: bool


@dataclass(frozen=True, eq=False)
class Wall:
    """The ground behind the wall of a hole.

    Attributes
    ----------
    annuli : tuple of Annulus
        From the wall outward.
    edges_m : array, shape (annuli + 1,)
        Their radii in metres. The last annulus has no end, and is given one thickness here.
    fitted : Curve
        The dispersion curve of this ground.
    rms_mps : float
        Its root mean square difference from the measured curve, in metres per second.
    warnings : tuple of Notice
        What the reader should know.

    Examples
    --------
    >>> from downhole_host import api
    >>> hole = {"radius_m": 0.081, "poisson": 0.25, "thickness_m": 0.0152}
    >>> wavelengths_m = [0.02, 0.03, 0.05, 0.08]
    >>> velocities_mps = api.sasw_velocity(wavelengths_m, [150], **hole)
    >>> wall = api.sasw_invert(wavelengths_m, velocities_mps, annuli=1, **hole)
    >>> wall.disturbed_m
    0.0
    """

    annuli: tuple[Annulus, ...]
    edges_m: Floats
    fitted: Curve
    rms_mps: float
    warnings: tuple[Notice, ...]

    @property
    def disturbed_m(self) -> float:
        """How far from the wall the ground is softer than it is further out."""
        seen = [each for each in self.annuli if each.seen] or self.annuli
        sound = next(each for each in seen if each.vs_mps >= UNDISTURBED * seen[-1].vs_mps)
        return sound.inner_m - self.annuli[0].inner_m


def invert(curve: Curve, radius_m: float, poisson: float, annuli: int, thickness_m: float) -> Wall:
    if len(curve.wavelength_m) < LEAST_POINTS:
        raise InputError("A dispersion curve needs three points or more.")
    hole = Hole(radius_m + thickness_m * np.arange(annuli), poisson)
    wavelengths_m, observed = _thinned(curve)
    priors = [_prior(annuli, step, bend) for step, bend in product(STEPS, BENDS)]
    # A wave feels the ground to about a third of its length, and runs at about 0.92 Vs.
    logs = np.interp(3 * thickness_m * (np.arange(annuli) + 0.5), wavelengths_m, observed) + 0.08
    level, pace = logs.mean(), 1.0
    last_step = np.zeros(annuli)
    for _ in range(MOST_STEPS):
        fitted, shares = lowest_mode(hole, np.exp(logs), wavelengths_m)
        data = observed - np.log(fitted) + shares @ (logs - level)
        odds, means, covariances = _posterior(data, shares, priors)
        step = np.clip(level + odds @ means - logs, -LARGEST_STEP, LARGEST_STEP)
        if np.abs(step).max() < 1e-4:
            break
        pace *= 0.6 if step @ last_step < 0 else 1.0  # it is oscillating
        logs, last_step = logs + pace * step, step
    guided = curve.wavelength_m < wavelengths_m[fitted >= np.exp(logs[-1])].min(initial=np.inf)
    if LEAST_POINTS <= guided.sum() < len(guided):
        shorter = Curve(curve.wavelength_m[guided], curve.velocity_mps[guided])
        wall = invert(shorter, radius_m, poisson, annuli, thickness_m)
        return replace(
            wall, warnings=tuple(dict.fromkeys([*wall.warnings, notices.PAST_CUT_OFF()]))
        )
    random = np.random.default_rng(0)
    chosen = random.choice(len(odds), DRAWS, p=odds)
    noise = np.linalg.cholesky(covariances)[chosen] @ random.standard_normal((DRAWS, annuli, 1))
    spread = np.quantile(means[chosen] + noise[:, :, 0] - odds @ means, [0.025, 0.975], axis=0)
    vs, (low, high) = np.exp(logs).tolist(), np.exp(logs + spread).tolist()
    inner_m, seen = np.round(hole.inner_m, 9).tolist(), (shares.max(axis=0) >= SEEN_SHARE).tolist()
    found = tuple(map(Annulus, inner_m, [*inner_m[1:], None], vs, low, high, seen))
    rms_mps = float(np.sqrt(np.mean((fitted - np.exp(observed)) ** 2)))
    edges_m = radius_m + thickness_m * np.arange(annuli + 1, dtype=np.float64)
    return Wall(
        found,
        edges_m,
        Curve(wavelengths_m, fitted),
        rms_mps,
        _warnings(found, fitted),
    )


def _thinned(curve: Curve) -> tuple[Floats, Floats]:
    """Wavelengths in order and log velocities, averaged in groups if there are very many."""
    order = np.argsort(curve.wavelength_m, kind="stable")
    groups = np.array_split(order, min(len(order), MOST_POINTS))
    return (
        np.array([curve.wavelength_m[each].mean() for each in groups]),
        np.array([np.log(curve.velocity_mps[each]).mean() for each in groups]),
    )


def _prior(count: int, step: float, bend: float) -> Floats:
    """A root of the covariance of log Vs."""
    walk = np.tril(np.ones((count, count)))
    slope = SLOPE_SIGMA * np.arange(count) * (bend > 0)
    return np.column_stack([np.ones(count), slope, step * walk, bend * walk @ walk])


def _posterior(data: Floats, shares: Floats, priors: list[Floats]) -> tuple[Floats, Floats, Floats]:
    """For each prior and noise: its probability, and the mean and covariance of log Vs."""
    evidence, means, covariances = [], [], []
    for root in priors:
        left, values, right = np.linalg.svd(shares @ root, full_matrices=False)
        along, directions = left.T @ data, root @ right.T
        across = max(data @ data - along @ along, 0.0)
        for noise in NOISES:
            variance = values**2 + noise**2
            misfit = along**2 @ (1 / variance) + across / noise**2
            size = np.log(variance).sum() + 2 * (len(data) - len(values)) * np.log(noise)
            evidence.append(-(misfit + size) / 2)
            means.append(directions @ (values * along / variance))
            learnt = (directions * values**2 / variance) @ directions.T
            covariances.append(root @ root.T - learnt + 1e-10 * np.eye(len(root)))
    odds = np.exp(np.array(evidence) - max(evidence))
    return odds / odds.sum(), np.array(means), np.array(covariances)


def _warnings(annuli: tuple[Annulus, ...], fitted: Floats) -> tuple[Notice, ...]:
    warnings = []
    if unseen := [number for number, each in enumerate(annuli, 1) if not each.seen]:
        warnings.append(notices.UNSEEN_ANNULI(annuli=unseen))
    if (fitted >= annuli[-1].vs_mps).any():
        warnings.append(notices.NO_GUIDED_WAVE())
    return tuple(warnings)
