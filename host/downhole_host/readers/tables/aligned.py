"""Columns lined up with spaces, where a short row shows by its layout which cells are blank."""

import re
from collections.abc import Sequence

from downhole_host.readers.tables.grids import Line

Span = tuple[int, int]  # of characters in a line


def with_blanks(text: str, header: Line, lines: Sequence[Line]) -> list[Line]:
    """Short rows get an empty cell for each blank. Any whose layout is unclear stay as they are.

    >>> text = "depth  s   p\\n1      10  5\\n2          8"
    >>> with_blanks(text, (1, ["depth", "s", "p"]), [(2, ["1", "10", "5"]), (3, ["2", "8"])])
    [(2, ['1', '10', '5']), (3, ['2', '', '8'])]
    """
    width = len(header[1])
    if all(len(cells) >= width for _, cells in lines):
        return list(lines)
    printed = text.expandtabs().split("\n")
    full = [_spans(printed[n - 1], cells) for n, cells in (header, *lines) if len(cells) == width]
    columns = [
        (min(start for start, _ in spans), max(end for _, end in spans))
        for spans in zip(*filter(None, full), strict=True)
    ]
    return [
        (n, cells if len(cells) >= width else _placed(cells, printed[n - 1], columns) or cells)
        for n, cells in lines
    ]


def _spans(line: str, cells: Sequence[str]) -> list[Span]:
    """Where each cell stands in its line; nothing, if tidying has changed one."""
    spans, end = [], 0
    for cell in cells:
        found = re.compile(r"\s+".join(map(re.escape, cell.split()))).search(line, end)
        if not found:
            return []
        spans.append(found.span())
        end = found.end()
    return spans


def _placed(cells: Sequence[str], line: str, columns: Sequence[Span]) -> list[str] | None:
    """Each cell must stand under one column, and no two under the same."""
    row = [""] * len(columns)
    if not (spans := _spans(line, cells)):
        return None
    for cell, (start, end) in zip(cells, spans, strict=True):
        under = [i for i, (left, right) in enumerate(columns) if start < right and left < end]
        if len(under) != 1 or row[under[0]]:
            return None
        row[under[0]] = cell
    return row
