"""The ground's response at each row of the records, computed on all cores."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

import numpy as np

from downhole.arrays import Complexes, Floats
from downhole_host.waveform.belief import Block, Part
from downhole_host.waveform.field import Field, Ground, greatest_wavenumber, wavenumber_path

# Frequencies are taken a few at a time, which bounds the memory and shares out the work.
CHUNK_VALUES = 20_000  # layers × frequencies × wavenumbers
SPARE = 1.25  # the path serves ground this much slower, and a beam this much farther, than at first
OFFSET_SIGMA_M = 0.02  # a tape's reading, to a beam that has a width
STATED_LENGTH_SIGMA = 0.1  # in the log: a beam does not bear evenly on the ground
USUAL_LENGTH_M, UNSTATED_LENGTH_SIGMA = 1.2, 0.8
SHORTEST_M, LONGEST_M = 0.02, 4.0  # unless a longer beam is stated
NUDGE = 1e-4

T = TypeVar("T")


class Response:
    """Its own unknowns are the offset's error in metres, and the log of the beam's length."""

    def __init__(
        self,
        start: Ground,
        depths_m: Floats,
        offsets_m: Floats,
        beam_length_m: float | None,
        omega: Complexes,
        pool: Executor,
    ) -> None:
        self.nodes = np.abs(depths_m[:, None] - start.tops_m).argmin(axis=1)
        places, self.places = np.unique([self.nodes, offsets_m], axis=1, return_inverse=True)
        self._depths_m, self._offsets_m = start.tops_m[places[0].astype(np.intp)], places[1]
        self._pool = pool
        stated = beam_length_m is not None
        length_m = USUAL_LENGTH_M if beam_length_m is None else max(beam_length_m, SHORTEST_M)
        self._longest_m = max(LONGEST_M, SPARE * length_m)
        self.start = np.array([0.0, np.log(length_m)])
        length_sigma = STATED_LENGTH_SIGMA if stated else UNSTATED_LENGTH_SIGMA
        self.blocks = [
            Block(self.start[:1], [Part(np.eye(1), OFFSET_SIGMA_M, firmness=2)]),
            Block(self.start[1:], [Part(np.eye(1), length_sigma)]),
        ]
        self._plan(start, omega, length_m if stated else 2 * length_m)
        # A receiver a little off its boundary hears the same wave a little later.
        late_s = (depths_m - start.tops_m[self.nodes]) / start.vs_mps[self.nodes]
        late_s *= depths_m / np.hypot(depths_m, offsets_m)
        self._factors = np.exp(-1j * omega * late_s[:, None])
        self._factors /= np.median(np.abs(self.spectra(start, self.start)))

    def _plan(self, start: Ground, omega: Complexes, length_m: float) -> None:
        """One path serves all frequencies, and the lower ones need less of it."""
        first_m, last_m = self._depths_m[[0, -1]]
        self._reach_m = max(float(np.hypot(self._offsets_m.max(), length_m / 2)), first_m)

        def greatest(omega: Complexes) -> float:
            return greatest_wavenumber(start, first_m, SPARE * omega[-1].real / (2 * np.pi))

        self._path = wavenumber_path(greatest(omega), self._reach_m, last_m)
        pairs = -(-len(omega) * len(start.tops_m) * len(self._path.k) // (2 * CHUNK_VALUES))
        self._chunks = [
            (each, int(np.searchsorted(self._path.k.real, greatest(each))) + 1)
            for each in np.array_split(omega, min(2 * pairs, len(omega)))
        ]

    def bounded(self, beam: Floats) -> Floats:
        least = -self._offsets_m.min() / 2, np.log(SHORTEST_M / 2)
        return np.clip(beam, least, (self._reach_m, np.log(self._longest_m)))

    def spectra(self, ground: Ground, beam: Floats) -> Complexes:
        """By row and frequency, scaled so that they are about one."""
        weights, cut = self._weights(beam), ground.cut_at(self._depths_m)
        nodes = np.searchsorted(cut.tops_m, self._depths_m)
        parts = self._each(cut, lambda field, n: field.displacement(nodes, weights[..., :n]))
        return np.asarray(np.hstack(parts)[self.places] * self._factors)

    def relative_changes(self, ground: Ground, beam: Floats) -> tuple[Complexes, Complexes]:
        """The derivatives of the spectra's logs, for each place (`places` gives each row's).

        Those by the ground are by property, layer and frequency; then come those by the beam.
        """
        weights = np.array([self._weights(beam + each) for each in NUDGE * np.eye(3, 2, -1)])
        cut = ground.cut_at(self._depths_m)
        nodes, firsts = (np.searchsorted(cut.tops_m, z) for z in (self._depths_m, ground.tops_m))

        def changes(field: Field, n: int) -> tuple[Complexes, Complexes]:
            here, *nudged = (field.displacement(nodes, each[..., :n]) for each in weights)
            by_cut = (field.derivatives(nodes, weights[0, ..., :n]) / here).astype(np.complex64)
            by_ground = np.add.reduceat(by_cut, firsts, axis=1)
            by_ground[-1] = by_cut[-1, firsts]  # a layer's top is that of its first part
            return by_ground, (np.array(nudged) / here - 1) / NUDGE

        by_ground, by_beam = zip(*self._each(cut, changes), strict=True)
        return np.moveaxis(np.concatenate(by_ground, -1), 2, 0), np.dstack(by_beam).swapaxes(0, 1)

    def _weights(self, beam: Floats) -> Complexes:
        return self._path.weights(self._offsets_m + beam[0], float(np.exp(beam[1])))

    def _each(self, ground: Ground, work: Callable[[Field, int], T]) -> list[T]:
        """`work` is given the field of some frequencies, and how many wavenumbers it has."""

        def run(chunk: tuple[Complexes, int]) -> T:
            omega, count = chunk
            return work(Field(ground, self._path.k[:count], omega), count)

        return list(self._pool.map(run, self._chunks))
