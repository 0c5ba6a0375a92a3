from dataclasses import replace

import numpy as np
import pytest

from downhole_hil.site.ground import Ground, Stratum, typical_ground
from downhole_hil.site.jobs import TROUBLES, dilatometer, troubled
from downhole_hil.site.survey import Survey
from downhole_hil.site.troubles import Beam, Coupling, Engine, Recorder
from downhole_hil.site.waves import Rods, Site

UNIFORM = Ground((Stratum(0.0, 100.0, 400.0, 0.0),))
SURVEY = Survey(Site(UNIFORM, 1.0), (10.0, 20.0), components=("x",))


def traces(**changes):
    return [blow.traces[0] for blow in replace(SURVEY, **changes).blows()]


def onset_s(trace):
    return trace.times_s[np.argmax(np.abs(trace.values) > 0.05 * np.abs(trace.values).max())]


def strongest_hz(values):
    return np.argmax(np.abs(np.fft.rfft(values, round(SURVEY.rate_hz))))


def test_the_rod_wave_runs_at_the_speed_of_steel_and_reverses_with_the_blow():
    left, right, deeper, _ = traces(site=replace(SURVEY.site, rods=Rods(1.0)), rate_hz=16000.0)
    assert onset_s(deeper) - onset_s(left) == pytest.approx(10 / 5100, abs=1.5e-4)
    assert np.corrcoef(left.values, right.values)[0, 1] < -0.99


def test_unlike_ends_and_a_moved_beam_change_the_pulse_by_their_shares():
    beam = Beam(unlike_ends=0.2, moved_at_m=15.0, moved_change=-0.3)
    left, right, moved, _ = (strongest_hz(each.values) for each in traces(beam=beam))
    assert (right / left, moved / left) == pytest.approx((0.8, 0.7), abs=0.03)


def test_a_probe_rings_at_its_resonance():
    impulse = np.eye(1, 1000)
    rung = Coupling(100.0, 400.0, 0.05).ring(impulse, SURVEY.rate_hz, 0.5)
    assert strongest_hz(rung[0]) == pytest.approx(200, abs=2)


def test_an_engine_shakes_at_its_firing_rate():
    shaken = traces(engine=Engine(0.01, 30.0))[0].values - traces()[0].values
    assert (shaken.std(), strongest_hz(shaken)) == pytest.approx((0.01, 30), rel=0.1)


def test_a_recorder_clips_and_adds_its_offset_and_spike():
    trace = traces(recorder=Recorder(0.02, 0.001, 0.01), pre_trigger_s=0.0)[0]
    assert trace.values.max() == 0.02
    assert trace.values[[0, 40]] == pytest.approx([0.011, 0.001], abs=1e-4)


def test_every_boundary_below_sends_an_echo():
    ground = Ground((Stratum(0, 100, 400), Stratum(6, 300, 600), Stratum(9, 900, 1800)))
    expected = [(2 / 100, -0.5 * 5 / 7), (2 / 100 + 6 / 300, -0.5 * 5 / 13)]
    assert np.array(ground.echoes("s", 5.0)) == pytest.approx(np.array(expected))


def test_a_dilatometers_receivers_share_each_blows_trigger_error():
    survey = replace(dilatometer(UNIFORM, 3.0), depths_m=(3.0,), jitter_s=0.004, tail=None)
    peaks_s = np.array([[t.times_s[t.values.argmax()] for t in b.traces] for b in survey.blows()])
    assert np.ptp(peaks_s[:, 0]) > 0.001
    delay_s = (np.hypot(3, 0.5) - np.hypot(2.5, 0.5)) / 100
    assert peaks_s[:, 0] - peaks_s[:, 1] == pytest.approx(delay_s, abs=3e-4)


@pytest.mark.parametrize("trouble", sorted(TROUBLES.keys() - {"plain"}))
def test_each_trouble_changes_the_record_and_is_the_same_for_the_same_seed(trouble):
    survey = Survey(Site(typical_ground("clay")), (6.0,), sides=("left",))
    plain, once, again = (
        next(each.blows()).traces[0].values
        for each in (survey, troubled(survey, trouble), troubled(survey, trouble))
    )
    assert np.array_equal(once, again)
    assert np.abs(once[-1200:] - plain[-1200:]).max() > 0.02 * np.abs(plain).max()
