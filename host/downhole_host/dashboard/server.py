"""Serving the page from a thread beside the host."""

import mimetypes
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from downhole.errors import DownholeError
from downhole.threads import start_watched
from downhole_host.dashboard.routes import Routes
from downhole_host.live.embedded_broker import free_port
from downhole_host.live.service import Host

USUAL_PORT = 8050


@contextmanager
def serving(host: Host, listen: str, port: int | None, token: str | None) -> Iterator[str]:
    """Runs while the block does, and gives the page's address."""
    # Windows takes these from its registry, where an editor may have put them down as plain text.
    for suffix, kind in ((".js", "text/javascript"), (".css", "text/css")):
        mimetypes.add_type(kind, suffix)
    family = socket.AF_INET6 if ":" in listen else socket.AF_INET
    try:
        listener = socket.create_server(
            (listen, free_port(USUAL_PORT) if port is None else port), family=family
        )
    except OSError as error:
        raise DownholeError(
            f"The page cannot be served at {listen}:{port}: {error.strerror}. "
            "Choose another --port."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    closing = threading.Event()
    application = Routes(host, token, closing.is_set).application()
    config = uvicorn.Config(
        application, log_level="error", ws="none", lifespan="off", timeout_graceful_shutdown=3
    )
    server = uvicorn.Server(config)
    thread = start_watched("page", lambda: server.run([listener]), host.fail)
    name = (
        socket.gethostname()
        if listen in ("0.0.0.0", "::")
        else f"[{listen}]"
        if ":" in listen
        else listen
    )
    try:
        yield f"http://{name}:{listener.getsockname()[1]}/"
    finally:
        closing.set()
        host.changed()
        server.should_exit = True
        thread.join(5)
        listener.close()
