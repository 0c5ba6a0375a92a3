"""A project's results, derived when they are asked for and kept until their sounding changes."""

import threading
from collections import OrderedDict
from dataclasses import dataclass

from downhole.blow import Blow
from downhole.geometry import Geometry
from downhole.picking.settings import PickSettings
from downhole.picking.whole import Section, pick_sounding
from downhole_host.analysis.pipeline import analyse
from downhole_host.analysis.result import Result
from downhole_host.store.project import Project

KEPT_RESULTS = 4


@dataclass
class _Kept:
    revision: int = -1
    result: Result | None = None
    recorded: tuple[Blow, ...] = ()  # the result's own may have been relabelled
    picked_from: object = None
    sections: tuple[Section, ...] = ()

    def pick(
        self, blows: tuple[Blow, ...], geometry: Geometry, settings: PickSettings
    ) -> tuple[Section, ...]:
        """A moved pick or boundary does not need the traces picked again."""
        if (blows, geometry, settings) != self.picked_from:
            self.sections = pick_sounding(blows, geometry, settings)
            self.picked_from = blows, geometry, settings
        return self.sections


class ResultCache:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._kept: OrderedDict[int, _Kept] = OrderedDict()
        self._lock = threading.Lock()

    def result(self, number: int) -> Result:
        with self._lock:
            revision = self._project.revision(number)
            kept = self._kept[number] = self._kept.pop(number, _Kept())
            if len(self._kept) > KEPT_RESULTS:
                self._kept.popitem(last=False)
            if kept.result is None or kept.revision != revision:
                stored = self._project.load(number, {blow.id: blow for blow in kept.recorded})
                kept.recorded = stored.sounding.blows
                kept.result = analyse(stored.sounding, stored.settings, stored.edits, kept.pick)
                kept.revision = revision
            return kept.result
