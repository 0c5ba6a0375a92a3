"""The posterior as a profile: the median of each interval, its 95% range, and the outliers.

The sizes were chosen by trial, on computed soundings.
"""

from dataclasses import replace

import numpy as np

from downhole.arrays import Floats
from downhole.model.pick import CLOSEST_M
from downhole.model.profile import Profile
from downhole.velocity.rays import crossed_m, ray_lengths_m
from downhole_host.reduction.bayesian.posterior import sample_posterior
from downhole_host.reduction.bayesian.screening import wild_errors_s
from downhole_host.reduction.layers import layered_profile
from downhole_host.reduction.times import Options, TravelTimes

OUTLIER_ODDS = 0.7
IGNORED = 10.0  # a wild time's sigma, over its error
TIME_SLACK = 0.5  # variances of the vertical time


def bayesian(times: TravelTimes, options: Options) -> Profile:
    bottoms_m, hints_m = _intervals_m(times, options.hints_m + options.bottoms_m)
    wild_s = wild_errors_s(times)
    screened = replace(times, sigma_s=times.sigma_s + IGNORED * wild_s)
    posterior = sample_posterior(screened, bottoms_m, hints_m)
    slow, median, fast = np.quantile(posterior.slowness, [0.975, 0.5, 0.025], axis=0)
    median = np.clip(_keep_time(median, posterior.slowness, bottoms_m), fast, slow)
    fitted_s = ray_lengths_m(bottoms_m, median, times.depth_m, times.offset_m) @ median
    corrected = replace(times, time_s=times.time_s - posterior.trigger_s)
    ranges_mps = 1 / np.array([slow, fast])
    profile = layered_profile("bayesian", corrected, bottoms_m, median, fitted_s, (), ranges_mps)
    fits = [
        replace(fit, outlier=bool(wild or odds > OUTLIER_ODDS))
        for fit, odds, wild in zip(profile.fits, posterior.blunder_odds, wild_s, strict=True)
    ]
    return replace(profile, fits=tuple(fits), slowness_draws=posterior.slowness)


def _keep_time(median: Floats, draws: Floats, bottoms_m: Floats) -> Floats:
    """Medians do not add up: nudge the least certain until the vertical times are the draws'.

    The picks were fitted in log slowness, so it is the draws' geometric mean that gives their
    times. The plain mean is slower, and would leave a steady residual under each uncertain layer.
    """
    crossed = crossed_m(bottoms_m, bottoms_m)
    times_s = draws @ crossed.T
    spread = crossed * np.abs(draws - median).mean(axis=0) ** 2
    normal = spread @ crossed.T + np.diag(TIME_SLACK * times_s.var(axis=0) + 1e-14)
    missed_s = crossed @ (np.exp(np.log(draws).mean(axis=0)) - median)
    nudge: Floats = spread.T @ np.linalg.solve(normal, missed_s)
    return median + nudge


def _intervals_m(times: TravelTimes, hints_m: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The bottoms: each depth picked, and each hint that lies well between two of them."""
    bottoms_m = np.unique(times.depth_m)
    inside_m = np.unique(
        [each for each in hints_m if bottoms_m[0] < each < bottoms_m[-1] - CLOSEST_M]
    )
    for hint_m in inside_m:
        if np.abs(bottoms_m - hint_m).min() >= CLOSEST_M:
            bottoms_m = np.sort(np.append(bottoms_m, hint_m))
    return bottoms_m, inside_m
