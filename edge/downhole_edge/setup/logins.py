"""Mosquitto's settings, and a login for the edge and for the host."""

import base64
import hashlib
import posixpath
import secrets
from typing import Any

from downhole.errors import InputError
from downhole.files import text
from downhole_edge.config_text import parse_toml
from downhole_edge.setup.machine import Machine
from downhole_edge.setup.places import DATA, DEPLOY, RELEASED, RIG_FILE, USER
from downhole_edge.setup.rig_file import with_key

SETTINGS = "/etc/mosquitto/conf.d/downhole.conf"
ACL = "/etc/mosquitto/downhole.acl"
PASSWORDS = "/etc/mosquitto/downhole.passwords"
HOST_PASSWORD = f"{DATA}/host.password"
HOST = "host"
SECOND_HOST = "downhole-box"  # where "host" is taken, and its password is not on this machine
ITERATIONS = 101  # as mosquitto_passwd has it; these passwords are too long to guess


def hashed(password: str) -> str:
    """In Mosquitto's form. Its own tool would need the password in a file or an argument."""
    salt = secrets.token_bytes(12)
    key = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, ITERATIONS)
    return f"$7${ITERATIONS}${base64.b64encode(salt).decode()}${base64.b64encode(key).decode()}"


def with_login(settings: str) -> str:
    """rig.toml's text, with the login that this machine's broker will want."""
    before = parse_toml(settings)
    login = {"username": before["rig"], "password_file": "rig.password"}
    for key, value in reversed(login.items()):
        settings = with_key(settings, "broker", key, value)
    if parse_toml(settings) != before | {"broker": before.get("broker", {}) | login}:
        raise InputError("The login does not fit its [broker] table")
    return settings


def sends_elsewhere(settings: str) -> bool:
    """Whether rig.toml's text names a broker on another machine."""
    address = parse_toml(settings).get("broker", {}).get("address", "127.0.0.1")
    return not str(address).startswith(("127.0.0.1", "localhost"))


def let_edge_in(machine: Machine, settings: str) -> None:
    """`settings` is the text of rig.toml. A login that someone has made is left as it is."""
    rig = parse_toml(settings)
    broker: dict[str, Any] = rig.get("broker", {})
    if sends_elsewhere(settings):
        machine.say(f"Kept the broker in {RIG_FILE}. The rig sends there, and not to this Pi.")
        return
    if not broker.keys() - {"address"}:
        try:
            if rig["rig"] in _users(machine):
                raise InputError(f"Mosquitto already has a password for {rig['rig']}")
            settings = with_login(settings)
        except InputError as error:
            machine.say(f"To do: give username and password_file in {RIG_FILE}. {error}")
            return
        if machine.change(f"add the broker's login to {RIG_FILE}"):
            machine.store(RIG_FILE, settings)
        broker = parse_toml(settings)["broker"]
    if "username" in broker and "password_file" in broker:
        file = posixpath.normpath(posixpath.join(DATA, broker["password_file"]))
        if posixpath.dirname(file) == DATA:
            _add_login(machine, broker["username"], file)


def let_host_in(machine: Machine) -> str:
    """Returns the name that the host is to log in with."""
    users = _users(machine)
    is_taken = HOST in users and not machine.path(HOST_PASSWORD).exists()
    user = SECOND_HOST if is_taken or SECOND_HOST in users else HOST
    if is_taken:
        machine.say(f"Kept the password of {HOST}. This Pi's host logs in as {user}.")
    _add_login(machine, user, HOST_PASSWORD)
    return user


def configure_broker(machine: Machine, host_user: str) -> None:
    settings = (DEPLOY / "mosquitto.conf").read_text("utf-8")
    if not machine.provide(SETTINGS, settings, released=RELEASED):
        machine.say(f"Kept {SETTINGS}, which you have changed.")
        if "autosave_interval" not in (machine.read(SETTINGS) or ""):
            machine.append("save the queue often", SETTINGS, "autosave_interval 5\n")
    acl = (DEPLOY / "mosquitto.acl").read_text("utf-8")
    rights = next(part for part in acl.split("\n\n") if part.startswith(f"user {HOST}\n"))
    more = "" if host_user == HOST else f"\n{rights.replace(HOST, host_user, 1)}\n"
    if not machine.provide(ACL, acl + more, 0o600, "mosquitto", RELEASED):
        machine.say(f"Kept {ACL}, which you have changed. Compare it with {DEPLOY}/mosquitto.acl.")
        machine.append(f"give {host_user} its rights", ACL, more)


def _users(machine: Machine) -> set[str]:
    return {line.partition(":")[0] for line in (machine.read(PASSWORDS) or "").splitlines()}


def _add_login(machine: Machine, user: str, file: str) -> None:
    if user in _users(machine):
        if not machine.path(file).exists():
            machine.say(f"To do: put the password of {user} in {file}.")
        return
    password = secrets.token_urlsafe(24)
    if machine.path(file).exists():
        password = text.decode(machine.path(file).read_bytes()).strip("\n")
    machine.create(file, password + "\n", owner=USER)
    line = f"{user}:{hashed(password)}\n"
    machine.append(f"add the login {user}", PASSWORDS, line, 0o600, "mosquitto")
