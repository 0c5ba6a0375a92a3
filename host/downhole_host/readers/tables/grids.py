"""The rows of cells that a file may hold: each sheet of a workbook, each way to split a text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from downhole import units
from downhole.errors import InputError
from downhole.files import text
from downhole_host.readers.tables.cells import tidy

MAX_TABLE_BYTES = 20_000_000
MAX_ROWS = 50_000
MAX_UNPACKED_BYTES = 100_000_000  # of a workbook, which is a zip archive
MAX_SHEET_COLUMNS = 256

Line = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Grid:
    lines: Callable[[], Iterator[Line]]
    place: str  # how a message names it
    delimiter: str | None = None  # None for a sheet, " " for any run of spaces


def grids(path: Path, content: bytes, most_lines: int = MAX_ROWS) -> list[Grid]:
    if content.startswith(b"PK\x03\x04"):
        return _sheets(path, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as plain XLSX or CSV.")
    body = text.decode(content)
    if "\x00" in body:
        raise InputError(f"{path} is not a table: it holds binary data. Give CSV, TSV or XLSX.")
    if body.count("\n") > most_lines:
        raise _too_long(path, most_lines)
    delimited = [Grid(partial(_split, path, body, mark), str(path), mark) for mark in "\t;,|"]
    spaced = [Grid(partial(_spaced, body, gap), str(path), " ") for gap in (r"\s{2,}|\t", r"\s+")]
    return delimited + spaced


def _split(path: Path, body: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if sum(cell.count("\n") for cell in cells) > 1 and any(
                cell.count(delimiter) >= cell.count("\n") > 1 for cell in cells
            ):
                raise csv.Error("a quotation mark is never closed")
            yield start, [tidy(cell) for cell in cells]
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {start}: {error}. Correct that line.") from error


def _spaced(body: str, gap: str) -> Iterator[Line]:
    for number, line in enumerate(io.StringIO(body), 1):
        yield number, [tidy(cell).strip('"') for cell in re.split(gap, line.strip())]


def join_units(cells: list[str]) -> list[str]:
    """A header whose units were split from their names, put together again.

    >>> join_units(["Depth", "(m)", "Ts", "ms"])
    ['Depth (m)', 'Ts ms']
    """
    joined: list[str] = []
    for cell in cells:
        if joined and units.is_unit(cell) and cell not in ("S", "s"):  # S may be the wave
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _sheets(path: Path, content: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
                "Save the table alone in a new workbook."
            )
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # writers misstate them
                rows = sheet.iter_rows(
                    max_row=MAX_ROWS + 1, max_col=MAX_SHEET_COLUMNS, values_only=True
                )
                sheets[sheet.title] = [
                    (number, _cells(row)) for number, row in enumerate(rows, 1) if any(row)
                ]
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in a dozen ways
        raise InputError(f"{path} is not a sound XLSX workbook. Save it as XLSX or CSV.") from error
    if any(lines and lines[-1][0] > MAX_ROWS for lines in sheets.values()):
        raise _too_long(path, MAX_ROWS)
    return [Grid(lines.__iter__, f"{path}, sheet {title}") for title, lines in sheets.items()]


def _cells(row: tuple[object, ...]) -> list[str]:
    cells = ["" if cell is None else tidy(str(cell)) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _too_long(path: Path, limit: int) -> InputError:
    return InputError(f"{path} has more than the limit of {limit:,} rows. Split it.")
