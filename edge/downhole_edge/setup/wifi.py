"""The rig's own Wi-Fi network, through NetworkManager."""

import configparser
import secrets
import uuid
from string import Template

from downhole_edge.setup.machine import Machine
from downhole_edge.setup.places import DEPLOY

PROFILE = "/etc/NetworkManager/system-connections/downhole.nmconnection"
RASPI_CONFIG = "/usr/bin/raspi-config"
ADDRESS = "10.42.0.1"  # NetworkManager's own choice for a shared connection
LONGEST_NAME = 32
LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none can be misread as another


def secret() -> str:
    """79 bits, in a form that can be typed on a phone."""
    return "-".join("".join(secrets.choice(LETTERS) for _ in range(4)) for _ in range(4))


def needs_country(machine: Machine) -> bool:
    """Raspberry Pi OS keeps the radio off until it knows whose rules apply."""
    options = machine.read("/boot/firmware/cmdline.txt") or ""
    return machine.path(RASPI_CONFIG).exists() and "ieee80211_regdom=" not in options


def add_access_point(machine: Machine, rig: str, country: str | None) -> None:
    """It starts at the next boot, so as not to cut off whoever has logged in over Wi-Fi."""
    if country:
        command = RASPI_CONFIG, "nonint", "do_wifi_country", country
        machine.run(f"set the Wi-Fi country to {country}", command)
    if not machine.path(PROFILE).exists():
        profile = Template((DEPLOY / "box/wifi.nmconnection").read_text("utf-8")).substitute(
            uuid=uuid.uuid4(), name=f"downhole-{rig}"[:LONGEST_NAME], key=secret(), address=ADDRESS
        )
        machine.provide(PROFILE, profile, 0o600)
        machine.say("From the next boot the Pi has its own Wi-Fi, and joins no other.")


def access_point(machine: Machine) -> tuple[str, str, str]:
    """Its name, key and address as they now stand, since someone may have changed them."""
    profile = configparser.ConfigParser(interpolation=None, strict=False)
    profile.read_string(machine.read(PROFILE) or "")
    return (
        profile.get("wifi", "ssid", fallback=""),
        profile.get("wifi-security", "psk", fallback=""),
        profile.get("ipv4", "address1", fallback=ADDRESS).partition("/")[0],
    )
