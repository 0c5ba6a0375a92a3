"""The options that bear on Vs30 and the site class, as settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from downhole.errors import InputError
from downhole_host.engineering.codes import codes_named
from downhole_host.store.settings import Settings

TOLERANCES = {
    "time_zero_error": ("time_zero_s", 1e-3),
    "depth_error": ("depth_m", 1.0),
    "offset_error": ("offset_m", 1.0),
}


def class_changes(settings: Settings, options: Mapping[str, Any]) -> dict[str, object]:
    """Only for the options that were given."""
    given = {name: value for name, value in options.items() if value is not None}
    changes: dict[str, object] = {}
    if "extrapolate" in given:
        changes["extrapolation"] = None if given["extrapolate"] == "none" else given["extrapolate"]
    if "codes" in given:
        if not given["codes"].strip(", "):
            raise InputError("--codes names no code.")
        changes["codes"] = [code.name for code in codes_named(given["codes"].split(","))]
    if "foundation" in given:
        changes["foundation_m"] = given["foundation"]
    if limits := {
        field: given[name] * factor for name, (field, factor) in TOLERANCES.items() if name in given
    }:
        changes["tolerances"] = replace(settings.tolerances, **limits)
    return changes
