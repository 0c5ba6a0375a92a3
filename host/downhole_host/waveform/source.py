"""What lies between the ground's response and a record: the blow, the trigger and the probe.

Each side and each setting of the beam has a wavelet of any shape. On top of it each row has a
smooth filter, whose logarithm is a sum of a few modes. Their priors say what the rows share: a
blow is common to the receivers of one position, the beam changes slowly or all at once, and
coupling is a row's own.

The filters also hold what patches of ground at the hole do. A flat layer delays the wave at every
depth under it. A patch delays it only nearby, for the wave goes round it and the front heals
(Nolet & Dahlen 2000).
"""

from collections.abc import Sequence

import numpy as np

from downhole.arrays import Complexes, Floats, Mask
from downhole_host.waveform.prior import PriorBlock, PriorTerm, steps
from downhole_host.waveform.records import Records

WAVELET_PERIODS = (-1.0, 5.0)
# The standard deviation of a wavelet's samples, which are scaled to be about two at most. It dies
# away before and after the first half period, by these nepers a period.
WAVELET_SIGMA, FADE_BEFORE, FADE_AFTER = 10.0, 2.0, 0.8
SIDE_SIGMA = 1.0  # of the difference between the sides' wavelets
SETTING_SIGMA = 0.1  # of what changes with a move of the beam, beyond what the modes can follow
MOST_SETTINGS = 6  # more moves than this are followed by the modes alone

BEAM_DAMPING = 0.35  # the beam on the ground is a damped oscillator, tuned to the dominant period
PROBE_RATIO, PROBE_DAMPING = 4.0, 0.35  # and so is the probe in it, at a higher frequency
GAIN, DELAY = 0, 1  # the first two modes; a delay is in radians at the dominant frequency

# Usual sizes, in the logs, chosen by trial on computed records. The records overrule them.
BLOW_GAIN, COUPLING_GAIN, RECEIVER_GAIN, GAIN_DRIFT = 0.15, 0.03, 0.1, 0.01
RANGED_GAIN = 0.05  # as a power of the travel time: deeper blows are harder, or more amplified
BLOW_TUNING, BEDDING_IN, TUNING_DRIFT, MOVED_TUNING = 0.01, 0.03, 0.004, 0.15
BEAM_MODE_SIZES = (1.0, 0.5, 0.3, 0.3)  # of each mode, to the tuning's
COUPLING_TUNING, RECEIVER_TUNING = 0.03, 0.05
UNSEEN_JITTER_S, LEAST_JITTER_S = 5e-5, 5e-6
DEPTH_ERROR_M = 0.003
# Scattered waves shift the phase at each receiver, by about their share of the amplitude.
OWN_DELAY, MOVED_DELAY, FREE_DELAY = 0.012, 0.02, 1.0
PATCH_SIGMA, HEALING_M = 0.02, 3.0  # in log Vs; and the depth over which its delay falls by e
# While the ground is still far out, the rows must be free to differ.
FIRST_SIZE, FIRST_DEPTH_ERROR_M = 0.1, 0.02


class SourceModel:
    """The unknowns: the wavelets' samples, and then each mode's amount in each row."""

    def __init__(
        self, records: Records, vs_mps: Floats, moves_m: Sequence[float], retimed: Mask
    ) -> None:
        """`vs_mps` is at each row. The times of `retimed` rows are the engineer's to set."""
        sampling, self.retimed = records.sampling, retimed
        x = 1j * sampling.omega * sampling.period_s / (2 * np.pi)
        self.modes = np.array([x**0, -x, *_oscillator(x, BEAM_DAMPING), *_probe_modes(x)])
        lags_s = np.array(sampling.shifts(*WAVELET_PERIODS)) / sampling.rate_hz
        # Each sample is a short pulse with no low frequencies, as a geophone's wavelet has none.
        self._taps = np.exp(-1j * sampling.omega * lags_s[:, None]) * x**2 / (1 + x) ** 3
        fade = np.where(lags_s < 0, FADE_BEFORE, FADE_AFTER) * np.abs(
            lags_s / sampling.period_s - 0.5
        )
        sharing = _Sharing(records, moves_m)
        self._mix, sigmas = sharing.wavelets()
        self.tap_sigmas = np.outer(sigmas, np.exp(-fade)).ravel()
        self.tap_count = len(self.tap_sigmas)
        self._patches = sharing.patches(vs_mps, retimed)
        self._radian_s = sampling.period_s / (2 * np.pi)
        modes = [
            sharing.gain(),
            [*sharing.delay(vs_mps, retimed), self._patches],
            *map(sharing.beam, BEAM_MODE_SIZES),
            sharing.probe(),
            sharing.probe(),
        ]
        self.blocks = [
            PriorBlock(np.zeros(self.tap_count), [PriorTerm(np.diag(self.tap_sigmas), 1.0)]),
            *(PriorBlock(np.zeros(len(vs_mps)), parts) for parts in modes),
        ]

    def amounts(self, unknowns: Floats) -> Floats:
        """By mode and row."""
        return unknowns[self.tap_count :].reshape(len(self.modes), -1)

    @property
    def patchiness(self) -> float:
        """The standard deviation of log Vs at the hole about the flat layers, as learned."""
        return float(np.sqrt(self._patches.variances[0]))

    def patch_delays_s(self, unknowns: Floats) -> Floats:
        """The part of each row's delay that is the ground's, and not the trigger's."""
        delays = self.blocks[1 + DELAY]
        return self._radian_s * delays.share(self._patches, self.amounts(unknowns)[DELAY])

    def filters(self, unknowns: Floats) -> Complexes:
        return np.asarray(np.exp(self.amounts(unknowns).T @ self.modes))

    def wavelets(self, samples: Floats) -> Complexes:
        """The spectrum for each row, before its filter."""
        return np.asarray(self._mix @ samples.reshape(-1, len(self._taps)) @ self._taps)

    def taps(self, row: int) -> Complexes:
        """The derivatives of a row's wavelet."""
        return np.concatenate([share * self._taps for share in self._mix[row]])


class _Sharing:
    """Which rows share what. Each method gives the parts of one mode's prior."""

    def __init__(self, records: Records, moves_m: Sequence[float]) -> None:
        self._records = records
        positions_m, position = np.unique(records.positions_m, return_inverse=True)
        self._own, self._blow = np.eye(len(position)), np.eye(len(positions_m))[position]
        self._receiver = np.eye(records.receivers.max() + 1)[records.receivers]
        self._later = steps(len(positions_m))[position]
        first_after = np.searchsorted(positions_m.round(3), np.round(moves_m, 3))
        self._moved = np.isin(np.arange(1, len(positions_m)), first_after)
        self._spreading = np.log(records.arrivals_s / np.median(records.arrivals_s))[:, None]
        self._progress = (position / max(position.max(), 1) - 0.5)[:, None]

    def wavelets(self) -> tuple[Floats, list[float]]:
        """Each row's share of each wavelet, and the wavelets' sizes.

        The first is the sides' mean. Their difference shows only where one side was struck alone.
        """
        shares = self._records.side_shares
        balance = shares[:, 0] - shares[:, -1]
        columns = [(np.ones_like(balance), WAVELET_SIGMA)]
        if np.ptp(balance):
            columns.append((balance, SIDE_SIGMA))
        if self._moved.sum() <= MOST_SETTINGS:
            columns += [(each, SETTING_SIGMA) for each in self._later.T[self._moved]]
        return np.transpose([each for each, _ in columns]), [sigma for _, sigma in columns]

    def gain(self) -> list[PriorTerm]:
        return [
            PriorTerm(self._blow, BLOW_GAIN, dof=2),
            PriorTerm(self._own, COUPLING_GAIN, dof=2),
            PriorTerm(self._receiver, RECEIVER_GAIN),
            PriorTerm(self._spreading, RANGED_GAIN, dof=0.5, first=1.0),
            PriorTerm(self._later, GAIN_DRIFT + BLOW_GAIN * self._moved, dof=2, alike=False),
        ]

    def delay(self, vs_mps: Floats, retimed: Mask) -> list[PriorTerm]:
        radians, seen_s = 2 * np.pi / self._records.sampling.period_s, self._records.jitter_s
        jitter_s = UNSEEN_JITTER_S if seen_s is None else max(seen_s, LEAST_JITTER_S)
        by_depth = self._blow * radians / vs_mps[:, None]
        return [
            PriorTerm(self._blow, radians * jitter_s, dof=2 if seen_s is None else 20),
            PriorTerm(by_depth, DEPTH_ERROR_M, dof=1, first=FIRST_DEPTH_ERROR_M),
            PriorTerm(self._own, OWN_DELAY, dof=3, alike=False, first=FIRST_SIZE),
            PriorTerm(self._own[:, retimed], FREE_DELAY),
            PriorTerm(self._later[:, self._moved], MOVED_DELAY),
        ]

    def patches(self, vs_mps: Floats, retimed: Mask) -> PriorTerm:
        """A shape for the ground between each receiver and the one above."""
        depths_m, first = np.unique(self._records.depths_m, return_index=True)
        below_m = self._records.depths_m[:, None] - depths_m
        felt_m = HEALING_M * -np.expm1(-np.diff(depths_m, prepend=0.0) / HEALING_M)
        delays_s = (below_m >= 0) * np.exp(-np.abs(below_m) / HEALING_M) * felt_m / vs_mps[first]
        delays_s[retimed] = 0  # or a patch could undo the engineer's time
        return PriorTerm(2 * np.pi * delays_s / self._records.sampling.period_s, PATCH_SIGMA, dof=1)

    def beam(self, size: float) -> list[PriorTerm]:
        drift = size * (TUNING_DRIFT + MOVED_TUNING * self._moved)
        return [
            PriorTerm(self._blow, size * BLOW_TUNING, dof=1),
            PriorTerm(self._progress, size * BEDDING_IN, dof=1),
            PriorTerm(self._later, drift, dof=1, alike=False, first=drift + size * FIRST_SIZE / 2),
        ]

    def probe(self) -> list[PriorTerm]:
        return [
            PriorTerm(self._own, COUPLING_TUNING, dof=1, first=FIRST_SIZE),
            PriorTerm(self._receiver, RECEIVER_TUNING),
        ]


def _oscillator(x: Complexes, damping: float) -> list[Complexes]:
    """Its log response by its log frequency and log damping, and two modes of the next order.

    `x` is iω over its own frequency. Every mode is causal: a change of shape brings its own delay.
    """
    response = 1 / (1 + 2 * damping * x + x**2)
    loss = 2 * damping * x * response
    return [loss + 2 * x**2 * response - 1, -loss, loss**2, loss * (1 - x**2) * response]


def _probe_modes(x: Complexes) -> list[Complexes]:
    """Far below its own frequency the probe follows the ground, however it is coupled."""
    tuning, loss, _, _ = _oscillator(x / PROBE_RATIO, PROBE_DAMPING)
    return [tuning + 1, loss]
