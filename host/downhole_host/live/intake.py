"""Storing what rigs send, and acknowledging it only once it is on disk."""

import queue
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from downhole.errors import DownholeError, InputError
from downhole.files import database
from downhole.wire import messages, topics
from downhole.wire.blows import BlowMessage, decode_blow
from downhole.wire.messages import Ack, Event, MessageError
from downhole.wire.outbox_file import OUTBOX, read_fact, sound_entries
from downhole_host.store.project import Project

KINDS = ("blow", Event.kind)
MOST_WAITING = 100  # past this, messages are let go; their rigs still hold them, and send again
BATCH = 16


def decode_stored(kind: str, payload: bytes) -> BlowMessage | Event:
    return decode_blow(payload) if kind == "blow" else messages.decode(payload, Event)


class Intake:
    def __init__(
        self,
        project: Project,
        acknowledge: Callable[[str, Ack], object],
        stored: Callable[[], None],
        warn: Callable[[str], None],
    ) -> None:
        self._project, self._acknowledge, self._stored, self._warn = (
            project,
            acknowledge,
            stored,
            warn,
        )
        self._waiting: queue.Queue[tuple[str, str, bytes] | None] = queue.Queue()

    def put(self, rig: str, kind: str, payload: bytes) -> None:
        if self._waiting.qsize() < MOST_WAITING:
            self._waiting.put((rig, kind, payload))

    def stop(self) -> None:
        self._waiting.put(None)

    def run(self) -> None:
        while True:
            batch = [self._waiting.get()]
            with suppress(queue.Empty):
                while len(batch) < BATCH:
                    batch.append(self._waiting.get_nowait())
            try:
                self._store([each for each in batch if each])
            except DownholeError as error:
                self._warn(f"{error} The rigs keep their blows until it is mended.")
            if None in batch:
                return

    def set_aside(self, rig: str, kind: str, payload: bytes, error: MessageError) -> None:
        topic = topics.topic(rig, kind)
        if self._project.set_aside(topic, str(error), payload):
            self._warn(f"A message on {topic} was set aside. {error}")

    def _store(self, batch: list[tuple[str, str, bytes]]) -> None:
        ids: dict[str, list[str]] = {}
        with self._project.transaction():
            for rig, kind, payload in batch:
                try:
                    message = decode_stored(kind, payload)
                except MessageError as error:
                    self.set_aside(rig, kind, payload, error)
                    continue
                self._project.receive(rig, message)
                ids.setdefault(rig, []).append(
                    message.id if isinstance(message, Event) else message.blow.id
                )
        for rig, stored in ids.items():
            self._acknowledge(rig, Ack(ids=tuple(stored)))
        if ids:
            self._stored()


def is_outbox(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        header = file.read(72)
        return header.startswith(b"SQLite") and header[68:] == OUTBOX.application_id.to_bytes(4)
    return False


def carry_in(project: Project, path: Path) -> tuple[int, int]:
    """Store an outbox that was carried here. Returns how many messages were sound, and damaged."""
    sound = damaged = 0
    with closing(database.connect(path, OUTBOX, writable=False)) as outbox, project.transaction():
        if (rig := read_fact(outbox, "rig")) is None:
            raise InputError(f"{path} does not say which rig it is from. Copy it again.")
        for entry in sound_entries(outbox):
            if entry is None:
                damaged += 1
            else:
                project.receive(rig, decode_stored(entry.kind, entry.payload))
                sound += 1
    return sound, damaged
