"""Site class from the average velocity, under four codes."""

from collections import Counter
from dataclasses import dataclass

from downhole.profile import Profile
from downhole.units import FOOT_M
from downhole_host.engineering.averages import Average, Extrapolation, average_to

CAVEAT = (
    "From Vs alone. Class F, class E by soft clay, and Eurocode ground types E, S1 and S2 cannot "
    "be settled from a velocity profile."
)


@dataclass(frozen=True)
class Code:
    name: str
    depth_m: float
    unit_mps: float
    softest: str
    # Each stiffer class, its lower limit, and whether a velocity at that limit belongs to it.
    stiffer: tuple[tuple[str, float, bool], ...]

    def classify(self, velocity_mps: float) -> str:
        """
        >>> [CODES[0].classify(velocity) for velocity in (179, 180, 360, 361)]
        ['E', 'D', 'D', 'C']
        """
        velocity, found = round(velocity_mps / self.unit_mps, 6), self.softest
        for name, limit, inclusive in self.stiffer:
            if velocity > limit or (inclusive and velocity == limit):
                found = name
        return found


def _above(**limits: float) -> tuple[tuple[str, float, bool], ...]:
    return tuple((name, limit, False) for name, limit in limits.items())


CODES = (
    Code("NEHRP", 30.0, 1.0, "E", (("D", 180, True), *_above(C=360, B=760, A=1500))),
    Code(
        "ASCE 7-16", 100 * FOOT_M, FOOT_M, "E", (("D", 600, True), *_above(C=1200, B=2500, A=5000))
    ),
    Code(
        "ASCE 7-22",
        100 * FOOT_M,
        FOOT_M,
        "E",
        _above(DE=500, D=700, CD=1000, C=1450, BC=2100, B=3000, A=5000),
    ),
    Code("Eurocode 8", 30.0, 1.0, "D", (("C", 180, True), *_above(B=360, A=800))),
)


@dataclass(frozen=True, eq=False)
class SiteClass:
    code: str
    name: str | None  # None if the profile is too short, or has gaps
    average: Average | None
    probabilities: dict[str, float]  # empty where the method states no uncertainty


def site_classes(
    profile: Profile, extrapolation: Extrapolation | None = None
) -> tuple[SiteClass, ...]:
    return tuple(
        _classify(code, average_to(profile, code.depth_m, extrapolation)) for code in CODES
    )


def _classify(code: Code, average: Average | None) -> SiteClass:
    if average is None:
        return SiteClass(code.name, None, None, {})
    draws = [] if average.draws_mps is None else average.draws_mps.tolist()
    counts = Counter(map(code.classify, draws)).most_common()
    shares = {name: count / len(draws) for name, count in counts}
    return SiteClass(code.name, code.classify(average.velocity_mps), average, shares)
