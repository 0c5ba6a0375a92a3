"""What is known of each rig from its live messages, and the way to send it a command."""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Literal

from msgspec import structs

from downhole.errors import DownholeError
from downhole.wire import messages
from downhole.wire.actions import Action
from downhole.wire.messages import (
    Ack,
    Command,
    Judgement,
    Message,
    Preview,
    Reply,
    Status,
    Velocity,
)

FORMS: dict[str, type[Message]] = {
    form.kind: form for form in (Status, Judgement, Preview, Velocity, Reply)
}
MISSED_BEATS = 3
REPLY_WITHIN_S = 6.0
MOST_RIGS = 1000

Presence = Literal["online", "stale", "offline"]


@dataclass
class RigView:
    status: Status = field(default_factory=lambda: Status(online=False))
    heard_at: float | None = None  # a retained status does not count: it may be days old
    verdict: Judgement | None = None
    preview: Preview | None = None
    velocities: dict[float, Velocity] = field(default_factory=dict)  # by their bottoms

    def keep(self, sounding_id: str, discarded: str | None) -> None:
        """Forget what belongs to another sounding, or came of a blow that was discarded."""

        def holds(message: Judgement | Preview | Velocity) -> bool:
            return message.sounding_id == sounding_id and message.blow_id != discarded

        self.verdict = self.verdict if self.verdict and holds(self.verdict) else None
        self.preview = self.preview if self.preview and holds(self.preview) else None
        self.velocities = {
            depth_m: each for depth_m, each in self.velocities.items() if holds(each)
        }

    @property
    def presence(self) -> Presence:
        if not self.status.online:
            return "offline"
        silent_s = time.monotonic() - self.heard_at if self.heard_at else float("inf")
        return "stale" if silent_s > MISSED_BEATS * self.status.heartbeat_s else "online"


class Fleet:
    def __init__(self, send: Callable[[str, Message], object], changed: Callable[[], None]) -> None:
        self._send, self._changed = send, changed
        self._rigs: dict[str, RigView] = {}
        self._awaited: dict[tuple[str, str], Future[Reply]] = {}
        self._asked: set[str] = set()
        self._lock = threading.Lock()

    def views(self) -> dict[str, RigView]:
        with self._lock:
            return {
                rig: replace(view, velocities=dict(view.velocities))
                for rig, view in sorted(self._rigs.items())
            }

    def rejoined(self) -> None:
        self._asked.clear()

    def hear(self, rig: str, kind: str, payload: bytes, retained: bool) -> None:
        """Raises a MessageError for what it cannot read."""
        if not payload:  # a retained message being cleared
            return
        message = messages.decode(payload, FORMS[kind])
        if isinstance(message, Reply):
            if awaited := self._awaited.pop((rig, message.id), None):
                awaited.set_result(message)
            return
        with self._lock:
            if rig in self._rigs or len(self._rigs) < MOST_RIGS:
                self._note(self._rigs.setdefault(rig, RigView()), message, retained)
        if isinstance(message, Status) and rig not in self._asked:
            self._asked.add(rig)
            self._send(rig, Ack(ids=()))  # the rig may have grown patient while we were away
        self._changed()

    def command(self, rig: str, action: Action) -> Reply:
        view = self.views().get(rig)
        if view is None or view.presence != "online":
            raise DownholeError(f"{rig} is not online, so nothing was sent.")
        command = Command(id=secrets.token_hex(12), ticket=view.status.ticket, action=action)
        awaited = self._awaited[rig, command.id] = Future()
        self._send(rig, command)
        try:
            return awaited.result(REPLY_WITHIN_S)
        except TimeoutError:
            raise DownholeError(
                f"{rig} did not answer. Check its state before trying again."
            ) from None
        finally:
            self._awaited.pop((rig, command.id), None)

    @staticmethod
    def _note(view: RigView, message: Message, retained: bool) -> None:
        if isinstance(message, Status):
            view.heard_at = None if retained else time.monotonic()
            view.status = message if message.online else structs.replace(view.status, online=False)
            if message.sounding:
                view.keep(message.sounding.id, message.discarded)
        elif isinstance(message, Judgement):
            view.verdict = message
        elif isinstance(message, Preview):
            view.preview = message
        elif isinstance(message, Velocity):
            view.velocities[message.bottom_m] = message
