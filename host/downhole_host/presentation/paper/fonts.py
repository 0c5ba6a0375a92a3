"""The report's typeface, and the system's fonts for the scripts that it lacks."""

import logging
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import uharfbuzz
from matplotlib.font_manager import FontEntry, findSystemFonts, fontManager

FAMILY = "Source Sans Pro"
_FOLDER = files("font_source_sans_pro") / "files"
REGULAR_FILE = str(_FOLDER / "SourceSansPro-Regular.ttf")
BOLD_FILE = str(_FOLDER / "SourceSansPro-Semibold.ttf")
REGULAR_WEIGHT, BOLD_WEIGHT = 400, 600


@dataclass(frozen=True)
class Face:
    family: str
    path: str
    index: int = 0  # in a collection


@cache
def opened(face: Face) -> uharfbuzz.Font:
    return uharfbuzz.Font(uharfbuzz.Face(uharfbuzz.Blob.from_file_path(face.path), face.index))


OWN = Face(FAMILY, REGULAR_FILE)


@cache
def face_for(letter: str, bold: bool = False) -> Face | None:
    """None if no font on this system has the letter."""
    if opened(OWN).get_nominal_glyph(ord(letter)):
        return OWN
    for face in _system_faces(bold):
        with suppress(uharfbuzz.HarfBuzzError):  # a font that has since been removed
            if opened(face).get_nominal_glyph(ord(letter)):
                return face
    return None


@cache
def _system_faces(bold: bool) -> list[Face]:
    """Plain sans-serif faces first, and among those for Chinese the simplified forms."""
    # matplotlib lists the fonts only once, and one may have been installed since for a report.
    for path in set(findSystemFonts()) - {entry.fname for entry in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # one of bitmaps, or a damaged one
            fontManager.addfont(path)

    def rank(entry: FontEntry) -> tuple[bool | int | str, ...]:
        weight = entry.weight if isinstance(entry.weight, int) else REGULAR_WEIGHT
        words = entry.name.split()
        return (
            entry.style != "normal",
            abs(weight - (700 if bold else REGULAR_WEIGHT)),
            "Mono" in words,
            not {"Sans", "YaHei", "PingFang", "Arial"} & {*words},
            "CJK" in words,  # these hold a little of many scripts
            "SC" not in words,
            entry.name,
        )

    return [
        Face(entry.name, entry.fname, getattr(entry, "index", 0))
        for entry in sorted(fontManager.ttflist, key=rank)
        if not entry.name.replace(" ", "").lstrip(".").startswith("LastResort")  # draws only boxes
    ]


@cache
def compact(path: str) -> bytes:
    """Our typeface without its hints and ornaments, to be carried inside a page."""
    wanted = uharfbuzz.SubsetInput()
    wanted.flags = uharfbuzz.SubsetFlags.NO_HINTING
    wanted.unicode_set.invert()  # every letter
    return bytes(uharfbuzz.subset(opened(Face(FAMILY, path)).face, wanted).blob.data)


def families(text: str) -> list[str]:
    """What matplotlib needs to draw the text, in order."""
    _lend_to_matplotlib()
    faces = (face_for(letter) for letter in dict.fromkeys(text) if not letter.isspace())
    return list(dict.fromkeys([FAMILY, *(face.family for face in faces if face)]))


@cache
def _lend_to_matplotlib() -> None:
    # It would complain of each of the system's fonts that comes in only one weight.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    for path in (REGULAR_FILE, BOLD_FILE):
        fontManager.addfont(path)
