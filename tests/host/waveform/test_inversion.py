"""Small soundings through the whole pipeline, with the waveform method asked for."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from downhole.notices.catalogue import waveform as notices
from downhole.notices.catalogue.reduction import TIME_STEP, UNEVEN_GROUND, UNMEASURED_TOP
from downhole_hil.site.ground import Ground, Stratum
from downhole_host.analysis.pipeline import analyse
from downhole_host.presentation.charts.waveform_charts import waveform_charts
from downhole_host.presentation.units import Units
from downhole_host.store.edits import MovePick, Recorded
from downhole_host.store.settings import Settings
from tests.host.waveform.sites import (
    damping_errors,
    made_up,
    relabelled,
    shuffled,
    site,
    spliced,
)
from tests.references import as_json, load_site, score, true_mps

BOTH = Settings(("waveform", "bayesian"))
# Top, Vs and damping. No boundary lies at a receiver, or half way between two.
GROUND = [(0.0, 200.0, 0.03), (1.3, 160.0, 0.04), (3.7, 300.0, 0.02), (5.2, 230.0, 0.02)]
DEPTHS_M = np.arange(1.0, 8.0)


def invert(sounding, *edits):
    return analyse(sounding, BOTH, [Recorded("2026-01-01T00:00:00Z", each) for each in edits])


@cache
def plain():
    sounding, truth = made_up(GROUND, DEPTHS_M, seconds=0.12)
    return invert(sounding), truth


def slice_error(result, truth):
    return score(as_json(result), truth, "waveform").slice_error


def test_peat_under_fill_is_found_through_every_trouble_at_once():
    sounding, truth = site("peat-mixed", deepest_m=8)
    result = invert(sounding)
    found = score(as_json(result), truth, "waveform")
    assert found.slice_error < 0.022
    assert found.top_error < 0.08
    assert found.in_range >= 0.8 * found.layers
    assert [e.code for e in result.waveform.warnings if e.severity != "info"] == [
        "waveform.unproven"
    ]


def test_dipping_beds_are_said_to_be_uneven_from_one_component_and_the_ranges_hold():
    sounding, truth = load_site("uneven/dipping-single")
    result = invert(replace(sounding, geometry=replace(sounding.geometry, beam_length_m=2.4)))
    found = score(as_json(result), truth, "waveform")
    assert UNEVEN_GROUND.among(result.warnings)
    assert found.slice_error < 0.036  # flat layers alone give 0.038
    assert found.in_range >= 0.9 * found.layers


def test_boundaries_between_the_layers_edges_and_damping_are_found():
    result, truth = plain()
    assert slice_error(result, truth) < 0.01
    assert np.mean(damping_errors(result.damping, truth, from_m=0.0)) < 0.006
    assert min(each.fit for each in result.waveform.traces) > 0.98
    low, high = result.averages[0].range_mps
    assert low < true_mps(truth, [0.0, 7.0])[0] < high


def test_the_residuals_and_the_noted_lag_are_those_of_the_layers_reported():
    result, _ = plain()
    layers, fits = result.profile("s").layers, result.profile("s").fits
    ground = Ground(tuple(Stratum(e.top_m, e.velocity_mps, 2 * e.velocity_mps) for e in layers))
    lags_s = [each.fitted_s - ground.ray("s", each.depth_m, 1.0).time_s for each in fits]
    (note,) = (each for each in result.warnings if notices.ONSET_LAG.among([each]))
    noted_s = [note.values["first_s"], note.values["last_s"]]
    assert noted_s == pytest.approx([lags_s[0], lags_s[-1]], abs=1e-6)
    assert abs(np.mean([each.picked_s - each.fitted_s for each in fits])) < 1e-4


def test_nothing_finer_than_an_average_is_stated_where_there_is_no_receiver():
    sounding, truth = made_up(GROUND, [4.0, 4.5, 5.0, 5.5, 6.0, 8.0, 8.5], seconds=0.12)
    layers = invert(sounding).profile("s").layers
    assert (layers[0].top_m, layers[0].bottom_m) == (0, 4)
    assert UNMEASURED_TOP.among(layers[0].flags)
    assert layers[0].low_mps < true_mps(truth, [0.0, 4.0])[0] < layers[0].high_mps
    assert (6, 8) in [(each.top_m, each.bottom_m) for each in layers]


def test_the_same_records_give_the_same_answer():
    result, _ = plain()
    assert invert(result.sounding).profile("s") == result.profile("s")


def test_an_array_struck_on_one_side_is_not_led_by_its_trigger_or_by_a_moved_beam():
    late_s = dict(zip((3.0, 5.0, 7.0), (0.0, 0.0008, -0.0006), strict=True))
    sounding, truth = made_up(
        GROUND,
        list(late_s),
        above_m=(2.0, 1.0, 0.0),
        sides=lambda _: ("left",),
        late_s=lambda position_m, _: late_s[position_m],
        beam_hz=lambda position_m, _: 50.0 if position_m < 6 else 58.0,
        seconds=0.12,
    )
    assert slice_error(invert(sounding), truth) < 0.02


def test_a_depth_left_out_is_not_fitted_and_a_time_set_by_hand_is_kept():
    result, _ = plain()
    fit = next(each for each in result.profile("s").fits if each.depth_m == 7)
    later_ms = 1e3 * fit.fitted_s + 1.5
    edited = invert(result.sounding, MovePick("s", 2.0, None), MovePick("s", 7.0, later_ms))
    assert [each.depth_m for each in edited.waveform.traces] == [1, 3, 4, 5, 6, 7]
    waveform, picks = (each.layers[-1].velocity_mps for each in edited.profiles[:2])
    assert waveform == picks
    assert any("disagree with the time set by hand at 7 m" in each for each in edited.warnings)


def test_two_swapped_depths_are_named_and_take_the_picks_profile():
    sounding, _ = site("sand-plain", deepest_m=9)
    result = invert(relabelled(sounding, {5.0: 6.0, 6.0: 5.0}))
    assert any("do not explain the records at 5 and 6 m" in each for each in result.warnings)
    assert [each.depth_m for each in result.waveform.traces if not each.used] == [5, 6]
    replaced = [each for each in result.profile("s").layers if notices.FROM_PICKS.among(each.flags)]
    assert (replaced[0].top_m, replaced[-1].bottom_m) == (4, 7)
    picks_mps = {each.velocity_mps for each in result.profiles[1].layers}
    assert {each.velocity_mps for each in replaced} <= picks_mps
    traces, shares = waveform_charts(result, Units("m"))
    assert [mark.name for mark in traces.marks] == ["recorded", "modelled", "modelled, not used"]
    assert shares.marks[1].y == [5, 6]


def test_shuffled_depths_give_a_warning_and_the_picks_profile():
    result = invert(shuffled(site("clay-plain", deepest_m=8)[0]))
    assert any("so the waveform profile is that of the picks." in each for each in result.warnings)
    waveform, picks = ([e.velocity_mps for e in each.layers] for each in result.profiles[:2])
    assert waveform == picks


def test_two_sites_spliced_give_a_warning():
    upper, lower = (site(name, deepest_m=8)[0] for name in ("sand-plain", "peat-plain"))
    result = invert(spliced(upper, lower, 4))
    assert any(each.startswith("Flat layers") for each in result.warnings)
    for profile in result.profiles[:2]:
        assert [e.top_m for e in profile.layers if TIME_STEP.among(e.flags)] == [4]


def test_too_few_depths_give_the_picks_profile_and_say_why():
    sounding = plain()[0].sounding
    result = invert(replace(sounding, blows=sounding.blows[:8]))
    assert any("fewer than 5 depths" in each for each in result.warnings)
    assert all(notices.FROM_PICKS.among(each.flags) for each in result.profile("s").layers)
