"""Where the source is, seen from the hole."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from downhole.model.pick import Wave

SAME_BEAM_DEG = 15.0
MOST_INCLINATION_DEG = 60.0
Distance = Annotated[float, Meta(ge=0, le=5000)]
Height = Annotated[float, Meta(ge=-100, le=100)]


@dataclass(frozen=True)
class Geometry:
    """The layout of a test. Recorded depths run along the hole from the top of the casing.

    Attributes
    ----------
    offset_m : float
        The horizontal distance from the hole to the shear beam, in metres. In a crosshole test, it
        is the distance between the holes.
    p_offset_m : float or None
        The distance to the plate for vertical blows, if that differs.
    source_height_m : float
        The height of the source above the ground at the hole, in metres.
    casing_height_m : float
        The height of the zero of the depths above the ground, in metres.
    inclination_deg : float
        The angle of the hole from the vertical, in degrees.
    lean_azimuth_deg : float
        Where the hole leans, in degrees: 0 is toward the source, and 180 away from it.
    inclinations : tuple of (float, float)
        Inclinometer readings: a recorded depth, and the inclination of the length above it.
    beam_length_m : float or None
        In metres. The picks allow for it if it is given; the waveform method can estimate it.
    predrilled_m : float or None
        The depth of a pre-drilled hole below the ground. Receivers in it are not used.

    Examples
    --------
    >>> Geometry(1.5, casing_height_m=0.5).receiver_m(10.0, 1.5)
    (9.5, 1.5)
    """

    offset_m: Distance
    p_offset_m: Distance | None = None
    source_height_m: Height = 0.0
    casing_height_m: Height = 0.0
    inclination_deg: Annotated[float, Meta(ge=0, le=MOST_INCLINATION_DEG)] = (
        0.0  # of the hole, from the vertical
    )
    lean_azimuth_deg: float = 90.0
    inclinations: tuple[tuple[float, float], ...] = ()
    beam_length_m: Annotated[float, Meta(ge=0, le=20)] | None = None
    predrilled_m: Distance | None = None

    def receiver_m(self, depth_m: float, offset_m: float) -> tuple[float, float]:
        """A receiver's depth below the ground, and its horizontal distance from a source."""
        down_m, aside_m, done_m = 0.0, 0.0, self.casing_height_m
        last_deg = self.inclinations[-1][1] if self.inclinations else self.inclination_deg
        for end_m, degrees in (*self.inclinations, (math.inf, last_deg)):
            if (length_m := min(end_m, depth_m) - done_m) > 0:
                down_m += length_m * math.cos(math.radians(degrees))
                aside_m += length_m * math.sin(math.radians(degrees))
                done_m += length_m
        lean = math.radians(self.lean_azimuth_deg)
        return down_m, math.hypot(offset_m - aside_m * math.cos(lean), aside_m * math.sin(lean))

    def wave_offset_m(self, wave: Wave) -> float:
        return self.p_offset_m if wave == "p" and self.p_offset_m is not None else self.offset_m


def beams(azimuths_deg: Iterable[float | None]) -> dict[float | None, float | None]:
    """For each azimuth, the first that lies along the same beam, either way.

    >>> beams([90, 272, 0, None])
    {90: 90, 272: 90, 0: 0, None: None}
    """
    found: dict[float | None, float | None] = {}
    for azimuth in azimuths_deg:
        same = (
            first
            for first in found.values()
            if first is not None
            and azimuth is not None
            and abs((azimuth - first + 90) % 180 - 90) <= SAME_BEAM_DEG
        )
        found[azimuth] = next(same, azimuth)
    return found
