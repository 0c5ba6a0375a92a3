"""Whole soundings from simulated ground, as any seismograph would record them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from downhole.blow import Blow, Component, Side, Trace
from downhole_hil.site.waves import Site

COMPONENTS: tuple[Component, ...] = ("x", "y", "z")


@dataclass(frozen=True)
class Survey:
    site: Site
    depths_m: tuple[float, ...]  # of the probe's tip
    heights_m: tuple[float, ...] = (0.0,)  # of each receiver above the tip
    sides: tuple[Side, ...] = ("left", "right")
    rate_hz: float = 4000.0
    pre_trigger_s: float = 0.03
    length_s: float = 0.3
    jitter_s: float = 0.0  # of the trigger
    probe_turns: bool = False
    seed: int = 0

    def blows(self) -> Iterator[Blow]:
        random = np.random.default_rng(self.seed)
        count = round((self.pre_trigger_s + self.length_s) * self.rate_hz)
        times_s = np.arange(count, dtype=np.float64) / self.rate_hz - self.pre_trigger_s
        turns = random.uniform(0, 2 * np.pi, len(self.heights_m))
        for depth_m in self.depths_m:
            if self.probe_turns:
                turns = random.uniform(0, 2 * np.pi, len(self.heights_m))
            for number, side in enumerate(self.sides):
                late_s, strength = random.normal(0, self.jitter_s), random.uniform(0.8, 1.2)
                traces = []
                for height_m, turn in zip(self.heights_m, turns, strict=True):
                    volts = self.site.motion(side, depth_m - height_m, turn, times_s + late_s)
                    volts = strength * volts + self.site.background(random, 3, times_s)
                    traces += [
                        Trace(row, self.rate_hz, times_s[0], depth_m - height_m, component)
                        for row, component in zip(volts, COMPONENTS, strict=True)
                    ]
                yield Blow(f"{depth_m:g}m-{side}-{number + 1}", side, depth_m, tuple(traces))
