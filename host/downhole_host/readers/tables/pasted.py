"""Travel times that are pasted or typed, often with no header."""

import re

from downhole.errors import InputError
from downhole_host.readers.tables.cells import is_missing, split_number

NAMES = ("depth", "s", "p")  # of the columns, in the order that the page asks for


def with_header(typed: str) -> str:
    r"""The text as a table. Bare numbers get the header of a depth, an S time and a P time.

    >>> with_header("1,5 10,2\n3 20 8"), with_header("1.5, 10\n3,20")
    ('depth\ts\tp\n1,5\t10,2\n3\t20\t8', 'depth\ts\n1.5\t10\n3\t20')
    """
    lines = typed.strip("\ufeff\r\n").splitlines()
    if "\t" in typed or ";" in typed:
        gap = r" *[\t;] *"
    elif re.search(r"[^,\s] +[\d-]", typed):
        gap = r",? +(?![a-zµ']+\b)"  # but not before a unit
    else:
        gap = r" *, *"
    rows = [re.split(gap, line.strip(" ")) for line in lines]
    first = next((cells for cells in rows if any(cells)), [])
    if not all(split_number(cell) or is_missing(cell) for cell in first):
        return typed
    width = max((i for cells in rows for i, cell in enumerate(cells, 1) if cell), default=0)
    if not 1 < width <= len(NAMES):
        raise InputError(
            f"The pasted rows have up to {width} numbers. Give a depth and an S time on each row, "
            "then any P time; or put a row of column names above them."
        )
    return "\n".join("\t".join(cells) for cells in (NAMES[:width], *rows))
