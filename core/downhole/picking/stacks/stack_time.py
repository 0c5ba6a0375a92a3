"""A time read from one stack, before the hole's times are brought together."""

from dataclasses import dataclass

from downhole.picking.stacks.stacking import Stack


@dataclass(frozen=True, eq=False)
class Measurement:
    stack: Stack
    time_s: float | None = None  # travel time
    feature_s: float | None = None
    sigma_s: float = 0.0  # from noise and the wavelet's change; the trigger's is added later
    period_s: float = 0.0
    polarity: float = 1.0
    flags: tuple[str, ...] = ("no arrival stands above the noise",)
    beam_moves: int = 0  # how often the beam had been set down afresh
