"""The live messages that follow a blow."""

from collections.abc import Iterator

import numpy as np

from downhole.blow import Blow
from downhole.picking.live import Progress
from downhole.picking.stack_time import Measurement
from downhole.signal.attributes import loudest_s
from downhole.wire.blows import samples_crc32
from downhole.wire.messages import Judgement, LivePick, Message, Preview, Velocity

PREVIEW_POINTS = 240
PREVIEW_PERIODS = 3.0  # each side of the pick


def announcements(sounding_id: str, blow: Blow, progress: Progress) -> Iterator[Message]:
    verdict = progress.verdict
    for each in progress.measurements:
        yield LivePick(
            sounding_id=sounding_id,
            blow_id=blow.id,
            wave=progress.wave,
            depth_m=each.stack.receiver.depth_m,
            time_ms=_ms(each.time_s),
            sigma_ms=_ms(each.sigma_s or None),
            flags=(*each.stack.flags, *each.flags),
        )
    yield Judgement(
        sounding_id=sounding_id,
        blow_id=blow.id,
        samples_crc32=samples_crc32(blow),
        depth_m=blow.depth_m,
        side=blow.side,
        grade=verdict.grade,
        reason=verdict.reason,
        advice=verdict.advice,
        signal_to_noise=round(float(verdict.signal_to_noise), 1),
        doubts=tuple(dict.fromkeys(f for each in progress.measurements for f in each.flags)),
        depth_complete=progress.complete,
    )
    for interval in progress.intervals:
        yield Velocity(
            sounding_id=sounding_id,
            blow_id=blow.id,
            top_m=interval.top_m,
            bottom_m=interval.bottom_m,
            vs_mps=interval.velocity_mps and round(interval.velocity_mps, 1),
            true_interval=interval.is_true,
            flags=interval.flags,
        )
    if progress.measurements:
        yield _preview(sounding_id, blow, progress.measurements[-1])


def _preview(sounding_id: str, blow: Blow, found: Measurement) -> Preview:
    stack = found.stack
    centre_s = found.feature_s or loudest_s(stack.wave, stack.period_s)
    times_s = centre_s + np.linspace(-1, 1, PREVIEW_POINTS) * PREVIEW_PERIODS * stack.period_s
    traces = {side: found.polarity * series.at(times_s) for side, series in stack.sides.items()}
    peak = max(np.abs(list(traces.values())).max(), 1e-100)
    return Preview(
        sounding_id=sounding_id,
        blow_id=blow.id,
        depth_m=stack.receiver.depth_m,
        start_ms=float(times_s[0] * 1e3),
        step_ms=float((times_s[1] - times_s[0]) * 1e3),
        traces={side: np.round(values / peak, 3).tolist() for side, values in traces.items()},
        mark_ms=_ms(found.feature_s),
    )


def _ms(time_s: float | None) -> float | None:
    return None if time_s is None else round(float(time_s) * 1e3, 3)
