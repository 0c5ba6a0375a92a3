"""Where the broker is, and how to prove who we are."""

import os
import re
import ssl
from pathlib import Path

from msgspec import Struct

from downhole.errors import InputError
from downhole.files import text

PASSWORD_VARIABLE = "DOWNHOLE_PASSWORD"


class Broker(Struct, frozen=True, forbid_unknown_fields=True):
    """The password itself is never a setting: it is read from a file or the environment."""

    address: str = "127.0.0.1:1883"
    username: str | None = None
    password_file: str | None = None
    tls: bool = False  # implied by any of the three files below
    ca_file: str | None = None  # the system's authorities if left out
    cert_file: str | None = None
    key_file: str | None = None

    @property
    def uses_tls(self) -> bool:
        return bool(self.tls or self.ca_file or self.cert_file)

    def host_and_port(self) -> tuple[str, int]:
        found = re.fullmatch(
            r"(?:\[([0-9a-fA-F:]+)\]|([\w.-]+))(?::(\d{1,5}))?", self.address.strip()
        )
        port = int(found[3] or (8883 if self.uses_tls else 1883)) if found else 0
        if not found or not 0 < port < 65536:
            shown = self.address.rpartition("@")[2]  # never echo a password
            raise InputError(f"The broker {shown!r} is not HOST:PORT, as 127.0.0.1:1883 is.")
        return found[1] or found[2], port

    def password(self) -> str | None:
        if self.password_file is None:
            return os.environ.get(PASSWORD_VARIABLE)
        return text.decode(text.read_bytes(Path(self.password_file), 10_000)).strip("\n")

    def tls_context(self) -> ssl.SSLContext:
        """It checks the broker's certificate and name; nothing turns that off."""
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
            if self.cert_file:
                context.load_cert_chain(self.cert_file, self.key_file)
        except OSError as error:
            files = ", ".join(filter(None, (self.ca_file, self.cert_file, self.key_file)))
            raise InputError(
                f"The TLS files {files} cannot be used: {error}. Check them."
            ) from error
        return context
