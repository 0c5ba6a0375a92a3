"""What an operator can ask of a rig, from the page or from its terminal."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Name = Annotated[str, Meta(min_length=1, max_length=200)]
BeamSide = Literal["left", "right", "vertical"]
Sides = Literal["both", "left", "right"]  # the ends of the beam that are struck
Metres = Annotated[float, Meta(ge=0, le=5000)]
Step = Annotated[float, Meta(ge=0.01, le=50)]


class _Action(Struct, frozen=True, tag_field="do", forbid_unknown_fields=True):
    pass


class Start(_Action, frozen=True, tag="start"):
    """Open a sounding. What is left out comes from rig.toml."""

    name: Name
    offset_m: Metres | None = None
    depth_m: Metres | None = None


class SetDepth(_Action, frozen=True, tag="depth"):
    """Say where the tip is."""

    depth_m: Metres


class SetSide(_Action, frozen=True, tag="side"):
    """Say where the next blows land."""

    side: BeamSide


class Discard(_Action, frozen=True, tag="discard"):
    """Leave the last blow out of the results. It stays stored."""


class Finish(_Action, frozen=True, tag="finish"):
    """Close the sounding."""


class Fire(_Action, frozen=True, tag="fire"):
    """Fire one automatic hammer."""

    side: Literal["left", "right"]


class Tap(_Action, frozen=True, tag="tap"):
    """Fire the SASW tool's solenoids at this pressure. What is left out is read from its gauges."""

    pressure_kpa: Annotated[float, Meta(ge=0, le=100_000)] | None = None
    diameter_m: Annotated[float, Meta(gt=0, le=5)] | None = None


Action = Start | SetDepth | SetSide | Discard | Finish | Fire | Tap
