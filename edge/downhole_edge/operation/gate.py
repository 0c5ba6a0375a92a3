"""Letting each remote command through once, and only while it is fresh.

A rig has no wall clock to trust. Its status carries a ticket that names this run and this moment
on its own monotonic clock; a command must quote one.
"""

import secrets
import time
from collections.abc import Callable

from downhole.errors import DownholeError
from downhole.wire.actions import Action
from downhole.wire.messages import Command, Reply

FRESH_S = 15.0


class Gate:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._tickets: dict[str, float] = {}
        self._replies: dict[str, tuple[float, Reply]] = {}

    def ticket(self) -> str:
        now = self._clock()
        self._tickets = {
            k: issued for k, issued in self._tickets.items() if now - issued <= FRESH_S
        }
        # A reply outlives the ticket that its command quoted, so no repeat can outlive both.
        self._replies = {k: v for k, v in self._replies.items() if now - v[0] <= 4 * FRESH_S}
        ticket = secrets.token_hex(8)
        self._tickets[ticket] = now
        return ticket

    def admit(self, command: Command, retained: bool, do: Callable[[Action], str]) -> Reply:
        if command.id in self._replies:
            return self._replies[command.id][1]
        issued = self._tickets.get(command.ticket)
        if retained or issued is None or self._clock() - issued > FRESH_S:
            text = "That command is old, and was not carried out. Send it with the latest ticket."
            return Reply(id=command.id, ok=False, text=text)
        try:
            reply = Reply(id=command.id, ok=True, text=do(command.action))
        except DownholeError as error:
            reply = Reply(id=command.id, ok=False, text=str(error))
        self._replies[command.id] = self._clock(), reply
        return reply
