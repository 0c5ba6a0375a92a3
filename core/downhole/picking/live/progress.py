"""What the rig can say after a blow."""

from dataclasses import dataclass, replace

from downhole.model.pick import Wave
from downhole.notices import Notice
from downhole.picking.depth_errors import DepthError
from downhole.picking.stacks.measurement import Measurement
from downhole.picking.stacks.verdict import Verdict


@dataclass(frozen=True)
class Interval:
    top_m: float
    bottom_m: float
    velocity_mps: float | None
    is_true: bool  # between two receivers on the same blows, and so free of trigger error
    flags: tuple[Notice, ...]
    low_mps: float | None = None  # the 95% range
    high_mps: float | None = None  # None where the times set no upper limit

    def flagged(self, flag: Notice) -> "Interval":
        return replace(self, flags=(flag, *self.flags))


@dataclass(frozen=True, eq=False)
class Progress:
    """Where a depth stands after a blow."""

    wave: Wave
    verdict: Verdict
    measurements: tuple[Measurement, ...] = ()
    intervals: tuple[Interval, ...] = ()
    complete: bool = False  # enough blows are in, and no warning is left that another could remove
    signal_to_noise: float = 0.0  # of the weakest receiver's stack
    warnings: tuple[Notice, ...] = ()
    depth_error: DepthError | None = None
    repeatability: float | None = None  # the blows' standard deviation of Vs, over its mean
    another_blow_helps: bool = False
    # Of earlier depths, where this blow showed that the wrong wave had been followed there.
    revised: tuple[Measurement, ...] = ()
    revised_intervals: tuple[Interval, ...] = ()

    def warned(self, warning: Notice) -> "Progress":
        return replace(
            self,
            intervals=tuple(each.flagged(warning) for each in self.intervals),
            revised_intervals=tuple(each.flagged(warning) for each in self.revised_intervals),
            warnings=(warning, *self.warnings),
        )

    @property
    def feature(self) -> str:
        """What was timed. One side alone crosses zero where a reversed pair cross each other."""
        if self.wave == "p":
            return "onset"
        is_pair = any(len(each.stack.sides) > 1 for each in self.measurements)
        return "crossover" if is_pair else "zero crossing"
