"""The fitted model as an engineer reads it: layers with ranges, damping, and traces."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from downhole.arrays import Floats, Indices, Mask
from downhole.model.geometry import Geometry
from downhole.model.profile import Fit, Layer, Profile
from downhole.notices.catalogue import waveform as notices
from downhole.notices.catalogue.values import LITTLE_LOSS, NOT_MODELLED
from downhole.signal.series import Series
from downhole.velocity.rays import crossed_m
from downhole_host.engineering.damping import Damping, main_bottoms_m, scattering_margin
from downhole_host.reduction.uneven_ground import DEEP_FIRST_RECEIVER_M
from downhole_host.waveform.field import ElasticGround
from downhole_host.waveform.fitting import Fitting
from downhole_host.waveform.misfit_checks import LEAST_SHARE, explained_shares
from downhole_host.waveform.outcome import METHOD, TraceFit

# The sizes here were chosen by trial, on computed records of flat and uneven ground.
DRAWS = 500
# What a misfit may hide that noise would not: in log Vs for each layer, and for all of them.
LAYER_ERROR_PER_MISFIT, COMMON_ERROR_PER_MISFIT = 0.03, 0.02
GAP_STEPS = 2.5  # between receivers further apart than this, only the average is known
# Between two receivers, a weak step under a thin layer is as often an echo from beside the hole.
LEAST_CONTRAST, THIN_M = 0.25, 0.9
VAGUE_DAMPING = 0.6  # the standard error of its log, at which it is little more than the prior
MOST_FROM_PICKS = 0.5  # of a thick layer, that may rest on the picks if it is to have a damping
Z95 = 1.96
SHOWN_PER_SAMPLE = 3


class LayerPosterior:
    """Depths are given from the ground at the hole, and not from the source."""

    def __init__(self, fitting: Fitting, misfit: float, geometry: Geometry) -> None:
        self._fitting, self._misfit, self._height_m = fitting, misfit, geometry.source_height_m
        self._edges_m, is_receiver = _edges_m(fitting, geometry)
        self._steps: Indices = np.cumsum(is_receiver) - is_receiver  # that each layer lies in
        best = fitting.trial.unknowns
        self._time_s, self._loss_s = self._crossing(best)
        drawn = best + fitting.draw(DRAWS)
        self._times_s, self._losses_s = np.stack(list(map(self._crossing, drawn)), axis=1)

    def _crossing(self, unknowns: Floats) -> Floats:
        """The time to cross each of the profile's layers, and that time times the damping.

        The time is that of the flat layers and of the patches at the hole.
        """
        model, edges_m = self._fitting.model, self._edges_m + self._height_m
        layers, _, rest = model.parts(unknowns)
        flat = _flat_crossing(model.layering.ground(model.layering.bounded(layers)), edges_m)
        nodes, first = np.unique(model.response.nodes, return_index=True)
        delays_s = model.source.patch_delays_s(rest)[first]
        later_s = np.diff(np.interp(edges_m, model.layering.tops_m[nodes], delays_s))
        return np.asarray(flat * np.exp(later_s / flat[0]))

    def profile(self, start: Profile) -> Profile:
        vs_mps, random = np.diff(self._edges_m) / self._time_s, np.random.default_rng(0)
        vs_mps *= self._toward_picks(start)
        errors = np.log(self._time_s / self._times_s) + self._misfit * (
            LAYER_ERROR_PER_MISFIT * random.standard_normal((DRAWS, len(vs_mps)))
            + COMMON_ERROR_PER_MISFIT * random.standard_normal((DRAWS, 1))
        )
        draws, factors = np.exp(-errors) / vs_mps, np.exp(Z95 * np.sqrt(np.mean(errors**2, axis=0)))
        rows = np.transpose([vs_mps, vs_mps / factors, vs_mps * factors]).tolist()
        layers = [
            Layer(top_m, bottom_m, velocity, low, high)
            for (top_m, bottom_m), (velocity, low, high) in zip(
                pairwise(self._edges_m.tolist()), rows, strict=True
            )
        ]
        onsets = self._fitting.onsets
        depths_m = np.round(onsets.depths_m - self._height_m, 6)
        fits = map(Fit, depths_m.tolist(), *[onsets.times_s.tolist()] * 2)
        return Profile("s", METHOD, tuple(layers), fits=tuple(fits), slowness_draws=draws)

    def with_residuals(self, profile: Profile) -> tuple[Profile, Floats]:
        """With the ray times of its layers, less a trend; and that trend, at each pick."""
        onsets = self._fitting.onsets
        tops_m = np.append(0.0, self._edges_m[1:-1] + self._height_m)
        vs_mps = np.array([each.velocity_mps for each in profile.layers])
        late_s = onsets.times_s - onsets.shares_s(tops_m, vs_mps).sum(axis=1)
        lags_s = onsets.common_part_s(late_s)
        fits = (
            replace(each, fitted_s=each.picked_s - residual_s)
            for each, residual_s in zip(profile.fits, (late_s - lags_s).tolist(), strict=True)
        )
        rms_s = float(np.sqrt(np.mean((late_s - lags_s) ** 2)))
        return replace(profile, fits=tuple(fits), rms_s=rms_s), lags_s

    def _toward_picks(self, start: Profile) -> Floats:
        """Factors on Vs that average the two methods in each step, each weighted by 1/variance.

        They err in different ways where the fit is loose. They share their records, though, so the
        average is given no narrower a range.
        """
        if start.slowness_draws is None:
            return np.ones(len(self._steps))
        in_step = np.eye(self._steps[-1] + 1)[self._steps]
        bottoms_m = np.array([each.bottom_m for each in start.layers])
        lengths_m = in_step.T @ np.diff(crossed_m(bottoms_m, self._edges_m), axis=0)
        picked_s = lengths_m @ [1 / (each.velocity_mps or np.inf) for each in start.layers]
        own = np.var(np.log(self._times_s @ in_step), axis=0)
        other = np.var(np.log(start.slowness_draws @ lengths_m.T), axis=0)
        return np.asarray(in_step @ (self._time_s @ in_step / picked_s) ** (own / (own + other)))

    def with_picks_around(self, lost: Mask, profile: Profile, start: Profile) -> Profile:
        """The layers from each `lost` row to the next receivers are those of the picks, `start`."""
        nodes, tops_m = self._fitting.model.response.nodes, self._fitting.model.layering.tops_m
        receivers = np.unique(nodes)
        is_lost = np.pad(np.isin(receivers, nodes[lost]), 1)
        middles_m = self._edges_m[1:] - np.diff(self._edges_m) / 2
        below = np.searchsorted(tops_m[receivers] - self._height_m, middles_m)
        others = np.searchsorted([each.bottom_m for each in start.layers[:-1]], middles_m)
        layers, draws = list(profile.layers), np.array(profile.slowness_draws)
        for i in np.flatnonzero(is_lost[below] | is_lost[below + 1]):
            top_m, bottom_m = layers[i].top_m, layers[i].bottom_m
            layers[i] = from_picks(replace(start.layers[others[i]], top_m=top_m, bottom_m=bottom_m))
            if start.slowness_draws is not None:
                draws[:, i] = np.resize(start.slowness_draws[:, others[i]], DRAWS)
        return replace(profile, layers=tuple(layers), slowness_draws=draws)

    def damping(self, layers: Sequence[Layer]) -> tuple[Damping, ...]:
        """For thick layers: the mean of the thin ones, by the time that the wave spends in each."""
        replaced = np.array([notices.FROM_PICKS.among(each.flags) for each in layers])
        found = []
        for top_m, bottom_m in pairwise([0.0, *main_bottoms_m(layers)]):
            inside = (self._edges_m[:-1] >= top_m) & (self._edges_m[1:] <= bottom_m)
            ratio = float(self._loss_s @ inside / (self._time_s @ inside))
            spread = float(np.std(np.log(self._losses_s @ inside / (self._times_s @ inside))))
            margin = float(np.hypot(Z95 * ratio * spread, scattering_margin(self._time_s @ inside)))
            if replaced[inside].mean() > MOST_FROM_PICKS:
                found.append(Damping(top_m, bottom_m, None, reason=NOT_MODELLED()))
            elif spread > VAGUE_DAMPING:
                found.append(Damping(top_m, bottom_m, None, margin, LITTLE_LOSS()))
            else:
                found.append(Damping(top_m, bottom_m, ratio, margin))
        return tuple(found)


def _flat_crossing(ground: ElasticGround, edges_m: Floats) -> Floats:
    """The time between depths under the source, and that time times the damping."""
    depths_m = np.append(ground.tops_m, 2 * edges_m[-1] + ground.tops_m[-1])
    parts_s = np.diff(depths_m) / ground.vs_mps
    totals = np.cumsum([np.append(0, each) for each in (parts_s, parts_s * ground.damping)], 1)
    under_m = edges_m.clip(0)  # ground above the source is taken as like that under it
    per_m = np.diff([np.interp(under_m, depths_m, each) for each in totals]) / np.diff(under_m)
    return np.asarray(per_m * np.diff(edges_m))


def _edges_m(fitting: Fitting, geometry: Geometry) -> tuple[Floats, Mask]:
    """The boundaries that the records constrain; and which layers end at a receiver."""
    tops_m, height_m = fitting.model.layering.tops_m, geometry.source_height_m
    is_heard = (explained_shares(fitting) >= LEAST_SHARE) & fitting.used
    timed = np.abs(fitting.onsets.depths_m[:, None] - tops_m).argmin(axis=1)
    heard = fitting.model.response.nodes[is_heard]
    receivers = np.union1d(timed, heard[heard > timed.min()])
    log_vs = np.log(np.diff(tops_m) / _flat_crossing(fitting.trial.ground, tops_m)[0])
    longest_m = GAP_STEPS * np.median(np.diff(tops_m[receivers]))
    edges_m, first_m = [height_m], tops_m[receivers[0]]
    is_top_heard = first_m - height_m <= DEEP_FIRST_RECEIVER_M and not geometry.predrilled_m
    for above, below in pairwise([0, *receivers]):
        is_resolved = tops_m[below] - tops_m[above] <= longest_m and (above or is_top_heard)
        for i in range(above + 1, below) if is_resolved else ():
            is_thick = min(tops_m[i] - edges_m[-1], tops_m[below] - tops_m[i]) > THIN_M
            if is_thick or (above and abs(log_vs[i] - log_vs[i - 1]) > LEAST_CONTRAST):
                edges_m.append(tops_m[i])
        edges_m.append(tops_m[below])
    from_ground_m: Floats = np.array(edges_m) - height_m
    return from_ground_m.round(6), np.isin(edges_m[1:], tops_m[receivers])


def from_picks(layer: Layer) -> Layer:
    return replace(layer, flags=(*layer.flags, notices.FROM_PICKS()))


def trace_fits(fitting: Fitting, trusted: bool) -> tuple[TraceFit, ...]:
    """One a depth: of an array's several rows, the one that fits worst of those used."""
    records, sampling = fitting.records, fitting.records.sampling
    shares, rate_hz = explained_shares(fitting), SHOWN_PER_SAMPLE * sampling.rate_hz
    times_s = sampling.start_s + np.arange(SHOWN_PER_SAMPLE * (sampling.count - 1) + 1) / rate_hz
    baselines = np.median(fitting.residuals, axis=1, keepdims=True)
    recorded, modelled = (
        Series(each, sampling.rate_hz, sampling.start_s).at(times_s)
        for each in (records.values - baselines, fitting.trial.traces)
    )
    rows = {float(records.depths_m[i]): i for i in np.lexsort([-shares, fitting.used])}
    return tuple(
        TraceFit(
            depth_m,
            Series(recorded[i], rate_hz, sampling.start_s),
            Series(modelled[i], rate_hz, sampling.start_s),
            float(shares[i]),
            trusted and bool(fitting.used[i]),
        )
        for depth_m, i in sorted(rows.items())
    )
