"""S travel times: one feature of the tracked wavelet, less its lag behind the onset."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from downhole.arrays import Floats, Mask
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.s_wave import features, tracking
from downhole.picking.s_wave.correlation import correlate
from downhole.picking.s_wave.near_field import far_field, share_shown
from downhole.picking.s_wave.timing import time_wavelets
from downhole.picking.s_wave.tracking import Arrival
from downhole.picking.settings import Feature
from downhole.picking.stacks.measurement import DOUBTFUL_ERROR_PERIODS, Measurement, error_periods
from downhole.picking.stacks.stacking import Stack
from downhole.signal.attributes import taper

LOBE_ARRIVALS = 16  # from the whole hole, so that no few depths decide which lobe is first
# The lag is measured on the earliest arrivals, before damping has drawn the onset out ahead.
LAG_ARRIVALS = 3
LAG_SPAN = 1.6  # times the earliest arrival's time
SHAPE_ERROR_PERIODS = 0.004  # what echoes and the near field do to a noiseless pick
CORRELATION_GAIN = 0.55  # its error over one point's, since its window averages the noise
RINGING = (-2.2, -0.5)  # periods from the first peak
RINGING_SMOOTHING = 0.75  # periods; what is faster, the correlation can see through
RINGING_WEIGHT = 2.0  # unlike noise, it does not average out within a window or between depths
SKIP_PERIODS = 0.15
MISSING_LOBE = 0.07  # of the main peak; the hole's first lobe is usually over three times this


def measure_s_wave(
    stacks: Sequence[Stack],
    tracked: Sequence[Arrival | None],
    feature: Feature,
    *,
    crosshole: bool = False,
    swept: bool = False,
    beam_moved_at_m: Sequence[float] = (),
) -> list[Measurement]:
    """A measurement for each of a hole's stacks, which are in order of depth."""
    arrivals = {i: each for i, each in enumerate(tracked) if each and each.is_wave}
    if not arrivals:
        timed = []
    elif crosshole or swept:
        timed = _time_plainly(list(arrivals.values()), feature, crosshole, swept)
    else:
        timed = _time_downhole(list(arrivals.values()), feature, beam_moved_at_m)
    found = [Measurement(each) for each in stacks]
    for i, each in zip(arrivals, timed, strict=True):
        found[i] = replace(each, stack=stacks[i])
    return found


def _time_downhole(
    arrivals: Sequence[Arrival], feature: Feature, marked_m: Sequence[float]
) -> list[Measurement]:
    recorded = _marks(arrivals)
    share = share_shown(arrivals, [each.onset for each in recorded])
    far = [far_field(a, each.onset, share) for a, each in zip(arrivals, recorded, strict=True)]
    marks = _marks(far)
    onsets_s = np.array([each.onset for each in marks])
    peaks_s = _rough_peaks_s(far, marks)
    far = list(map(_with_ringing, far, peaks_s.tolist()))
    timing = time_wavelets(far, peaks_s, onsets_s, marked_m)
    if feature == "correlation":
        times_s = shown_s = timing.times_s
        skipped, gain = np.zeros(len(arrivals), dtype=bool), CORRELATION_GAIN
    else:
        times_s, shown_s = (np.array([getattr(m, feature) for m in of]) for of in (marks, recorded))
        times_s = timing.without_steps(times_s)
        skipped, gain = _has_skipped(arrivals, times_s - timing.times_s), 1.0
    lags_s = shown_s - timing.tied(times_s, onsets_s)
    return [
        replace(
            measurement(
                arrival,
                float(shown_s[i]),
                float(lags_s[i]),
                (notices.CYCLE_SKIP(),) * int(skipped[i])
                + (notices.NO_FIRST_LOBE(),) * (marks[i].share < MISSING_LOBE),
                gain,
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
    lobe = features.first_lobe(sure[:: len(sure) // LOBE_ARRIVALS + 1])
    return [features.marks(each, lobe) for each in arrivals]


def _rough_peaks_s(arrivals: Sequence[Arrival], marks: Sequence[features.Marks]) -> Floats:
    """From the template's times, which noise cannot throw onto a ripple as it can a peak."""
    tracked_s = np.array([each.time_s for each in arrivals])
    return np.asarray(tracked_s + np.median([each.peak for each in marks] - tracked_s))


def _with_ringing(arrival: Arrival, peak_s: float) -> Arrival:
    """An earlier wave that runs on into this one is noise to it, if its period is about as long."""
    steps = features.STEPS_PER_PERIOD
    periods = np.arange(RINGING[0], RINGING[1], 1 / steps)
    values = arrival.stack.wave.at(peak_s + periods * arrival.period_s)
    kernel = taper(round(RINGING_SMOOTHING * steps), 0.5, 0.5)
    slow = np.convolve(values, kernel / kernel.sum(), "valid")
    noise = arrival.stack.noise
    ringing = np.sqrt(max(np.var(slow) - noise**2, 0))
    ratio = arrival.signal_to_noise * noise / math.hypot(noise, RINGING_WEIGHT * ringing)
    return replace(arrival, signal_to_noise=float(ratio))


def _has_skipped(arrivals: Sequence[Arrival], lags_s: Floats) -> Mask:
    """Features whose place in the wavelet is not the one that it had at the depths above."""
    usual_s = [
        np.median(lags_s[max(i - 3, 0) : i] if i > 2 else lags_s[:5]) for i in range(len(lags_s))
    ]
    periods_s = np.array([each.period_s for each in arrivals])
    return np.asarray(np.abs(lags_s - usual_s) > SKIP_PERIODS * periods_s)


def onset_lag_s(arrivals: Sequence[Arrival], features_s: Floats, onsets_s: Floats) -> float:
    sure = [i for i, each in enumerate(arrivals) if each.is_sure] or range(len(arrivals))
    earliest = sorted(sure, key=lambda i: features_s[i])[:LAG_ARRIVALS]
    near = [i for i in earliest if features_s[i] <= LAG_SPAN * features_s[earliest[0]]]
    return float(np.median((features_s - onsets_s)[near or earliest]))


def measurement(
    arrival: Arrival,
    feature_s: float,
    lag_s: float,
    warnings: Sequence[Notice] = (),
    gain: float = 1.0,
) -> Measurement:
    if feature_s <= lag_s:
        return Measurement(arrival.stack, flags=(notices.BEFORE_TRIGGER(),))
    flags = list(warnings)
    if arrival.signal_to_noise < tracking.SURE_SIGNAL_TO_NOISE:
        flags.append(notices.FAINT())
    if arrival.correlation < tracking.SURE_CORRELATION:
        flags.append(notices.UNLIKE())
    if arrival.lead < tracking.SURE_LEAD:
        flags.append(notices.OTHER_CYCLE())
    periods = error_periods(arrival.signal_to_noise, SHAPE_ERROR_PERIODS)
    sigma_s = arrival.period_s * (max(periods, DOUBTFUL_ERROR_PERIODS) if flags else gain * periods)
    return Measurement(
        arrival.stack,
        feature_s - lag_s,
        feature_s,
        sigma_s,
        arrival.period_s,
        arrival.polarity,
        tuple(flags),
    )
