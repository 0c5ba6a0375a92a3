"""Traces as columns of text: a column a channel, and perhaps one of times."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from downhole import units
from downhole.arrays import Floats
from downhole.errors import InputError
from downhole.notices.catalogue import files as notices
from downhole_host.readers.foreign import OverLimitError, WrongFileError, conversion, format_of
from downhole_host.readers.tables.cells import Notation, split_number
from downhole_host.readers.tables.columns import DEPTH
from downhole_host.readers.tables.grids import MAX_TABLE_BYTES, Grid, Line, grids, join_units
from downhole_host.readers.tables.headers import Column, recognise
from downhole_host.readers.waveforms.recording import MAX_TRACES, RecordedChannel, Recording
from downhole_host.readers.waveforms.text_headers import StatedTiming, stated_timing, stated_unit_s

LEAST_ROWS, MOST_LINES = 16, 250_000
LOOKED_AT_LINES = 200
TIME = Column("time", "t, times, x value", "time")
DEPTH_IN_FULL = replace(DEPTH, aliases=DEPTH.aliases.removeprefix("z, d, "))  # z may be a channel
COUNTS = ("sample", "index", "point", "n", "no", "no.", "nr", "i", "row")
_NO_SAMPLE = re.compile(r"[+-]?(nan|inf(inity)?)|n/a|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)
SAME_RATE = 1e-4
EVEN_WITHIN = 0.3  # of a step: times are often printed too short to be exactly even


def read_text_traces(path: Path, content: bytes, rate_hz: float | None) -> Recording:
    named = f"{name}, and " if (name := format_of(content)) else ""
    foreign = WrongFileError(
        f"{path} is {named}not SEG-2, SEG-Y, miniSEED, SDMT Pro or columns of numbers. "
        + (conversion(name) or "Export it as one of those.")
    )
    if len(content) > MAX_TABLE_BYTES:
        raise foreign
    try:
        readings = map(_without_words, grids(path, content, MOST_LINES))
        grid, worded = max(readings, key=lambda each: (_numbers_seen(each[0]), not each[1]))
    except OverLimitError:
        raise
    except InputError:
        raise foreign from None
    if _numbers_seen(grid)[0] < LEAST_ROWS:
        raise foreign
    header, lines = _parts(grid)
    columns = _columns(path, lines)
    split_units = grid.delimiter in (" ", ",")
    names = [join_units(e) if split_units else e for e in map(_trimmed, header) if e]
    if _runs_down_a_hole(names, columns):
        raise foreign
    place, unit = _time_column(names, columns)
    axis = columns[place] if _is_even(columns[place]) and len(columns) > 1 else None
    if unit and axis is None:
        raise InputError(f"{path}: the times are not evenly spaced. Check for missing rows.")
    columns, counters = _channels(columns, axis)
    if unit and place == 1 and any(cells[0].lower() in COUNTS for cells in names[-2:]):
        counters = [each for each in counters if each != 1]  # its header says what it is
    if axis is not None:
        unit = unit or (None if _is_count(axis) else stated_unit_s(header))
    stated = stated_timing([[" ".join(e)] for e in header] * (grid.delimiter == " ") + header)
    for index in worded:  # a warning numbers the columns as the file does
        counters = [each + (each > index) for each in counters]
    warnings = [notices.COUNTING_COLUMN(files=[path.name], column=e) for e in counters]
    warnings += [notices.WORD_COLUMN(files=[path.name], column=e + 1) for e in worded]
    if unit and axis is not None:
        rate_hz = round((len(axis) - 1) / (unit * (axis[-1] - axis[0])), 6)
    elif rate_hz and stated.rate_hz and abs(rate_hz / stated.rate_hz - 1) > SAME_RATE:
        warnings.append(
            notices.RATE_OVERRULED(files=[path.name], given_hz=rate_hz, stated_hz=stated.rate_hz)
        )
    if not (rate_hz := rate_hz or stated.rate_hz):
        raise InputError(
            f"{path} does not give its sample rate. Head its times 'time (ms)' or "
            "'time (s)', or give --rate in Hz."
        )
    if not len(columns):
        raise InputError(f"{path} has times and no samples. Export it again.")
    start_s = _start_s(axis, unit, rate_hz, stated)
    channels = tuple(RecordedChannel(each, rate_hz, start_s) for each in columns)
    return Recording(channels, "text", warnings=tuple(warnings), unclear_start=stated.unclear_start)


def _without_words(grid: Grid) -> tuple[Grid, list[int]]:
    """The grid less any columns of words beside its numbers, and the places of those columns."""
    try:
        top = [cells for _, cells in islice(grid.lines(), LOOKED_AT_LINES) if any(cells)]
    except InputError:
        return grid, []
    tail = top[-LEAST_ROWS:]

    def mostly(is_kind: Callable[[str], object]) -> list[int]:
        seen = Counter(i for row in tail for i, e in enumerate(row[:MAX_TRACES]) if is_kind(e))
        return sorted(i for i, count in seen.items() if 2 * count > len(tail))

    numbers, words = mostly(lambda cell: _is_numbers([cell])), mostly(_is_word)
    if not numbers or (len(numbers) == 1 and words and words[0] < numbers[0]):
        return grid, []  # names and their values, as in a header
    # An empty column that has a name, among the numbers, is reported like one of words.
    names = [cells for cells in top if len(cells) > numbers[-1] and _is_word(cells[numbers[-1]])]
    gaps = (i for i in mostly(lambda cell: not cell) if numbers[0] < i < numbers[-1])
    words = sorted([*words, *(i for i in gaps if any(_is_word(cells[i]) for cells in names))])

    def kept(cells: list[str]) -> list[str]:
        """A remark may also follow the numbers on a few rows only."""
        own = [i < len(cells) and _is_sample(cells[i]) for i in numbers]
        if not all(own) and (any(own) or len(cells) != len(tail[len(tail) // 2])):
            return cells  # a line of the header, other than the columns' names
        last = numbers[-1] if all(own) else len(cells)
        return [e for i, e in enumerate(cells) if not ((i in words or i > last) and _is_word(e))]

    def lines() -> Iterator[Line]:
        for line, cells in grid.lines():
            is_plain = not words and len(cells) <= numbers[-1] + 1
            yield line, cells if is_plain else kept(cells)

    return replace(grid, lines=lines), words


def _is_sample(cell: str) -> bool:
    return _is_numbers([cell]) or bool(_NO_SAMPLE.fullmatch(cell))


def _is_word(cell: str) -> bool:
    """A sample that is missing is none, for to pass over its channel would renumber the rest."""
    if found := split_number(cell):
        return any(map(str.isdigit, found[1]))  # a date or a time of day
    return any(map(str.isalnum, cell)) and not _NO_SAMPLE.fullmatch(cell)


def _channels(columns: Floats, axis: Floats | None) -> tuple[Floats, list[int]]:
    """The channels, and the numbers of any columns but `axis` that count the rows or the time."""
    channels, counters = [], []
    for number, column in enumerate(columns, 1):
        if axis is not None and np.array_equal(column, axis):  # some repeat it before each channel
            continue
        if _is_count(column) or (axis is not None and _is_count(axis) and _is_even(column)):
            counters.append(number)
        else:
            channels.append(column)
    return np.array(channels), counters


def _is_count(column: Floats) -> bool:
    return np.array_equal(column, column[0] + np.arange(len(column)))


def _start_s(
    axis: Floats | None, unit: float | None, rate_hz: float, stated: StatedTiming
) -> float | None:
    """By the column of times or counts. If it only counts from the top, by the header."""
    if axis is None:
        return stated.start_s
    if unit and axis[0]:
        return float(axis[0] * unit)
    step = float(axis[-1] - axis[0]) / (len(axis) - 1)
    if axis[0] < 0 or (0 < 2 * axis[0] < axis[-1] and step != 1):  # it counts from the trigger
        return round(float(axis[0]) / step / rate_hz, 9)
    return 0.0 if unit and stated.start_s is None and not stated.unclear_start else stated.start_s


def _parts(grid: Grid) -> tuple[list[list[str]], list[Line]]:
    """The header, and the rows of numbers. Tektronix writes the first beside the second."""
    lines = [(line, cells) for line, cells in grid.lines() if any(cells)]
    trimmed = [(line, _trimmed(cells)) for line, cells in lines]
    starts = (i for i in range(len(lines)) if all(_is_numbers(c) for _, c in trimmed[i : i + 3]))
    first = next(starts, 0)
    while first and _is_damaged(trimmed[first - 1][1], len(trimmed[first][1])):
        first -= 1  # so that it is refused, for to pass over it would shift every time
    # The margin is empty on the last row, where any header has ended.
    last = next(cells for _, cells in reversed(lines) if _is_numbers(_trimmed(cells)))
    margin = next(index for index, cell in enumerate(last) if cell)
    beside = [(line, _trimmed(cells[margin:])) for line, cells in lines]
    if margin > 1 and all(_is_numbers(cells) for _, cells in beside[:LOOKED_AT_LINES]):
        return [cells[:margin] for _, cells in lines[:LOOKED_AT_LINES]], beside
    return [cells for _, cells in lines[:first]], trimmed[first:]


def _is_damaged(cells: list[str], width: int) -> bool:
    """Whether it is a row of samples with a gap, as against the last row of a header."""
    gaps = [cell for cell in cells if not _is_numbers([cell])]
    return len(cells) == width and bool(gaps) and all(_NO_SAMPLE.fullmatch(cell) for cell in gaps)


def _trimmed(cells: list[str]) -> list[str]:
    """Without empty cells. A row with a gap is then too short, and is refused."""
    filled = list(filter(None, cells))
    return [*filled[:-1], filled[-1].rstrip(",;")] if filled else []


def _is_numbers(cells: list[str]) -> bool:
    return bool(cells) and all((found := split_number(cell)) and not found[1] for cell in cells)


def _numbers_seen(grid: Grid) -> tuple[int, bool]:
    """Rows of numbers near the top. A comma that may be a decimal mark loses a tie to the rest."""
    lines: list[Line] = []
    with suppress(InputError):
        lines.extend(islice(grid.lines(), LOOKED_AT_LINES))
    rows = [cells for _, each in lines if _is_numbers(cells := _trimmed(each[: MAX_TRACES + 2]))]
    return len(rows), any(len(cells) > 1 for cells in rows) and not (
        grid.delimiter == "," and _splits_decimals(rows)
    )


def _splits_decimals(rows: list[list[str]]) -> bool:
    return all(len(row) <= 2 and "." not in "".join(row) and "-" not in row[-1][:1] for row in rows)


def _columns(path: Path, lines: list[Line]) -> Floats:
    lines = [(line, cells) for line, cells in lines if not cells[0].startswith(("#", "%", "//"))]
    while not any(map(split_number, lines[-1][1])):  # a closing remark
        lines.pop()
    width = len(lines[0][1])
    if width > MAX_TRACES + 1:
        raise InputError(f"{path} has more than the limit of {MAX_TRACES} channels.")
    notation = Notation(frozenset(".,"), frozenset(), False)
    rows = np.empty((len(lines), width))
    for row, (line, cells) in zip(rows, lines, strict=True):
        try:
            row[:] = [_number(cell, notation) for cell in cells] if len(cells) == width else np.nan
        except ValueError:
            row[:] = np.nan
        if not np.isfinite(row).all():
            raise InputError(
                f"{path}, line {line}: {width} numbers were expected. Correct that line."
            )
    return np.ascontiguousarray(rows.T)


def _number(cell: str, notation: Notation) -> float:
    try:
        return float(cell)
    except ValueError:
        return notation.value((split_number(cell) or ("",))[0])


def _runs_down_a_hole(header: list[list[str]], columns: Floats) -> bool:
    """A table of travel times or a log is numbers in columns too."""
    return any(
        recognise(cell, [DEPTH_IN_FULL]) and np.ptp(column)
        for cells in header[-2:]
        for cell, column in zip(cells, columns, strict=False)
    )


def _time_column(header: list[list[str]], columns: Floats) -> tuple[int, float | None]:
    """Its place, and its unit from the header or a row of units. Times or counts rise evenly."""
    even = [place for place, column in enumerate(columns) if _is_even(column)]
    for cells in reversed(header[-2:]):
        cells = cells[1:] if cells[0] == "#" and len(cells) > 1 else cells
        for place, cell in enumerate(cells if len(cells) == len(columns) else cells[:1]):
            found = recognise(cell, [TIME])
            factor = units.factor(
                "time", found.unit if found else cell if place else cell.split()[0]
            )
            if factor and (place in even or found or not (place or even)):  # S may name a channel
                return place, factor
    return next(iter(even), 0), None


def _is_even(column: Floats) -> bool:
    even = np.linspace(column[0], column[-1], len(column))
    return bool(
        even[1] > even[0] and np.abs(column - even).max() <= EVEN_WITHIN * (even[1] - even[0])
    )
