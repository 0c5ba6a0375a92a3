"""The card for the cab: one QR code joins the Wi-Fi, and the other opens the page signed in."""

import re
import subprocess
from urllib.parse import quote

from downhole.errors import DownholeError
from downhole_edge.setup import services, wifi
from downhole_edge.setup.machine import Machine


def card(machine: Machine) -> str:
    if (token := machine.read(services.token_file(machine))) is None:
        raise DownholeError("This Pi has not been set up yet. Run: sudo ./setup-rig")
    token, port = token.strip(), services.host_option(machine, "--port", "8050")
    if machine.journal.network == "none" and not services.host_option(machine, "--listen", ""):
        return f"The page is at http://127.0.0.1:{port}/, on this Pi only."
    local = f"{(machine.read('/etc/hostname') or 'raspberrypi').strip()}.local"
    name, key, address = wifi.access_point(machine)
    page = f"http://{address if name else local}:{port}/"
    # A browser never sends what follows the #, so the token is in no server's log.
    link = f"{page}#token={quote(token, safe='')}"
    steps = [
        name and f"Join the Wi-Fi {name}, whose key is {key}",
        name and f"Stay on it, though it has no internet.\n{_qr(wifi_link(name, key))}",
        f"Open {page}" + f" or http://{local}:{port}/" * bool(name),
        f"Its token is {token}\n{_qr(link)}",
        "Take a photo of this card. Whoever has it can run the rig.",
    ]
    return "\n".join(filter(None, steps))


def wifi_link(name: str, key: str) -> str:
    r"""
    >>> print(wifi_link("rig;1", "a:b"))
    WIFI:T:WPA;S:rig\;1;P:a\:b;;
    """
    name, key = (re.sub(r'([\\;,:"])', r"\\\1", each) for each in (name, key))
    return f"WIFI:T:WPA;S:{name};P:{key};;"


def _qr(text: str) -> str:
    """The text goes in by a pipe, where no other user can see it."""
    command = "qrencode", "--type", "ANSIUTF8", "--margin", "2"
    return subprocess.run(
        command, input=text, capture_output=True, check=True, encoding="utf-8"
    ).stdout
