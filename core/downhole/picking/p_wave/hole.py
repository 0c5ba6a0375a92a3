"""The P wave down a whole hole: behind a rod wave if there is one, and on into the noise."""

from collections.abc import Sequence
from statistics import fmean

from downhole.model.profile import FASTEST_MPS
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.p_wave import faint, rods
from downhole.picking.p_wave.onsets import measure_onsets
from downhole.picking.settings import Window
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.stacking import Stack
from downhole.picking.waves.search import Search

LEAST_BEHIND = 6  # sure picks behind a rod wave; over fewer, what is left of it spoils Vp
LEAST_ONSETS = 1 / 3  # of the records that the wave explains; fewer sure onsets may be noise
GUIDED_PERIODS = (-2.0, 0.5)  # from the crest that the engineer chose, to its onset
SLOWEST_STEEL_MPS = 3000.0  # of jointed rods; a slower wave that stands alone may well be P


def pick_p_wave(
    stacks: Sequence[Stack], search: Search, window: Window, crosshole: bool
) -> tuple[list[Measurement], list[Notice]]:
    """A measurement for each of a hole's stacks, which are in order of depth, and warnings."""
    # A record at the surface tells nothing of what runs down the hole.
    top = 0 if crosshole else sum(each.receiver.depth_m <= 0 for each in stacks)
    found = [measure_onsets([each], [window])[0] for each in stacks[:top]]
    below, said = _picked(stacks[top:], search, window, crosshole) if stacks[top:] else ([], [])
    return [
        each if each.time_s is None or window.holds(each.time_s) else Measurement(each.stack)
        for each in found + below
    ], said


def _picked(
    stacks: Sequence[Stack], search: Search, window: Window, crosshole: bool
) -> tuple[list[Measurement], list[Notice]]:
    windows = [window] * len(stacks)
    wave = search.choice.wave if search.choice else None
    said = []
    if wave and search.is_guided:
        early_s, late_s = (each * wave.period_s for each in GUIDED_PERIODS)
        crests_s = [wave.time_at(each.receiver) for each in stacks]
        windows = [Window("p", max(each + early_s, 0.0), each + late_s) for each in crests_s]
    if crosshole:  # no depth's time says anything of the next one's
        return [measure_onsets([s], [w])[0] for s, w in zip(stacks, windows, strict=True)], []
    if not search.is_guided and (rod_wave := rods.find_rod_wave(stacks)):
        if not rod_wave.is_alone or rod_wave.speed_mps > FASTEST_MPS["p"]:
            return _behind(rod_wave, stacks, windows)
        if rod_wave.speed_mps > SLOWEST_STEEL_MPS:
            return list(map(_hidden, stacks)), [notices.RODS_OR_ROCK(speed_mps=rod_wave.speed_mps)]
        said = [notices.NO_FADING(speed_mps=rod_wave.speed_mps)]
    found = measure_onsets(stacks, windows)
    sure = sum(bool(each.time_s and not each.flags) for each in found)
    inside = fmean(map(window.holds, wave.times_s)) if wave else 0.0
    if wave and sure < LEAST_ONSETS * inside * wave.explained:
        return faint.by_shape(stacks, wave, window), [*said, notices.P_BY_SHAPE()]
    return faint.followed(found), said


def _hidden(stack: Stack) -> Measurement:
    return Measurement(stack, flags=(notices.HIDDEN_BY_RODS(),))


def _behind(
    rod_wave: rods.RodWave, stacks: Sequence[Stack], windows: Sequence[Window]
) -> tuple[list[Measurement], list[Notice]]:
    cleaned = rods.without(rod_wave, stacks)
    floors = [rods.LEFT_PEAK * each.noise for each in cleaned]
    sure: dict[int, Measurement] = {}
    for index, each in enumerate(measure_onsets(cleaned, windows[: len(cleaned)], floors)):
        if each.time_s and not each.flags:
            sure[index] = each
        elif len(sure) >= LEAST_BEHIND:  # past a break, the next sure crest may be a later cycle
            break
    is_wire = rod_wave.speed_mps > FASTEST_MPS["p"]
    what = notices.BY_WIRE() if is_wire else notices.DOWN_RODS(speed_mps=rod_wave.speed_mps)
    if len(sure) < LEAST_BEHIND:
        return list(map(_hidden, stacks)), [notices.RODS_HIDE_P(what=what)]
    shown = enumerate([*cleaned, *stacks[len(cleaned) :]])
    deepest_m = stacks[max(sure)].receiver.depth_m
    return (
        [sure.get(index) or _hidden(each) for index, each in shown],
        [notices.RODS_TAKEN_OFF(what=what, depth_m=deepest_m)],
    )
