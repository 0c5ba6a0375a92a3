"""Where the source is, seen from the hole."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Geometry:
    """The layout of a test. Recorded depths run along the hole from the top of the casing."""

    offset_m: float  # horizontal, from the hole to the shear beam; in crosshole, between holes
    p_offset_m: float | None = None  # to the plate for vertical blows, where that differs
    source_height_m: float = 0.0  # above the ground at the hole
    casing_height_m: float = 0.0  # of the depths' zero above the ground
    inclination_deg: float = 0.0  # of the hole, from the vertical
    lean_azimuth_deg: float = 90.0  # where the hole leans: 0 toward the source, 180 away
