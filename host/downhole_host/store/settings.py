"""Everything that an engineer can choose about a sounding's results."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

import msgspec
from msgspec import Meta

from downhole.errors import InputError
from downhole.geometry import Geometry
from downhole.location import Location, Probe, Text
from downhole.picking.settings import PickSettings
from downhole.plain_words import explain
from downhole_host.engineering.averages import Extrapolation
from downhole_host.engineering.codes import USUAL_CODES, codes_named
from downhole_host.engineering.ensemble import Tolerances
from downhole_host.engineering.logs import Log, Stratum
from downhole_host.reduction.methods import method_names
from downhole_host.reduction.times import Options
from downhole_host.sasw.settings import SaswSettings

T = TypeVar("T")


@dataclass(frozen=True)
class Details:
    """What a project of format 1 holds for each sounding, in place of a Job and a Location."""

    project: Text = ""
    client: Text = ""
    location: Text = ""
    operator: Text = ""
    engineer: Text = ""
    probe: Probe | None = None
    notes: Text = ""

    def as_location(self) -> Location:
        # "DST" was stored whenever nothing was said, so it tells nothing.
        probe = None if self.probe == "DST" else self.probe
        notes = "; ".join(filter(None, [self.location, self.notes]))
        return Location(probe=probe, operator=self.operator, notes=notes)


@dataclass(frozen=True)
class Settings:
    methods: tuple[str, ...] = ("bayesian",)  # the first gives Vs30 and the moduli
    geometry: Geometry | None = None  # in place of the sounding's own
    picking: PickSettings = PickSettings()
    options: Options = Options()
    density_kgm3: Annotated[float, Meta(ge=900, le=4000)] | None = None
    extrapolation: Extrapolation | None = None
    average_to_m: tuple[Annotated[float, Meta(gt=0)], ...] = ()
    tolerances: Tolerances = Tolerances()
    codes: tuple[str, ...] = USUAL_CODES
    foundation_m: Annotated[float, Meta(ge=0, le=100)] = 0.0  # below the ground, for site classes
    borelog: tuple[Stratum, ...] = ()
    logs: tuple[Log, ...] = ()
    table_warnings: tuple[tuple[str, str], ...] = ()  # the kind of table, and what was left out
    sasw: SaswSettings = SaswSettings()
    details: Details = Details()
    location: Location = Location()  # what is known here overrules the sounding's own
    units: Literal["m", "ft"] = "m"  # of what people read; JSON is always metric


def with_changes(stored: T, changes: Mapping[str, object]) -> T:
    """A dataclass with some of its fields replaced by plain data, which is checked."""
    plain = msgspec.to_builtins(stored)
    if unknown := changes.keys() - plain.keys():
        raise InputError(f"{', '.join(unknown)} is not a setting.")
    try:
        return msgspec.convert(plain | msgspec.to_builtins(dict(changes)), type(stored))
    except msgspec.ValidationError as error:
        raise InputError(explain(error)) from error


def changed(settings: Settings, changes: Mapping[str, object]) -> Settings:
    new = with_changes(settings, changes)
    if method_names(new.methods) != new.methods:
        raise InputError("Name each method once, as the list of methods has it.")
    codes_named(new.codes)
    return new
