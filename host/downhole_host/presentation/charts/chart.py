"""A chart, before matplotlib or the page draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from downhole.arrays import Floats

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY, BLACK, GREY = "#e69f00", "#56b4e9", "#000000", "#777777"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, GREY, "#5d3a9b")
LIGHT_GREY, BROWN = "#a9b0b6", "#8c510a"

Style = Literal[
    "line", "thin", "dashed", "dots", "rings", "crosses", "ticks", "pins", "band", "fill", "labels"
]
Values = Sequence[float] | Floats  # NaN lifts the pen


@dataclass(frozen=True, eq=False)
class Mark:
    x: Values
    y: Values
    style: Style = "line"
    colour: str = BLUE
    name: str = ""  # in the legend
    labels: Sequence[str] = ()  # one a point, written beside it


@dataclass(frozen=True)
class Zone:
    """A labelled stretch of the depth axis."""

    top: float
    bottom: float
    label: str
    colour: str


@dataclass(frozen=True, eq=False)
class Chart:
    key: str  # names its file, and its place on the page
    title: str
    x_label: str
    y_label: str
    marks: Sequence[Mark] = ()
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None  # the bottom of the picture first
    zones: Sequence[Zone] = ()
    log_x: bool = False
    log_y: bool = False
    is_map: bool = False  # both axes have one scale
    x_is_time: bool = False  # x is seconds since 1970, and is drawn as dates in UTC
    row_names: Sequence[str] = ()  # for y = 0, 1, …, in place of numbers
    x_ticks: Sequence[float] = ()  # in place of round numbers


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]
