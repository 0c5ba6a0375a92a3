"""What lies between the ground's response and a record: the blow, the trigger and the probe.

Each side of the beam has a wavelet of any shape. On top of it each row has a smooth filter, whose
logarithm is a sum of a few modes. Their priors say what the rows share: a blow is common to the
receivers of one position, the beam changes slowly or all at once, and coupling is a row's own.
"""

from collections.abc import Sequence

import numpy as np

from downhole.arrays import Complexes, Floats, Mask
from downhole_host.waveform.belief import Block, Part, level, steps
from downhole_host.waveform.records import Records

WAVELET_PERIODS = (-1.0, 5.0)
SIDES_DIFFER = 0.3  # of the wavelet
BEAM_DAMPING = 0.35  # the beam on the ground is a damped oscillator, tuned to the dominant period
PROBE_RATIO, PROBE_DAMPING = 4.0, 0.35  # and so is the probe in it, at a higher frequency
GAIN, DELAY, BEAM_TUNING = 0, 1, 2  # modes
UNSEEN_JITTER_S = 5e-5
DEPTH_ERROR_M = 0.003
FREE_DELAY = 1.0  # radians at the dominant frequency


class Source:
    """The unknowns: the wavelets' samples, and then each mode's amount in each row."""

    def __init__(
        self, records: Records, vs_mps: Floats, moves_m: Sequence[float], retimed: Mask
    ) -> None:
        """`vs_mps` is at each row. The times of `retimed` rows are the engineer's to set."""
        clock, self._records, self.retimed = records.clock, records, retimed
        x = 1j * clock.omega * clock.period_s / (2 * np.pi)
        lags_s = np.array(clock.shifts(*WAVELET_PERIODS)) / clock.rate_hz
        self._taps = np.exp(-1j * clock.omega * lags_s[:, None]) * x**2 / (1 + x) ** 3
        self._envelope = np.exp(
            -np.abs(lags_s / clock.period_s - 0.5) * np.where(lags_s < 0, 2, 0.8)
        )
        self.modes = np.array([x**0, -x, *_beam_modes(x), *_probe_modes(x)])
        shares = records.side_shares
        # The sides' mean, and their difference if they were ever struck apart.
        balance = shares[:, :1] - shares[:, -1:]
        self._mix = np.hstack([np.ones_like(balance), balance][: 1 + bool(np.ptp(balance))])
        self.tap_count = self._mix.shape[1] * len(lags_s)
        self.blocks = [
            Block(0 * lags_s, [Part(np.diag(self._envelope), 10 * size)])
            for size in (1.0, SIDES_DIFFER)[: self._mix.shape[1]]
        ]
        self.blocks += self._mode_blocks(vs_mps, moves_m, retimed)

    def _mode_blocks(self, vs_mps: Floats, moves_m: Sequence[float], retimed: Mask) -> list[Block]:
        records, count = self._records, len(vs_mps)
        radians = 2 * np.pi / records.clock.period_s
        self.positions_m, position = np.unique(records.positions_m, return_inverse=True)
        own, blow = np.eye(count), np.eye(len(self.positions_m))[position]
        receiver = np.eye(records.receivers.max() + 1)[records.receivers]
        later = steps(len(self.positions_m))[position]
        moved = np.isin(
            np.arange(1, len(self.positions_m)),
            np.searchsorted(self.positions_m, np.array(moves_m) - 1e-3),
        )
        bedding = (position / position.max() - 0.5)[:, None]
        jitter_s = UNSEEN_JITTER_S if records.jitter_s is None else max(records.jitter_s, 5e-6)
        self.gain_blows = Part(blow, 0.15, 2)
        gain = [level(count, 2.0), self.gain_blows, Part(own, 0.03, 2), Part(receiver, 0.1)]
        gain += [Part(later, 0.01 + 0.2 * moved, 2, False)]
        delay = [
            level(count, FREE_DELAY),
            Part(blow, radians * jitter_s, 2 if records.jitter_s is None else 20),
            Part(blow * (radians / vs_mps[:, None]), DEPTH_ERROR_M, 1, first=0.02),
            Part(own, 0.002, 3, False, first=0.1),
            Part(own[:, retimed], FREE_DELAY),
            Part(later[:, moved], 0.02),
        ]
        self.jumps = [
            Part(later, size * (0.004 + 0.1 * moved), 1, False, size * (0.02 + 0.1 * moved))
            for size in (1, 0.5, 0.3, 0.3)
        ]
        beam = [
            [Part(blow, 0.01 * size, 1), Part(bedding, 0.03 * size, 1), jumps]
            for size, jumps in zip((1, 0.5, 0.3, 0.3), self.jumps, strict=True)
        ]
        probe = [[Part(own, 0.03, 1, first=0.1), Part(receiver, 0.05)] for _ in range(2)]
        return [Block(np.zeros(count), parts) for parts in (gain, delay, *beam, *probe)]

    def amounts(self, unknowns: Floats) -> Floats:
        """By mode and row."""
        return unknowns[self.tap_count :].reshape(len(self.modes), -1)

    def filters(self, unknowns: Floats) -> Complexes:
        return np.asarray(np.exp(self.amounts(unknowns).T @ self.modes))

    def wavelets(self, unknowns: Floats) -> Complexes:
        """The spectrum for each row, before its filter."""
        samples = unknowns[: self.tap_count].reshape(-1, len(self._taps))
        return np.asarray(self._mix @ samples @ self._taps)

    def taps(self, row: int) -> Complexes:
        """The derivatives of a row's wavelet."""
        return np.concatenate([share * self._taps for share in self._mix[row]])


def _beam_modes(x: Complexes) -> list[Complexes]:
    """An oscillator's log response by its log frequency and log damping, and the next order."""
    response = 1 / (1 + 2 * BEAM_DAMPING * x + x**2)
    loss = 2 * BEAM_DAMPING * x * response
    return [loss + 2 * x**2 * response - 1, -loss, loss**2, loss * (1 - x**2) * response]


def _probe_modes(x: Complexes) -> list[Complexes]:
    return [each - each[0].real for each in _beam_modes(x / PROBE_RATIO)[:2]]
