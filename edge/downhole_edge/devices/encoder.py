"""The tip's depth from a quadrature encoder."""

import threading
import time

from downhole.threads import Report, start_watched
from downhole_edge.config import RigConfig
from downhole_edge.devices.hardware import Hardware
from downhole_edge.devices.pins import Edge, Wiring, open_pins

POLL_S = 0.1
DITHER_M = 0.003  # an idling engine shakes the wheel this much


class DepthEncoder:
    """Counts every edge of both lines; A leads B on the way down.

    On a pusher the wheel also turns while the head goes back for a rod, so only what it counts
    with the clamp closed moves the tip. Pulling back with the clamp closed lessens the depth.
    """

    def __init__(
        self, config: RigConfig, hardware: Hardware, depth_m: float, report: Report
    ) -> None:
        assert config.encoder
        self._settings = settings = config.encoder
        lines = [
            pin for pin in (settings.a_pin, settings.b_pin, settings.clamp_pin) if pin is not None
        ]
        self._pins = open_pins(hardware, config.gpio, Wiring(both=lines))
        self._high = {pin: self._pins.is_high(pin) for pin in lines}
        self._counts = self._resting_counts = 0
        self.set(depth_m)
        self.moved_at = time.monotonic()
        self._closing = threading.Event()
        self._thread = start_watched("encoder", self._follow, report)

    @property
    def depth_m(self) -> float:
        return self._zero_m + self._counts / self._settings.counts_per_m

    def set(self, depth_m: float) -> None:
        self._zero_m = depth_m - self._counts / self._settings.counts_per_m
        self.missed = 0  # edges since then that cannot have followed the one before

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._pins.close()

    def _follow(self) -> None:
        while not self._closing.is_set():
            for edge in self._pins.wait(POLL_S):
                self._count(edge)

    def _count(self, edge: Edge) -> None:
        settings, high = self._settings, self._high
        repeated, high[edge.pin] = high[edge.pin] == edge.rising, edge.rising
        if edge.pin == settings.clamp_pin or (
            settings.clamp_pin is not None and high[settings.clamp_pin]
        ):
            return
        if repeated:
            self.missed += 1
            return
        differ = high[settings.a_pin] != high[settings.b_pin]
        self._counts += 1 if differ == (edge.pin == settings.a_pin) else -1
        if abs(self._counts - self._resting_counts) > max(2, DITHER_M * settings.counts_per_m):
            self._resting_counts, self.moved_at = self._counts, time.monotonic()
