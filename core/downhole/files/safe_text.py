"""Users' text in other programs' files and in file names, where it must stay text."""

import re

from anyascii import anyascii

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # on Windows


def as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe leads.

    >>> as_text("=1+1"), from_text(as_text("=1+1"))
    ("'=1+1", '=1+1')
    """
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def file_name(name: str) -> str:
    """A name that is safe on any system, and cannot leave its folder.

    >>> file_name('<b>=1+1</b> "é"/#'), file_name("../.."), file_name("CPT-01.a")
    ('b_1_1_b_é', 'sounding', 'CPT-01.a')
    """
    safe = re.sub(r"[^\w.-]+", "_", name)[:60].strip("._-") or "sounding"
    return f"_{safe}" if _RESERVED.match(safe) else safe


def as_ascii(text: str) -> str:
    r"""One line for AGS and LAS, which allow nothing else. Other letters are transliterated.

    >>> as_ascii("Zürich\nŁódź, Straße 井")
    'Zurich Lodz, Strasse Jing'
    """
    return " ".join(re.sub(r"[^ -~]", " ", anyascii(text)).split())
