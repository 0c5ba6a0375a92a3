"""S travel times: one feature of the tracked wavelet, less its lag behind the onset."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from downhole.arrays import Floats, Mask
from downhole.picking.s_wave import features, tracking
from downhole.picking.s_wave.behind_p import track_behind_p
from downhole.picking.s_wave.correlation import correlate
from downhole.picking.s_wave.near_field import far_field
from downhole.picking.s_wave.timing import time_wavelets
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.settings import Feature
from downhole.picking.stacks.stack_time import Measurement
from downhole.picking.stacks.stacking import Stack
from downhole.signal.attributes import taper

# Below either of these, what matched the template was noise.
LEAST_SIGNAL_TO_NOISE = 2.5
LEAST_LIKENESS = 0.6
LOBE_ARRIVALS = 8  # enough depths for the near field to average out
# The lag is measured on the earliest arrivals, before damping has drawn the onset out ahead.
LAG_ARRIVALS = 3
LAG_REACH = 1.6  # times the earliest arrival's time
SHAPE_ERROR_PERIODS = 0.004  # what echoes and the near field do to a noiseless pick
CORRELATION_GAIN = 0.55  # its error over one point's, since its window averages the noise
RINGING = (-2.2, -0.5)  # periods from the first peak
RINGING_SMOOTHING = 0.75  # periods; what swings faster, the correlation can see through
RINGING_WEIGHT = 2.0  # unlike noise, it does not average out within a window or between depths
SLIP_PERIODS = 0.15
ON_P = "the wave picked may be the P wave, or a wave down the rods"
HIDDEN = "the P wave or a wave down the rods hides the shear wave"
SLIPPED = "the feature is on another swing of the wave than at the depths above"


def measure_s_wave(
    stacks: Sequence[Stack],
    feature: Feature,
    *,
    crosshole: bool = False,
    swept: bool = False,
    beam_moved_at_m: Sequence[float] = (),
    p_times_s: Mapping[float, float] | None = None,
) -> list[Measurement]:
    """A measurement for each of a hole's stacks, which are in order of depth."""
    on_p: set[Stack] = set()
    if crosshole or swept:
        tracked = tracking.track(stacks, crosshole=crosshole)
    else:
        tracked, on_p = track_behind_p(stacks, p_times_s or {})
    arrivals = {i: each for i, each in enumerate(tracked) if each and is_arrival(each)}
    if not arrivals:
        timed = []
    elif crosshole or swept:
        timed = _time_plainly(list(arrivals.values()), feature, crosshole, swept)
    else:
        timed = _time_downhole(list(arrivals.values()), feature, beam_moved_at_m)
    found = [Measurement(s, flags=(HIDDEN,)) if s in on_p else Measurement(s) for s in stacks]
    for i, each in zip(arrivals, timed, strict=True):
        flags = each.flags + (ON_P,) * (stacks[i] in on_p)
        found[i] = replace(each, stack=stacks[i].turned_to(each.stack.direction), flags=flags)
    return found


def _time_downhole(
    arrivals: Sequence[Arrival], feature: Feature, marked_m: Sequence[float]
) -> list[Measurement]:
    recorded = _marks(arrivals)
    far = far_field(arrivals, [each.onset for each in recorded])
    marks = _marks(far)
    onsets_s = np.array([each.onset for each in marks])
    peaks_s = _rough_peaks_s(far, marks)
    far = list(map(_with_ringing, far, peaks_s.tolist()))
    timing = time_wavelets(far, peaks_s, onsets_s, marked_m)
    if feature == "correlation":
        times_s = shown_s = timing.times_s
        slipped, gain = np.zeros(len(arrivals), dtype=bool), CORRELATION_GAIN
    else:
        times_s, shown_s = (np.array([getattr(m, feature) for m in of]) for of in (marks, recorded))
        times_s = timing.without_steps(times_s)
        slipped, gain = _has_slipped(arrivals, times_s - timing.times_s), 1.0
    lags_s = shown_s - timing.tied(times_s, onsets_s)
    return [
        replace(
            measurement(
                arrival, float(shown_s[i]), float(lags_s[i]), (SLIPPED,) * int(slipped[i]), gain
            ),
            beam_moves=sum(int(moved[i]) for moved in timing.moved),
        )
        for i, arrival in enumerate(far)
    ]


def _time_plainly(
    arrivals: Sequence[Arrival], feature: Feature, crosshole: bool, swept: bool
) -> list[Measurement]:
    """Between holes, or from a sweep, the wavelet does not grow from a blow on the surface."""
    marks = _marks(arrivals)
    if feature == "correlation":
        features_s = correlate(arrivals, _rough_peaks_s(arrivals, marks))
    else:
        features_s = np.array([getattr(each, feature) for each in marks])
    if swept:
        onsets_s = np.array([features.centre_s(each) for each in arrivals])
    else:
        onsets_s = np.array([each.onset for each in marks])
    if crosshole:  # every depth has a path of its own, and so a wavelet of its own
        lags_s = features_s - onsets_s
    else:
        lags_s = np.full(len(arrivals), onset_lag_s(arrivals, features_s, onsets_s))
    return list(map(measurement, arrivals, features_s.tolist(), lags_s.tolist()))


def _marks(arrivals: Sequence[Arrival]) -> list[features.Marks]:
    sure = [each for each in arrivals if each.is_sure] or arrivals
    lobe = features.first_lobe(sure[:LOBE_ARRIVALS])
    return [features.marks(each, lobe) for each in arrivals]


def _rough_peaks_s(arrivals: Sequence[Arrival], marks: Sequence[features.Marks]) -> Floats:
    """From the template's times, which noise cannot throw onto a ripple as it can a peak."""
    tracked_s = np.array([each.time_s for each in arrivals])
    return np.asarray(tracked_s + np.median([each.peak for each in marks] - tracked_s))


def _with_ringing(arrival: Arrival, peak_s: float) -> Arrival:
    """An earlier wave that runs on into this one is noise to it, if it swings about as slowly."""
    steps = features.STEPS_PER_PERIOD
    periods = np.arange(RINGING[0], RINGING[1], 1 / steps)
    values = arrival.stack.wave.at(peak_s + periods * arrival.period_s)
    kernel = taper(round(RINGING_SMOOTHING * steps), 0.5, 0.5)
    slow = np.convolve(values, kernel / kernel.sum(), "valid")
    noise = arrival.stack.noise
    ringing = np.sqrt(max(np.var(slow) - noise**2, 0))
    ratio = arrival.signal_to_noise * noise / math.hypot(noise, RINGING_WEIGHT * ringing)
    return replace(arrival, signal_to_noise=float(ratio))


def _has_slipped(arrivals: Sequence[Arrival], lags_s: Floats) -> Mask:
    """Features whose place in the wavelet is not the one that it had at the depths above."""
    usual_s = [
        np.median(lags_s[max(i - 3, 0) : i] if i > 2 else lags_s[:5]) for i in range(len(lags_s))
    ]
    periods_s = np.array([each.period_s for each in arrivals])
    return np.asarray(np.abs(lags_s - usual_s) > SLIP_PERIODS * periods_s)


def is_arrival(arrival: Arrival) -> bool:
    return arrival.signal_to_noise >= LEAST_SIGNAL_TO_NOISE and arrival.likeness >= LEAST_LIKENESS


def onset_lag_s(arrivals: Sequence[Arrival], features_s: Floats, onsets_s: Floats) -> float:
    sure = [i for i, each in enumerate(arrivals) if each.is_sure] or range(len(arrivals))
    earliest = sorted(sure, key=lambda i: features_s[i])[:LAG_ARRIVALS]
    near = [i for i in earliest if features_s[i] <= LAG_REACH * features_s[earliest[0]]]
    return float(np.median((features_s - onsets_s)[near or earliest]))


def measurement(
    arrival: Arrival, feature_s: float, lag_s: float, doubts: Sequence[str] = (), gain: float = 1.0
) -> Measurement:
    if feature_s <= lag_s:
        return Measurement(arrival.stack, flags=("the wave seems to come before the trigger",))
    flags = list(doubts)
    if arrival.signal_to_noise < tracking.SURE_SIGNAL_TO_NOISE:
        flags.append("the wave is barely above the noise")
    if arrival.likeness < tracking.SURE_LIKENESS:
        flags.append("the wave is unlike those at the depths around it")
    if arrival.lead < tracking.SURE_LEAD:
        flags.append("another cycle of the wave fits almost as well")
    # Noise of rms σ moves a feature on a sinusoid of amplitude A by σ/A radians.
    periods = math.hypot(1 / (2 * math.pi * arrival.signal_to_noise), SHAPE_ERROR_PERIODS)
    sigma_s = arrival.period_s * (max(periods, 0.2) if flags else gain * periods)
    return Measurement(
        arrival.stack,
        feature_s - lag_s,
        feature_s,
        sigma_s,
        arrival.period_s,
        arrival.polarity,
        tuple(flags),
    )
