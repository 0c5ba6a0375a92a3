"""From a blow's raw traces to clean, and then filtered, motion at each receiver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from downhole.arrays import Floats
from downhole.model.blow import Blow, Component, Side, Trace
from downhole.picking.settings import PickSettings
from downhole.signal.clipping import restore_crests
from downhole.signal.filters import band_pass
from downhole.signal.series import Series, row_medians
from downhole.signal.spikes import without_spikes
from downhole.signal.steady import without_background

# Around the dominant frequency. The band is wide so that the onset keeps its shape.
LOW_CUT_RATIO = 1 / 8
HIGH_CUT_RATIO = 4.0
CLOSE_LOW_CUT_RATIO = 0.3
SAMPLES_PER_HIGH_CUT_PERIOD = 8
# Faster records are thinned. A beam's S wave stays below 400 Hz; P and crosshole waves may not.
BEAM_RATE_HZ = 4000.0
OTHER_RATE_HZ = 16_000.0
SLIGHT_TONE = 0.05  # beside a beam's S wave; a P wave may be far fainter than the largest
LEAST_SAMPLES = 16
CLIPPED_RUN = 3  # samples in a row at the very same extreme
DEEPEST_CLIP = 6.0  # a crest that is put back is a guess, if it is this many times the limit
LONGEST_CLIP_PERIODS = 0.7  # a crest lasts half a period at most, so the amplifier had stuck

POLARITY: dict[Side, int] = {"left": 1, "right": -1, "up": 1, "down": -1, "vertical": 1}


class Receiver(NamedTuple):
    depth_m: float
    offset_m: float

    @property
    def distance_m(self) -> float:
        """The slant distance from the source."""
        return math.hypot(self.depth_m, self.offset_m)


@dataclass(frozen=True)
class Band:
    """The filter for one wave in one hole."""

    period_s: float  # dominant, near the top
    low_hz: float
    high_hz: float
    causal: bool
    remove_hum: bool
    lead_s: float = 0.0  # by which it brings the S wave's onset forward

    def applied(self, values: Floats, rate_hz: float, has_onset: bool = False) -> Floats:
        """A zero-phase low cut throws part of a wave ahead of itself. So it is causal where an
        onset is timed, and where it is close under the wave's band. There it is steeper too."""
        is_close = self.low_hz * self.period_s > CLOSE_LOW_CUT_RATIO
        if not (has_onset or is_close):
            return band_pass(values, rate_hz, self.low_hz, self.high_hz, causal=self.causal)
        values = band_pass(
            values, rate_hz, self.low_hz, None, causal=True, low_poles=2 + 2 * is_close
        )
        return band_pass(values, rate_hz, None, self.high_hz, causal=self.causal)

    @classmethod
    def around(
        cls,
        period_s: float,
        settings: PickSettings,
        rate_hz: float,
        ratios: tuple[float, float] = (LOW_CUT_RATIO, HIGH_CUT_RATIO),
    ) -> "Band":
        """For a wave of this period, where the engineer has not chosen the corners."""
        return cls(
            period_s,
            ratios[0] / period_s if settings.low_cut_hz is None else settings.low_cut_hz,
            min(settings.high_cut_hz or ratios[1] / period_s, 0.45 * rate_hz),
            settings.causal,
            settings.remove_hum,
        )


class Crest(NamedTuple):
    from_s: float
    to_s: float
    height: float  # as it was put back, over the recorder's limit

    def is_guess(self, period_s: float) -> bool:
        is_long = self.to_s - self.from_s >= LONGEST_CLIP_PERIODS * period_s
        return is_long or self.height >= DEEPEST_CLIP


@dataclass(frozen=True, eq=False)
class Motion:
    """A blow's channels, a row each."""

    blow: Blow
    channels: tuple[tuple[Receiver, Component], ...]
    series: Series
    dead: tuple[tuple[Receiver, Component], ...]  # the channels that stood still
    crests: tuple[Crest, ...] = ()  # that were cut off, and have been put back

    def on(self, channels: Sequence[tuple[Receiver, Component]], clock: Series) -> Floats:
        """Its values at another's times, with a row of zeros for a channel that it lacks."""
        own = self.series
        is_same = (own.rate_hz, own.start_s) == (clock.rate_hz, clock.start_s)
        is_same &= own.values.shape[-1] == clock.values.shape[-1]
        rows = own.values if is_same else own.at(clock.times_s)
        found, silence = dict(zip(self.channels, rows, strict=True)), np.zeros(rows.shape[-1])
        return np.array([found.get(each, silence) for each in channels])

    def clipped_near(self, time_s: float, period_s: float) -> list[Crest]:
        """What was cut off long before or after a wave does not harm it."""
        early_s, late_s = time_s - 2 * period_s, time_s + 2 * period_s
        return [each for each in self.crests if each.from_s < late_s and each.to_s > early_s]


def sensing(blow: Blow) -> list[Trace]:
    """The traces that point along the wave that this kind of blow is struck for."""
    wanted = "xy" if blow.side in ("left", "right") else "z"
    return [
        trace
        for trace in blow.traces
        if trace.role == "receiver"
        and trace.component in wanted
        and len(trace.samples) >= LEAST_SAMPLES
    ]


def is_dead(trace: Trace) -> bool:
    return bool(trace.samples.max() == trace.samples.min())


def is_clipped(trace: Trace) -> bool:
    """At the converter's limit, or flat on top as a smooth wave never is."""
    values = trace.samples.astype(np.float64)
    extremes = values.max(), values.min()
    if trace.full_scale is not None and np.abs(extremes).max() >= 0.999 * trace.full_scale:
        return True
    for extreme in extremes:
        if len(at := np.flatnonzero(values == extreme)) < CLIPPED_RUN:
            continue
        runs = at[CLIPPED_RUN - 1 :] - at[: 1 - CLIPPED_RUN] == CLIPPED_RUN - 1
        if runs.any() and len(at) < len(values) / 3:
            # Coarse counts flatten a rounded peak too, but it is then reached by small steps.
            start = at[np.argmax(runs)]
            steps = np.abs(np.diff(values[max(start - 2, 0) : start + 1]))
            if steps.size and steps.max() > 10 * np.diff(np.unique(values)).min():
                return True
    return False


def cleaned(blow: Blow, offset_m: float, remove_hum: bool = True) -> Motion | None:
    """Without offsets, spikes, drift and steady tones; or None if no channel senses its wave."""
    traces = sensing(blow)
    if not (live := [trace for trace in traces if not is_dead(trace)]):
        return None
    restored = {trace: _restored(trace) for trace in live if is_clipped(trace)}
    whole = [restored[trace][0] if trace in restored else trace for trace in live]
    is_beam = blow.side in ("left", "right")
    raw = _gather(whole, BEAM_RATE_HZ if is_beam else OTHER_RATE_HZ)
    rows = np.array([without_spikes(each) for each in raw.values])
    rows = without_background(rows, raw.rate_hz, remove_hum, SLIGHT_TONE * is_beam)
    return Motion(
        blow,
        tuple((_receiver(trace, offset_m), trace.component) for trace in live),
        raw.holding(rows),
        tuple((_receiver(t, offset_m), t.component) for t in traces if t not in live),
        tuple(crest for _, crests in restored.values() for crest in crests),
    )


def filtered(motion: Motion, band: Band) -> Motion:
    """At the same working rate whatever the recording's, with a sample on time zero."""
    raw = motion.series
    rate_hz = SAMPLES_PER_HIGH_CUT_PERIOD * max(band.high_hz, HIGH_CUT_RATIO / band.period_s)
    values = band.applied(raw.values, raw.rate_hz, has_onset=motion.blow.side == "vertical")
    first = np.ceil(raw.start_s * rate_hz)
    times_s = np.arange(first, max(raw.times_s[-1] * rate_hz, first + LEAST_SAMPLES)) / rate_hz
    series = Series(raw.holding(values).at(times_s), rate_hz, float(times_s[0]))
    return replace(motion, series=series)


def condition(blow: Blow, band: Band, offset_m: float) -> Motion | None:
    motion = cleaned(blow, offset_m, band.remove_hum)
    return filtered(motion, band) if motion else None


def _restored(trace: Trace) -> tuple[Trace, list[Crest]]:
    recorded = trace.samples.astype(np.float64)
    samples, runs = restore_crests(recorded)
    middle, half = (recorded.max() + recorded.min()) / 2, np.ptp(recorded) / 2
    crests = [
        Crest(
            trace.start_s + start / trace.rate_hz,
            trace.start_s + stop / trace.rate_hz,
            float(np.abs(samples[start:stop] - middle).max() / half),
        )
        for start, stop in runs
    ]
    return replace(trace, samples=samples), crests


def _receiver(trace: Trace, offset_m: float) -> Receiver:
    return Receiver(round(trace.depth_m, 3), offset_m if trace.offset_m is None else trace.offset_m)


def _gather(traces: Sequence[Trace], enough_hz: float) -> Series:
    """Traces as rows on one clock, about their own baselines, and no faster than they need be."""
    first = traces[0]
    clock = (first.rate_hz, first.start_s, len(first.samples))
    rows = np.array(
        [
            trace.values
            if (trace.rate_hz, trace.start_s, len(trace.samples)) == clock
            else Series(trace.values - np.median(trace.values), trace.rate_hz, trace.start_s).at(
                first.times_s
            )
            for trace in traces
        ]
    )
    # Padding at the end of a record that has noise would pass for quiet.
    changes = np.flatnonzero((rows[:, 1:] != rows[:, :-1]).any(axis=0))
    if len(changes) > LEAST_SAMPLES and changes[LEAST_SAMPLES // 2] < LEAST_SAMPLES:
        rows = rows if changes[-1] > rows.shape[1] - LEAST_SAMPLES else rows[:, : changes[-1] + 1]
    step = max(1, min(int(first.rate_hz / enough_hz), rows.shape[1] // (4 * LEAST_SAMPLES)))
    rows = rows[:, : rows.shape[1] // step * step].reshape(len(rows), -1, step) @ np.full(
        step, 1 / step
    )
    rows -= row_medians(rows)[:, None]
    rate_hz, start_s = first.rate_hz / step, first.start_s + (step - 1) / 2 / first.rate_hz
    return Series(rows, rate_hz, start_s)
