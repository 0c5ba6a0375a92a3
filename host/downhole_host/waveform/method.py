"""Waveform inversion of one sounding, from its blows to its profile."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from downhole.model.blow import Blow
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.profile import Profile
from downhole.notices import Notice
from downhole.notices.catalogue import waveform as notices
from downhole.picking.settings import PickSettings
from downhole.picking.whole import Section
from downhole_host.engineering.logs import LoggedStratum
from downhole_host.reduction.solution import with_limit_flags
from downhole_host.reduction.uneven_ground import Unevenness, cross_line_share, with_uneven_ground
from downhole_host.waveform import misfit_checks
from downhole_host.waveform.fitting import Fitting
from downhole_host.waveform.outcome import METHOD, Inversion, TraceFit
from downhole_host.waveform.posterior import LayerPosterior, from_picks, trace_fits
from downhole_host.waveform.prior_information import PriorInformation
from downhole_host.waveform.setting_up import Evidence, UnfittableError, set_up

MOST_THREADS = 8  # each holds a patch of the field in memory
FIRST_FIT_SHARE = 0.9  # of the progress

Progress = Callable[[float], object]


def invert_waveforms(
    blows: Sequence[Blow],
    geometry: Geometry,
    section: Section,
    picks: Sequence[Pick],
    start: Profile,
    *,
    p_profile: Profile | None = None,
    water_table_m: float | None = None,
    borelog: Sequence[LoggedStratum] = (),
    density_kgm3: float | None = None,
    beam_moves_m: Sequence[float] = (),
    picking: PickSettings = PickSettings(),
    progress: Progress | None = None,
) -> Inversion:
    """Fit the S records of `section`, from the `start` that its edited `picks` gave.

    Records that cannot be fitted or explained give `start`'s layers, flagged, and a warning.
    `progress` is told the share done; an exception that it raises ends the work.
    """
    given = PriorInformation(start, p_profile, water_table_m, borelog, density_kgm3)
    evidence = Evidence(blows, geometry, section, picks, given, beam_moves_m, picking)
    report = progress or (lambda _: None)
    threads = min(os.cpu_count() or 1, MOST_THREADS)
    # The work is shared out here, in pieces that do not depend on the machine. The linear algebra
    # library's own threads would only contend with these, and change the last digits.
    with threadpool_limits(1), ThreadPoolExecutor(threads, "waveform") as pool:
        try:
            inversion = _invert(set_up(evidence, pool), evidence, report)
        except UnfittableError as error:
            inversion = _from_picks(start, notices.UNFITTABLE(reason=error.reason))
        except np.linalg.LinAlgError:
            inversion = _from_picks(start, notices.UNFITTABLE(reason=notices.SINGULAR()))
    report(1.0)
    return inversion


def _invert(fitting: Fitting, evidence: Evidence, report: Progress) -> Inversion:
    geometry, start = evidence.geometry, evidence.given.s_profile
    fitting.run(lambda share: report(FIRST_FIT_SHARE * share))
    misfits = misfit_checks.measure(fitting)
    if 0 < misfits.unexplained.mean() <= misfit_checks.MOST_UNEXPLAINED:
        fitting.set_aside(misfits.unexplained)
        fitting.run(lambda share: report(FIRST_FIT_SHARE + (1 - FIRST_FIT_SHARE) * share))
        misfits = misfit_checks.measure(fitting)
    fitting.set_aside(misfits.unexplained)
    depths_m, used = fitting.records.depths_m, fitting.used
    if np.mean(~used) > misfit_checks.MOST_UNEXPLAINED:
        return _from_picks(
            start,
            notices.UNEXPLAINED(count=np.sum(~used), total=len(used)),
            trace_fits(fitting, trusted=False),
        )
    lost = ~np.isin(depths_m, depths_m[used])
    lost |= misfit_checks.unconfirmed(fitting, misfits, start, geometry.source_height_m)
    by_hand = np.isin(depths_m, misfit_checks.overruled_m(fitting))
    posterior = LayerPosterior(fitting, misfits.misfit, geometry)
    cross_line = cross_line_share(evidence.section.measurements)
    signs = Unevenness(cross_line, fitting.model.sideways_variation)
    profile = with_uneven_ground(posterior.profile(start), geometry, signs, start)
    profile = posterior.with_picks_around(lost | by_hand, with_limit_flags(profile), start)
    profile, lags_s = posterior.with_residuals(profile)
    warnings = [
        *misfit_checks.warnings(fitting, misfits, depths_m[lost], geometry.offset_m),
        *misfit_checks.lag_note(lags_s),
        *signs.warnings(),
    ]
    traces = trace_fits(fitting, trusted=True)
    return Inversion(
        profile, posterior.damping(profile.layers), (notices.UNPROVEN(), *warnings), traces
    )


def _from_picks(start: Profile, warning: Notice, traces: tuple[TraceFit, ...] = ()) -> Inversion:
    layers = tuple(map(from_picks, start.layers))
    return Inversion(
        replace(start, method=METHOD, layers=layers), (), (notices.UNPROVEN(), warning), traces
    )
