"""Whether the fitted model explains the records, depth by depth and as a whole."""

from dataclasses import dataclass

import numpy as np

from downhole.arrays import Floats, Mask
from downhole.model.profile import Profile
from downhole.notices import Notice
from downhole.notices.catalogue import waveform as notices
from downhole.notices.catalogue.reduction import TIME_STEP
from downhole_host.waveform.field import REFERENCE_HZ
from downhole_host.waveform.fitting import Fitting
from downhole_host.waveform.source import DELAY

# Of the modelled S wave's amplitude: for one row, and for the whole. Each is well above the most
# that computed records leave, with every trouble that flat layers allow.
MOST_MISFIT, LOOSE_MISFIT = 0.45, 0.2
LOOSE_ROWS = 0.2  # the share of the rows that must exceed the second
ECHO_LAYERS = 3.0  # from a soft bed, within which its echo overlaps the S wave
LEAST_SHARE = 0.3  # of the energy around the S wave
LEAST_CLARITY = 5.0  # standard errors, by which the modelled wave shows in a noisy row
MOST_DELAY_PERIODS = 0.08  # of a row, beyond what the trigger's scatter allows
JITTERS = 4.0
FAR_PICK_PERIODS = 0.2  # from the model: the picker then found its wave somewhere else
QUIET_PERIODS = 0.25  # before the arrival
NOISE_MARGIN = 3.0  # in power: a short stretch measures noise poorly
MOST_HAND_PERIODS = 0.03  # nearer than this, a hand on a trace and the model agree
MOST_UNEXPLAINED = 1 / 3  # of the depths
SLIGHT_LAG_S = 2e-4  # of the picks behind the rays: a checker would not notice less
OFFSET_SHARE, OFFSET_M = 0.1, 0.1  # an offset is replaced if the fit moves it by more than both


@dataclass(frozen=True, eq=False)
class Misfits:
    """A value for each row."""

    misfits: Floats  # what follows the S wave and is not modelled, over the modelled wave
    delays_s: Floats  # that the row needed, from where flat layers put its wave
    unexplained: Mask
    looseness: float  # the misfit that the worst rows exceed, whatever it was taken for

    @property
    def misfit(self) -> float:
        """Of the whole: rows that are not explained count against the rest too."""
        misfits = np.where(self.unexplained, 1.0, self.misfits)
        return max(float(np.sqrt(np.mean(misfits**2))), self.looseness)


def measure(fitting: Fitting) -> Misfits:
    records, model, trial = fitting.records, fitting.model, fitting.trial
    period_s, windows = records.sampling.period_s, records.windows
    left_over = fitting.noise.unexplained(fitting.residuals)
    misfits = np.sqrt(_energy(left_over, windows) / _energy(trial.traces, windows))
    radians = model.source.amounts(model.parts(trial.unknowns)[2])[DELAY]
    delays_s = (radians - np.median(radians)) * period_s / (2 * np.pi) * ~model.source.retimed
    allowed_s = MOST_DELAY_PERIODS * period_s + JITTERS * (records.jitter_s or 0.0)
    unexplained = (misfits > MOST_MISFIT) | (np.abs(delays_s) > allowed_s) | _missed(fitting)
    looseness = np.quantile(np.maximum(misfits, _beyond_noise(fitting)), 1 - LOOSE_ROWS)
    return Misfits(misfits, delays_s, unexplained, float(looseness))


def _missed(fitting: Fitting) -> Mask:
    """The picker found a wave, but the model's is not in the record, which passed for noise."""
    records, faint = fitting.records, explained_shares(fitting) < LEAST_SHARE
    recorded, modelled = map(fitting.noise.whiten, (records.values, fitting.trial.traces))
    clarity = np.sum(recorded * modelled, axis=1) / (np.linalg.norm(modelled, axis=1) + 1e-30)
    onsets = fitting.onsets
    late_s = onsets.times_s - fitting.ray_shares_s(fitting.trial).sum(axis=1)
    is_far = np.abs(late_s - fitting.onset_lags_s()) > FAR_PICK_PERIODS * records.sampling.period_s
    is_picked = np.isin(records.depths_m, onsets.recorded_m)
    is_elsewhere = np.isin(records.depths_m, onsets.recorded_m[is_far])
    is_absent = (clarity < LEAST_CLARITY) | is_elsewhere | (faint.mean() > 0.5)
    return np.asarray(faint & is_picked & is_absent)


def _beyond_noise(fitting: Fitting) -> Floats:
    """A misfit can pass for noise in the fit, but true noise is there before the wave as well."""
    records, sampling = fitting.records, fitting.records.sampling
    residuals = fitting.residuals - fitting.noise.early_waves(fitting.residuals)
    quiet_s = records.arrivals_s[:, None] - QUIET_PERIODS * sampling.period_s
    before = (sampling.times_s < quiet_s).astype(np.float64)
    before[:, 0] = 1.0
    noise = _energy(residuals, before) / before.sum(axis=1) * records.windows.sum(axis=1)
    beyond = _energy(residuals, records.windows) - NOISE_MARGIN * noise
    return np.asarray(np.sqrt(beyond.clip(0) / _energy(fitting.trial.traces, records.windows)))


def unconfirmed(fitting: Fitting, misfits: Misfits, start: Profile, height_m: float) -> Mask:
    """The rows either side of a step in the picks' times, unless its echo shows it to be a bed."""
    depths_m = fitting.model.layering.tops_m[fitting.model.response.nodes] - height_m
    rows = np.zeros(len(depths_m), dtype=bool)
    for each in start.layers:
        thickness_m = each.bottom_m - each.top_m
        away = np.abs(depths_m - each.top_m - thickness_m / 2) / thickness_m
        if TIME_STEP.among(each.flags) and any(misfits.misfits[away < ECHO_LAYERS] > LOOSE_MISFIT):
            rows |= away < 1
    return rows


def overruled_m(fitting: Fitting) -> Floats:
    """The depths whose times were set by hand, and which the records kept the model from."""
    onsets = fitting.onsets
    late_s = onsets.times_s - fitting.ray_shares_s(fitting.trial).sum(axis=1)
    allowed_s = MOST_HAND_PERIODS * fitting.records.sampling.period_s
    is_far = np.abs(late_s - np.median(late_s)) > allowed_s
    return np.asarray(onsets.recorded_m[onsets.by_hand & is_far])


def explained_shares(fitting: Fitting) -> Floats:
    """Of each row's energy around the S wave, noise and all."""
    windows = fitting.records.windows
    left = _energy(fitting.residuals, windows) / _energy(fitting.records.values, windows)
    return np.clip(1 - left, 0.0, 1.0)


def _energy(traces: Floats, windows: Floats) -> Floats:
    about_mean = traces - np.sum(traces * windows, 1, keepdims=True) / windows.sum(1, keepdims=True)
    return np.asarray(np.sum(about_mean**2 * windows, axis=1) + 1e-30)


def warnings(fitting: Fitting, misfits: Misfits, lost_m: Floats, offset_m: float) -> list[Notice]:
    """For a profile that stands, though not at the depths `lost_m`."""
    found = []
    if len(lost_m):
        found.append(notices.UNEXPLAINED_DEPTHS(depths_m=np.unique(lost_m)))
    if len(by_hand_m := overruled_m(fitting)):
        found.append(notices.AGAINST_HAND_PICK(depths_m=np.unique(by_hand_m)))
    if (usual := misfits.looseness) > LOOSE_MISFIT:
        found.append(notices.LOOSE_FIT(misfit_share=usual))
    elif not fitting.is_settled and usual > LOOSE_MISFIT / 2:
        found.append(notices.NOT_CONVERGED())
    error_m = fitting.model.parts(fitting.trial.unknowns)[1][0]
    if abs(error_m) > max(OFFSET_SHARE * offset_m, OFFSET_M):
        found.append(notices.OTHER_OFFSET(fitted_m=round(offset_m + error_m, 2), stated_m=offset_m))
    return found


def lag_note(lags_s: Floats) -> list[Notice]:
    note = notices.ONSET_LAG(reference_hz=REFERENCE_HZ, first_s=lags_s[0], last_s=lags_s[-1])
    return [note] if np.abs(lags_s).max() > SLIGHT_LAG_S else []
