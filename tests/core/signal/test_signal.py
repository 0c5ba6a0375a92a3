import numpy as np
import pytest
from scipy import signal

from downhole.signal.filters import automatic_gain, band_pass
from downhole.signal.series import Series
from downhole.signal.spikes import without_spikes
from downhole.signal.steady import without_background, without_tones
from downhole.velocity.triggers import solve_triggers

RATE_HZ = 8000.0
TIMES_S = np.arange(2400) / RATE_HZ
WAVELET = np.exp(-(((TIMES_S - 0.1) / 0.008) ** 2)) * np.cos(2 * np.pi * 60 * (TIMES_S - 0.1))


def test_the_causal_filter_is_scipys_butterworth():
    low, high = (
        signal.butter(4, 150, fs=RATE_HZ, output="sos"),
        signal.butter(2, 20, "high", fs=RATE_HZ, output="sos"),
    )
    expected = signal.sosfilt(np.vstack([low, high]), WAVELET)
    assert band_pass(WAVELET, RATE_HZ, 20, 150, causal=True) == pytest.approx(expected, abs=2e-3)


def test_the_zero_phase_filter_moves_no_peak():
    assert np.argmax(band_pass(WAVELET, RATE_HZ, 20, 100)) == np.argmax(WAVELET)


@pytest.mark.parametrize("mains_hz", [50.0, 60.0])
def test_hum_is_taken_out_and_a_wave_of_the_same_frequency_is_not(mains_hz):
    hum = 0.5 * np.sin(2 * np.pi * mains_hz * TIMES_S + 1) + 0.2 * np.sin(
        6 * np.pi * mains_hz * TIMES_S
    )
    noise = 0.01 * np.random.default_rng(0).standard_normal(len(TIMES_S))
    assert without_tones((WAVELET + hum + noise)[None], RATE_HZ)[0] == pytest.approx(
        WAVELET + noise, abs=0.04
    )
    assert np.array_equal(without_tones((WAVELET + noise)[None], RATE_HZ)[0], WAVELET + noise)


def test_gain_control_evens_out_a_fading_wave():
    gained = automatic_gain(
        np.exp(-10 * TIMES_S) * np.sin(2 * np.pi * 100 * TIMES_S), RATE_HZ, 0.02
    )
    assert np.abs(gained[200:400]).max() == pytest.approx(np.abs(gained[2000:2200]).max(), rel=0.02)


def test_a_series_is_read_between_its_samples_and_is_zero_beyond_them():
    series = Series(np.sin(2 * np.pi * 300 * TIMES_S), RATE_HZ, 0.0)
    assert series.at(np.array([0.10003, 5.0])) == pytest.approx(
        [np.sin(2 * np.pi * 300 * 0.10003), 0], abs=1e-4
    )


def test_overlapping_pairs_give_differences_free_of_trigger_error():
    places, blows = np.array([0, 1, 1, 2, 2, 3]), np.array([0, 0, 1, 1, 2, 2])
    times = np.array([10.0, 15, 21, 28])[places] + np.array([2.0, -3, 1])[blows]
    solved, _, errors = solve_triggers(places, blows, times, np.full(6, 0.01), np.full(3, 3.0))
    assert solved == pytest.approx([10, 15, 21, 28], abs=0.01)
    assert errors == pytest.approx([2, -3, 1], abs=0.01)


NOISE = 0.01 * np.random.default_rng(1).standard_normal(len(TIMES_S))


@pytest.mark.parametrize(
    "added",
    [
        0.8 * np.sin(2 * np.pi * 23.7 * TIMES_S) + 0.4 * np.sin(2 * np.pi * 411 * TIMES_S + 2),
        6 * np.sin(2 * np.pi * 1.7 * TIMES_S + 1) + 9 * TIMES_S,
        7.0 * np.isin(np.arange(len(TIMES_S)), [300, 301, 810, 1500]),
        3.0 * (TIMES_S > 0.07),
    ],
    ids=["any tones", "drift", "spikes", "a jump"],
)
def test_what_the_hammer_did_not_make_is_taken_out(added):
    (left,) = without_background(without_spikes(WAVELET + NOISE + added)[None], RATE_HZ)
    assert left - np.median(left) == pytest.approx(WAVELET + NOISE, abs=0.1)


def test_ringing_that_the_blow_set_off_is_not_put_ahead_of_it():
    after_s = np.maximum(TIMES_S - 0.05, 0)
    ringing = np.sin(2 * np.pi * 90 * after_s) * np.exp(-after_s / 0.5) + NOISE
    assert np.array_equal(without_background(without_spikes(ringing)[None], RATE_HZ)[0], ringing)


def test_each_channel_loses_its_own_tones_and_no_others():
    mains, engine = (np.sin(2 * np.pi * hz * TIMES_S + 1) for hz in (50.2, 137))
    clean = np.array([WAVELET + NOISE, NOISE[::-1] - WAVELET, 1e-3 * (WAVELET + NOISE)])
    left = without_tones(clean + np.array([mains, 0 * mains, 1e-3 * (engine - mains)]), RATE_HZ)
    assert left[0] == pytest.approx(clean[0], abs=0.05)
    assert np.array_equal(left[1], clean[1])
    assert left[2] == pytest.approx(clean[2], abs=5e-5)
