"""The modified interval method (Bang, Cho & Kim 2014, figure 2): straight rays, through all the
layers above.

L_ij = R_i dz_j / z_i, and V_i = L_ii / (t_i − Σ_{j<i} L_ij / V_j).
"""

from scipy.linalg import solve_triangular

from downhole.model.profile import Profile
from downhole.velocity.rays import straight_lengths_m
from downhole_host.reduction.layers import interval_layer
from downhole_host.reduction.times import Options, TravelTimes


def modified_interval(times: TravelTimes, options: Options) -> Profile:
    times = times.combined
    lengths_m = straight_lengths_m(times.depth_m, times.depth_m, times.offset_m)
    slowness = solve_triangular(lengths_m, times.time_s, lower=True)
    intervals = zip([0.0, *times.depth_m], times.depth_m, slowness, strict=False)
    layers = tuple(interval_layer(top, bottom, each, times) for top, bottom, each in intervals)
    return Profile(times.wave, "modified-interval", layers)
