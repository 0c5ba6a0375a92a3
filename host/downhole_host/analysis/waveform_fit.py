"""The waveform method's place in a result. It starts from what the methods on times have found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from downhole.model.blow import Blow
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.profile import Profile
from downhole.notices.catalogue import waveform as notices
from downhole.picking.settings import PickSettings
from downhole.picking.whole import Section
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.logs import LoggedStratum
from downhole_host.reduction.methods import DEFAULT, WAVEFORM
from downhole_host.waveform.outcome import Inversion


@dataclass(frozen=True, eq=False)
class Problem:
    """All that an inversion depends on."""

    blows: tuple[Blow, ...]
    geometry: Geometry
    section: Section
    picks: tuple[Pick, ...]
    start: Profile
    p_profile: Profile | None
    water_table_m: float | None
    borelog: tuple[LoggedStratum, ...]
    density_kgm3: float | None
    picking: PickSettings

    @cached_property
    def key(self) -> str:
        """The same for problems of one sounding that have the same answer."""
        labels = [(blow.id, blow.side, blow.depth_m) for blow in self.blows]
        given = self.geometry, self.water_table_m, self.borelog, self.density_kgm3, self.picking
        return repr([labels, given, self.picks, self.start, self.p_profile])

    def solve(self, progress: Callable[[float], None] | None = None) -> Inversion:
        from downhole_host.waveform.method import invert_waveforms

        return invert_waveforms(
            self.blows,
            self.geometry,
            self.section,
            self.picks,
            self.start,
            p_profile=self.p_profile,
            water_table_m=self.water_table_m,
            borelog=self.borelog,
            density_kgm3=self.density_kgm3,
            beam_moves_m=self.section.beam_moves_m,
            picking=self.picking,
            progress=progress,
        )


Inverter = Callable[[Problem], Inversion | None]  # None while it is still at work
invert_here: Inverter = Problem.solve


def with_waveform_fit(result: Analysis, blows: tuple[Blow, ...], invert: Inverter) -> Analysis:
    """The result with the waveform profile in its place among the methods that were asked for."""
    settings, section = result.settings, result.section("s")
    by_default = {each.wave: each for each in result.profiles if each.method == DEFAULT}
    if result.sounding.kind != "downhole" or not section or "s" not in by_default:
        return result.warned(notices.NO_RECORDS())
    found = invert(
        Problem(
            blows,
            result.geometry,
            section,
            tuple(pick for pick in result.picks if pick.wave == "s"),
            by_default["s"],
            by_default.get("p"),
            result.location.water_table_m,
            settings.borelog,
            settings.density_kgm3,
            settings.picking,
        )
    )
    if found is None:
        return result
    shear = {each.method: each for each in (*result.profiles, found.profile) if each.wave == "s"}
    profiles = [shear[name] for name in settings.methods if name in shear]
    profiles += [each for each in result.profiles if each.wave == "p"]
    damping = (found.damping if settings.methods[0] == WAVEFORM else ()) or result.damping
    result = replace(result, profiles=tuple(profiles), damping=damping, waveform=found)
    return result.warned(*(each for each in found.warnings if each not in result.warnings))
