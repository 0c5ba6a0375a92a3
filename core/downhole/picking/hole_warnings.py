"""What the engineer is told about one wave over the whole hole."""

from collections.abc import Iterator, Sequence

from downhole.picking import doubts
from downhole.picking.by_station import Measured, Survey
from downhole.picking.settings import PickSettings
from downhole.picking.stacks.stack_time import Measurement


def hole_warnings(
    survey: Survey, measured: Measured, moves_m: Sequence[float], settings: PickSettings
) -> Iterator[str]:
    name, found = survey.wave.upper(), measured.found
    yield from measured.warnings
    if not (survey.crosshole or settings.pushed) and (speed := doubts.tube_wave_mps(found)):
        yield (
            f"A wave that hardly fades runs down the {name} records at {speed:.0f} m/s: probably "
            "a tube wave. Check that the picks do not follow it; emptying the hole stops it."
        )
    if not survey.crosshole:
        yield from _too_short(name, found)
    if survey.wave == "s" and not survey.swept:
        yield from _sides(measured, settings)
        yield from _beam_moves(moves_m, settings.beam_moved_at_m)


def _too_short(name: str, found: Sequence[Measurement]) -> Iterator[str]:
    timed = [each for each in found if each.time_s]
    if not timed or timed[-1] is found[-1]:
        return
    last, end_s = timed[-1], float(found[-1].stack.wave.times_s[-1])
    if (last.time_s or 0.0) + 2 * last.period_s >= end_s:
        yield (
            f"The {name} records end at {end_s * 1e3:.0f} ms, too soon for the wave below "
            f"{last.stack.receiver.depth_m:g} m. Record for longer."
        )


def _sides(measured: Measured, settings: PickSettings) -> Iterator[str]:
    if all(len(each.stack.sides) < 2 for each in measured.found):
        yield (
            "No depth has a reversed pair of blows, so nothing shows that the wave picked is a "
            "shear wave. Check it on the waterfall."
        )
    if measured.inverted and settings.right_inverted is None:
        yield (
            "Left and right blows have the same polarity, so the right-hand ones were taken as "
            "saved inverted. If they were not, the wave picked is not a shear wave."
        )
    if measured.ends_lag_s:
        yield (
            f"The ends of the beam give unlike pulses, {abs(measured.ends_lag_s) * 1e3:.1f} ms "
            "apart, and the S picks allow for it. Check that the beam is evenly loaded."
        )


def _beam_moves(moves_m: Sequence[float], marks_m: Sequence[float]) -> Iterator[str]:
    marked = {at: min((z for z in moves_m if z > at - 1e-3), default=None) for at in marks_m}
    for depth_m in moves_m:
        if depth_m in marked.values():
            yield f"The beam was moved before the blows at {depth_m:g} m. The S picks allow for it."
        else:
            yield (
                f"The S wavelet changes for good at {depth_m:g} m, as when the beam is moved, and "
                "the picks allow for it. Check the field notes, and mark any other move."
            )
    for mark_m in (at for at, depth_m in marked.items() if depth_m is None):
        yield (
            f"The beam is marked as moved at {mark_m:g} m, but there are no S picks on both sides "
            "of that depth. Check the mark."
        )
