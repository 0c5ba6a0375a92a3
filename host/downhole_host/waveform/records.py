"""From blows to the traces that are fitted: left less right, along the beam, at common times.

The sizes were chosen by trial, on computed records.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats, Indices
from downhole.model.blow import Blow, Trace
from downhole.model.sounding import stations
from downhole.picking.stacks.conditioning import POLARITY, is_clipped, is_dead, sensing
from downhole.picking.stacks.triggers import LEAST_PAIRS
from downhole.picking.stacks.verdict import Verdict
from downhole.picking.whole import Section
from downhole.signal.series import Series
from downhole_host.waveform.sampling import TimeGrid

S_WINDOW_PERIODS = (-0.5, 2.0)  # from the onset
SLIGHT_JITTER_PERIODS = 0.008  # aligning blows that scatter less would add more error than it took
UNKNOWN = 3.0  # the standard error of a clipped or missing sample, over the trace's peak

Channel = tuple[float, str]  # depth and component


@dataclass(frozen=True, eq=False)
class Records:
    """A row for each receiver at each position of the probe."""

    sampling: TimeGrid
    values: Floats
    depths_m: Floats  # as recorded
    arrivals_s: Floats  # as expected
    positions_m: Floats  # of the probe; its receivers share their blows
    receivers: Indices  # which of the probe's, from the top
    side_shares: Floats  # a column for each side struck
    unknown: Mapping[int, Floats]  # for some rows, the covariance of what was clipped or missed
    jitter_s: float | None  # of a row's time zero, if repeated blows showed it

    @property
    def windows(self) -> Floats:
        return s_windows(self.sampling, self.arrivals_s)


def s_windows(sampling: TimeGrid, arrivals_s: Floats) -> Floats:
    """For each arrival, a weight that is one over the S wave and fades in half a period."""
    periods = (sampling.times_s - arrivals_s[:, None]) / sampling.period_s
    inside = np.minimum(periods - S_WINDOW_PERIODS[0], S_WINDOW_PERIODS[1] - periods)
    return np.asarray(np.sin(np.pi * np.clip(inside, 0, 0.5)) ** 2)


class _Position:
    """The blows at one position of the probe, on the channels that are live in all of them."""

    def __init__(
        self, blows: Sequence[Blow], sampling: TimeGrid, arrivals_s: Mapping[float, float]
    ):
        live = [_live(blow, arrivals_s) for blow in blows]
        most = max(live, key=len)
        self.blows = [
            blow for blow, each in zip(blows, live, strict=True) if each.keys() == most.keys()
        ]
        self.channels = sorted(most)
        self.traces = [
            [each[c] for c in self.channels] for each in live if each.keys() == most.keys()
        ]
        self.sampling = sampling
        self.series = [[_filtered(trace, sampling) for trace in each] for each in self.traces]
        self.windows = s_windows(sampling, np.array([arrivals_s[z] for z, _ in self.channels]))
        self.is_right = np.array([blow.side == "right" for blow in self.blows])
        self.signs = np.array([POLARITY[blow.side] for blow in self.blows], dtype=np.float64)

    def values(self, lags_s: Floats) -> Floats:
        """By blow, channel and time, with right-hand blows turned over."""
        rows = [
            [series.at(self.sampling.times_s + lag_s) for series in each]
            for each, lag_s in zip(self.series, lags_s, strict=True)
        ]
        return np.asarray(np.array(rows) * self.signs[:, None, None])

    def lags_s(self, verdicts: Mapping[str, Verdict]) -> Floats:
        """Of each blow about their mean, as the picker measured them."""
        lags_s = np.array([verdicts[blow.id].lag_s for blow in self.blows], dtype=np.float64)
        centred_s: Floats = lags_s - lags_s.mean()
        return np.nan_to_num(centred_s)  # if one could not be timed, none is moved

    def rows(self, lags_s: Floats) -> list["_Row"]:
        """The sides weigh alike however hard each was struck, so what does not reverse cancels."""
        values = self.values(lags_s)
        sizes = np.sqrt(np.sum(values**2 * self.windows, axis=(1, 2))) + 1e-300
        counts = np.bincount(self.is_right, minlength=2)
        shares = (counts > 0) / np.count_nonzero(counts)
        side = self.is_right.astype(int)
        weights = shares[side] / counts[side] * np.exp(np.log(sizes).mean()) / sizes
        stack = np.tensordot(weights, values, 1)
        rows = []
        for receiver, depth_m in enumerate(sorted({z for z, _ in self.channels})):
            own = [i for i, (z, _) in enumerate(self.channels) if z == depth_m]
            direction = np.linalg.eigh(stack[own] * self.windows[own] @ stack[own].T)[1][:, -1]
            unknown = [
                weight * along * each
                for traces, weight, lag_s in zip(self.traces, weights, lags_s, strict=True)
                for i, along in zip(own, direction, strict=True)
                for each in _unknown(traces[i], self.sampling, lag_s)
            ]
            position_m = self.blows[0].depth_m
            rows.append(
                _Row(depth_m, position_m, receiver, direction @ stack[own], shares, unknown)
            )
        return rows


@dataclass(frozen=True, eq=False)
class _Row:
    depth_m: float
    position_m: float
    receiver: int
    values: Floats
    side_shares: Floats
    unknown: Sequence[Floats]


def gather(
    blows: Sequence[Blow],
    sampling: TimeGrid,
    arrivals_s: Mapping[float, float],
    section: Section,
) -> Records | None:
    """The rows at the depths that have an arrival. Each may be either way up."""
    heard = [blow for blow in blows if _live(blow, arrivals_s)]
    positions = [_Position(station.blows, sampling, arrivals_s) for station in stations(heard)]
    if not positions:
        return None
    for each in positions if section.right_inverted else ():
        each.signs[:] = 1
    triggers, verdicts = section.triggers, {each.blow_id: each for each in section.verdicts}
    is_measured = triggers.pairs >= LEAST_PAIRS
    aligned = is_measured and triggers.scatter_s > SLIGHT_JITTER_PERIODS * sampling.period_s
    rows = [row for each in positions for row in each.rows(aligned * each.lags_s(verdicts))]
    blow_count = np.mean([len(each.blows) for each in positions])
    jitter_s = triggers.scatter_s / float(np.sqrt(blow_count)) if is_measured else None
    scale = float(np.median([np.abs(row.values).max() for row in rows]))
    shares = np.array([row.side_shares for row in rows])
    return Records(
        sampling,
        np.array([row.values for row in rows]) / scale,
        np.array([row.depth_m for row in rows]),
        np.array([arrivals_s[row.depth_m] for row in rows]),
        np.array([row.position_m for row in rows]),
        np.array([row.receiver for row in rows]),
        shares[:, shares.any(axis=0)],
        {
            i: np.transpose(row.unknown) @ np.array(row.unknown) / scale**2
            for i, row in enumerate(rows)
            if row.unknown
        },
        jitter_s,
    )


def _live(blow: Blow, arrivals_s: Mapping[float, float]) -> dict[Channel, Trace]:
    return {
        (round(trace.depth_m, 3), trace.component): trace
        for trace in sensing(blow)
        if round(trace.depth_m, 3) in arrivals_s and not is_dead(trace)
    }


def _filtered(trace: Trace, sampling: TimeGrid) -> Series:
    return sampling.filtered(
        Series(trace.values - np.median(trace.values), trace.rate_hz, trace.start_s)
    )


def _unknown(trace: Trace, sampling: TimeGrid, lag_s: float) -> list[Floats]:
    """Shapes that the filtered trace may lack, each at its standard error."""
    values, times_s = trace.values, trace.times_s - lag_s
    size = UNKNOWN * np.abs(values - np.median(values)).max()
    slack_s = 0.5 / sampling.rate_hz
    missed = (sampling.times_s < times_s[0] - slack_s) | (sampling.times_s > times_s[-1] + slack_s)
    shapes = [size * (np.arange(sampling.count) == i) for i in np.flatnonzero(missed)]
    if is_clipped(trace):
        for extreme in values.max(), values.min():
            edges = np.flatnonzero(np.diff(values == extreme, prepend=False, append=False))
            for first, end in edges.reshape(-1, 2):
                shapes += [size * each for each in _lost_peaks(trace, first, end, sampling, lag_s)]
    return shapes


def _lost_peaks(
    trace: Trace, first: int, end: int, sampling: TimeGrid, lag_s: float
) -> list[Floats]:
    """What was cut off a run of samples is a sum of a few arches, the lower the shorter it is."""
    if end - first < 2:
        return []
    orders = np.arange(1, 5)[:, None]
    height = min(1.0, (3 * (end - first) / trace.rate_hz / sampling.period_s) ** 2)
    arches = np.zeros((len(orders), len(trace.samples)))
    arches[:, first:end] = np.sin(np.pi * orders * (np.arange(end - first) + 0.5) / (end - first))
    series = Series(height * arches / orders**2, trace.rate_hz, trace.start_s)
    return list(sampling.filtered(series).at(sampling.times_s + lag_s))
