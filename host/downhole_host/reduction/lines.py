"""Straight lines through vertical times: how many, and where they meet."""

import numpy as np

from downhole.arrays import Floats
from downhole.signal.series import MAD_TO_SIGMA
from downhole.velocity.rays import crossed_m

# No pick is better than this, and a limit set from exact times would split on rounding.
LEAST_PICK_ERROR_S = 2e-5
BOUNDARY_STEPS = 4  # places tried in each interval between picks
MOST_PASSES = 4


def pick_error_s(depths_m: Floats, times_s: Floats, weights: Floats) -> float:
    """The picks' scatter, from how far each lies off the line through its two neighbours.

    The few that sit at a boundary are trimmed away.
    """
    if len(depths_m) < 4:
        return LEAST_PICK_ERROR_S
    share = np.diff(depths_m)[:-1] / (depths_m[2:] - depths_m[:-2])
    misses_s = times_s[1:-1] - (1 - share) * times_s[:-2] - share * times_s[2:]
    variance = 1 / weights[1:-1] + (1 - share) ** 2 / weights[:-2] + share**2 / weights[2:]
    scaled_s = np.abs(misses_s) / np.sqrt(variance)
    rough_s = MAD_TO_SIGMA * np.median(scaled_s)
    kept_s = scaled_s[scaled_s <= 2.5 * rough_s]
    return max(float(np.sqrt(np.mean(kept_s**2))), LEAST_PICK_ERROR_S)


def fit_slopes(bottoms_m: Floats, depths_m: Floats, times_s: Floats, weights: Floats) -> Floats:
    """The slopes of the best unbroken line from the origin that bends at each boundary."""
    root = np.sqrt(weights)
    design = crossed_m(bottoms_m, depths_m) * root[:, None]
    return np.linalg.lstsq(design, times_s * root)[0].astype(np.float64)


def group_by_r2(
    depths_m: Floats, times_s: Floats, weights: Floats, r2_limit: float | None = None
) -> Floats:
    """The bottoms of the groups of picks that lie on one line each.

    A group's 1 − R² is its misfit over its total variation. With a limit given, the answer is the
    fewest groups that all meet it. With none, the limit follows the pick error: one more group is
    made where it takes off more misfit than its slope and boundary would take off noise.
    """
    z, t = np.concatenate([[0.0], depths_m]), np.concatenate([[0.0], times_s])
    w = np.concatenate([[weights.max()], weights])
    sigma_s = pick_error_s(depths_m, times_s, weights)
    price = 2 * np.log(len(z) + 4) * sigma_s**2
    cost, start = np.zeros(len(z)), np.zeros(len(z), dtype=int)
    for last in range(1, len(z)):  # neighbouring groups share a pick
        dz, dt = z[last::-1] - z[last], t[last::-1] - t[last]
        n, sz, st, szz, szt, stt = (
            np.cumsum(w[last::-1] * term)[:0:-1] for term in (1, dz, dt, dz * dz, dz * dt, dt * dt)
        )
        variation = stt - st * st / n
        misfit = np.maximum(variation - (szt - sz * st / n) ** 2 / (szz - sz * sz / n), 0)
        if r2_limit is None:
            costs = cost[:last] + misfit + price
        else:
            meets = misfit <= (1 - r2_limit) * variation
            meets[-1] = True  # two points always do
            costs = np.where(meets, cost[:last] + 1 + misfit / (w @ t**2), np.inf)
        start[last] = np.argmin(costs)
        cost[last] = costs[start[last]]
    ends = [len(z) - 1]
    while start[ends[-1]]:
        ends.append(int(start[ends[-1]]))
    bottoms_m = move_boundaries(z[ends[::-1]], depths_m, times_s, weights)
    return _prune(bottoms_m, depths_m, times_s, weights, price) if r2_limit is None else bottoms_m


def move_boundaries(
    bottoms_m: Floats, depths_m: Floats, times_s: Floats, weights: Floats
) -> Floats:
    """Slide each boundary, also between picks, to where the unbroken line fits best."""
    bottoms_m = bottoms_m.copy()
    root = np.sqrt(weights)
    between = np.arange((len(depths_m) - 1) * BOUNDARY_STEPS + 1) / BOUNDARY_STEPS
    places_m = np.interp(between, np.arange(len(depths_m)), depths_m)
    for _ in range(MOST_PASSES):
        before_m = bottoms_m.copy()
        for index in range(len(bottoms_m) - 1):
            top_m = bottoms_m[index - 1] if index else 0.0
            inside_m = depths_m[(depths_m > top_m) & (depths_m <= bottoms_m[index + 1])]
            if len(inside_m) < 2:
                continue
            # Both layers keep a pick, and neither becomes thinner than the picks can show.
            gap_m = np.diff(inside_m).min()
            low_m = max(inside_m[0], top_m + gap_m)
            high_m = min(inside_m[-1] - 1e-9, bottoms_m[index + 1] - gap_m)
            trials_m = places_m[(places_m >= low_m) & (places_m <= high_m)]
            if trials_m.size:
                basis = np.linalg.qr(
                    crossed_m(np.delete(bottoms_m, index), depths_m) * root[:, None]
                )[0]
                bends = np.maximum(depths_m[:, None] - trials_m, 0) * root[:, None]
                bends -= basis @ (basis.T @ bends)
                gains = (times_s * root @ bends) ** 2 / (np.sum(bends**2, axis=0) + 1e-18)
                bottoms_m[index] = trials_m[np.argmax(gains)]
        if np.array_equal(before_m, bottoms_m):
            break
    return bottoms_m


def _prune(
    bottoms_m: Floats, depths_m: Floats, times_s: Floats, weights: Floats, price: float
) -> Floats:
    """Drop boundaries that no longer pay: one between two picks is first found as two at them."""

    def misfit(bottoms_m: Floats) -> float:
        slopes = fit_slopes(bottoms_m, depths_m, times_s, weights)
        return float(weights @ (times_s - crossed_m(bottoms_m, depths_m) @ slopes) ** 2)

    least = misfit(bottoms_m)
    for index in reversed(range(len(bottoms_m) - 1)):
        fewer_m = np.delete(bottoms_m, index)
        if index:  # the boundary above may stand in for both
            halfway_m = fewer_m.copy()
            halfway_m[index - 1] = (bottoms_m[index - 1] + bottoms_m[index]) / 2
            fewer_m = min(fewer_m, halfway_m, key=misfit)
        if (trial := misfit(fewer_m)) < least + price:
            bottoms_m, least = fewer_m, trial
    return move_boundaries(bottoms_m, depths_m, times_s, weights)
