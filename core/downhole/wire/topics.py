"""Topics: downhole/v1/<rig>/<kind>."""

import re

from downhole.errors import InputError

ROOT = "downhole/v1"
RIG_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"  # nothing that means anything in a topic or an ACL


def check_rig(rig: str) -> str:
    if not re.fullmatch(RIG_PATTERN, rig):
        raise InputError(
            f"{rig!r} cannot name a rig. Use up to 64 letters, digits, dots, hyphens and "
            "underscores, as in rig-1."
        )
    return rig


def topic(rig: str, kind: str) -> str:
    return f"{ROOT}/{check_rig(rig)}/{kind}"


def every_rig(kind: str) -> str:
    return f"{ROOT}/+/{kind}"


def parse(name: str) -> tuple[str, str] | None:
    """The rig and the kind.

    >>> parse("downhole/v1/rig-1/pick"), parse("downhole/v2/rig-1/pick")
    (('rig-1', 'pick'), None)
    """
    found = re.fullmatch(f"{ROOT}/({RIG_PATTERN})/([a-z]+)", name)
    return (found[1], found[2]) if found else None
