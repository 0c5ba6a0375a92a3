from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from downhole.model.blow import Blow, Trace
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.relabelling import moved
from downhole.picking.p_wave import withheld_alike, without_impossible
from downhole.picking.settings import PickSettings, Window
from downhole.picking.whole import pick_sounding
from downhole_hil.site.ground import Ground, Stratum, typical_ground
from downhole_hil.site.survey import Survey
from downhole_hil.site.troubles import Coupling, Engine, Recorder
from downhole_hil.site.waves import Rods, Site
from tests import references

SITE = Site(typical_ground("sand"), 1.0, noise_v=2e-4)
SURVEY = Survey(
    SITE, tuple(np.arange(1.0, 19)), sides=("vertical",), components=("z",), length_s=0.15
)


def picked(survey, blows=None):
    (section,) = pick_sounding(list(blows or survey.blows()), Geometry(survey.site.offset_m))
    return section


def errors_ms(section, site):
    """Of the picks that carry no flag, by depth."""
    return {
        each.depth_m: abs(each.time_s - site.ground.ray("p", each.depth_m, site.offset_m).time_s)
        * 1e3
        for each in section.picks
        if each.time_s and not each.flags
    }


@pytest.mark.parametrize(
    ("site", "speed_mps"),
    [
        (replace(SITE, rods=Rods(0.02)), 5100),
        (replace(SITE, rods=Rods(0.01, 2400.0, 160.0)), 2400),
        (Site(Ground((Stratum(0, 200, 420),)), noise_v=2e-5, casing_v=0.008), 1650),
    ],
)
def test_p_is_picked_behind_a_wave_down_the_rods_or_the_casing(site, speed_mps):
    section = picked(replace(SURVEY, site=site, jitter_s=5e-5))
    errors = errors_ms(section, site)
    assert len(errors) >= 10
    assert max(errors.values()) < 1.2
    said_mps = section.warnings[0].values["what"].values["speed_mps"]
    assert said_mps == pytest.approx(speed_mps, rel=0.1)


def test_a_rod_wave_that_cannot_be_taken_off_gives_no_time_and_the_reason():
    site = replace(SITE, rods=Rods(0.1, 3000.0))
    section = picked(replace(SURVEY, site=site, coupling=Coupling(80.0, 300.0), jitter_s=5e-4))
    assert not any(each.time_s for each in section.picks)
    assert "no Vp is given" in section.warnings[0]


def test_a_rod_wave_that_is_all_the_record_shows_gives_no_wrong_time():
    site = replace(SITE, rods=Rods(1.0))
    blows = replace(SURVEY, site=site, sides=("vertical",)).blows()
    shear = replace(SURVEY, sides=("left", "right"), components=("x",)).blows()
    _, section = pick_sounding([*blows, *shear], Geometry(site.offset_m))
    assert all(error < 1 for error in errors_ms(section, site).values())
    assert not any(each.time_s for each in section.picks[6:])
    assert "rods" in section.warnings[0]


def test_rock_from_the_surface_is_not_taken_for_rods():
    site = Site(Ground((Stratum(0, 2400, 4500, 0.005),)), 1.0, 150.0, noise_v=2e-4)
    section = picked(replace(SURVEY, site=site, depths_m=tuple(np.arange(4.0, 40, 2))))
    assert not any("rods" in each for each in section.warnings)
    assert sum(bool(each.time_s) for each in section.picks) == 18


@pytest.mark.parametrize(("vs_mps", "deepest_m"), [(150, 11), (2000, 20)])
def test_p_that_outruns_soft_ground_is_withheld_and_in_rock_is_kept(vs_mps, deepest_m):
    depths_m = np.arange(1.0, 21)
    p = [Pick("p", z, min(z / max(1500, 2 * vs_mps), 0.0055 + z / 5100)) for z in depths_m]
    kept, said = without_impossible(p, [Pick("s", z, z / vs_mps) for z in depths_m], 0.0)
    assert max(each.depth_m for each in kept if each.time_s) == pytest.approx(deepest_m, abs=1)
    assert bool(said) == (vs_mps == 150)


def test_a_wave_at_2300_m_s_is_too_fast_for_soft_wet_soil():
    depths_m = np.arange(1.0, 31)
    p = [Pick("p", z, min(z / 1500, 0.0025 + z / 2300)) for z in depths_m]  # they meet below 10 m
    kept, said = without_impossible(p, [Pick("s", z, z / 150) for z in depths_m], 0.0)
    assert [each.depth_m for each in kept if each.time_s] == list(range(1, 10))
    assert "no Vp is given" in said[0]
    assert withheld_alike(p[::-1], kept) == kept[::-1]


def test_a_ray_that_bends_at_the_water_table_is_not_too_fast():
    ground = Ground((Stratum(0, 120, 250), Stratum(4, 150, 1700)))
    p, s = (
        [Pick(wave, z, ground.ray(wave, z, 4.0).time_s) for z in np.arange(0.5, 7, 0.5)]
        for wave in "ps"
    )
    assert without_impossible(p, s, 4.0) == (tuple(p), ())


def test_a_wave_that_may_be_the_rods_or_rock_gives_no_vp():
    section = picked(replace(SURVEY, site=replace(SITE, rods=Rods(1.0))))
    assert not any(each.time_s for each in section.picks)
    assert section.warnings[0].code == "picking.rods-or-rock"


def test_one_noisy_onset_does_not_move_the_depths_below_it_on_a_probe_with_two_receivers():
    sounding, truth = references.load_site("wavefield/dual")
    vertical = [each for each in sounding.blows if each.side == "vertical"]
    (section,) = pick_sounding(vertical, sounding.geometry)
    true_ms = {each["depth_m"]: each["p_ms"] for each in truth["ray_times"]}
    deep = [each for each in section.picks if each.depth_m > 15]
    found_ms = [1e3 * each.time_s for each in deep]
    assert found_ms == pytest.approx([true_ms[each.depth_m] for each in deep], abs=0.3)


@pytest.mark.parametrize(
    "trouble",
    [
        {"pre_trigger_s": 0.0, "recorder": Recorder(offset_v=0.01, spike_v=0.1)},
        {"engine": Engine(0.004)},
        {"site": replace(SITE, noise_v=0.003)},
        {"site": replace(SITE, ground=typical_ground("peat"), frequency_hz=50.0)},
    ],
)
def test_p_is_followed_to_the_bottom_through_the_troubles_of_a_job(trouble):
    survey = replace(SURVEY, **trouble)
    errors = errors_ms(picked(survey), survey.site)
    assert max(errors) >= 16
    assert max(errors.values()) < 1.2


def test_noise_alone_gives_no_picks():
    section = picked(replace(SURVEY, site=replace(SITE, volts_at_1_m=0.0)))
    assert not any(each.time_s for each in section.picks)


def test_a_late_noisy_record_is_picked_on_its_wave_and_not_on_its_first_samples():
    sounding, truth = references.load_site("cases/late-noisy-p")
    (section,) = pick_sounding(sounding.blows, sounding.geometry)
    found_ms = [1e3 * each.time_s for each in section.picks]
    assert found_ms == pytest.approx([each["p_ms"] for each in truth["ray_times"]], abs=3)
    assert section.warnings[0].code == "picking.p-by-shape"


@pytest.mark.parametrize("first_m", [0, 8])
def test_rods_are_recognised_with_a_record_at_the_surface_or_none_near_it(first_m):
    site = Site(Ground((Stratum(0, 200, 700),)), 1.0, noise_v=5e-5, rods=Rods(0.05, 2500.0))
    survey = replace(SURVEY, site=site, depths_m=tuple(np.arange(max(first_m, 1), 21.0)))
    blows = list(survey.blows())
    if first_m == 0:
        blows.insert(0, moved(replace(blows[0], id="surface"), -1.0))
    section = picked(survey, blows)
    assert "rods" in section.warnings[0]
    below = replace(section, picks=[each for each in section.picks if each.depth_m])
    assert all(error < 1.2 for error in errors_ms(below, site).values())


@pytest.mark.parametrize("inside", [2, 3, 6])
def test_a_window_that_ends_part_way_down_leaves_the_picks_above_as_they_were(inside):
    blows, to_s = list(SURVEY.blows()), SITE.ground.ray("p", inside + 0.4, 1.0).time_s
    (cut,) = pick_sounding(blows, Geometry(1.0), PickSettings(windows=(Window("p", 0, to_s),)))
    assert [each.time_s for each in cut.picks[:inside]] == pytest.approx(
        [SITE.ground.ray("p", each.depth_m, 1.0).time_s for each in cut.picks[:inside]], abs=5e-4
    )
    assert not any(each.time_s for each in cut.picks[inside + 1 :])


def test_vertical_blows_that_are_all_damaged_give_no_time():
    blow = replace(next(iter(SURVEY.blows())), lost_samples=2)
    (pick,) = picked(SURVEY, [blow]).picks
    assert (pick.time_s, pick.flags[0].code) == (None, "pick.blow-left-out")


def test_p_between_the_depths_of_s_is_withheld_if_it_is_no_faster():
    shear = [Pick("s", z, np.hypot(z, 1) / 200, offset_m=1.0) for z in np.arange(1.0, 9)]
    late = [Pick("p", z, np.hypot(z, 1) / 210, offset_m=1.0) for z in np.arange(1.5, 8)]
    kept, said = without_impossible(late, shear, 1.0)
    assert not any(each.time_s for each in kept)
    assert said[0].code == "picking.p-too-slow"


def test_a_vibrators_p_wave_is_the_first_and_not_the_slowest():
    def sweep(delay_s):
        at_s = np.arange(6000) / 2000 - delay_s
        return signal.chirp(at_s, 20, 2, 150) * np.sin(np.pi * np.clip(at_s / 2, 0, 1)) ** 2

    def blow(depth_m):
        both = sweep(np.hypot(depth_m, 1) / 1600) + sweep(np.hypot(depth_m, 1) / 300)
        traces = Trace(both, 2000, 0, depth_m, "z"), Trace(sweep(0), 2000, 0, 0, "z", "pilot")
        return Blow(f"{depth_m}", "vertical", depth_m, traces)

    depths_m = np.arange(14.0, 44, 5)
    picks = picked(SURVEY, list(map(blow, depths_m))).picks
    assert [each.time_s for each in picks] == pytest.approx(np.hypot(depths_m, 1) / 1600, abs=1e-3)
