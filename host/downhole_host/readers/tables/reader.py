"""The one reader of tables: CSV, TSV, pasted columns and XLSX, however they were saved."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from statistics import multimode

from downhole import units
from downhole.errors import InputError
from downhole.files import text
from downhole.sounding import Source
from downhole.units import Quantity
from downhole_host.readers.tables.cells import Notation, is_missing, may_be_thousands, split_number
from downhole_host.readers.tables.grids import MAX_TABLE_BYTES, Grid, Line, grids, join_units
from downhole_host.readers.tables.headers import Column, recognise

HEADER_WITHIN_LINES = 60
MAX_COLUMNS = 256
_COMMENT_MARKS = ("#", "//", "%")
_SUMMARIES = {"total", "totals", "sum", "average", "avg", "mean", "median", "min", "max"}


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


@dataclass
class Table:
    """A table's rows. A cell is judged when asked for, so one bad row need not spoil the rest."""

    place: str
    source: Source
    columns: dict[str, Column]
    units: dict[str, str]
    rows: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # headers that name no known column
    _notations: dict[str, Notation] = field(default_factory=dict)

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.place}, line {row.line}: {problem}.")

    def unused(self) -> list[str]:
        """A warning, if there are columns that nothing reads."""
        return [
            f"{self.place}: these columns were not used: {', '.join(self.ignored[:12])}."
        ] * bool(self.ignored)

    def text(self, row: Row, key: str) -> str:
        return row.cells.get(key, "")

    def optional(self, row: Row, key: str) -> float | None:
        """A cell's number in SI units, or None where the cell is empty."""
        cell = self.text(row, key)
        if is_missing(cell):
            return None
        if key not in self._notations:
            self._notations[key] = Notation.of(self.text(each, key) for each in self.rows)
        digits, unit = split_number(cell) or ("", "")
        quantity = self.columns[key].quantity
        try:
            if unit and not (quantity and units.factor(quantity, unit)):
                digits = ""
            value = self._notations[key].value(digits)
        except ValueError as problem:
            raise self.error(row, f"{key} {cell[:40]!r} {problem}") from None
        return value * self.factor(key, unit or self.units[key])

    def number(self, row: Row, key: str) -> float:
        value = self.optional(row, key)
        if value is None:
            raise self.error(row, f"{key} is empty. Fill it in, or delete the row")
        return value

    def positive(self, row: Row, key: str) -> float:
        value = self.number(row, key)
        if value <= 0:
            raise self.error(row, f"{key} is {self.text(row, key)}. It must be above zero")
        return value

    def within(self, row: Row, key: str, least: float, most: float) -> float | None:
        value = self.optional(row, key)
        if value is None:
            return None
        # Of 1,750 kg/m³ or m/s, only the reading as a thousand is possible.
        is_large = self.columns[key].quantity in ("density", "velocity")
        if is_large and value < least and may_be_thousands(self.text(row, key)):
            value = round(1000 * value, 6)
        if not least <= value <= most:
            problem = f"{key} {self.text(row, key)} is outside {least:g} to {most:g} in SI units"
            raise self.error(row, f"{problem}. Check the number and its unit")
        return value

    def factor(self, key: str, unit: str) -> float:
        column = self.columns[key]
        if column.quantity is None:
            return 1.0
        if factor := units.factor(column.quantity, unit):
            return factor
        fault = f"has the unknown unit {unit.strip(')]')!r}" if unit else "has no unit"
        raise InputError(
            f"{self.place}: the {key} column {fault}. "
            f"Write the unit in its header, as in '{column.example}'."
        )


@dataclass(frozen=True)
class _Header:
    grid: Grid
    line: int
    cells: list[str]
    found: dict[int, tuple[Column, str]]
    fits_rows: bool  # spaces can split one name into two that each mean something

    @property
    def score(self) -> tuple[bool, int]:
        return self.fits_rows, sum(2 + bool(unit) for _, unit in self.found.values())


def read_table(
    path: Path, columns: Sequence[Column], assumed_units: Mapping[Quantity, str] | None = None
) -> Table:
    """Find the header that names `columns`, and the rows below it.

    `assumed_units` serve the columns whose unit the file does not give.
    """
    content = text.read_bytes(path, MAX_TABLE_BYTES)
    headers = [header for grid in grids(path, content) if (header := _best_header(grid, columns))]
    if not headers:
        required = " and ".join(f"'{column.example}'" for column in columns if column.required)
        raise InputError(
            f"{path}: no header with {required} in its first {HEADER_WITHIN_LINES} lines. "
            "Put a row of column names above the numbers, or rename the columns so."
        )
    header = max(headers, key=lambda header: header.score)
    table = Table(header.grid.place, Source(path.name, hashlib.sha256(content).hexdigest()), {}, {})
    for index, (column, unit) in header.found.items():
        if column.key in table.columns:
            raise InputError(
                f"{table.place}, line {header.line}: {header.cells[index]!r} is a second "
                f"{column.key} column. Rename or delete the one that is not to be used."
            )
        table.columns[column.key], table.units[column.key] = column, unit
    table.ignored = [cell for i, cell in enumerate(header.cells) if cell and i not in header.found]
    table.warnings += [
        f"{other.grid.place} was not read: one sheet is read from a workbook."
        for other in headers
        if other.grid.place != table.place
    ]
    table.rows = list(_rows(table, header))
    if not table.rows:
        raise InputError(f"{table.place} has a header but no rows. Add the data below it.")
    _settle_units(table, assumed_units or {})
    legacy = header.grid.delimiter and text.encoding_of(content) == text.LEGACY_ENCODING
    if legacy and not all(cell.isascii() for row in table.rows for cell in row.cells.values()):
        table.warnings.append(
            f"{path} is not Unicode, and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8."
        )
    return table


def _best_header(grid: Grid, columns: Sequence[Column]) -> _Header | None:
    required = {column.key for column in columns if column.required}
    best = None
    lines: list[Line] = []
    with suppress(InputError):  # it is raised again when the rows are read, if this grid wins
        lines.extend(islice(grid.lines(), HEADER_WITHIN_LINES))
    widths = multimode(
        len(cells) for _, cells in lines if any(map(split_number, cells[:MAX_COLUMNS]))
    )
    for line, cells in lines:
        cells = cells[:MAX_COLUMNS]
        if grid.delimiter in (" ", ","):
            cells = join_units(cells)
        if grid.delimiter == " " and cells[0] in _COMMENT_MARKS:
            cells = cells[1:]
        found = {i: known for i, cell in enumerate(cells) if (known := recognise(cell, columns))}
        fits_rows = grid.delimiter != " " or len(cells) in widths
        header = _Header(grid, line, cells, found, fits_rows)
        is_split = len(found) > 1 or (len(cells) > 1 and any(unit for _, unit in found.values()))
        if grid.delimiter == " " and (len(found) < 2 or max(widths, default=2) < 2):
            continue
        is_header = is_split and required <= {column.key for column, _ in found.values()}
        if is_header and (best is None or header.score > best.score):
            best = header
    return best


def _rows(table: Table, header: _Header) -> Iterator[Row]:
    lines = [(line, cells) for line, cells in header.grid.lines() if line > header.line]
    lines = [(line, cells) for line, cells in lines if any(cells) and cells != header.cells]
    # If every row starts with a mark, as names such as #1 and #2 do, none is a comment.
    all_marked = all(cells[0].startswith(_COMMENT_MARKS) for _, cells in lines)
    started = False
    for line, cells in lines:
        row = Row(line, {c.key: cells[i] for i, (c, _) in header.found.items() if i < len(cells)})
        has_number = any(
            split_number(cell) for key, cell in row.cells.items() if table.columns[key].quantity
        )
        if cells[0].startswith(_COMMENT_MARKS) and not (all_marked or is_missing(cells[0])):
            if has_number and len(cells) == len(header.cells):
                table.warnings.append(f"{table.place}, line {line}: taken as a comment.")
        elif has_number and not (started and _is_summary(cells)):
            started = True
            _check_width(table, header, row, cells)
            yield row
        elif not started and any(map(units.is_unit, cells)):
            table.units |= {k: cell for k, cell in row.cells.items() if cell and not table.units[k]}
        elif any(map(str.isalnum, "".join(cells))):
            table.warnings.append(
                f"{table.place}, line {line}: left out, as it is no measurement "
                f"({' '.join(cells).strip()[:40]!r})."
            )


def _is_summary(cells: list[str]) -> bool:
    return next(filter(None, cells)).rstrip(":.").casefold() in _SUMMARIES


def _check_width(table: Table, header: _Header, row: Row, cells: list[str]) -> None:
    """Refuse a row whose cells may have slipped under the wrong header."""
    width = len(header.cells)
    extra = [cell for cell in cells[width:] if cell]
    if header.grid.delimiter and extra and not extra[0].startswith(_COMMENT_MARKS):
        raise table.error(
            row,
            f"{len(cells)} cells under {width} headers. Name every column; if decimals are "
            "written with commas, save with semicolons or tabs between the cells",
        )
    if header.grid.delimiter == " " and len(cells) < width and width > 2:
        raise table.error(
            row,
            f"{len(cells)} cells under {width} headers, and spaces do not show which is empty. "
            "Write - in an empty cell",
        )


def _settle_units(table: Table, assumed: Mapping[Quantity, str]) -> None:
    """Fill in assumed units, and refuse a column of bare numbers once for the whole table."""
    for key, column in table.columns.items():
        if column.quantity is None:
            continue
        fallback = "deg" if column.quantity == "angle" else assumed.get(column.quantity, "")
        table.units[key] = table.units[key] or fallback
        numbers = filter(None, (split_number(table.text(row, key)) for row in table.rows))
        if any(not unit for _, unit in numbers):
            table.factor(key, table.units[key])
