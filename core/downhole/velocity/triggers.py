"""Times from receiver pairs and arrays, solved together so that trigger error cancels."""

import numpy as np

from downhole.arrays import Floats, Indices


def solve_triggers(
    places: Indices, blows: Indices, times_s: Floats, sigmas_s: Floats, trigger_sigmas_s: Floats
) -> tuple[Floats, Floats, Floats]:
    """Weighted least squares for time = T[place] + e[blow], with each e expected near zero.

    `places` and `blows` number, from zero, where and on which blow each time was measured. Returns
    T, its standard error, and e.
    """
    weights = 1 / sigmas_s**2
    cross = np.zeros((places.max() + 1, len(trigger_sigmas_s)))
    np.add.at(cross, (places, blows), weights)
    at_place = cross.sum(axis=1)
    means_s = np.bincount(places, weights * times_s) / at_place
    share = cross / at_place[:, None]
    # The places are eliminated, which leaves one equation a blow.
    normal = np.diag(cross.sum(axis=0) + 1 / trigger_sigmas_s**2) - cross.T @ share
    covariance = np.linalg.inv(normal)
    errors_s: Floats = covariance @ np.bincount(blows, weights * (times_s - means_s[places]))
    variance = 1 / at_place + np.sum(share @ covariance * share, axis=1)
    return means_s - share @ errors_s, np.sqrt(variance), errors_s
