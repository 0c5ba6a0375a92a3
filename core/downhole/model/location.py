"""Where and when a sounding was made, and with what. None or empty is not known."""

import re
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Annotated, Any, Literal

from msgspec import Meta

from downhole.units import FOOT_M

LONGEST_TEXT = 2000
Text = Annotated[str, Meta(max_length=LONGEST_TEXT)]
Coordinate = Annotated[float, Meta(ge=-1e8, le=1e8)]

# As AGS names them: a probe in a borehole, a seismic cone, a seismic dilatometer.
Probe = Literal["DST", "SCPT", "SDMT"]


@dataclass(frozen=True)
class Location:
    # On a grid, in metres; or in degrees, for a system that has none.
    """Where and when a sounding was made, and with what. None or empty is not known.

    Attributes
    ----------
    east_m, north_m : float or None
        Grid coordinates, in metres.
    latitude_deg, longitude_deg : float or None
        In degrees, for a system that has no grid.
    system : str
        The coordinate system, such as "EPSG:28992" or "WGS 84".
    ground_level_m : float or None
        The elevation of the ground, in metres.
    water_table_m : float or None
        The depth of the water table below the ground, in metres.
    tested_on : datetime.date or None
        The day of the test.
    probe : {"DST", "SCPT", "SDMT"} or None
        A probe in a borehole, a seismic cone or a seismic dilatometer.
    source, recorder, operator, notes : str
        What made the wave, what recorded it, who ran the test, and any remarks.
    method, standard, receiver, casing, grout, termination : str
        The rest of the factual record, as the user states it. `termination` is why the test ended.
    calibrated_on : datetime.date or None
        The day on which the receiver was last calibrated.

    Examples
    --------
    >>> Location(79578.4, 424839.0, system="EPSG:28992").grid_unit
    'm'
    """

    east_m: Coordinate | None = None
    north_m: Coordinate | None = None
    latitude_deg: Annotated[float, Meta(ge=-90, le=90)] | None = None
    longitude_deg: Annotated[float, Meta(ge=-180, le=180)] | None = None
    system: Text = ""
    ground_level_m: Annotated[float, Meta(ge=-11_000, le=9000)] | None = None
    water_table_m: Annotated[float, Meta(ge=-1000, le=5000)] | None = None
    tested_on: date | None = None
    probe: Probe | None = None
    source: Text = ""
    recorder: Text = ""
    operator: Text = ""
    notes: Text = ""
    method: Text = ""
    standard: Text = ""
    receiver: Text = ""
    calibrated_on: date | None = None
    casing: Text = ""
    grout: Text = ""
    termination: Text = ""

    @property
    def grid_unit(self) -> Literal["m", "ft"]:
        """Coordinates are typed and shown in their system's unit, whatever the depths are in."""
        return "ft" if re.search(r"(?i)\b(ft|ftus|feet|foot)\b", self.system) else "m"

    @property
    def grid_m(self) -> float:
        return FOOT_M if self.grid_unit == "ft" else 1.0

    def overruled_by(self, other: "Location") -> "Location":
        """This location, with each value that `other` states in place of its own.

        >>> both = Location(1, 2, operator="A").overruled_by(Location(north_m=0))
        >>> both.east_m, both.north_m, both.operator
        (1, 0, 'A')
        """
        return replace(self, **other.known())

    def known(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value not in (None, "")}
