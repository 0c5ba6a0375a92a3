"""The picker judges the whole hole: through disturbances, under guidance, and when it fails."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.profile import Layer
from downhole.model.relabelling import moved
from downhole.model.sounding import Sounding
from downhole.picking.settings import Guide, PickSettings, Window
from downhole.picking.stacks.conditioning import cleaned
from downhole.picking.whole import pick_sounding
from downhole_hil.site.disturbances import Disturbance, disturbed
from downhole_hil.site.ground import Ground, Stratum, typical_ground
from downhole_hil.site.survey import Survey
from downhole_hil.site.waves import Site
from downhole_host.analysis.pipeline import analyse
from downhole_host.store.settings import Settings
from tests import random_sites, references
from tests.core.picking.live.blows import played

SITE = Site(typical_ground("clay"), 1.0, 60.0, noise_v=5e-5)
SURVEY = Survey(SITE, tuple(np.arange(1.0, 15)), sides=("left",), components=("x",))
ECHO_S = 0.08


def true_s(depth_m, site=SITE, wave="s"):
    return site.ground.ray(wave, depth_m, site.offset_m).time_s


@cache
def with_(*disturbances):
    return tuple(disturbed(SURVEY.blows(), SITE, disturbances))


def picked(blows, **settings):
    return pick_sounding(blows, Geometry(SITE.offset_m), PickSettings(**settings))[0]


def errors_ms(section):
    return np.array([1e3 * ((p.time_s or np.inf) - true_s(p.depth_m)) for p in section.picks])


def codes(warnings):
    return {each.code for each in warnings}


@pytest.mark.parametrize(
    "kind", ["forerunner", "drift", "glitches", "ringing", "coda", "loose", "bounce", "crosstalk"]
)
def test_a_spoiled_sounding_is_not_lost(kind):
    found = references.pick_score(f"spoiled/clay-single-{kind}")
    assert found.right >= 0.9 * found.depths
    assert found.quietly_wrong == 0


def test_random_disturbances_lose_no_sounding_quietly():
    scores = [random_sites.disturbed_score(seed) for seed in range(7000, 7005)]
    assert sum(each.is_lost for each in scores) <= 1
    assert all(each.is_warned for each in scores if each.is_lost)


@pytest.mark.parametrize("top_m", [0, 5, 11])
def test_a_few_loud_depths_anywhere_do_not_spoil_the_rest(top_m):
    burst = Disturbance("travelling", 90.0, 2.0, 8.0, top_m, top_m + 3, speed_mps=450.0)
    section = picked(with_(burst))
    is_clear = [not top_m <= each.depth_m <= top_m + 3 for each in section.picks]
    assert np.abs(errors_ms(section)[is_clear]).max() < 2


def test_picks_do_not_turn_off_onto_a_signal_that_has_no_moveout():
    section = picked(with_(Disturbance("fixed", 110.0, 0.8, 3.0, delay_s=true_s(7.0))))
    assert np.abs(errors_ms(section)[[0, 1, 2, -3, -2, -1]]).max() < 2.5


def echoed():
    return with_(Disturbance("behind", 60.0, 0.8, 1.3, delay_s=ECHO_S))


def test_a_larger_echo_is_passed_over_and_the_waterfall_is_told_of_it():
    section = picked(echoed())
    assert np.abs(errors_ms(section)).max() < 1.5
    assert section.waves_until_s > true_s(14.0) + ECHO_S + 1 / 60


@pytest.mark.parametrize("depths_m", [(8.0,), (3.0, 12.0)])
def test_a_click_on_another_wave_tracks_the_whole_hole_along_it(depths_m):
    guides = tuple(Guide("s", z, true_s(z) + ECHO_S + 0.005) for z in depths_m)
    assert errors_ms(picked(echoed(), guides=guides)) == pytest.approx(1e3 * ECHO_S, abs=3)


def test_a_click_where_there_is_no_wave_is_named_and_not_used():
    section = picked(with_(), guides=(Guide("s", 3.0, 0.27), Guide("s", 12.0, 0.002)))
    assert "picking.guide-missed" in codes(section.warnings)
    assert np.abs(errors_ms(section)).max() < 1.5


def test_a_time_window_keeps_the_picks_inside_it():
    section = picked(echoed(), windows=(Window("s", to_s=true_s(7.5)),))
    assert np.abs(errors_ms(section)[:6]).max() < 1.5
    assert not any(each.time_s for each in section.picks[9:])
    assert "picking.many-unpicked" in codes(section.warnings)


def test_a_click_moves_the_p_picks_too():
    site = replace(SITE, ground=Ground((Stratum(0, 200, 500),)))
    survey = replace(SURVEY, site=site, sides=("vertical",), components=("z",))
    ahead = Disturbance("travelling", 150.0, 0.4, 1.0, speed_mps=1200.0)
    blows = [
        replace(b, traces=tuple(replace(t, start_s=t.start_s + 0.02) for t in b.traces))
        for b in survey.blows()
    ]
    blows = list(disturbed(blows, site, [ahead]))
    guide = Guide("p", 10.0, true_s(10.0, site, "p") + 0.022)
    found_s = [picked(blows, guides=each).picks[-1].time_s for each in ((), (guide,))]
    assert found_s == pytest.approx([14 / 1200, true_s(14.0, site, "p") + 0.02], abs=1e-3)


@pytest.mark.parametrize("high_cut_hz", [90.0, 150.0])
def test_a_high_cut_that_hides_a_disturbance_does_not_tie_the_picks_to_it(high_cut_hz):
    blows = with_(Disturbance("travelling", 330.0, 2.0, 30.0, speed_mps=450.0))
    assert np.abs(errors_ms(picked(blows, high_cut_hz=high_cut_hz))[4:]).max() < 2.5


def test_two_waves_that_could_each_be_s_are_warned_of():
    other = Site(typical_ground("sand", seed=4), 1.0, 60.0)
    faster = replace(
        other,
        ground=Ground(
            tuple(replace(e, vs_mps=2 * e.vs_mps, vp_mps=2 * e.vp_mps) for e in other.ground.strata)
        ),
    )

    def both(one, two):
        a, b = one.traces[0], two.traces[0]
        samples = a.samples + 1.5 * b.samples * np.abs(a.samples).max() / np.abs(b.samples).max()
        return replace(one, traces=(replace(a, samples=samples),))

    blows = list(map(both, SURVEY.blows(), replace(SURVEY, site=faster).blows()))
    assert "picking.rival-wave" in codes(picked(blows).warnings)


def test_a_long_wavelet_is_not_a_moved_beam():
    times_s = np.arange(400) / SURVEY.rate_hz
    ringing = np.sin(2 * np.pi * 60 * times_s) * np.exp(-times_s / 0.03)
    blows = [
        replace(b, traces=(replace(t, samples=np.convolve(t.samples, ringing)[: len(t.samples)]),))
        for b in SURVEY.blows()
        for t in b.traces
    ]
    assert picked(blows).beam_moves_m == ()


def test_a_dilatometer_whose_gain_rises_with_depth_has_no_tube_wave():
    site = replace(SITE, ground=Ground((Stratum(0, 200, 400),)))
    blows = [
        replace(b, traces=(replace(t, samples=t.samples / np.abs(t.samples).max()),))
        for b in replace(SURVEY, site=site).blows()
        for t in b.traces
    ]
    assert codes(picked(blows).warnings) == {"picking.no-reversed-pair"}


def test_a_deep_holes_p_wave_is_not_withheld_because_its_traces_are_all_one_size():
    site = Site(Ground((Stratum(0, 900, 2100, 0.005),)), 5.0, 30.0, noise_v=1e-6)
    survey = Survey(site, tuple(np.arange(20.0, 441, 20)), sides=("vertical",), components=("z",))
    blows = [
        replace(b, traces=(replace(t, samples=t.samples / np.abs(t.samples).max()),))
        for b in survey.blows()
        for t in b.traces
    ]
    (section,) = pick_sounding(blows, Geometry(5.0))
    assert section.picks[-1].time_s == pytest.approx(440 / 2100, rel=0.02)


def test_vertical_blows_that_show_only_the_s_wave_give_no_vp():
    shear = list(SURVEY.blows())
    vertical = [
        replace(b, id=f"{b.id} z", side="vertical", traces=(replace(b.traces[0], component="z"),))
        for b in shear
    ]
    result = analyse(Sounding("S", Geometry(1.0), (*shear, *vertical)), Settings(("snell",)))
    assert result.profile("p") is None
    assert "picking.p-too-slow" in codes(result.warnings)


@pytest.mark.parametrize(("factor", "is_warned"), [(1.05, False), (2.0, True)])
def test_a_profile_far_from_the_makers_own_is_warned_of(factor, is_warned):
    site = replace(SITE, ground=Ground((Stratum(0, 200, 400),)))
    theirs = tuple(Layer(z, z + 1, 200 * factor) for z in range(2, 13))
    blows = tuple(replace(SURVEY, site=site).blows())
    result = analyse(Sounding("S", Geometry(1.0), blows, maker_layers=theirs), Settings(("snell",)))
    assert ("picking.far-from-maker" in codes(result.warnings)) == is_warned


def test_times_from_a_long_beam_are_given_as_from_its_middle():
    site = replace(SITE, ground=Ground((Stratum(0, 150, 300),)), beam_length_m=3.0)
    blows = list(replace(SURVEY, site=site).blows())
    (section,) = pick_sounding(blows, Geometry(1.0, beam_length_m=3.0))
    first_s, fifth_s = (section.picks[each].time_s for each in (0, 4))
    assert fifth_s - first_s == pytest.approx(true_s(5.0, site) - true_s(1.0, site), abs=4e-4)


def test_a_click_on_a_fainter_wave_close_behind_is_followed():
    blows = with_(Disturbance("behind", 60.0, 0.8, 0.5, delay_s=0.06))
    section = picked(blows, guides=(Guide("s", 5.0, true_s(5.0) + 0.065),))
    assert errors_ms(section)[4] == pytest.approx(60, abs=3)


def test_depths_with_no_channel_along_the_wave_are_listed():
    def upright(blow):
        return replace(blow, traces=(replace(blow.traces[0], component="z"),))

    section = picked([upright(each) if each.depth_m > 9 else each for each in with_()])
    assert [each.depth_m for each in section.picks if not each.time_s] == [10, 11, 12, 13, 14]
    assert "picking.many-unpicked" in codes(section.warnings)


def test_a_receiver_at_the_source_is_no_fault():
    blows = with_()[:2]
    at_source = [moved(each, -1.0) for each in blows]
    assert len(pick_sounding(at_source, Geometry(0.0))[0].picks) == 2


def test_records_with_too_few_samples_a_period_are_warned_of():
    blows = list(replace(SURVEY, rate_hz=250.0).blows())
    assert "picking.too-few-samples" in codes(picked(blows).warnings)


def test_vp_stops_where_it_would_be_below_vs():
    depths_m = np.arange(1.0, 13)
    p_s = np.cumsum(np.where((depths_m > 6) & (depths_m < 10), 1 / 150, 1 / 800))
    picks = [Pick("s", z, z / 200) for z in depths_m] + list(map(Pick, "p" * 12, depths_m, p_s))
    result = analyse(Sounding("T", Geometry(0.0), picks=tuple(picks)), Settings(("snell",)))
    assert result.profile("p").layers[-1].bottom_m == 6
    assert "picking.vp-below-vs" in codes(result.warnings)


def test_a_loud_tube_wave_behind_s_is_not_taken_for_s_on_inverted_blows():
    site = Site(Ground((Stratum(0, 300, 600),)), 1.0, 80.0, noise_v=5e-5, tube_v=0.3, tube_mps=200)
    section = picked(list(Survey(site, tuple(np.arange(2.0, 22, 2)), components=("x",)).blows()))
    assert not section.right_inverted
    assert "picking.rival-wave" in codes(section.warnings)
    assert [each.time_s for each in section.picks] == pytest.approx(
        [true_s(each.depth_m, site) for each in section.picks], abs=1e-3
    )


def test_picks_tied_to_a_forerunner_that_has_gone_are_not_given_quietly():
    _, _, blows = random_sites.disturbed_site(513)
    section = picked(blows)
    assert "pick.no-first-half-cycle" in codes(section.picks[-1].flags)
    assert "picking.many-doubtful" in codes(section.warnings)


def test_a_filter_that_leaves_only_the_edge_of_the_wave_is_warned_of():
    assert "picking.filter-cuts-wave" in codes(picked(with_(), low_cut_hz=300.0).warnings)
    assert "picking.filter-cuts-wave" not in codes(picked(with_(), low_cut_hz=40.0).warnings)


def test_zeros_after_a_record_change_nothing():
    (blow,) = replace(SURVEY, site=replace(SITE, hum_v=0.02), depths_m=(12.0,)).blows()
    padded = replace(blow.traces[0], samples=np.pad(blow.traces[0].samples, (0, 300)))
    plain, longer = (cleaned(each, 1.0).series for each in (blow, replace(blow, traces=(padded,))))
    assert longer.values == pytest.approx(plain.values)


def test_a_band_that_is_narrowed_against_noise_does_not_move_the_picks():
    def recorded(blow, whine):
        trace = blow.traces[0]
        after_s = np.maximum(trace.times_s - true_s(blow.depth_m), 0)
        wave = np.exp(-130 * after_s) * np.sin(380 * after_s)
        rising = np.sin(2 * np.pi * (190 + 100 * trace.times_s) * trace.times_s + blow.depth_m)
        return replace(blow, traces=(replace(trace, samples=wave + whine * rising),))

    plain, whining = ([recorded(blow, each) for blow in with_()] for each in (0.0, 0.2))
    clean, narrowed = picked(plain), picked(whining)
    assert narrowed.band.high_hz < 0.6 * clean.band.high_hz
    assert narrowed.band.lead_s > 6e-4
    assert np.median(errors_ms(narrowed) - errors_ms(clean)) == pytest.approx(0, abs=0.4)
    on_rig = (played(each[:6], 1.0, one_sided=True)[-1] for each in (plain, whining))
    clean_s, narrowed_s = (each.measurements[0].time_s for each in on_rig)
    assert narrowed_s == pytest.approx(clean_s, abs=4e-4)
