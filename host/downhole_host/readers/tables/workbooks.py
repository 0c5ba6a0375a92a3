"""The cells of Excel workbooks as text: XLSX through openpyxl, and the older XLS through xlrd."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from downhole.errors import InputError
from downhole_host.readers.tables.cells import tidy

MAX_UNPACKED_BYTES = 100_000_000  # of an XLSX workbook, which is a ZIP archive
MAX_COLUMNS = 256

Sheets = dict[str, list[tuple[int, list[str]]]]  # by title: each row's number, and its cells

_XLS_STARTS = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")


def is_workbook(content: bytes) -> bool:
    is_xlsx = content.startswith(b"PK\x03\x04") and b"xl/workbook" in content
    return is_xlsx or bool(_XLS_STARTS.match(content))


def sheets(path: Path, content: bytes, most_rows: int) -> Sheets:
    """Of a longer sheet, one row more than `most_rows` is read."""
    read = _xlsx if content.startswith(b"PK") else _xls
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            return {title: _lines(rows) for title, rows in read(path, content, most_rows + 1)}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in a dozen ways
        raise InputError(
            f"{path} is not a workbook that can be read: it is damaged, locked with a password, "
            "or another kind of Office file. Save it as XLSX or CSV."
        ) from error


def _xlsx(path: Path, content: bytes, rows: int) -> Iterator[tuple[str, Iterable[Any]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
            "Save the table alone in a new workbook."
        )
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # writers misstate them
        yield sheet.title, sheet.iter_rows(max_row=rows, max_col=MAX_COLUMNS, values_only=True)


def _xls(path: Path, content: bytes, rows: int) -> Iterator[tuple[str, Iterable[Any]]]:
    import xlrd

    _refuse_loops(content)
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which would pass for a number
            return "#N/A"
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        is_whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer()
        return int(cell.value) if is_whole else cell.value

    for sheet in book.sheets():
        yield sheet.name, (map(value, sheet.row(n)) for n in range(min(sheet.nrows, rows)))


def _refuse_loops(content: bytes) -> None:
    """xlrd would follow a damaged small workbook's chain of sectors until memory ran out."""
    from xlrd import compdoc

    if not content.startswith(compdoc.SIGNATURE):
        return
    document = compdoc.CompDoc(content, logfile=io.StringIO())
    for entry in document.dirlist:
        if (
            entry.name.lower() in ("workbook", "book")
            and entry.tot_size < document.min_size_std_stream
        ):
            sector, seen = entry.first_SID, set()
            while sector >= 0 and sector not in seen:
                seen.add(sector)
                sector = document.SSAT[sector]
            if sector >= 0:
                raise ValueError("the chain of sectors is a loop")


def _lines(rows: Iterable[Iterable[object]]) -> list[tuple[int, list[str]]]:
    lines = []
    for number, row in enumerate(rows, 1):
        cells = ["" if cell is None else tidy(str(cell)) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append((number, cells))
    return lines
