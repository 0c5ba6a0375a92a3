"""Getting the outbox to the host, however often the connection, the broker or the host fails."""

import time
from collections.abc import Sequence

from downhole.wire.link import Link
from downhole.wire.outbox_file import Entry
from downhole_edge.delivery.outbox import Outbox

WINDOW = 4  # of the backlog unacknowledged at once: all that a live result can be queued behind
PATIENCE_S = (2.0, 30.0)  # before sending again: at first, and at most
SILENCE_S = 15.0
NO_ACKNOWLEDGEMENTS = (
    "The broker takes our blows, but no host acknowledges them. Check that the host is running, "
    "and that the broker's ACL lets this rig write to its topics and read its ack topic."
)


class Courier:
    def __init__(self, rig: str, outbox: Outbox, link: Link) -> None:
        self._rig, self._outbox, self._link = rig, outbox, link
        self._in_flight: dict[int, float] = {}  # when each was sent
        # The backlog is gone through in a ring, so one that the host will not take holds up none.
        self._cursor = 0
        self._patience_s = PATIENCE_S[0]
        self._unanswered_since: float | None = None

    @property
    def warning(self) -> str | None:
        since = self._unanswered_since
        silent = since is not None and time.monotonic() - since > SILENCE_S
        return NO_ACKNOWLEDGEMENTS if silent and self._link.ready.is_set() else None

    def send(self, entry: Entry) -> None:
        if self._link.publish(self._rig, entry.kind, entry.payload):
            self._in_flight[entry.sequence] = time.monotonic()
            self._unanswered_since = self._unanswered_since or time.monotonic()

    def begin_again(self) -> None:
        """What was in flight is taken as lost: the connection is new, or the host has asked."""
        self._in_flight, self._cursor, self._patience_s = {}, 0, PATIENCE_S[0]
        self._unanswered_since = None

    def acknowledge(self, ids: Sequence[str]) -> None:
        sent = [self._in_flight.pop(each, None) for each in self._outbox.acknowledge(ids)]
        # A slow link earns more patience, or it would carry everything twice.
        took_s = max(
            (time.monotonic() - each for each in sent if each), default=self._patience_s / 3
        )
        self._patience_s = min(max(3 * took_s, PATIENCE_S[0]), PATIENCE_S[1])
        self._unanswered_since = time.monotonic() if self._in_flight else None

    def top_up(self) -> None:
        if not self._link.ready.is_set():
            return
        since = time.monotonic() - self._patience_s
        if overdue := [each for each, sent in self._in_flight.items() if sent < since]:
            self._patience_s = min(1.5 * self._patience_s, PATIENCE_S[1])
            self._in_flight = {k: sent for k, sent in self._in_flight.items() if k not in overdue}
        if (room := WINDOW - len(self._in_flight)) <= 0:
            return
        ring = self._outbox.waiting(self._cursor, 2 * WINDOW) + self._outbox.waiting(0, 2 * WINDOW)
        for sequence in [each for each in dict.fromkeys(ring) if each not in self._in_flight][
            :room
        ]:
            self._cursor = sequence
            if entry := self._outbox.entry(sequence):
                self.send(entry)
