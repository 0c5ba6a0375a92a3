"""What a rig with a probe left in simulated ground would send, without running the rig."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from downhole.wire.blows import FULL_SCALE, BlowMessage
from downhole.wire.messages import Event, SoundingInfo
from downhole_hil.site.ground import Ground, Stratum
from downhole_hil.site.survey import Survey
from downhole_hil.site.waves import Site

INFO = SoundingInfo("m1", "Embankment", 1.5, "monitor")
STARTED = Event(id="start", sequence=1, sounding=INFO, what="started")
BEGAN = datetime(2025, 1, 6, tzinfo=UTC)
VOLTS_PER_COUNT = 1e-7


def struck(vs_mps=200.0, seed=0, depth_m=8.0, noise=0.02, **survey):
    """A round's blows, in converter counts. `noise` is rms, as a share of the wave's peak."""
    site = Site(Ground((Stratum(0, vs_mps, 2.5 * vs_mps),)))
    site = replace(site, noise_v=noise * site.peak_v(depth_m))
    survey = {"rate_hz": 2000.0, "length_s": 0.25} | survey

    def counted(trace):
        counts = np.rint(trace.samples / VOLTS_PER_COUNT).astype(np.int32)
        return replace(
            trace,
            samples=counts,
            start_s=float(trace.start_s),
            scale=VOLTS_PER_COUNT,
            full_scale=FULL_SCALE,
        )

    blows = list(Survey(site, (depth_m,), seed=seed, **survey).blows())
    return [replace(e, traces=tuple(map(counted, e.traces)), timing="gpiod") for e in blows]


def sent(number, blows, hour=None, clock=None):
    """The messages of a round of two blows. Rounds count from 0, and are an hour apart."""
    at = (BEGAN + timedelta(hours=number if hour is None else hour)).isoformat()
    return [
        BlowMessage(
            INFO,
            2 + 2 * number + index,
            replace(blow, id=f"{number}-{blow.side}", round=number, recorded_at=at),
            clock,
        )
        for index, blow in enumerate(blows)
    ]


def store(project, messages, rig="mon"):
    with project.transaction():
        for message in messages:
            project.receive(rig, message)
