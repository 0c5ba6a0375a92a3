"""Results for the page: the host's own, which are from times alone, with the waveform fit added."""

from dataclasses import dataclass, replace

from downhole.errors import DownholeError
from downhole_host.analysis.pipeline import with_waveforms
from downhole_host.analysis.result import Result
from downhole_host.analysis.waveform_fit import Inverter, Problem
from downhole_host.dashboard.fitting import Fitter
from downhole_host.exports.result_json import Plain, sounding_document
from downhole_host.live.service import Host
from downhole_host.reduction.methods import DEFAULT, WAVEFORM
from downhole_host.waveform.outcome import Inversion

WAITING = f"The waveforms are being fitted. Until that is done, this is the {DEFAULT} profile."


@dataclass(frozen=True)
class Summary:
    """What the site page needs of a sounding, small enough to keep for all of them."""

    revision: int
    result: Result
    document: Plain


class PageResults:
    def __init__(self, host: Host, fitter: Fitter) -> None:
        self._host, self._fitter = host, fitter
        self._summaries: dict[int, Summary] = {}

    def at_once(self, number: int) -> Result:
        """It says so if the waveform fit is not yet in it."""
        said = []

        def if_done(problem: Problem) -> Inversion | None:
            outcome = self._fitter.outcome(number, problem)
            if not outcome.done():
                said.append(WAITING)
                return None
            try:
                return outcome.result()
            except DownholeError as error:
                said.append(f"{error} This is the {DEFAULT} profile.")
                return None

        return self._fitted(number, if_done).warned(*said)

    def final(self, number: int) -> Result:
        """For whatever leaves the page: it waits for the fit."""
        return self._fitted(number, lambda each: self._fitter.outcome(number, each).result())

    def summary(self, number: int) -> Summary:
        revision = self._host.project.revision(number)
        kept = self._summaries.get(number)
        if kept and kept.revision == revision and WAITING not in kept.result.warnings:
            return kept
        result = self.at_once(number)
        light = replace(result, sounding=replace(result.sounding, blows=()), sections=())
        kept = self._summaries[number] = Summary(revision, light, sounding_document(result))
        return kept

    def _fitted(self, number: int, invert: Inverter) -> Result:
        found = self._host.results.result(number)
        if WAVEFORM not in found.settings.methods or found.sounding.kind != "downhole":
            self._fitter.forget(number)
            return found
        return with_waveforms(found, invert)
