"""From what the pipeline has to a problem that can be fitted, or the reason that there is none.

The limits bound the time and memory, or were found by trial on computed records.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats
from downhole.model.blow import Blow
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.notices import Notice
from downhole.notices.catalogue import waveform as notices
from downhole.picking.settings import PickSettings
from downhole.picking.stacks import time_zero
from downhole.picking.stacks.conditioning import sensing
from downhole.picking.whole import Section
from downhole.velocity.rays import ray_lengths_m
from downhole_host.reduction.methods import is_below_source, is_in_predrilled_hole, position_m
from downhole_host.waveform.fitting import Fitting
from downhole_host.waveform.layering import Layering, layer_tops_m
from downhole_host.waveform.model import Model
from downhole_host.waveform.onsets import Onsets
from downhole_host.waveform.prior_information import PriorInformation
from downhole_host.waveform.records import Records, gather
from downhole_host.waveform.response import Response
from downhole_host.waveform.sampling import TimeGrid, choose_sampling
from downhole_host.waveform.source import SourceModel

LEAST_DEPTHS = 5  # with fewer, the source cannot be told from the ground
MOST_DEPTHS, MOST_ROWS = 200, 400
LEAST_DEPTH_SHARE = 0.1  # of the offset. A shallower receiver hears mostly surface waves
LEAST_CUT_RATIO = 1.2  # to the dominant frequency
USABLE_RATE = 0.33  # of the records' rate
HEARD_PERIODS = 1.0  # after the arrival, that a record must hold


class UnfittableError(Exception):
    def __init__(self, reason: Notice) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Evidence:
    """One direction of the beam in one hole."""

    blows: Sequence[Blow]
    geometry: Geometry
    section: Section
    picks: Sequence[Pick]
    given: PriorInformation
    beam_moves_m: Sequence[float]
    picking: PickSettings

    def places_m(self, picks: Sequence[Pick]) -> tuple[Floats, Floats]:
        """Depths under the source, and distances from it."""
        depths_m, offsets_m = np.array([position_m(pick, self.geometry) for pick in picks]).T
        return depths_m + self.geometry.source_height_m, offsets_m


def set_up(evidence: Evidence, pool: Executor) -> Fitting:
    picks = _picks(evidence)
    recorded_m = np.array([round(pick.depth_m, 3) for pick in picks])
    depths_m, offsets_m = evidence.places_m(picks)
    height_m = evidence.geometry.source_height_m
    layering = Layering(layer_tops_m(depths_m), evidence.given, height_m)
    ground = layering.ground(layering.start)
    # The profile's times, and not the picks, say where to look: one pick may be a cycle out.
    bottoms_m, slowness = np.append(ground.tops_m[1:], np.inf), 1 / ground.vs_mps
    arrivals_s = ray_lengths_m(bottoms_m, slowness, depths_m, offsets_m) @ slowness
    deep = depths_m >= LEAST_DEPTH_SHARE * offsets_m
    records = _records(evidence, dict(zip(recorded_m[deep], arrivals_s[deep], strict=True)))
    at = np.searchsorted(recorded_m, records.depths_m)
    length_m, omega = evidence.geometry.beam_length_m, records.sampling.omega
    response = Response(ground, depths_m[at], offsets_m[at], length_m, omega, pool)
    by_hand = np.array([pick.by_hand for pick in picks])
    source = SourceModel(records, ground.vs_mps[response.nodes], evidence.beam_moves_m, by_hand[at])
    timed = [pick for pick in picks if pick.time_s]
    onsets = Onsets(
        np.array([round(pick.depth_m, 3) for pick in timed]),
        *evidence.places_m(timed),
        np.array([pick.time_s for pick in timed]),
        np.array([pick.sigma_s or 0.0 for pick in timed]),
        np.array([pick.by_hand for pick in timed]),
    )
    return Fitting(records, onsets, Model(records, layering, response, source), pool)


def _picks(evidence: Evidence) -> list[Pick]:
    """One a depth, down to the last with a time, less those that the engineer left out."""
    picks = {
        round(pick.depth_m, 3): pick
        for pick in evidence.picks
        if (pick.time_s or not pick.by_hand)
        and is_below_source(pick, evidence.geometry)
        and not is_in_predrilled_hole(pick, evidence.geometry)
    }
    timed_m = [depth_m for depth_m, pick in picks.items() if pick.time_s]
    if len(timed_m) < LEAST_DEPTHS:
        raise UnfittableError(notices.FEW_PICKS(least=LEAST_DEPTHS))
    if len(picks) > MOST_DEPTHS:
        raise UnfittableError(notices.MANY_DEPTHS(count=len(picks), most=MOST_DEPTHS))
    return [picks[depth_m] for depth_m in sorted(picks) if depth_m <= max(timed_m)]


def _records(evidence: Evidence, arrivals_s: dict[float, float]) -> Records:
    usable = {verdict.blow_id for verdict in evidence.section.verdicts if verdict.usable}
    blows = [
        blow for blow in evidence.blows if blow.id in usable and blow.side in ("left", "right")
    ]
    blows = time_zero.correct_by_reference([time_zero.correlate_with_pilot(b) for b in blows])
    records = None
    if any(map(sensing, blows)) and arrivals_s:
        sampling = _sampling(evidence, blows, max(arrivals_s.values()))
        last_s = sampling.times_s[-1] - HEARD_PERIODS * sampling.period_s
        heard_s = {z: t for z, t in arrivals_s.items() if sampling.start_s < t < last_s}
        records = gather(blows, sampling, heard_s, evidence.section)
    if records is None or len(set(records.depths_m)) < LEAST_DEPTHS:
        raise UnfittableError(notices.FEW_WAVES(least=LEAST_DEPTHS))
    if (count := len(records.values)) > MOST_ROWS:
        raise UnfittableError(notices.MANY_TRACES(count=count, most=MOST_ROWS))
    return records


def _sampling(evidence: Evidence, blows: Sequence[Blow], last_arrival_s: float) -> TimeGrid:
    if (band := evidence.section.band) is None:
        raise UnfittableError(notices.NO_CHANNEL())
    traces = [trace for blow in blows for trace in sensing(blow)]
    highest_hz = USABLE_RATE * min(trace.rate_hz for trace in traces)
    highest_hz = min(highest_hz, evidence.picking.high_cut_hz or highest_hz)
    record_s = min(t.start_s for t in traces), max(float(t.times_s[-1]) for t in traces)
    sampling = choose_sampling(band.period_s, highest_hz, record_s, last_arrival_s)
    if sampling.cut_hz * band.period_s < LEAST_CUT_RATIO or sampling.count < 2:
        raise UnfittableError(notices.SHORT_PERIOD())
    return sampling
