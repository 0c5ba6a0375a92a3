from dataclasses import replace

import numpy as np
import pytest

from downhole.picking.live.layers import Layers, MeasuredDelay
from downhole_hil.site.disturbances import Disturbance, disturbed
from downhole_hil.site.ground import DEMO_GROUND, Ground, Stratum, typical_ground
from downhole_hil.site.jobs import dilatometer, troubled
from downhole_hil.site.survey import Survey
from downhole_hil.site.troubles import Beam
from downhole_hil.site.waves import Site
from tests.core.picking.live.blows import (
    SURVEY,
    blows_of,
    last_intervals,
    played,
    true_mps,
    uniform,
)


@pytest.mark.parametrize(
    ("depth_m", "offset_m", "time_ms", "vs_mps"), [(6, 3, 33.627, 260), (20, 4, 67.138, 520)]
)
def test_a_published_ray_time_gives_the_velocity_of_its_last_layer(
    depth_m, offset_m, time_ms, vs_mps
):
    above = [(z, 1 / v) for z, v in ((3, 160), (8, 260), (15, 380)) if z < depth_m]
    layers = Layers(offset_m, *zip(*above, strict=True))
    timing = MeasuredDelay(time_ms / 1e3 - layers.time_s(layers.bottom_m), 1e-6, 0.0)
    _, velocity = layers.deepened(depth_m, timing, leaning=False)
    assert velocity.mps == pytest.approx(vs_mps, rel=0.003)


def test_a_delay_that_no_ground_allows_gives_no_velocity():
    layers = Layers(1.0, (5.0,), (1 / 200,))
    assert layers.deepened(6.0, MeasuredDelay(-0.002, 1e-4, 0.0), leaning=True)[1] is None


def test_rays_bend_into_rock_under_a_distant_beam():
    ground = Ground((Stratum(0, 150, 300), Stratum(4, 700, 1400)))
    survey = Survey(Site(ground, 3.0), tuple(np.arange(1.0, 9)), length_s=0.15)
    in_rock = last_intervals(played(blows_of(survey), 3.0))[5:]
    assert [each.velocity_mps for each in in_rock] == pytest.approx([700] * 3, rel=0.08)


def test_two_receivers_give_a_true_interval_after_every_blow_whatever_the_trigger_did():
    survey = replace(dilatometer(uniform(200.0)), depths_m=(6.0,), jitter_s=8e-4)
    progress = played(blows_of(survey), 0.5, one_sided=True)
    found = [interval for each in progress for interval in each.intervals]
    assert [(each.top_m, each.bottom_m, each.is_true) for each in found] == [(5.5, 6, True)] * 3
    assert [each.velocity_mps for each in found] == pytest.approx([200] * 3, rel=0.05)


def test_repeatability_is_the_spread_of_the_velocities_of_single_blows():
    survey = replace(dilatometer(uniform(200.0)), depths_m=(6.0,), sides=("left",))
    grounds = (
        replace(survey.site, ground=uniform(vs), noise_v=0.0) for vs in (196.0, 200.0, 204.0)
    )
    blows = [replace(blows_of(replace(survey, site=s))[0], id=str(id(s))) for s in list(grounds)]
    first, _, third = played(blows, 0.5, one_sided=True)
    assert first.repeatability is None
    assert third.repeatability == pytest.approx(0.02, abs=0.003)


def test_more_blows_narrow_a_noisy_range_until_they_no_longer_help():
    site = Site(uniform(200.0))
    site = replace(site, noise_v=site.peak_v(9.0) / 10)
    blows = blows_of(Survey(site, (9.0,), (0.0, 1.0), ("left",) * 16, length_s=0.15))
    first, *_, last = played(blows, one_sided=True)
    wide, narrow = (
        each.intervals[0].high_mps - each.intervals[0].low_mps for each in (first, last)
    )
    assert narrow < 0.6 * wide
    assert (first.another_blow_helps, last.another_blow_helps) == (True, False)


@pytest.mark.parametrize(
    ("ground", "trouble"),
    [("peat", "strong-p"), ("clay", "rods"), ("sand", "mixed"), ("rock", "single")],
)
def test_untidy_ground_gives_velocities_that_their_ranges_hold(ground, trouble):
    site = Site(typical_ground(ground), 1.0)
    site = replace(site, noise_v=site.peak_v(14.0) / 30)
    survey = troubled(Survey(site, tuple(np.arange(1.0, 15)), jitter_s=1e-4), trouble)
    found = last_intervals(played(survey.blows(), 1.0, one_sided=trouble == "single"))[3:]
    truths = [true_mps(site.ground, each) for each in found]
    assert len(found) == 11
    assert np.mean(np.abs(np.array([e.velocity_mps for e in found]) / truths - 1)) < 0.07
    held = [e.low_mps < vs < (e.high_mps or np.inf) for e, vs in zip(found, truths, strict=True)]
    assert sum(held) >= 9


def test_a_sudden_change_of_speed_is_only_remarked_on_and_a_mild_one_is_not():
    depths_m = tuple(np.arange(2.0, 21))
    progress = played(blows_of(Survey(Site(DEMO_GROUND), depths_m)))[1::2]
    doubted = {z: e.warnings for z, e in zip(depths_m, progress, strict=True) if e.warnings}
    assert "much faster" in doubted[19.0][0]
    assert doubted.keys() <= {13.0, 17.0, 18.0, 19.0}  # at the two strong boundaries
    assert {each.severity for said in doubted.values() for each in said} == {"info"}
    assert all(each.complete for each in progress)


def test_picks_that_began_on_a_stronger_p_wave_are_revised_to_the_s_wave():
    site = Site(typical_ground("sand"), reversed_p=1.2)
    progress = played(blows_of(Survey(site, tuple(np.arange(1.0, 13)))))
    assert any(each.revised for each in progress)
    found = last_intervals(progress)[6:]  # above, the two waves overlap
    truths = [true_mps(site.ground, each) for each in found]
    assert [each.velocity_mps for each in found] == pytest.approx(truths, rel=0.15)


def test_a_moved_beam_is_doubted_by_the_shape_of_its_wave():
    survey = replace(SURVEY, beam=Beam(moved_at_m=8.0, moved_change=-0.3))
    flagged = [each for each in last_intervals(played(blows_of(survey))) if each.flags]
    assert [each.bottom_m for each in flagged] == [8.0]
    assert "changed its shape" in flagged[0].flags[0]


def test_a_picker_given_only_the_first_and_last_depths_again_says_the_same():
    blows = blows_of(SURVEY)
    whole, again = (played(each)[-1].intervals[0] for each in (blows, blows[:4] + blows[-6:]))
    assert again.velocity_mps == pytest.approx(whole.velocity_mps, rel=0.01)


def test_the_near_field_is_not_timed_as_the_wave_at_the_top():
    site = Site(Ground((Stratum(0, 180, 450),)), 2.0, 60.0, noise_v=1e-4)
    found = last_intervals(played(blows_of(Survey(site, (1.0, 2.0, 3.0, 4.0))), 2.0))
    assert [each.velocity_mps for each in found] == pytest.approx([180] * 4, rel=0.12)


def test_the_rig_warns_when_another_wave_could_as_well_be_s():
    site = Site(typical_ground("clay"), 1.0, 60.0, noise_v=5e-5)
    blows = Survey(site, tuple(np.arange(1.0, 11)), components=("x",)).blows()
    twin = Disturbance("travelling", 60.0, 1.0, 1.5, speed_mps=450.0, reverses=True)
    last = last_intervals(played(disturbed(blows, site, [twin]), 1.0))[-1]
    assert "pick.other-wave" in {each.code for each in last.flags}
