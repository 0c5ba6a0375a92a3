"""Which of a hole's coherent waves is the S wave, and which the P wave.

Each wave has a merit: the share of the records that it explains, its size beside the others, and a
factor for each thing that speaks against it. The factors are judgements, like a naive Bayes
classifier's odds, and were checked on the simulator's random disturbances.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats
from downhole.model.profile import FASTEST_MPS
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.waves.scan import CoherentWave
from downhole.signal.lines import robust_line
from downhole.signal.series import Series

KEEPS_SIGN = 0.2  # it does not reverse between left and right blows
LIKE_P = 0.15  # it keeps time with the vertical blow's P wave
AS_FAST_AS_WATER = 0.3
ECHO = 0.3  # it set out after another wave: it is a second blow, a tail or an echo
OUTRUNS = 0.5  # a slower wave that could be the S wave comes behind it
NO_MOVEOUT = 0.02  # it is at every depth at once, so it came by wire

SIZE_POWER = 0.4
SLOWEST_WET_MPS = 1400.0  # P in saturated soil, and a wave in the rods, are at least this fast
LEAST_VP_OVER_VS = 1.3  # √2 for a Poisson's ratio of zero, less the picks' error
SLOWEST_P_MPS = 250.0  # a slower wave on both kinds of blow is more likely the S wave
STRAIGHT_PERIODS, STRAIGHT_S = 0.015, 0.0003
COMPANION_SIZE = 0.25  # a wave that is fainter than this beside another says nothing of it
COMPANION_RECORDS = 0.7  # nor does one that explains fewer records
LEAST_DEPTHS = 3  # fewer show no speed
SEPARATE_PERIODS = 2.0
RIVAL_MERIT = 0.7
CLOSE_RIVAL_MERIT = 0.85
TUBE_MPS = (150.0, 1550.0)  # from soft soil behind thin casing up to the speed of sound in water
TUBE_GAIN = 0.65  # the power of the distance by which it gains on a body wave


@dataclass(frozen=True)
class Choice:
    wave: CoherentWave
    rival: CoherentWave | None = None  # another wave that is nearly as likely
    is_close: bool = False  # and so nearly that every pick is in doubt
    against: Notice | None = None  # what speaks strongly against the wave itself


def shear_wave(
    waves: Sequence[CoherentWave], p_times_s: Mapping[float, float], moveout: bool = True
) -> Choice | None:
    """`p_times_s` are by depth, where the vertical blows are clear."""
    if not waves:
        return None
    against = {each: _against(each, p_times_s, moveout) for each in waves}
    fast = [e for e in waves if moveout and _has_speed(e) and e.slowness * SLOWEST_WET_MPS < 1]
    odds = {each: against[each][0] * (AS_FAST_AS_WATER if each in fast else 1.0) for each in waves}
    most = max(each.explained for each in waves) + 1e-9
    # A wave's size counts only beside those that could be the S wave.
    largest = np.zeros(max(each.indices[-1] for each in waves) + 1)
    likely = [each for each in waves if odds[each] == max(odds.values())]
    for each in likely:
        largest[each.indices] = np.maximum(largest[each.indices], each.sizes)
    qualities, besides = {}, {}
    for each in waves:
        shares = each.sizes / np.maximum(largest[each.indices], each.sizes)
        qualities[each] = odds[each] * float(np.mean(shares**SIZE_POWER))
        besides[each] = min(_beside(each, other) for other in likely) if moveout else 1.0

    def merit(wave: CoherentWave) -> float:
        return (max(wave.explained, 1e-3) / most) ** 2 * qualities[wave] * besides[wave]

    def rivalry(wave: CoherentWave) -> float:
        """It is not blamed for where it lies under the best. Nor is a wave that may be P passed
        over in silence."""
        apart = np.abs(best.behind_s(wave)) > SEPARATE_PERIODS * max(best.period_s, wave.period_s)
        share = min(wave.explained / max(float(apart.sum()), most / 2), 1.0)
        return share**2 * qualities[wave] * (ECHO if besides[wave] == ECHO else 1.0)

    best = max(waves, key=merit)
    others = [e for e in waves if moveout and _has_speed(e) and not is_same_wave(e, best)]
    rival = max(others, key=rivalry, default=None)
    if rival is None or rivalry(rival) < RIVAL_MERIT * merit(best):
        return Choice(best, against=against[best][1])
    return Choice(best, rival, merit(rival) > CLOSE_RIVAL_MERIT * merit(best), against[best][1])


def first_wave(waves: Sequence[CoherentWave], moveout: bool = True) -> Choice | None:
    """The P wave: the first that moves through most of the records, in its sharpest band."""
    moving = [each for each in waves if not (moveout and _is_everywhere(each, FASTEST_MPS["p"]))]
    most = max((each.explained for each in moving), default=0.0)
    if not (common := [each for each in moving if each.explained > COMPANION_RECORDS * most]):
        return None
    distances_m = max(common, key=lambda each: each.explained).distances_m
    first = min(common, key=lambda each: np.median(each.times_at(distances_m)))
    same = [each for each in common if is_same_wave(each, first)]
    # An onset is timed by its slope.
    slopes = [np.median(e.sizes_over(first)[1].tolist() or 0.0) / e.period_s for e in same]
    return Choice(same[np.argmax(slopes)])


def tube_wave_mps(waves: Sequence[CoherentWave], picked: CoherentWave) -> float | None:
    """The speed of a wave that keeps its sign, and runs as a tube wave does."""
    for wave in sorted(waves, key=lambda each: -each.explained):
        if (speed_mps := as_tube_mps(wave, picked)) and (reversal(wave) or 0.0) <= 1:
            return speed_mps
    return None


def as_tube_mps(wave: CoherentWave, beside: CoherentWave) -> float | None:
    """Its speed, if that is steady and it gains in size on the other wave with depth."""
    shared, ratios = wave.sizes_over(beside)
    if not _has_speed(wave) or len(ratios) < beside.explained / 2 or is_same_wave(wave, beside):
        return None
    depths_m = np.array([each.receiver.depth_m for each in wave.records])
    slowness, top_s = robust_line(depths_m, wave.times_s)
    bend_s = np.quantile(np.abs(wave.times_s - top_s - slowness * depths_m), 0.75, method="higher")
    is_steady = bend_s < STRAIGHT_PERIODS * wave.period_s + STRAIGHT_S
    gains = power_of_distance(wave.distances_m[shared], ratios) > TUBE_GAIN
    is_tube = is_steady and gains and TUBE_MPS[0] * slowness < 1 < TUBE_MPS[1] * slowness
    return 1 / slowness if is_tube else None


def power_of_distance(distances_m: Floats, sizes: Floats) -> float:
    return robust_line(np.log(np.maximum(distances_m, 0.1)), np.log(sizes))[0]


def is_same_wave(one: CoherentWave, other: CoherentWave) -> bool:
    """In another band, or another crest of it."""
    return bool(np.quantile(np.abs(one.behind_s(other)), 0.7) < max(one.period_s, other.period_s))


def reversal(wave: CoherentWave) -> float | None:
    """Its size in left less right, over that in left plus right. None without such pairs."""
    ratios = [
        _power(each.series, time_s, wave.period_s) / _power(each.common, time_s, wave.period_s)
        for each, time_s in zip(wave.records, wave.times_s.tolist(), strict=True)
        if each.common
    ]
    return float(np.sqrt(np.median(ratios))) if ratios else None


def _power(series: Series, time_s: float, period_s: float) -> float:
    """At the wave's own frequency, since another wave may lie on it."""
    near = slice(series.index(time_s - period_s), series.index(time_s + period_s) + 1)
    cycles = (series.times_s[near] - time_s) / period_s
    wavelet = np.cos(np.pi * cycles / 2) ** 2 * np.exp(2j * np.pi * cycles)
    return float(np.sum(np.abs(series.values[:, near] @ wavelet) ** 2)) / series.rate_hz**2 + 1e-300


def _against(
    wave: CoherentWave, p_times_s: Mapping[float, float], moveout: bool
) -> tuple[float, Notice | None]:
    """The strongest of the reasons to think that it is another wave."""
    if moveout and _is_everywhere(wave, FASTEST_MPS["s"]):
        return NO_MOVEOUT, notices.NO_MOVEOUT()
    if moveout and _keeps_time(wave, p_times_s):
        return LIKE_P, notices.LIKE_P()
    if (reversal(wave) or 1.0) < 0.5:
        return KEEPS_SIGN, notices.KEEPS_SIGN()
    return 1.0, None


def _has_speed(wave: CoherentWave) -> bool:
    return len(set(wave.distances_m)) >= LEAST_DEPTHS


def _is_everywhere(wave: CoherentWave, fastest_mps: float) -> bool:
    """Too fast for any ground. Near the top, refraction alone can make a wave seem so."""
    is_long = np.ptp(wave.distances_m) > wave.records[0].receiver.offset_m
    slowness = min(wave.slowness, robust_line(wave.distances_m, wave.times_s)[0])
    return bool(_has_speed(wave) and is_long and slowness * fastest_mps < 1)


def _keeps_time(wave: CoherentWave, p_times_s: Mapping[float, float]) -> bool:
    """With the vertical blow's P wave, and pace too: in rock, S is less than a cycle behind."""
    rows = [
        (distance_m, time_s, p_s)
        for each, distance_m, time_s in zip(
            wave.records, wave.distances_m, wave.times_s, strict=True
        )
        if (p_s := p_times_s.get(each.receiver.depth_m)) and distance_m > SLOWEST_P_MPS * p_s
    ]
    if len(rows) < max(LEAST_DEPTHS, len(wave.records) / 3):
        return False
    distances_m, times_s, p_s = np.transpose(rows)
    is_with = np.median(times_s - LEAST_VP_OVER_VS * p_s) < wave.period_s
    own, theirs = (robust_line(distances_m, each)[0] for each in (times_s, p_s))
    return bool(is_with and own < LEAST_VP_OVER_VS * theirs)


def _beside(wave: CoherentWave, other: CoherentWave) -> float:
    """What another wave says against this one."""
    if other.explained < COMPANION_RECORDS * wave.explained or not _has_speed(wave):
        return 1.0
    ratios = other.sizes_over(wave)[1]
    if not len(ratios) or np.median(ratios) < COMPANION_SIZE or is_same_wave(wave, other):
        return 1.0
    if np.median(wave.behind_s(other)) > 0:
        return ECHO if _set_out_later(wave, other) else 1.0
    is_slower = other.slowness > LEAST_VP_OVER_VS * wave.slowness
    return OUTRUNS if is_slower and not _set_out_later(other, wave) else 1.0


def _set_out_later(wave: CoherentWave, other: CoherentWave) -> bool:
    """Whether it runs parallel behind the other, or starts later than either's speed explains."""
    least_s, most_s = np.quantile(wave.behind_s(other), [0.1, 0.9])
    if least_s > most_s / LEAST_VP_OVER_VS:
        return True
    top = slice(LEAST_DEPTHS + 1)
    slowness, start_s = robust_line(wave.distances_m[top], wave.times_s[top])
    if start_s < wave.period_s + slowness * wave.distances_m[0] / 2:
        return False
    ratio = max(wave.slowness / max(other.slowness, 1e-9), 1.0)
    late_s = wave.times_s - ratio * other.times_at(wave.distances_m)
    return bool(np.median(late_s[:LEAST_DEPTHS]) > np.sqrt(wave.period_s * other.period_s))
