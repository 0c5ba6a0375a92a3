"""From measurements on stacks to one pick a depth."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from downhole.model.pick import Pick, Wave
from downhole.notices.catalogue import picking as notices
from downhole.picking import pick_checks
from downhole.picking.stacks.conditioning import Receiver
from downhole.picking.stacks.measurement import Measurement
from downhole.velocity.triggers import solve_triggers


def merge(
    wave: Wave, measurements: Sequence[Measurement], scatter_s: float
) -> tuple[list[Pick], list[Pick]]:
    """One pick a receiver depth; and, if a blow reached several receivers, one a stack too."""
    timed = [each for each in measurements if each.time_s is not None]
    receivers = {r: i for i, r in enumerate(sorted({each.stack.receiver for each in timed}))}
    lags = {each.stack.position_m: each.stack.lags_s for each in timed}
    positions = {position_m: i for i, position_m in enumerate(lags)}
    solved: dict[Receiver, tuple[float, float]] = {}
    if timed:
        times_s, sigmas_s, _ = solve_triggers(
            np.array([receivers[each.stack.receiver] for each in timed]),
            np.array([positions[each.stack.position_m] for each in timed]),
            np.array([each.time_s for each in timed]),
            np.array([each.sigma_s for each in timed]),
            np.array([max(scatter_s, np.std(each)) / np.sqrt(len(each)) for each in lags.values()]),
        )
        solved = {r: (float(times_s[i]), float(sigmas_s[i])) for r, i in receivers.items()}
    grouped: dict[Receiver, list[Measurement]] = {}
    for each in measurements:
        grouped.setdefault(each.stack.receiver, []).append(each)
    picks = [_merged(wave, group, solved.get(receiver)) for receiver, group in grouped.items()]
    is_array = len(timed) > len(positions)
    return picks, [pick_of(wave, each) for each in timed if is_array]


def pick_of(wave: Wave, found: Measurement) -> Pick:
    return Pick(
        wave,
        found.stack.receiver.depth_m,
        found.time_s,
        found.sigma_s or None,
        flags=(*found.stack.flags, *found.flags),
        blow=f"{found.stack.position_m:g} m",
        feature_s=found.feature_s,
        offset_m=found.stack.receiver.offset_m,
        period_s=found.period_s or None,
        beam_moves=found.beam_moves,
    )


def _merged(wave: Wave, group: Sequence[Measurement], solved: tuple[float, float] | None) -> Pick:
    best = min(group, key=lambda each: (each.time_s is None, each.sigma_s))
    flags = dict.fromkeys([*(flag for each in group for flag in each.stack.flags), *best.flags])
    pick = replace(pick_of(wave, best), flags=tuple(flags), blow=None)
    if solved is None or pick.time_s is None or pick.feature_s is None:
        return pick
    time_s, sigma_s = solved
    feature_s = pick.feature_s + time_s - pick.time_s
    return replace(pick, time_s=time_s, sigma_s=sigma_s, feature_s=feature_s)


def flag_strays(picks: Sequence[Pick]) -> list[Pick]:
    """The picks, with those that stray from their neighbours flagged."""
    timed = [each for each in picks if each.time_s]
    is_astray = pick_checks.out_of_line(
        np.array([math.hypot(each.depth_m, each.offset_m or 0.0) for each in timed]),
        np.array([each.time_s for each in timed]),
        np.array([max((e.period_s or 0.0) / 5, 3 * (e.sigma_s or 0.0)) for e in timed]),
    )
    strays, flag = set(compress(timed, is_astray)), notices.OUT_OF_LINE()
    return [replace(each, flags=(*each.flags, flag)) if each in strays else each for each in picks]
