"""What an operator can ask of a rig, from the page or from its terminal."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Name = Annotated[str, Meta(min_length=1, max_length=200)]
BeamSide = Literal["left", "right", "vertical"]
Sides = Literal["both", "left", "right"]  # the ends of the beam that are struck
Metres = Annotated[float, Meta(ge=0, le=5000)]
Step = Annotated[float, Meta(ge=0.01, le=50)]
Id = Annotated[str, Meta(pattern="^[A-Za-z0-9_.-]{1,64}$")]


class _Action(Struct, frozen=True, tag_field="do", forbid_unknown_fields=True, omit_defaults=True):
    """What is not given is not sent, for an older rig refuses a key that it does not know."""


class Start(_Action, frozen=True, tag="start"):
    """Open a sounding. What is left out comes from rig.toml."""

    name: Name
    offset_m: Metres | None = None
    depth_m: Metres | None = None
    step_m: Step | None = None
    sides: Sides | None = None
    switch_sides: bool | None = None  # by itself, after each good blow


class Adjust(_Action, frozen=True, tag="adjust"):
    """Change how the open sounding is worked. What is left out stays as it is."""

    step_m: Step | None = None
    sides: Sides | None = None
    switch_sides: bool | None = None


class SetDepth(_Action, frozen=True, tag="depth"):
    """Say where the tip is."""

    depth_m: Metres


class SetSide(_Action, frozen=True, tag="side"):
    """Say where the next blows land."""

    side: BeamSide


class Discard(_Action, frozen=True, tag="discard"):
    """Leave these blows, or else the last one, out of the results. They stay stored."""

    blow_ids: tuple[Id, ...] = ()


class Shift(_Action, frozen=True, tag="shift"):
    """Say where this blow was really struck. Every later blow, and the tip, move as far."""

    blow_id: Id
    depth_m: Metres
    only: bool = False  # the blows of later depths stay where they are


class Confirm(_Action, frozen=True, tag="confirm"):
    """Say that a depth which the rig has questioned is right."""

    depth_m: Metres


class Undo(_Action, frozen=True, tag="undo"):
    """Take back the last change of depth, discard or shift, if no blow has been struck since."""

    id: Id | None = None  # from the status, so that asking twice undoes one


class Finish(_Action, frozen=True, tag="finish"):
    """Close the sounding."""


class Resume(_Action, frozen=True, tag="resume"):
    """Open the last sounding again, where it was finished."""


class Push(_Action, frozen=True, tag="push"):
    """Move the rods of a simulated rig. The depth that the blows are given does not follow."""

    down_m: Annotated[float, Meta(ge=-50, le=50)]


class Fire(_Action, frozen=True, tag="fire"):
    """Fire one automatic hammer."""

    side: Literal["left", "right"]


class Tap(_Action, frozen=True, tag="tap"):
    """Fire the SASW tool's solenoids at this pressure. What is left out is read from its gauges."""

    pressure_kpa: Annotated[float, Meta(ge=0, le=100_000)] | None = None
    diameter_m: Annotated[float, Meta(gt=0, le=5)] | None = None


Action = (
    Start | Adjust | SetDepth | SetSide | Discard | Shift | Confirm | Undo | Finish | Resume
    | Push | Fire | Tap
)  # fmt: skip
