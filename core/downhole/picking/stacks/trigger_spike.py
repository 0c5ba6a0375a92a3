"""The pulse that a trigger's cable puts on the record at time zero, ahead of any wave."""

import math
from dataclasses import replace

import numpy as np

from downhole.model.blow import Blow, Trace
from downhole.signal.series import background, row_medians

SPIKE_SIGMAS = 5.0
SPIKE_SHARE = 0.6
NOISE_SAMPLES = 400
SPIKE_START_S = 0.0005  # no wave crosses the ground so soon
LONGEST_SPIKE_S = 0.005


def without_spike(blow: Blow) -> Blow:
    return replace(blow, traces=tuple(map(_without_spike, blow.traces)))


def _without_spike(trace: Trace) -> Trace:
    first, last, end = (
        max(math.ceil((time_s - trace.start_s) * trace.rate_hz), 0)
        for time_s in (-SPIKE_START_S, SPIKE_START_S, LONGEST_SPIKE_S)
    )
    start = trace.samples[first:end].astype(np.float64)
    # A spike holds nearly all the range of the first milliseconds, and most records have none.
    if first == last or start.size <= last - first:
        return trace
    if np.abs(start[: last - first] - start[-1]).max() < SPIKE_SHARE * (start.max() - start.min()):
        return trace
    thinned = trace.samples[:: max(len(trace.samples) // NOISE_SAMPLES, 1)]
    baseline = row_medians(thinned.astype(np.float64))
    noise, start = float(background(thinned - baseline)), start - baseline
    peak = int(np.argmax(np.abs(start[: last - first])))
    fall = np.sign(start[peak]) * start[peak:]
    over = np.flatnonzero(fall < noise)
    if fall[0] < SPIKE_SIGMAS * noise or not over.size or fall.max() > fall[0]:
        return trace
    samples = trace.samples.astype(np.float64)
    samples[first : first + peak + over[0]] = baseline
    return replace(trace, samples=samples)
