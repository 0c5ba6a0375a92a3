"""What an engineer may choose about picking."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from downhole.errors import InputError
from downhole.model.pick import Wave

Feature = Literal["correlation", "crossover", "peak", "onset"]
Seconds = Annotated[float, Meta(ge=0, le=60)]  # from the trigger

MOST_GUIDES = 50


@dataclass(frozen=True)
class Guide:
    """A point on the right wave. The picks of the whole hole follow the wave that is there."""

    wave: Wave
    depth_m: Annotated[float, Meta(ge=-100, le=10_000)]  # of the receiver
    time_s: Seconds  # anywhere on the wave's first cycle or two


@dataclass(frozen=True)
class Window:
    """The times between which a wave is looked for, at every depth."""

    wave: Wave
    from_s: Seconds = 0.0
    to_s: Seconds | None = None

    def __post_init__(self) -> None:
        if self.to_s is not None and self.to_s <= self.from_s:
            raise InputError("A time window must end after it starts.")

    def holds(self, time_s: float) -> bool:
        return self.from_s < time_s < (self.to_s or math.inf)


@dataclass(frozen=True)
class PickSettings:
    """One feature and one filter serve the whole hole (Crice). None means: from the records."""

    feature: Feature = "correlation"  # of the S wave
    low_cut_hz: Annotated[float, Meta(ge=0, le=5000)] | None = None
    high_cut_hz: Annotated[float, Meta(ge=20, le=20_000)] | None = None
    causal: bool = False
    remove_hum: bool = True
    right_inverted: bool | None = None  # some probes save the right-hand blow upside down
    # The first depth struck after each time that the beam was set down afresh.
    beam_moved_at_m: tuple[Annotated[float, Meta(gt=0)], ...] = ()
    pushed: bool | None = None  # a cone or a dilatometer, which leaves no hole for a tube wave
    guides: Annotated[tuple[Guide, ...], Meta(max_length=MOST_GUIDES)] = ()
    windows: tuple[Window, ...] = ()  # at most one a wave

    def window(self, wave: Wave) -> Window:
        return next((each for each in self.windows if each.wave == wave), Window(wave))

    def __post_init__(self) -> None:
        if self.low_cut_hz and self.high_cut_hz and self.low_cut_hz >= self.high_cut_hz:
            raise InputError("The low cut must be below the high cut.")
