"""Reducing times that came from records, and depths that lie close together."""

from dataclasses import replace

import numpy as np
import pytest

from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.notices.catalogue.reduction import BEAM_MOVED, ECHOED, TIME_STEP, UNRESOLVED
from downhole_hil.site.ground import Ground, Stratum
from downhole_host.reduction.methods import METHODS
from downhole_host.reduction.solution import solve
from downhole_host.reduction.times import Options

GEOMETRY = Geometry(1.0)
UNIFORM = Ground((Stratum(0, 200, 400),))
ON_ROCK = Ground((Stratum(0, 150, 300), Stratum(8, 900, 1800)))


def exact_picks(ground, depths_m, **fields):
    return [Pick("s", z, ground.ray("s", z, 1.0).time_s, **fields) for z in map(float, depths_m)]


def profile_of(picks, method="bayesian"):
    return solve(picks, GEOMETRY, [method], Options()).profiles[0]


def width(layer):
    return layer.high_mps / layer.low_mps - 1


@pytest.mark.parametrize("method", METHODS)
def test_depths_15_mm_apart_share_a_boundary_and_keep_their_own_times(method):
    picks = [
        replace(pick, blow=str(top_m))
        for top_m in np.arange(2.0, 6, 0.5)
        for pick in exact_picks(UNIFORM, [top_m, top_m + 0.485])
    ]
    solution = solve(picks, GEOMETRY, [method], Options())
    layers = solution.profiles[0].layers
    assert min(each.bottom_m - each.top_m for each in layers) > 0.4
    assert [each.velocity_mps for each in layers] == pytest.approx([200] * len(layers), rel=0.005)
    assert [(p.time_s, p.flags) for p in solution.picks] == [(p.time_s, ()) for p in picks]


def test_layers_under_an_eighth_of_a_wavelength_say_so():
    # At 50 Hz the wavelength is 3 m in the soil and 18 m in the rock.
    layers = profile_of(exact_picks(ON_ROCK, range(1, 15), sigma_s=5e-5, period_s=0.02)).layers
    assert [each.top_m for each in layers if UNRESOLVED.among(each.flags)] == list(range(8, 14))
    assert [each.top_m for each in layers if ECHOED.among(each.flags)] == [7]


def test_an_echo_widens_the_layers_at_a_contrast_far_more_than_the_time_through_them():
    profile = profile_of(exact_picks(ON_ROCK, range(1, 15), sigma_s=5e-5, period_s=0.02))
    assert width(profile.layers[7]) > 2 * width(profile.layers[4])
    one, several = profile.slowness_draws[:, 7], profile.slowness_draws[:, 4:].sum(axis=1)
    assert np.log(several).std() < np.log(one).std() / 3


def test_a_step_of_half_a_cycle_in_the_times_is_flagged_and_warned_of():
    picks = [
        replace(pick, time_s=pick.time_s + 0.01 * (pick.depth_m >= 7))
        for pick in exact_picks(UNIFORM, range(1, 13), sigma_s=5e-5, period_s=0.02)
    ]
    solution = solve(picks, GEOMETRY, ["bayesian"], Options())
    assert [e.top_m for e in solution.profiles[0].layers if TIME_STEP.among(e.flags)] == [6]
    assert [each.code for each in solution.warnings] == ["reduction.suspect-layers"]


def test_a_step_left_by_a_moved_beam_makes_no_layer():
    picks = [
        replace(pick, time_s=pick.time_s + 0.001, beam_moves=1) if pick.depth_m >= 7 else pick
        for pick in exact_picks(UNIFORM, range(1, 13), sigma_s=5e-5, period_s=0.02)
    ]
    profile = profile_of(picks)
    assert max(abs(each.picked_s - each.fitted_s) for each in profile.fits) < 5e-5
    layers = profile.layers
    assert layers[6].velocity_mps == pytest.approx(200, rel=0.04)  # the step alone gives 167
    assert [each.top_m for each in layers if BEAM_MOVED.among(each.flags)] == [6]
