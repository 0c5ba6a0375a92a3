"""Saying what was wrong with a request, in place of the validator's own text."""

import re

import msgspec

# Longest first, since `_kpa` also ends in `_pa`.
UNITS = {"_kgm3": " kg/m³", "_mps": " m/s", "_kpa": " kPa", "_deg": "°", "_hz": " Hz",
         "_ms": " ms", "_m": " m", "_s": " s"}  # fmt: skip
NAMES = {"do": "action", "edit": "kind of edit", "from": "old depth", "to": "new depth"}
BOUNDS = {">=": "{} or more", "<=": "{} or less", ">": "more than {}", "<": "less than {}"}
TYPES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "yes or no",
    "array": "a list",
    "object": "a set of named values",
}


def explain(error: msgspec.DecodeError) -> str:
    """One sentence that names the value and says what it must be.

    >>> explain(msgspec.ValidationError("Expected `float` <= 5000.0 - at `$.depth_m`"))
    'The depth must be 5000 m or less.'
    >>> explain(msgspec.ValidationError("Expected `str` of length >= 1 - at `$.action.name`"))
    'The name must not be empty.'
    """
    if not isinstance(error, msgspec.ValidationError):
        return "It is not sound JSON."
    cause, _, place = str(error).partition(" - at `")
    if found := re.fullmatch(r"Object missing required field `(.*)`", cause):
        return f"The {_named(found[1])[0]} is missing."
    if found := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        return f"{found[1][:60]!r} is not known here. Check its spelling, or upgrade downhole."
    name, unit = _named([*["request"], *re.findall(r"\.(\w+)", place)][-1])
    if demand := _demand(cause, unit):
        return f"The {name} {demand}."
    return f"{cause.rstrip('.')}."  # raised by one of our own checks, and so already in plain words


def _named(key: str) -> tuple[str, str]:
    suffix = next((each for each in UNITS if key.endswith(each)), "")
    bare = key.removesuffix(suffix)
    return NAMES.get(bare, bare.replace("_", " ")), UNITS.get(suffix, "")


def _demand(cause: str, unit: str) -> str | None:
    if found := re.fullmatch(r"Expected `\w+` ([<>]=?) (\S+)", cause):
        return "must be " + BOUNDS[found[1]].format(f"{float(found[2]):.10g}{unit}")
    if found := re.match(r"Expected `(\w+)` of (?:at \w+ )?length ([<>]=)? ?(\d+)", cause):
        if found.group(2, 3) == (">=", "1"):
            return "must not be empty"
        count = BOUNDS.get(found[2], "{}").format(found[3]).replace("less", "fewer")
        return f"must have {count} {'characters' if found[1] == 'str' else 'entries'}"
    if found := re.fullmatch(r"Expected `(\w+).*`, got `(\w+)`", cause):
        return "is missing" if found[2] == "null" else f"must be {TYPES.get(found[1], 'given')}"
    if found := re.fullmatch(r"Invalid (?:enum )?value (.*)", cause, re.DOTALL):
        return f"cannot be {found[1][:60]}"
    if "RFC3339" in cause:
        return "must be a date, as in 2025-03-31"
    if cause.startswith(("Expected", "Invalid", "Number", "Integer")):
        return "cannot be read"
    return None
