"""`--detail KEY=TEXT` and `--locations`: what is told of the job, and of each sounding's place."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import click

from downhole.errors import InputError
from downhole.model.location import Location
from downhole.notices import Notice
from downhole.options import Number
from downhole_host.analysis.result import Analysis
from downhole_host.commands.options import Length
from downhole_host.readers.tables.locations import read_locations
from downhole_host.store.job import Job, matched_locations, read_logo
from downhole_host.store.settings import Settings, with_changes

Reader = Callable[[str], object]


def _typed(kind: click.ParamType[Any]) -> Reader:
    return lambda text: kind.convert(text, None, None)


def _choice(*choices: str) -> Reader:
    return _typed(click.Choice(choices, case_sensitive=False))


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a date written as 2026-03-31.") from None


def _coordinate(text: str) -> float:
    if re.search(r",\d{3}\b", text):
        raise click.BadParameter(f"{text} can be read in two ways. Write it with no comma.")
    return Number(-1e8, 1e8).convert(text, None, None)


# Each key's field, and how its text is read.
JOB_KEYS: dict[str, tuple[str, Reader]] = {
    **{key: (key, str) for key in ("title", "number", "client", "firm", "site")},
    **{key: (key, str) for key in ("engineer", "checker", "notes")},
    "project": ("title", str),
    "location": ("site", str),
    "logo": ("logo", lambda text: read_logo(Path(text))),
    "paper": ("paper", _choice("a4", "letter")),
    "traces": ("traces", _choice("wiggle", "variable-area")),
}
PLACE_KEYS: dict[str, tuple[str, Reader]] = {
    "east": ("east_m", _coordinate),
    "north": ("north_m", _coordinate),
    "latitude": ("latitude_deg", _typed(Number(-90, 90))),
    "longitude": ("longitude_deg", _typed(Number(-180, 180))),
    "level": ("ground_level_m", _typed(Length(-11_000, 9000))),
    "water-table": ("water_table_m", _typed(Length(-1000, 5000))),
    "date": ("tested_on", _date),
    "probe": ("probe", _choice("DST", "SCPT", "SDMT")),
    **{key: (key, str) for key in ("system", "source", "recorder", "operator")},
    **{key: (key, str) for key in ("method", "standard", "receiver", "casing", "grout")},
    "calibrated": ("calibrated_on", _date),
    "termination": ("termination", str),
    "remarks": ("notes", str),
}


@dataclass(frozen=True)
class Told:
    job: Mapping[str, object] = field(default_factory=dict)
    place: Mapping[str, object] = field(default_factory=dict)  # of every sounding in hand
    places: Mapping[str, Location] = field(default_factory=dict)  # by name, from a table
    warnings: tuple[Notice, ...] = ()

    def matching(self, names: Sequence[str]) -> "Told":
        """With the table's rows under the names of these soundings."""
        places, unmatched = matched_locations(self.places, names)
        return replace(self, places=places, warnings=(*self.warnings, *unmatched))

    def placed(self, location: Location, name: str) -> Location:
        """Coordinates are in their system's unit, and stay as typed when it is named later."""
        old = location.overruled_by(self.places.get(name, Location()))
        new = with_changes(old, self.place)
        grid = {
            key: value and value * new.grid_m / (1.0 if key in self.place else old.grid_m)
            for key, value in (("east_m", new.east_m), ("north_m", new.north_m))
        }
        return with_changes(new, grid)

    def settings(self, settings: Settings, name: str = "") -> Settings:
        return replace(settings, location=self.placed(settings.location, name))

    def result(self, result: Analysis) -> Analysis:
        settings = self.settings(result.settings, result.sounding.name)
        return replace(result, job=with_changes(result.job, self.job), settings=settings)


def read_told(details: Sequence[str], locations: Path | None) -> Told:
    """An empty TEXT takes away what was there."""
    job: dict[str, object] = {}
    place: dict[str, object] = {}
    for detail in details:
        key, equals, text = (each.strip() for each in detail.partition("="))
        key = key.lower().replace("_", "-").replace(" ", "-")
        if not equals or key not in JOB_KEYS | PLACE_KEYS:
            raise InputError(
                f"--detail {key}: write KEY=TEXT, with KEY one of "
                f"{', '.join(JOB_KEYS | PLACE_KEYS)}."
            )
        name, read = (JOB_KEYS | PLACE_KEYS)[key]
        changes, blank = (job, Job()) if key in JOB_KEYS else (place, Location())
        try:
            changes[name] = read(text) if text else getattr(blank, name)
        except click.BadParameter as error:
            raise InputError(f"--detail {key}: {error.message}") from error
    with_changes(Job(), job)
    for pair in (("east", "north"), ("latitude", "longitude")):
        if sum(PLACE_KEYS[key][0] in place for key in pair) == 1:
            raise InputError(f"--detail: give {pair[0]} and {pair[1]} together.")
    places, warnings = read_locations(locations) if locations else ({}, [])
    return Told(job, place, places, tuple(warnings))
