"""From repeated taps to one dispersion curve: phase, coherence, unwrapping and masks.

The test is that of Kalinski & Stokoe. The limits below are working values, and not the paper's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import fft

from downhole.arrays import Floats, Mask
from downhole.model.blow import Blow
from downhole.picking.stacks.verdict import check_tap
from downhole.signal.attributes import taper
from downhole.signal.series import MAD_TO_SIGMA, Series

LEAST_COHERENCE = 0.9
# A spacing supports from a third of a wavelength to four: fewer is too little phase, and more
# has lost the mode to damping. The near field fills half a wavelength from the source.
CYCLES = (1 / 3, 4.0)
NEAR_FIELD_WAVELENGTHS = 0.5
HIGHEST_SHARE = 1 / 4  # of the sample rate: about where the converter's filter is 3 dB down
LEAST_RUN = 4  # frequencies in a row; fewer are coherent by chance
BRANCH_JUMP = 0.25  # in log velocity: beyond it lies another wave, such as the one in the air
BINS_PER_DECADE = 28
MOST_RECEIVERS = 96


@dataclass(frozen=True, eq=False)
class Curve:
    """A dispersion curve, from the shortest wave to the longest.

    Attributes
    ----------
    wavelength_m : array, shape (points,)
        In metres.
    velocity_mps : array, shape (points,)
        The phase velocity, in metres per second.
    scatter_mps : array or None
        Its scatter among the pairs of receivers, if it was measured.
    pairs : array or None
        The number of pairs that gave each point.

    Examples
    --------
    >>> Curve(np.array([0.05, 0.1]), np.array([150.0, 180.0])).frequency_hz.tolist()
    [3000.0, 1800.0]
    """

    wavelength_m: Floats
    velocity_mps: Floats
    scatter_mps: Floats | None = None
    pairs: Floats | None = None

    @property
    def frequency_hz(self) -> Floats:
        """The frequency of each point, in hertz."""
        return self.velocity_mps / self.wavelength_m


@dataclass(frozen=True, eq=False)
class Pair:
    """Two receivers on one side of a source."""

    near_m: float
    spacing_m: float
    frequency_hz: Floats
    phase_rad: Floats  # by which the far one lags, wrapped
    coherence: Floats


def receiver_pairs(taps: Sequence[Blow]) -> list[Pair]:
    """Every pair of every source position that was tapped twice or more."""
    by_source: dict[tuple[float, ...], list[Blow]] = {}
    for tap in taps:
        if tap.source_depth_m is not None and check_tap(tap).usable:
            layout = tap.source_depth_m, *(trace.depth_m for trace in tap.traces)
            by_source.setdefault(layout, []).append(tap)
    return [pair for each in by_source.values() if len(each) > 1 for pair in _pairs(each)]


def _pairs(taps: Sequence[Blow]) -> Iterator[Pair]:
    first = taps[0].traces[0]
    times_s = first.times_s[first.times_s >= -0.02 * first.times_s[-1]]
    if len(times_s) < 8 * LEAST_RUN:
        return
    traces = [tap.traces[:MOST_RECEIVERS] for tap in taps]
    records = np.array(
        [
            [Series(t.values - np.mean(t.values), t.rate_hz, t.start_s).at(times_s) for t in each]
            for each in traces
        ]
    )
    hz = fft.rfftfreq(len(times_s), 1 / first.rate_hz)
    band = (hz > 0) & (hz <= HIGHEST_SHARE * first.rate_hz)
    spectra = fft.rfft(records * taper(len(times_s), 0.01, 0.2))[:, :, band]
    power = np.mean(np.abs(spectra) ** 2, axis=0) + 1e-150
    places_m = [trace.depth_m - (taps[0].source_depth_m or 0.0) for trace in traces[0]]
    for near, far in combinations(np.argsort(np.abs(places_m)), 2):
        if places_m[near] * places_m[far] > 0 and places_m[near] != places_m[far]:
            cross = np.mean(spectra[:, near] * np.conj(spectra[:, far]), axis=0)
            coherence = np.abs(cross) ** 2 / (power[near] * power[far])
            spacing_m = abs(places_m[far] - places_m[near])
            yield Pair(abs(places_m[near]), spacing_m, hz[band], np.angle(cross), coherence)


def composite_curve(pairs: Sequence[Pair]) -> Curve:
    """The median over the pairs in each band of frequency.

    Close pairs are unwrapped first. They have few cycles to lose count of, and the curve so far
    then counts the cycles of the wider ones.
    """
    found: dict[int, list[tuple[float, float]]] = {}
    for pair in sorted(pairs, key=lambda pair: (round(pair.spacing_m, 6), pair.near_m)):
        cycles = _unwrapped(pair, _medians(found)) / (2 * np.pi)
        with np.errstate(invalid="ignore"):
            kept = (cycles >= CYCLES[0]) & (cycles <= CYCLES[1])
            kept &= pair.near_m * cycles >= NEAR_FIELD_WAVELENGTHS * pair.spacing_m
        hz = pair.frequency_hz[kept]
        velocity = hz * pair.spacing_m / cycles[kept]
        bins = np.round(BINS_PER_DECADE * np.log10(hz)).astype(int)
        for number in np.unique(bins).tolist():
            point = float(hz[bins == number].mean()), float(velocity[bins == number].mean())
            found.setdefault(number, []).append(point)
    hz, velocity = _medians(found)
    points = [np.array(found[number])[:, 1] for number in sorted(found)]
    scatter = np.array(
        [MAD_TO_SIGMA * np.median(np.abs(each - np.median(each))) for each in points]
    )
    count = np.array([len(each) for each in points], dtype=np.float64)
    # With many pairs about, a band that one or two reach is more likely their mistake.
    order = np.flatnonzero(count >= 0.1 * count.max(initial=0))[::-1]
    breaks = np.flatnonzero(np.abs(np.diff(np.log(velocity[order]))) > BRANCH_JUMP) + 1
    order = max(np.split(order, breaks), key=lambda branch: count[branch].sum())
    return Curve((velocity / hz)[order], velocity[order], scatter[order], count[order])


def _medians(found: dict[int, list[tuple[float, float]]]) -> Floats:
    """Rows of frequency and velocity."""
    return np.array([np.median(found[number], axis=0) for number in sorted(found)]).reshape(-1, 2).T


def _unwrapped(pair: Pair, guide: Floats) -> Floats:
    """The whole phase in each coherent run, and NaN between them."""
    phase = np.full(len(pair.phase_rad), np.nan)
    for run in _runs(pair.coherence >= LEAST_COHERENCE):
        hz, local = pair.frequency_hz[run], np.unwrap(pair.phase_rad[run])
        guided = (hz >= guide[0, 0]) & (hz <= guide[0, -1]) if guide.size else hz < 0
        if guided.any():
            expected = 2 * np.pi * hz * pair.spacing_m / np.interp(hz, *guide)
            weights = guided / expected**2  # the count is surest where the cycles are fewest
            missing = np.average(expected - local, weights=weights)
        else:  # phase grows from nothing at zero frequency, nearly in proportion
            start = slice(max(LEAST_RUN, int(np.searchsorted(hz, 2 * hz[0]))))
            if hz[start][-1] < 1.3 * hz[0]:
                continue
            missing = -np.polyfit(hz[start], local[start], 1)[1]
        phase[run] = local + 2 * np.pi * round(missing / (2 * np.pi))
    return phase


def _runs(good: Mask) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], good, [0]]))).reshape(-1, 2)
    return [slice(start, stop) for start, stop in edges if stop - start >= LEAST_RUN]
