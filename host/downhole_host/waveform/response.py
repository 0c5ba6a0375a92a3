"""The ground's response at each row of the records, computed on all cores.

The priors were chosen by trial, on computed records of flat and uneven ground.
"""

from concurrent.futures import Executor

import numpy as np

from downhole.arrays import Complexes, Floats, Indices, Samples
from downhole.velocity.rays import ray_lengths_m
from downhole_host.waveform.field import (
    PROPERTIES,
    REFERENCE_HZ,
    ElasticGround,
    Field,
    greatest_wavenumber,
    wavenumber_path,
)
from downhole_host.waveform.patches import SPARE, Patch, cut_patches
from downhole_host.waveform.prior import PriorBlock, PriorTerm

OFFSET_SIGMA_M = 0.02  # a tape's reading, to a beam that has a width
STATED_LENGTH_SIGMA = 0.1  # in the log: a beam does not bear evenly on the ground
USUAL_LENGTH_M, UNSTATED_LENGTH_SIGMA = 1.0, 0.8
SHORTEST_M, LONGEST_M = 0.02, 4.0  # unless a longer beam is stated
TILT_SIGMA, MOST_TILT = 0.015, 0.1  # radians away from the beam; a wider prior fits other things
ANISOTROPY_SIGMA, MOST_ANISOTROPY = 0.06, 0.4  # in the log; clays reach 0.2
# Damping need not be the same at all frequencies. These are its slope and its curvature against
# log frequency, as shares of itself. A single relaxation has 0.3 and 0.4 near its peak.
DAMPING_LAW_SIGMA = 0.3
OFFSET, LENGTH, ANISOTROPY, TILT = range(4)  # from the tilt on, each acts as a filter
NUDGE = 1e-4


class Response:
    """Its own unknowns belong to the whole sounding, and not to a layer.

    They are the offset's error in metres, the log of the beam's length, the log of the anisotropy,
    the hole's tilt, and two that shape damping against frequency.
    """

    def __init__(
        self,
        start: ElasticGround,
        depths_m: Floats,
        offsets_m: Floats,
        beam_length_m: float | None,
        omega: Complexes,
        pool: Executor,
    ) -> None:
        self.nodes = np.abs(depths_m[:, None] - start.tops_m).argmin(axis=1)
        places, self.places = np.unique([self.nodes, offsets_m], axis=1, return_inverse=True)
        self._depths_m, self._offsets_m = start.tops_m[places[0].astype(np.intp)], places[1]
        self._omega, self._pool = omega, pool
        stated = beam_length_m is not None
        length_m = USUAL_LENGTH_M if beam_length_m is None else max(beam_length_m, SHORTEST_M)
        self._longest_m = max(LONGEST_M, SPARE * length_m)
        self.start = np.array([0.0, np.log(length_m), 0.0, 0.0, 0.0, 0.0])
        length_sigma = STATED_LENGTH_SIGMA if stated else UNSTATED_LENGTH_SIGMA
        sigmas = [length_sigma, ANISOTROPY_SIGMA, TILT_SIGMA, DAMPING_LAW_SIGMA, DAMPING_LAW_SIGMA]
        self.blocks = [
            PriorBlock(self.start[:1], [PriorTerm(np.eye(1), OFFSET_SIGMA_M, dof=2)]),
            PriorBlock(self.start[1:], [PriorTerm(np.diag(sigmas), 1.0)]),
        ]
        self._filters = np.concatenate([self._tilt(start), self._damping_law(start)], axis=1)
        self._plan(start, length_m if stated else 2 * length_m)
        # A receiver a little off its boundary hears the same wave a little later.
        late_s = (depths_m - start.tops_m[self.nodes]) / start.vs_mps[self.nodes]
        late_s *= depths_m / np.hypot(depths_m, offsets_m)
        self._factors = np.exp(-1j * omega * late_s[:, None])
        self._factors /= np.median(np.abs(self.spectra(start, self.start)))

    def _plan(self, start: ElasticGround, length_m: float) -> None:
        first_m, last_m = self._depths_m[[0, -1]]
        self._farthest_m = max(float(np.hypot(self._offsets_m.max(), length_m / 2)), first_m)
        greatest = greatest_wavenumber(start, first_m, SPARE * self._omega[-1].real / (2 * np.pi))
        self._path = wavenumber_path(greatest, self._farthest_m, last_m)
        self._patches = cut_patches(start, self._path, self._omega, first_m)

    def _tilt(self, start: ElasticGround) -> Complexes:
        """A receiver that has drifted away hears the wave later, by its horizontal slowness."""
        bottoms_m, slowness = np.append(start.tops_m[1:], np.inf), 1 / start.vs_mps
        near_s, far_s = (
            ray_lengths_m(bottoms_m, slowness, self._depths_m, offsets_m) @ slowness
            for offsets_m in (self._offsets_m, self._offsets_m + TILT_SIGMA * self._depths_m)
        )
        return np.asarray(-1j * self._omega * ((far_s - near_s) / TILT_SIGMA)[:, None, None])

    def _damping_law(self, start: ElasticGround) -> Complexes:
        """The change in the log spectrum, by place, unknown and frequency.

        Constant damping makes slowness linear in L = log(iω/ω₀). The next two powers of L are as
        causal, and are written so as to leave the velocity and the damping at ω₀ alone.
        """
        losses_s = np.diff(start.tops_m) * (start.damping / start.vs_mps)[:-1]
        loss_s = np.interp(self._depths_m, start.tops_m[1:], np.cumsum(losses_s))
        loss_s *= np.hypot(1.0, self._offsets_m / self._depths_m)
        log = np.log(1j * self._omega / (2 * np.pi * REFERENCE_HZ))
        slope = (log**2 + np.pi**2 / 4) / np.pi
        shapes = 1j * self._omega * np.array([slope, slope * log / 1.5])
        return np.asarray(loss_s[:, None, None] * shapes)

    def bounded(self, beam: Floats) -> Floats:
        least = -self._offsets_m.min() / 2, np.log(SHORTEST_M / 2)
        most = self._farthest_m, np.log(self._longest_m)
        either_way = np.array([MOST_ANISOTROPY, MOST_TILT, 1.0, 1.0])
        return np.clip(beam, [*least, *-either_way], [*most, *either_way])

    def spectra(self, ground: ElasticGround, beam: Floats) -> Complexes:
        """By row and frequency, scaled so that they are about one."""
        weights, cut = self._weights(beam), ground.cut_at(self._depths_m)

        def work(patch: Patch) -> Complexes:
            field, nodes = self._field(cut, patch)
            return field.displacement(nodes, patch.weights(weights[:, : len(nodes)]))

        total = np.zeros((len(self._depths_m), len(self._omega)), complex)
        for patch, part in zip(self._patches, self._pool.map(work, self._patches), strict=True):
            total[: len(part), patch.frequencies] += part
        total *= np.exp(beam[TILT:] @ self._filters)
        return np.asarray(total[self.places] * self._factors)

    def relative_changes(self, ground: ElasticGround, beam: Floats) -> tuple[Complexes, Complexes]:
        """The derivatives of the spectra's logs, for each place (`places` gives each row's).

        Those by the ground are by property, layer and frequency; then come those by the beam.
        """
        weights = np.array([self._weights(beam + each) for each in NUDGE * np.eye(4, 6, -1)])
        cut = ground.cut_at(self._depths_m)
        firsts = np.searchsorted(cut.tops_m, ground.tops_m)

        def work(patch: Patch) -> tuple[Complexes, Complexes]:
            field, nodes = self._field(cut, patch)
            own = patch.weights(weights[:, :, : len(nodes)])
            by_cut = field.derivatives(nodes, own[0])
            inside = firsts[firsts < by_cut.shape[1]]
            by_ground = np.add.reduceat(by_cut, inside, axis=1)
            by_ground[-1] = by_cut[-1, inside]  # a layer's top is that of its first part
            moved = np.array([field.displacement(nodes, each) for each in own])
            return np.moveaxis(by_ground, 2, 0), moved.swapaxes(0, 1)

        places, count = len(self._depths_m), len(self._omega)
        by_ground: Samples = np.zeros((places, PROPERTIES, len(firsts), count), np.complex64)
        moved = np.zeros((places, len(weights), count), complex)
        for patch, (part, own) in zip(
            self._patches, self._pool.map(work, self._patches), strict=True
        ):
            by_ground[: len(part), :, : part.shape[2], patch.frequencies] += part
            moved[: len(own), :, patch.frequencies] += own
        by_ground *= (1 / moved[:, None, :1]).astype(np.complex64)
        by_layout = (moved[:, 1:] / moved[:, :1] - 1) / NUDGE
        return by_ground, np.concatenate([by_layout, self._filters], axis=1)

    def _weights(self, beam: Floats) -> Complexes:
        offsets_m = self._offsets_m + beam[OFFSET]
        return self._path.weights(offsets_m, *np.exp(beam[[LENGTH, ANISOTROPY]]))

    def _field(self, cut: ElasticGround, patch: Patch) -> tuple[Field, Indices]:
        """In the layers that the patch reaches, and the nodes of the receivers among them."""
        depths_m = self._depths_m[self._depths_m <= patch.depth_m]
        k, omega = self._path.k[patch.wavenumbers], self._omega[patch.frequencies]
        return Field(cut.down_to(patch.depth_m), k, omega), np.searchsorted(cut.tops_m, depths_m)
