"""The P wave down a whole hole: behind a rod wave if there is one, and on into the noise."""

from collections.abc import Sequence

from downhole.picking.p_wave import faint, rods
from downhole.picking.p_wave.onsets import measure_p_wave
from downhole.picking.stacks.stack_time import Measurement
from downhole.picking.stacks.stacking import Stack

LEAST_ONSETS = 4  # fewer sure ones may be noise
LEAST_BEHIND = 6  # sure picks behind a rod wave; over fewer, what is left of it spoils Vp
HIDDEN = "a wave down the rods hides the P wave"
ADVICE = "Check that the rods are free of the rig, and the plate clear of it, before striking."
BY_SHAPE = (
    "No depth shows the P wave's onset above the noise, so the strongest wave that the depths "
    "share was followed. Check on the waterfall that nothing comes before it."
)


def pick_p_wave(stacks: Sequence[Stack]) -> tuple[list[Measurement], list[str]]:
    """A measurement for each of a hole's stacks, which are in order of depth, and warnings."""
    rod_wave = rods.find_rod_wave(stacks)
    if rod_wave and rod_wave.is_alone:
        return [Measurement(each, flags=(HIDDEN,)) for each in stacks], [_rods_or_rock(rod_wave)]
    if rod_wave:
        return _behind(rod_wave, stacks)
    found = measure_p_wave(stacks)
    sure = sum(bool(each.time_s and not each.flags) for each in found)
    if sure < LEAST_ONSETS and (shared := faint.by_shape_alone(stacks)):
        return faint.followed(shared), [BY_SHAPE]
    return faint.followed(found), []


def _rods_or_rock(rod_wave: rods.RodWave) -> str:
    return (
        f"The first wave runs at {rod_wave.speed_mps:.0f} m/s and hardly fades, so it ran down the "
        "rods, unless the ground is rock and the recorder's gain was turned up. The records cannot "
        f"tell which, so no Vp is given. {ADVICE}"
    )


def _behind(rod_wave: rods.RodWave, stacks: Sequence[Stack]) -> tuple[list[Measurement], list[str]]:
    cleaned = rods.without(rod_wave, stacks)
    found = measure_p_wave(cleaned, [rods.LEFT_PEAK * each.noise for each in cleaned])
    sure: dict[int, Measurement] = {}
    for index, each in enumerate(found):
        if each.time_s and not each.flags:
            sure[index] = each
        elif len(sure) >= LEAST_BEHIND:  # past a break, the next sure swing may be a later cycle
            break
    said = f"A wave runs down the rods or the casing at {rod_wave.speed_mps:.0f} m/s, and "
    if len(sure) < LEAST_BEHIND:
        sure, said = {}, said + "hides the P wave, so no Vp is given."
    else:
        deepest_m = stacks[max(sure)].receiver.depth_m
        said += f"was taken off the vertical records. P is picked behind it to {deepest_m:g} m."
    shown = [*cleaned, *stacks[len(cleaned) :]] if sure else stacks
    return (
        [sure.get(index) or Measurement(each, flags=(HIDDEN,)) for index, each in enumerate(shown)],
        [f"{said} {ADVICE}"],
    )
