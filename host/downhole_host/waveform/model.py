"""Ground, beam and source together: from one vector of unknowns to traces and their derivatives."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from downhole.arrays import Complexes, Floats, Indices
from downhole_host.waveform.field import ElasticGround
from downhole_host.waveform.layering import Layering
from downhole_host.waveform.records import Records
from downhole_host.waveform.response import Response
from downhole_host.waveform.source import GAIN, SourceModel

FIRST_RIDGE = 1e-3  # keeps the first wavelet quiet where the records say nothing


@dataclass(frozen=True, eq=False)
class Trial:
    """A value for every unknown, and what they give."""

    unknowns: Floats
    ground: ElasticGround
    passed: Complexes  # by the ground and each row's filter
    spectra: Complexes
    traces: Floats


class Model:
    def __init__(
        self, records: Records, layering: Layering, response: Response, source: SourceModel
    ) -> None:
        self.sampling, self.layering = records.sampling, layering
        self.response, self.source = response, source
        self.blocks = [*layering.blocks, *response.blocks, *source.blocks]
        edges = np.cumsum([0, *(len(block.mean) for block in self.blocks)])
        self.spans = [slice(*each) for each in pairwise(edges)]
        self.mean = np.concatenate([block.mean for block in self.blocks])
        self._edges = np.cumsum([len(layering.start), len(response.start)])
        self.shared_count = int(self._edges[-1]) + source.tap_count  # the rest are each row's own
        self.taps = slice(self._edges[-1], self.shared_count)
        self._row_count = len(records.values)
        self._is_beam_free = False

    @property
    def sideways_variation(self) -> float:
        """The size, in the log, of what the fit has needed that flat layers of Vs do not give."""
        return float(np.hypot(self.source.patchiness, self.layering.side_echoes))

    def parts(self, unknowns: Floats) -> list[Floats]:
        """Those of the layering, the beam and the source."""
        return np.split(unknowns, self._edges)

    def columns(self, row: int) -> Indices:
        """The unknowns that a row depends on."""
        own = np.arange(self.shared_count + row, len(self.mean), self._row_count)
        return np.append(np.arange(self.shared_count), own)

    def trial(self, unknowns: Floats) -> Trial:
        layers, beam, rest = self.parts(unknowns)
        layers, beam = self.layering.bounded(layers), self.response.bounded(beam)
        ground = self.layering.ground(layers)
        passed = self.response.spectra(ground, beam) * self.source.filters(rest)
        return self._trial(np.concatenate([layers, beam, rest]), ground, passed)

    def changed_wavelets(self, trial: Trial, change: Floats) -> Trial:
        unknowns = trial.unknowns.copy()
        unknowns[self.taps] += change
        return self._trial(unknowns, trial.ground, trial.passed)

    def _trial(self, unknowns: Floats, ground: ElasticGround, passed: Complexes) -> Trial:
        spectra = passed * self.source.wavelets(unknowns[self.taps])
        return Trial(unknowns, ground, passed, spectra, self.sampling.samples(spectra))

    def by_taps(self, trial: Trial) -> Floats:
        """The traces are linear in the wavelets' samples. By row, time and sample."""
        spectra = [self.source.taps(row) * each for row, each in enumerate(trial.passed)]
        return self.sampling.samples(np.array(spectra)).transpose(0, 2, 1)

    def first_trial(self, records: Records) -> tuple[Trial, Floats]:
        """The picks' ground and the wavelet that fits it best; and which way up each row is."""
        sampling, source = self.sampling, self.source
        unknowns = self.mean.copy()
        layers, beam, rest = self.parts(unknowns)
        layers[:] = self.layering.start
        response = self.response.spectra(self.layering.ground(layers), beam)
        waves = records.values * records.windows
        sizes = np.linalg.norm(waves, axis=1) + 1e-9
        waves /= sizes[:, None]
        spectra = waves @ np.exp(-1j * sampling.omega.real * sampling.times_s[:, None])
        # With the ground's phase taken off, the rows all hold one wavelet or its negative.
        aligned = spectra * np.exp(-1j * np.angle(response))
        signs = np.copysign(1.0, np.linalg.eigh((aligned @ aligned.conj().T).real)[1][:, -1])
        gains = sizes / (np.linalg.norm(response * spectra, axis=1) + 1e-9)
        gains /= np.median(gains)
        source.amounts(rest)[GAIN] = np.log(gains)
        trial = self.trial(unknowns)
        design = np.vstack(list(self.by_taps(trial) / sizes[:, None, None]))
        normal = design.T @ design
        normal += FIRST_RIDGE * normal.diagonal().mean() * np.eye(len(normal))
        wavelets = np.linalg.solve(normal, (waves * signs[:, None]).ravel() @ design)
        return self.changed_wavelets(trial, wavelets), signs

    def free(self, trial: Trial) -> None:
        """From now on the beam and the strong boundaries may move."""
        self._is_beam_free = True
        self.layering.free_boundaries(trial.unknowns)

    def linearise(self, trial: Trial) -> None:
        """The costly part of the derivatives, which changes little between nearby trials."""
        layers, beam, _ = self.parts(trial.unknowns)
        ground = self.layering.ground(layers)
        self._by_ground, self._by_beam = self.response.relative_changes(ground, beam)

    def derivatives(self, trial: Trial, row: int) -> Complexes:
        """Of a row's spectrum, by the unknowns in its `columns`."""
        layers = self.parts(trial.unknowns)[0]
        place, spectrum = self.response.places[row], trial.spectra[row]
        return np.vstack(
            [
                self.layering.chain(layers, self._by_ground[place]) * spectrum,
                self._is_beam_free * self._by_beam[place] * spectrum,
                self.source.taps(row) * trial.passed[row],
                self.source.modes * spectrum,
            ]
        )
