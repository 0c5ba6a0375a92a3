"""Who may use the page: only this site's own script, and beyond loopback only with the token."""

import ipaddress
import secrets
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from downhole.errors import InputError
from downhole.files import text

COOKIE = "downhole-token"
LEAST_TOKEN = 12
# Another site's form cannot set a header, and its script may not without our leave.
OWN_HEADER = "x-downhole"
HEADERS = {
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cache-control": "no-cache",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def page_token(
    listen: str, file: Path | None, project: Path, say: Callable[[str], None]
) -> str | None:
    """The token, made if need be. It is told by its file's name, and never printed."""
    if file is None and is_loopback(listen):
        return None
    file = file or project.with_name(f"{project.name}.token")
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(0o600)
        file.write_text("-".join(secrets.token_hex(2) for _ in range(4)) + "\n", "ascii")
    token = text.decode(text.read_bytes(file, 1000)).strip()
    if len(token) < LEAST_TOKEN or not (token.isascii() and token.isprintable()):
        raise InputError(
            f"{file} must hold {LEAST_TOKEN} plain characters or more. Delete it for a new token."
        )
    say(f"The page asks for the token in {file}.")
    return token


def matches(given: str, token: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), token.encode())


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = self._refusal(Request(scope)) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        # A name of another site's that has been pointed at this machine is not ours.
        if self._token is None and not is_loopback(urlsplit(f"//{host}").hostname or ""):
            return JSONResponse({"error": "Open this page as 127.0.0.1 or localhost."}, 403)
        is_foreign = OWN_HEADER not in request.headers or (
            origin and urlsplit(origin).netloc != host
        )
        if request.method not in ("GET", "HEAD") and is_foreign:
            return JSONResponse({"error": "Only the dashboard's own page may do that."}, 403)
        path = request.scope["path"]
        is_private = path.startswith("/api/") and path != "/api/login"
        if self._token and is_private and not matches(request.cookies.get(COOKIE, ""), self._token):
            return JSONResponse({"error": "The token is needed."}, 401)
        return None
