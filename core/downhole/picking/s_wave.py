"""S travel times: one feature of the tracked wavelet, less its lag behind the onset."""

import math
from collections.abc import Sequence

import numpy as np

from downhole.arrays import Floats
from downhole.picking import features, tracking
from downhole.picking.correlation import correlate
from downhole.picking.settings import Feature
from downhole.picking.stack_time import Measurement
from downhole.picking.stacking import Stack
from downhole.picking.tracking import Arrival

# Below either of these, what matched the template was noise.
LEAST_SIGNAL_TO_NOISE = 2.5
LEAST_LIKENESS = 0.6
LOBE_ARRIVALS = 8  # enough depths for the near field to average out
# The lag is measured on the earliest arrivals, before damping has drawn the onset out ahead.
LAG_ARRIVALS = 3
LAG_REACH = 1.6  # times the earliest arrival's time
SHAPE_ERROR_PERIODS = 0.004  # what echoes and the near field do to a noiseless pick


def measure_s_wave(
    stacks: Sequence[Stack], feature: Feature, *, crosshole: bool = False, swept: bool = False
) -> list[Measurement]:
    """A measurement for each of a hole's stacks, which are in order of depth."""
    tracked = tracking.track(stacks, crosshole=crosshole)
    arrivals = [each for each in tracked if each and is_arrival(each)]
    if not arrivals:
        return [Measurement(stack) for stack in stacks]
    sure = [each for each in arrivals if each.is_sure] or arrivals
    lobe = features.first_lobe(sure[:LOBE_ARRIVALS])
    marks = [features.marks(each, lobe) for each in arrivals]
    features_s = _feature_times_s(arrivals, marks, feature)
    if swept:
        onsets_s = np.array([features.centre_s(each) for each in arrivals])
    else:
        onsets_s = np.array([each.onset for each in marks])
    if crosshole:  # every depth has a path of its own, and so a wavelet of its own
        lags_s = features_s - onsets_s
    else:
        lags_s = np.full(len(arrivals), onset_lag_s(arrivals, features_s, onsets_s))
    found = {
        arrival.stack: measurement(arrival, float(feature_s), float(lag_s))
        for arrival, feature_s, lag_s in zip(arrivals, features_s, lags_s, strict=True)
    }
    return [found.get(stack) or Measurement(stack) for stack in stacks]


def is_arrival(arrival: Arrival) -> bool:
    return arrival.signal_to_noise >= LEAST_SIGNAL_TO_NOISE and arrival.likeness >= LEAST_LIKENESS


def onset_lag_s(arrivals: Sequence[Arrival], features_s: Floats, onsets_s: Floats) -> float:
    sure = [i for i, each in enumerate(arrivals) if each.is_sure] or range(len(arrivals))
    earliest = sorted(sure, key=lambda i: features_s[i])[:LAG_ARRIVALS]
    near = [i for i in earliest if features_s[i] <= LAG_REACH * features_s[earliest[0]]]
    return float(np.median((features_s - onsets_s)[near or earliest]))


def measurement(arrival: Arrival, feature_s: float, lag_s: float) -> Measurement:
    if feature_s <= lag_s:
        return Measurement(arrival.stack, flags=("the wave seems to come before the trigger",))
    flags = []
    if arrival.signal_to_noise < tracking.SURE_SIGNAL_TO_NOISE:
        flags.append("the wave is barely above the noise")
    if arrival.likeness < tracking.SURE_LIKENESS:
        flags.append("the wave is unlike those at the depths around it")
    if arrival.lead < tracking.SURE_LEAD:
        flags.append("another cycle of the wave fits almost as well")
    # Noise of rms σ moves a feature on a sinusoid of amplitude A by σ/A radians.
    periods = math.hypot(1 / (2 * math.pi * arrival.signal_to_noise), SHAPE_ERROR_PERIODS)
    sigma_s = arrival.period_s * (max(periods, 0.2) if flags else periods)
    return Measurement(
        arrival.stack,
        feature_s - lag_s,
        feature_s,
        sigma_s,
        arrival.period_s,
        arrival.polarity,
        tuple(flags),
    )


def _feature_times_s(
    arrivals: Sequence[Arrival], marks: Sequence[features.Marks], feature: Feature
) -> Floats:
    if feature != "correlation":
        return np.array([getattr(each, feature) for each in marks])
    # Start from the template's times, which noise cannot throw onto a ripple as it can a peak.
    tracked_s = np.array([each.time_s for each in arrivals])
    to_peak_s = np.median([each.peak for each in marks] - tracked_s)
    return correlate(arrivals, tracked_s + to_peak_s)
