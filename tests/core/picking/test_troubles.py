"""The S picker among the troubles of real jobs, against the simulator's own ray times."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from downhole.model.geometry import Geometry
from downhole.picking.settings import PickSettings
from downhole.picking.whole import pick_sounding
from downhole_hil.site.ground import Ground, Stratum, typical_ground
from downhole_hil.site.jobs import dilatometer, troubled
from downhole_hil.site.survey import Survey
from downhole_hil.site.troubles import Beam, Recorder
from downhole_hil.site.waves import Site

UNIFORM = Ground((Stratum(0, 180, 360, 0.02),))
PLAIN = Survey(Site(UNIFORM, 1.0, 60.0, noise_v=1e-4), tuple(np.arange(1.0, 15)), length_s=0.2)
WITH_VERTICAL = ("left", "right", "vertical")


def picked(survey, settings=PickSettings(), blows=None):
    return pick_sounding(blows or list(survey.blows()), Geometry(survey.site.offset_m), settings)[0]


def errors_ms(survey, picks):
    site = survey.site
    true_s = [site.ground.ray("s", pick.depth_m, site.offset_m).time_s for pick in picks]
    return 1e3 * (np.array([pick.time_s for pick in picks], dtype=float) - true_s)


@cache
def plain_errors_ms():
    return errors_ms(PLAIN, picked(PLAIN).picks)


def test_the_near_field_does_not_hold_back_the_top_picks():
    # Its delay 1/(ω²t) is 0.9 ms at 1 m and 0.3 ms at 4 m.
    assert abs(plain_errors_ms()[0] - plain_errors_ms()[3]) < 0.25


def test_records_with_no_near_field_are_not_corrected_for_one():
    def ray_only(trace, sign):
        after_s = np.maximum(trace.times_s - np.hypot(trace.depth_m, 1.0) / 180, 0)
        return replace(trace, samples=sign * np.exp(-130 * after_s) * np.sin(380 * after_s))

    blows = [
        replace(blow, traces=(ray_only(blow.traces[0], 1 if blow.side == "left" else -1),))
        for blow in PLAIN.blows()
    ]
    assert np.ptp(errors_ms(PLAIN, picked(PLAIN, blows=blows).picks)) < 0.15


@pytest.mark.parametrize("change", [-0.25, 0.3])
def test_a_moved_beam_is_found_and_makes_no_step_in_the_times(change):
    survey = replace(PLAIN, beam=Beam(moved_at_m=8.0, moved_change=change))
    section = picked(survey)
    assert section.beam_moves_m == (8.0,)
    assert "changes for good at 8 m" in section.warnings[0]
    # Unmended, the first peak steps by a quarter of the period's change, which is 1 ms or more.
    assert np.abs(np.diff(errors_ms(survey, section.picks))).max() < 0.4


@pytest.mark.parametrize("feature", ["correlation", "crossover"])
def test_a_move_too_slight_to_find_is_allowed_for_when_it_is_marked(feature):
    survey = replace(PLAIN, beam=Beam(moved_at_m=8.0, moved_change=-0.05))
    found, marked = (
        picked(survey, PickSettings(feature, beam_moved_at_m=each)) for each in [(), (7.5, 40.0)]
    )
    steps_ms = [np.diff(errors_ms(survey, each.picks))[6] for each in (found, marked)]
    assert (found.beam_moves_m, marked.beam_moves_m) == ((), (8.0,))
    assert abs(steps_ms[1]) < abs(steps_ms[0]) / 2
    assert "moved before the blows at 8 m" in marked.warnings[0]
    assert "marked as moved at 40 m, but" in marked.warnings[1]


@pytest.mark.parametrize("ground", ["peat", "rock"])
def test_a_strong_contrast_is_not_taken_for_a_moved_beam(ground):
    site = Site(typical_ground(ground, seed=2), noise_v=2e-5)
    assert not picked(Survey(site, tuple(np.arange(1.0, 19)))).warnings


def test_unlike_ends_are_reported_and_are_not_the_triggers_scatter():
    section = picked(replace(PLAIN, beam=Beam(unlike_ends=0.15)))
    assert "unlike pulses" in section.warnings[0]
    assert max(pick.sigma_s for pick in section.picks) < 1.5e-4


def test_ringing_rods_do_not_drag_the_picks():
    survey = troubled(
        replace(PLAIN, site=replace(PLAIN.site, ground=typical_ground("rock"))), "rods"
    )
    quiet = replace(survey, site=replace(survey.site, rods=None))
    assert errors_ms(survey, picked(survey).picks) == pytest.approx(
        errors_ms(quiet, picked(quiet).picks), abs=0.6
    )


def test_picks_on_rods_that_drown_the_shear_wave_are_not_given_quietly():
    site = Site(typical_ground("sand"), 2.0, noise_v=2e-5)
    survey = troubled(Survey(site, tuple(np.arange(3.0, 17))), "rods", 12)
    trusted = [pick for pick in picked(survey).picks if not pick.flags]
    assert np.all(np.abs(errors_ms(survey, trusted)) < 2.5)


def strong_p(sides):
    site = Site(typical_ground("sand"), 1.0, noise_v=2e-5)
    return troubled(Survey(site, tuple(np.arange(1.0, 17)), sides=sides), "strong-p", 2.5)


def test_s_is_picked_behind_a_stronger_p_wave_that_the_vertical_blow_shows():
    survey = strong_p(WITH_VERTICAL)
    timed = [pick for pick in picked(survey).picks if pick.time_s]
    assert len(timed) >= 10
    assert np.abs(errors_ms(survey, timed)).max() < 2.5


def test_with_no_vertical_blow_s_is_still_picked_behind_a_stronger_p_wave():
    survey = strong_p(("left", "right"))
    trusted = [pick for pick in picked(survey).picks if pick.time_s and not pick.flags]
    assert len(trusted) >= 10
    assert np.abs(errors_ms(survey, trusted)).max() < 2.5


def test_one_side_is_picked_behind_a_stronger_fast_wave():
    def with_p(blow):
        x, _, z = blow.traces
        p_wave = (
            3
            * np.abs(x.samples).max()
            * np.exp(-200 * (after_s := np.maximum(x.times_s - x.depth_m / 1000, 0)))
            * np.sin(700 * after_s)
        )
        return replace(
            blow, traces=(replace(x, samples=x.samples + p_wave), replace(z, samples=3 * p_wave))
        )

    survey = replace(PLAIN, sides=("left",), depths_m=tuple(np.arange(7.0, 15)), seed=1)
    section = picked(survey, blows=list(map(with_p, survey.blows())))
    assert np.abs(errors_ms(survey, section.picks)).max() < 1.5


def test_s_in_rock_is_not_doubted_for_coming_soon_after_p():
    site = Site(Ground((Stratum(0, 1500, 2500, 0.01),)), 2.0, 100.0, noise_v=1e-4)
    survey = replace(PLAIN, site=site, sides=WITH_VERTICAL, rate_hz=8000.0, length_s=0.1)
    assert not any(pick.flags for pick in picked(survey).picks)


def test_clipping_that_leaves_the_time_alone_raises_no_flag():
    survey = replace(PLAIN, recorder=Recorder(clip_v=PLAIN.site.peak_v(1.0) / 4))
    section = picked(survey)
    assert sum(verdict.grade == "clipped" for verdict in section.verdicts) >= 4
    assert not any(pick.flags for pick in section.picks)
    assert errors_ms(survey, section.picks) == pytest.approx(plain_errors_ms(), abs=0.2)


def test_ringing_is_not_counted_as_noise_when_there_is_no_pre_trigger():
    survey = dilatometer(UNIFORM, bottom_m=5.0)
    survey = replace(survey, tail=replace(survey.tail, share=0.7, fade_s=1.0))
    section = picked(survey)
    assert {verdict.grade for verdict in section.verdicts} == {"good"}
    assert np.median([pick.sigma_s for pick in section.array_picks]) < 1e-4


def test_records_may_start_late_and_change_their_rate_part_way_down():
    def late(blow):
        first = blow.traces[0]
        cut = round((0.03 + blow.depth_m * 0.003) * first.rate_hz)
        fields = {"rate_hz": first.rate_hz / 2, "start_s": first.times_s[cut]}
        return replace(
            blow, traces=tuple(replace(t, samples=t.samples[cut::2], **fields) for t in blow.traces)
        )

    blows = [late(blow) if blow.depth_m > 7 else blow for blow in PLAIN.blows()]
    section = picked(PLAIN, blows=blows)
    assert errors_ms(PLAIN, section.picks) == pytest.approx(plain_errors_ms(), abs=0.1)


def test_a_peak_that_changes_to_another_crest_is_flagged():
    def double_humped(blow):
        trace, taller = blow.traces[0], 0.1 if blow.depth_m >= 9 else -0.1
        after_ms = 1e3 * (trace.times_s - np.hypot(blow.depth_m, 1.0) / 180)
        humps = [(3, 1.6, 1 - taller), (7, 1.6, 1 + taller), (14, 3.5, -0.8)]
        samples = sum(size * np.exp(-(((after_ms - at) / wide) ** 2)) for at, wide, size in humps)
        return replace(blow, traces=(replace(trace, samples=samples),))

    blows = list(map(double_humped, replace(PLAIN, sides=("left",)).blows()))
    picks = picked(PLAIN, PickSettings("peak"), blows).picks
    assert np.diff(errors_ms(PLAIN, picks))[7] == pytest.approx(4, abs=0.5)
    assert picks[8].flags[0].code == "pick.cycle-skip"
    assert not any(pick.flags for pick in picks[:8])


def test_a_pushed_probe_gets_no_warning_of_a_tube_wave():
    survey = replace(
        PLAIN,
        site=replace(PLAIN.site, tube_v=0.04, tube_mps=600.0),
        depths_m=tuple(np.arange(5.0, 23)),
    )
    blows = list(survey.blows())
    assert "tube wave" in picked(survey, PickSettings(pushed=False), blows).warnings[0]
    assert not picked(survey, PickSettings(pushed=True), blows).warnings
