"""A trace sheet for a folder that has none. Every guess is written down in its note."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

from downhole import units
from downhole.blow import Component, Side
from downhole.errors import InputError
from downhole_host.formats.recording import Channel, Recording
from downhole_host.formats.sheet import GUESSED, SIDES, Placement, T

# A number is a depth only with its unit: 001.DAT is a count, and "12m ps.sg2" is twelve metres.
_DEPTH_IN_NAME = re.compile(
    r"(?<![\d.,])(\d+(?:[.,p]\d+)?)[ _]?(m|ft|cm)(?![a-z]{2})", re.IGNORECASE
)
_ANY_AXES: tuple[Component, ...] = ("x", "y", "z")


@dataclass(frozen=True)
class Pattern:
    """What the user says of the files, taken in the order of their names."""

    start_m: float | None = None
    step_m: float | None = None  # negative for a survey from the bottom up
    order: tuple[Side, ...] = ()  # the blows at each depth
    components: tuple[Component, ...] = ()  # of each receiver's channels
    spacing_m: float | None = None  # between an array's receivers, the first being the highest


def natural_order(name: str) -> list[tuple[int, str]]:
    """
    >>> sorted(["10.dat", "9.dat"], key=natural_order)
    ['9.dat', '10.dat']
    """
    return [(int(number or 0), text) for number, text in re.findall(r"(\d*)(\D*)", name.lower())]


def propose(recordings: Mapping[str, Recording], pattern: Pattern) -> list[Placement]:
    """Where nothing tells a depth or a side, it is left as None."""
    if (pattern.start_m is None) != (pattern.step_m is None):
        raise InputError("--start and --step go together. Give both.")
    if pattern.order and len(recordings) % len(pattern.order):
        raise InputError(
            f"{len(recordings)} files do not divide into depths of {len(pattern.order)} blows. "
            "Move a repeated blow out of the folder, or write the trace sheet by hand."
        )
    names = sorted(recordings, key=natural_order)
    sides = [
        pattern.order[index % len(pattern.order)]
        if pattern.order
        else _side(name, recordings[name])
        for index, name in enumerate(names)
    ]
    positions = {tuple(map(_header_depth_m, each.channels)) for each in recordings.values()}
    placements = []
    for index, (name, side) in enumerate(zip(names, sides, strict=True)):
        channels = recordings[name].channels
        axes = pattern.components or (
            ("z",) if side == "vertical" and len(channels) == 1 else _ANY_AXES
        )
        top_m, source = _depth_in_name_m(name), "the file's name"
        if pattern.start_m is not None and pattern.step_m is not None and side:
            step = index // len(pattern.order) if pattern.order else sides[:index].count(side)
            top_m, source = pattern.start_m + step * pattern.step_m, "--start and --step"
        for number, channel in enumerate(channels):
            receiver, axis = divmod(number, len(axes))
            if top_m is not None and (not receiver or pattern.spacing_m):
                depth_m: float | None = round(top_m + receiver * (pattern.spacing_m or 0.0), 4)
            elif len(positions) > 1:  # a header that never changes was never set
                depth_m, source = _header_depth_m(channel), "the header"
            else:
                depth_m = None
            told = "--components" if pattern.components else "the header"
            note = f"{GUESSED}: depth from {source}; component from " + (
                told if pattern.components or channel.component else "the order x y z"
            )
            component = axes[axis] if pattern.components else channel.component or axes[axis]
            placements.append(Placement(name, number + 1, depth_m, component, side, note=note))
    return placements


def _depth_in_name_m(name: str) -> float | None:
    if len(found := _DEPTH_IN_NAME.findall(PurePath(name).stem)) != 1:
        return None
    return float(re.sub("[,pP]", ".", found[0][0])) * (units.factor("length", found[0][1]) or 1.0)


def _header_depth_m(channel: Channel) -> float | None:
    """The one value, or the last of three."""
    return round(abs(channel.receiver_m[-1]), 4) if channel.receiver_m else None


def _side(name: str, recording: Recording) -> Side | None:
    in_name = re.findall("[a-z]+", _DEPTH_IN_NAME.sub(" ", PurePath(name).stem).lower())
    in_notes = [word for word in re.findall("[a-z]+", recording.notes.lower()) if len(word) > 3]
    for words in (in_name, in_notes):
        if len(sides := {SIDES[word] for word in words if word in SIDES}) == 1:
            return sides.pop()
    return None


def words(option: str, text: str | None, meanings: Mapping[str, T]) -> tuple[T, ...]:
    """A list typed on the command line."""
    typed = (text or "").lower().replace(",", " ").split()
    if unknown := [word for word in typed if word not in meanings]:
        choices = ", ".join(map(str, dict.fromkeys(meanings.values())))
        raise InputError(f"{option}: {unknown[0]!r} is not one of {choices}.")
    return tuple(meanings[word] for word in typed)
