"""The best path down the hole through the records' events, by dynamic programming (Viterbi).

A path gains for each record that it explains and for neighbours of the same shape. It loses where
its moveout bends. It may start and end anywhere and pass over any records, so no few of them can
lead it astray. Scores are log-likelihoods.
"""

from typing import NamedTuple

import numpy as np

from downhole.arrays import Floats, Indices

NEAR_RECORDS = 4  # a step may come from any event in so many records above
FAR_RECORDS = 36  # and from the best event in each of these
TRIGGER_SCATTER_S = 0.0007
CREST_ERROR_PERIODS = 0.04
SLOWNESS_CHANGE = 0.2  # usual between neighbouring intervals; the tails below allow a boundary
FIRST_CHANGE = 0.6  # at a path's start, from the source's line: a wave may have set out late
TAIL_FREEDOM = 3.0  # of Student's t
MEMORY_M = 0.5  # a shorter step says little of the slowness
SLOWEST_MPS = 25.0
SHAPE_CHANGE = 0.06  # share of a wavelet's energy that changes between depths with no noise at all
SHAPE_FREEDOM = 3.0  # independent values in an event's shape
TOO_FAST = 3.0  # what a record loses, where the path has come there faster than the wave can
CHANCE = 1.0  # what the best of many unrelated shapes gains


class EventPath(NamedTuple):
    records: Indices
    events: Indices
    gains: Floats  # what each record adds to the score


def moveout_cost(misfit: Floats) -> Floats:
    """For a time that is so many times its scatter from what was expected."""
    return np.asarray((TAIL_FREEDOM + 1) / 2 * np.log1p(misfit**2 / TAIL_FREEDOM))


def shape_gain(correlation: Floats, freedom: float) -> Floats:
    return np.asarray(-freedom / 2 * np.log(1 - (1 - SHAPE_CHANGE) * correlation**2))


def best_paths(
    distances_m: Floats | None,
    periods_s: Floats,
    times_s: Floats,
    gains: Floats,
    shapes: Floats,
    change: float = SLOWNESS_CHANGE,
    fastest_mps: float = np.inf,
) -> list[EventPath]:
    """One for each band. The arrays' axes are band, record and event; `shapes` has one more.

    An empty place has a gain of minus infinity. With no distances, any moveout is as good as any
    other, as it is between holes.
    """
    bands, count, width = times_s.shape
    at_m = np.zeros(count) if distances_m is None else distances_m
    period_s, every = periods_s[:, None, None], np.arange(bands)
    # What a step needs of the event that it comes from: score, time, slowness, distance, how
    # much that slowness may change, and shape.
    state = np.zeros((bands, count, width, 5 + shapes.shape[-1]), dtype=np.float32)
    state[..., 0], state[..., 1], state[..., 5:] = gains, times_s, shapes
    state[..., 2] = np.maximum(times_s - period_s / 2, times_s / 3) / np.maximum(at_m, 0.1)[:, None]
    state[..., 3], state[..., 4] = at_m[:, None], max(change, FIRST_CHANGE)
    leaders = np.zeros((bands, count, state.shape[-1]), dtype=np.float32)
    leading = np.zeros((bands, count), dtype=np.intp)
    sources = np.full((bands, count, width), -1)
    slack_s2 = (TRIGGER_SCATTER_S**2 + (CREST_ERROR_PERIODS * period_s) ** 2).astype(np.float32)
    for here in range(count):
        if here:
            near, far = max(here - NEAR_RECORDS, 0), max(here - NEAR_RECORDS - FAR_RECORDS, 0)
            recent = state[:, near:here].reshape(bands, -1, state.shape[-1])
            above = np.concatenate([leaders[:, far:near], recent], axis=1)
            score, time_s, slowness, from_m, loose = (above[:, None, :, e] for e in range(5))
            own = state[:, here]
            correlation = np.maximum(own[..., 5:] @ above[..., 5:].transpose(0, 2, 1), 0)
            total = score + shape_gain(correlation, SHAPE_FREEDOM) - CHANCE
            step_m, delay_s = np.abs(float(at_m[here]) - from_m), own[..., 1:2] - time_s
            if distances_m is not None:
                scatter_s = np.sqrt(slack_s2 + (loose * slowness * step_m) ** 2)
                total -= moveout_cost((delay_s - slowness * step_m) / scatter_s)
                # Of many events, one fits a loose prediction by chance.
                total -= np.log1p(scatter_s / (period_s / 8).astype(np.float32))
                total -= np.float32(TOO_FAST) * (slowness < 1 / fastest_mps)
            best = total.argmax(axis=2)
            chosen = every[:, None], np.arange(width), best
            is_step, origin = total[chosen] > 0, above[every[:, None], best]
            own[..., 0] += np.maximum(total[chosen], 0)
            memory_m = np.where(origin[..., 4] > change + 1e-6, MEMORY_M / 10, MEMORY_M)
            carried = origin[..., 2] * memory_m + delay_s[chosen]
            carried /= memory_m + np.abs(at_m[here] - origin[..., 3])
            own[..., 4] = np.where(is_step, change, own[..., 4])
            own[..., 2] = np.clip(np.where(is_step, carried, own[..., 2]), 0, 1 / SLOWEST_MPS)
            from_far = leading[every[:, None], np.minimum(far + best, here - 1)]
            source = np.where(best < near - far, from_far, near * width + best - (near - far))
            sources[:, here] = np.where(is_step, source, -1)
        first = state[:, here, :, 0].argmax(axis=1)
        leaders[:, here], leading[:, here] = state[every, here, first], here * width + first
    return [_traced(state[b, ..., 0].ravel(), sources[b].ravel(), width) for b in range(bands)]


def _traced(scores: Floats, sources: Indices, width: int) -> EventPath:
    places, place = [], int(scores.argmax())
    while place >= 0 and np.isfinite(scores[place]):
        places.append(place)
        place = int(sources[place])
    along = np.array(places[::-1], dtype=np.intp)
    return EventPath(along // width, along % width, np.diff(scores[along], prepend=0.0))
