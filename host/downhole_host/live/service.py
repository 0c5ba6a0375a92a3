"""The running host: the connection, the intake, and profiles kept up to date."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from downhole.errors import DownholeError
from downhole.threads import start_watched
from downhole.wire import topics
from downhole.wire.broker import Broker
from downhole.wire.link import Link
from downhole.wire.messages import LiveProfile, MessageError, ProfileLayer
from downhole_host.analysis.cache import ResultCache
from downhole_host.live import fleet, intake
from downhole_host.live.embedded_broker import embedded_broker, free_port
from downhole_host.store.project import Listing, Project

USUAL_PORT = 1883
KEPT_NOTICES = 20
PROFILE_REST = 3.0  # times the work just done: deriving profiles must leave room for storing blows


class Host:
    """A context manager. With no broker it runs its own, on `own_port` if that is free."""

    def __init__(
        self,
        project_path: Path,
        broker: Broker | None,
        say: Callable[[str], None],
        own_port: int = USUAL_PORT,
    ) -> None:
        self._say = say
        self.notices: deque[str] = deque(maxlen=KEPT_NOTICES)
        self.profiles: dict[str, LiveProfile] = {}  # by rig
        self.listeners: set[Callable[[], object]] = set()  # told whenever anything changes
        self._failures: queue.SimpleQueue[BaseException] = queue.SimpleQueue()
        self._stopping, self._new_data = threading.Event(), threading.Event()
        self._problem: str | None = None
        self._has_joined = False
        with ExitStack() as stack:
            self.project = stack.enter_context(Project(project_path))
            self.results = ResultCache(self.project)
            self.broker = broker or Broker(
                stack.enter_context(embedded_broker(free_port(own_port), self.fail))
            )
            subscriptions = [topics.every_rig(kind) for kind in (*intake.KINDS, *fleet.FORMS)]
            self.link = Link(self.broker, subscriptions, self._receive, self._joined, self.fail)
            self.fleet = fleet.Fleet(self.link.send, self.changed)
            self._intake = intake.Intake(self.project, self.link.send, self.data_changed, self.warn)
            self.listings = self.project.listings()
            self._version = self.project.outside_version()
            self._published = {e.number: e.revision for e in self.listings if e.finished}
            stack.callback(start_watched("intake", self._intake.run, self.fail).join)
            stack.callback(self._intake.stop)
            stack.callback(start_watched("profiles", self._keep_profiles, self.fail).join)
            stack.callback(self._stopping.set)
            self.link.open()
            stack.callback(self.link.close)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def fail(self, error: BaseException) -> None:
        self._failures.put(error)

    def watch(self, seconds: float) -> None:
        """Wait, raising whatever has stopped a background thread."""
        with suppress(queue.Empty):
            raise self._failures.get(timeout=seconds)
        if (version := self.project.outside_version()) != self._version:
            self._version = version
            self.data_changed()
        if self.link.is_refused and not self._has_joined:
            raise DownholeError(str(self.link.problem))
        if self.link.problem != self._problem:
            self._problem = self.link.problem
            self._say(f"{self._problem} Trying again." if self._problem else "The broker is back.")
            self.changed()

    def warn(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
            self._say(notice)
            self.changed()

    def changed(self) -> None:
        for listener in list(self.listeners):
            listener()

    def data_changed(self) -> None:
        with self.project.transaction():  # so that an older list cannot replace a newer one
            self.listings = self.project.listings()
        self._new_data.set()
        self.changed()

    def _joined(self) -> None:
        self._has_joined = True
        self.fleet.rejoined()

    def _receive(self, rig: str, kind: str, payload: bytes, retained: bool) -> None:
        if kind in intake.KINDS:
            self._intake.put(rig, kind, payload)
            return
        try:
            self.fleet.hear(rig, kind, payload, retained)
        except MessageError as error:
            with suppress(DownholeError):  # a failing disk is reported when a blow meets it
                self._intake.set_aside(rig, kind, payload, error)

    def _keep_profiles(self) -> None:
        while not self._stopping.is_set():
            self._new_data.wait(0.2)  # a rig's status, too, can change which is current
            self._new_data.clear()
            for listing in self._current():
                if self._published.get(listing.number) != listing.revision:
                    self._published[listing.number] = listing.revision
                    started = time.monotonic()
                    self._publish_profile(listing)
                    if self._stopping.wait(PROFILE_REST * (time.monotonic() - started)):
                        return

    def _current(self) -> list[Listing]:
        """Each rig's open sounding, or else the last one that came from it."""
        opened = {e.status.sounding.id for e in self.fleet.views().values() if e.status.sounding}
        ordered = sorted(self.listings, key=lambda each: each.id in opened)
        return list({each.rig: each for each in ordered if each.rig}.values())

    def _publish_profile(self, listing: Listing) -> None:
        try:
            result = self.results.result(listing.number)
        except Exception as error:  # noqa: BLE001 - one odd sounding must not stop the rest being stored
            self.warn(f"{listing.name} is stored, but could not be reduced: {error!r}")
            return
        if profile := result.profile("s"):
            vs30 = result.vs30 if result.vs30 and not result.vs30.extrapolated else None
            layers = [
                ProfileLayer(e.top_m, e.bottom_m, e.velocity_mps, e.low_mps, e.high_mps)
                for e in profile.layers
            ]
            message = LiveProfile(
                sounding_id=listing.id,
                name=listing.name,
                method=profile.method,
                vs30_mps=vs30.velocity_mps if vs30 else None,
                layers=tuple(layers),
            )
            self.profiles[listing.rig] = message
            self.link.send(listing.rig, message, retain=True)
            self.changed()
