"""A broker on loopback, for when none is given. In the field, use Mosquitto."""

import asyncio
import logging
import socket
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress

from amqtt.broker import Broker

from downhole.errors import DownholeError
from downhole.threads import Report, start_watched

LOOPBACK = "127.0.0.1"
ANSWERS_WITHIN_S = 0.2


def free_port(preferred: int = 0) -> int:
    """The preferred port if nothing listens there, or else any."""
    with socket.socket() as caller, socket.socket() as probe:
        caller.settimeout(ANSWERS_WITHIN_S)
        # Windows and macOS would let us listen on loopback over a program that listens everywhere.
        if preferred and caller.connect_ex((LOOPBACK, preferred)):
            with suppress(OSError), socket.create_server((LOOPBACK, preferred)):
                return preferred
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


@contextmanager
def embedded_broker(port: int, report: Report) -> Iterator[str]:
    """Runs while the block does, and gives its address."""
    for name in ("amqtt", "transitions", "asyncio"):  # they log every dropped connection as a fault
        logging.getLogger(name).setLevel(logging.CRITICAL)
    address = f"{LOOPBACK}:{port}"
    config = {
        "listeners": {"default": {"type": "tcp", "bind": address}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }
    started: Future[None] = Future()
    stopping: Future[None] = Future()

    async def serve() -> None:
        broker = Broker(config)
        try:
            await broker.start()
        except Exception as error:  # noqa: BLE001 - it is raised again by the caller
            started.set_exception(DownholeError(f"No broker could start on {address}: {error}"))
            return
        started.set_result(None)
        await asyncio.wrap_future(stopping)
        with suppress(TimeoutError):
            await asyncio.wait_for(broker.shutdown(), 1.0)

    thread = start_watched("broker", lambda: asyncio.run(serve()), report)
    started.result(timeout=30)
    try:
        yield address
    finally:
        stopping.set_result(None)
        thread.join(2.0)
