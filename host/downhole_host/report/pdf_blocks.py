"""Each kind of block, as ReportLab's flowables."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from reportlab.lib.units import inch
from reportlab.platypus import CondPageBreak, Flowable, Spacer, Table

from downhole_host.presentation.tables.display_table import DisplayTable
from downhole_host.report import document as doc
from downhole_host.report.lettering import Lettering, draw_line, own_font, width, wrap
from downhole_host.report.pdf_figures import draw_figure

NAVY, GREY, RULE, TINT = "#14466b", "#5b6670", "#cfd6dc", "#eef3f7"

BODY = Lettering(9.2, spacing=1.36)
SMALL = Lettering(8.2)
ASIDE = Lettering(7.5, colour=GREY)
LABEL = Lettering(6.8, colour=GREY)
TITLE = Lettering(20, True, NAVY, spacing=1.18)
SUBTITLE = Lettering(10.5, colour=GREY)
HEADING = Lettering(13, True, NAVY)
SUBHEADING = Lettering(9.5, True, NAVY)
WARNING = Lettering(7.5, True, "#a33c00")
ANSWER = Lettering(16, True, NAVY, spacing=1.25)

FACT_COLUMNS, TILE_COLUMNS = 5, 5
PADDING = 4.0
MOST_LINES = 45  # of a cell, which cannot be split between pages
KEPT_WHOLE = 340.0  # a table no taller than this is not split either
LONG_TABLE = 15  # rows, from which they are set closer
FOLDED_ROWS = range(37, 131)  # two such tables overfill a page, and half of one fits on it
FOLDED_SIZE, LEAST_FOLDED_SIZE, FOLDED_HEADING = 7.0, 6.2, 0.85
FOLDED_PADDING, FOLD = 1.4, 10.0
WIDEST_GAP = 58.0  # the eye loses its row across more
LEAST_COLUMN = 72.0  # of text that must wrap


class Text(Flowable):
    """Texts one under another, each in its own style."""

    def __init__(self, *texts: tuple[str, Lettering], bullet: str = "", most: int = 0) -> None:
        super().__init__()
        self._texts, self._bullet, self._most = texts, bullet, most or MOST_LINES
        self._indent, self.width = 10.0 * bool(bullet), -1.0

    def wrap(self, room: float, _height: float) -> tuple[float, float]:
        if room != self.width:
            self._lines = [
                (line, style)
                for text, style in self._texts
                for line in wrap(text, style, room - self._indent, self._most)
            ]
            self.width, self.height = room, sum(style.leading for _, style in self._lines)
        return self.width, self.height

    def draw(self) -> None:
        top = self.height
        for index, (line, style) in enumerate(self._lines):
            baseline = top - style.leading / 2 - 0.3 * style.size
            if self._bullet and not index:
                draw_line(self.canv, 1, baseline, self._bullet, style)
            x = self.width if style.align == "right" else self._indent
            draw_line(self.canv, x, baseline, line, style)
            top -= style.leading


class Drawn(Flowable):
    """A picture over its caption. With as much as can follow it, it fills the page."""

    def __init__(self, picture: doc.Picture, is_first_pass: bool) -> None:
        super().__init__()
        self._picture, self._is_first_pass = picture, is_first_pass
        self._caption = Text((picture.caption, ASIDE))
        self.followers = [0.0]  # the height of what follows, to each place that a page may end

    def wrap(self, room: float, height: float) -> tuple[float, float]:
        least, most = self._picture.least_in * inch, self._picture.most_in * inch
        caption = self._caption.wrap(room, height)[1] + 2
        frees = (height - each - caption - 1 for each in self.followers)
        self._tall = min(min((each for each in frees if each >= least), default=least), most)
        is_left_out = self._picture.is_spare and self._tall + caption > height
        self.width, self.height = room, 0.0 if is_left_out else self._tall + caption
        return self.width, self.height

    def draw(self) -> None:
        if self.height and not self._is_first_pass:
            self._caption.drawOn(self.canv, 0, 0)
            self.canv.translate(0, self.height - self._tall)
            draw_figure(self.canv, self._picture.figure, self.width, self._tall)


def grid(
    rows: Sequence[list[Any]], widths: Sequence[float], *style: Any, repeated: int = 0
) -> Table:
    """A table with no padding but what `style` gives."""
    bare = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    commands: list[Any] = [*bare, ("VALIGN", (0, 0), (-1, -1), "TOP"), *style]
    commands.append(("FONT", (0, 0), (-1, -1), own_font(), 1, 1))  # of the empty cells
    return Table(rows, widths, style=commands, repeatRows=repeated, hAlign="LEFT")


def padded(across: float, down: float) -> list[Any]:
    sizes = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sizes.items()]


def flowables(block: doc.Block, room: float) -> Iterator[Flowable]:
    """Of every block but a picture, whose size depends on where it falls."""
    match block:
        case doc.Title(text, subtitle):
            yield Text((text, TITLE if len(text) < 100 else HEADING), (subtitle, SUBTITLE))
            yield Spacer(0, 7)
        case doc.Heading(text):
            yield Text((text, HEADING))
            yield Spacer(0, 5)
        case doc.Prose(text, is_aside):
            yield Text((text, ASIDE if is_aside else BODY))
            yield Spacer(0, 5)
        case doc.Points(heading, items, is_aside):
            style = SMALL if is_aside else BODY
            yield CondPageBreak(SUBHEADING.leading + 1.5 + style.leading)
            yield Text((heading, SUBHEADING))
            for item in items:
                yield Spacer(0, 1.5)
                yield Text((item, style), bullet="•")
            yield Spacer(0, 7)
        case doc.Clause(subject, paragraphs):
            rows = [
                [Text((subject * (not i), SUBHEADING)), Text((each, BODY))]
                for i, each in enumerate(paragraphs)
            ]
            rule = ("LINEABOVE", (0, 0), (-1, 0), 0.4, RULE)
            above = ("TOPPADDING", (0, 0), (-1, -1), 4)
            yield grid(rows, [0.17 * room, 0.83 * room], rule, above)
            yield Spacer(0, 6)
        case doc.Facts(pairs) if pairs:
            yield from _facts(pairs, room)
        case doc.Tiles(tiles) if tiles:
            yield from _tiles(tiles, room)
        case DisplayTable():
            yield from _folded(block, room) or _table(block, room)


def _facts(pairs: dict[str, str], room: float) -> Iterator[Flowable]:
    """Side by side, each over as many columns as it needs."""
    column = room / FACT_COLUMNS
    rows: list[list[tuple[Text, int]]] = []
    for name, value in pairs.items():
        span = min(math.ceil((width(value, SMALL) + 2 * PADDING) / column), FACT_COLUMNS)
        row = next((each for each in rows if sum(n for _, n in each) + span <= FACT_COLUMNS), None)
        if row is None:
            rows.append(row := [])
        row.append((Text((name, LABEL), (value, SMALL)), span))
    for row in rows:
        spare = room - column * sum(span for _, span in row)
        cells, widths = [*(text for text, _ in row), ""], [*(column * n for _, n in row), spare]
        rule = ("LINEABOVE", (0, 0), (-1, 0), 0.4, RULE)
        yield grid([cells], widths, rule, *padded(0, 2.2))
    yield Spacer(0, 5)


def _tiles(tiles: Sequence[doc.Tile], room: float) -> Iterator[Flowable]:
    across = math.ceil(len(tiles) / math.ceil(len(tiles) / TILE_COLUMNS))
    for start in range(0, len(tiles), across):
        cells = [
            Text(
                (tile.label, replace(ASIDE, bold=True)),
                (tile.value, ANSWER),
                (tile.warning, WARNING),
                *((detail, ASIDE) for detail in tile.details),
            )
            for tile in tiles[start : start + across]
        ]
        tint = ("BACKGROUND", (0, 0), (-1, -1), TINT)
        gaps = ("INNERGRID", (0, 0), (-1, -1), 3, "#ffffff")
        yield grid([cells], [room / across] * len(cells), tint, gaps, *padded(7, 5))
        yield Spacer(0, 3)
    yield Spacer(0, 5)


def signatures(names: dict[str, str], room: float) -> Table:
    cells = [
        each
        for role, name in names.items()
        for each in (
            Text((role, LABEL), (name, SMALL), most=2),
            Text(("Signature and date", LABEL)),
        )
    ]
    widths = [share * room / len(names) for _ in names for share in (0.42, 0.58)]
    lines = ("GRID", (0, 0), (-1, -1), 0.4, RULE)
    return grid([cells], widths, lines, *padded(5, 3), ("BOTTOMPADDING", (1, 0), (1, 0), 24))


def _table(table: DisplayTable, room: float) -> Iterator[Flowable]:
    texts, numbers = table.texts, table.is_number
    names = table.names_and_units
    size, widths = _fitted(names, texts, numbers, room)
    is_long = len(texts) >= LONG_TABLE
    size = min(size, ASIDE.size) if is_long else size
    styles = [Lettering(size, align="right" if each else "left", spacing=1.2) for each in numbers]
    rows: list[list[Any]] = [[Text((table.title, SUBHEADING), most=2), *[""] * (len(names) - 1)]]
    rows.append(
        [
            Text((name, replace(style, bold=True)), (unit, replace(style, colour=GREY)))
            for (name, unit), style in zip(names, styles, strict=True)
        ]
    )
    rows += [[Text(pair) for pair in zip(row, styles, strict=True)] for row in texts]
    drawn = grid(
        rows,
        widths,
        *padded(PADDING, 0.6 if is_long else 1.3),
        ("SPAN", (0, 0), (-1, 0)),
        ("LEFTPADDING", (0, 0), (-1, 0), 0),
        ("BOTTOMPADDING", (0, 0), (-1, 1), 2.5),
        *_ruled(1),
        # Text stands clear of the numbers before it.
        *(("LEFTPADDING", (i, 1), (i, -1), 3 * PADDING) for i in _after_numbers(numbers)),
        repeated=2,
    )
    note = Text((table.note, ASIDE))
    height = drawn.wrap(room, math.inf)[1] + note.wrap(room, math.inf)[1] + 2
    yield CondPageBreak(height if height < KEPT_WHOLE else KEPT_WHOLE / 2.5)
    yield from (drawn, Spacer(0, 2), note, Spacer(0, 8))


def _folded(table: DisplayTable, room: float) -> list[Flowable]:
    """A long table of numbers, as two halves side by side. Nothing, if it would be too small."""
    texts, names = table.texts, table.names_and_units
    if len(texts) not in FOLDED_ROWS or not all(table.is_number):
        return []
    body = Lettering(FOLDED_SIZE, align="right", spacing=1.2)
    head = replace(body, size=FOLDED_HEADING * FOLDED_SIZE, bold=True)
    needs = [
        max(*(width(e, head) for e in (*name.split(), unit)), *(width(e, body) for e in cells))
        for (name, unit), cells in zip(names, zip(*texts, strict=True), strict=True)
    ]
    margin = 2 * FOLDED_PADDING + 0.1
    scale = ((room - FOLD) / 2 - margin * len(needs)) / sum(needs)
    if scale * FOLDED_SIZE < LEAST_FOLDED_SIZE:
        return []
    body, head = (replace(each, size=each.size * min(scale, 1)) for each in (body, head))
    units = replace(head, bold=False, colour=GREY)
    widths, half = [margin + scale * need for need in needs], math.ceil(len(texts) / 2)
    halves = [
        grid(
            [
                [Text((name, head), (unit, units)) for name, unit in names],
                *([Text((cell, body)) for cell in row] for row in rows),
            ],
            widths,
            *padded(FOLDED_PADDING, 0.3),
            *_ruled(0),
            ("LINEBEFORE", (1, 0), (-1, -1), 0.3, RULE),
        )
        for rows in (texts[:half], texts[half:])
    ]
    drawn = grid([[halves[0], "", halves[1]]], [sum(widths), FOLD, sum(widths)])
    found = [Text((table.title, SUBHEADING), most=2), Spacer(0, 2.5), drawn, Spacer(0, 2)]
    found.append(Text((table.note, ASIDE)))
    return [CondPageBreak(sum(e.wrap(room, math.inf)[1] for e in found)), *found, Spacer(0, 8)]


def _ruled(headings: int) -> list[Any]:
    """The look of a table whose headings are in this row."""
    return [
        ("BACKGROUND", (0, headings), (-1, headings), TINT),
        ("VALIGN", (0, headings), (-1, headings), "BOTTOM"),
        ("LINEBELOW", (0, headings + 1), (-1, -1), 0.3, RULE),
        ("LINEBELOW", (0, headings), (-1, headings), 0.6, NAVY),
    ]


def _after_numbers(numbers: Sequence[bool]) -> list[int]:
    return [i for i in range(1, len(numbers)) if numbers[i - 1] and not numbers[i]]


def _fitted(
    names: Sequence[tuple[str, str]], texts: list[list[str]], numbers: list[bool], room: float
) -> tuple[float, list[float]]:
    """The size of the letters, and the columns' widths. Text wraps before the letters shrink."""
    plain, bold = Lettering(SMALL.size), Lettering(SMALL.size, True)
    margins = [
        PADDING * (4 if i in _after_numbers(numbers) else 2) + 0.5 for i in range(len(names))
    ]
    words = [
        max(width(word, bold) for word in (*textwrap.wrap(name, 10, break_long_words=False), unit))
        for name, unit in names
    ]
    needs = [
        max(word, *(width(cell, plain) for cell in cells))
        for word, cells in zip(words, zip(*texts, strict=True), strict=True)
    ]
    leasts = [
        need if number else max(min(need, LEAST_COLUMN), word)
        for need, number, word in zip(needs, numbers, words, strict=True)
    ]
    free = room - sum(margins)
    if sum(leasts) > free:
        scale = free / sum(leasts)
        return SMALL.size * scale, [m + scale * n for m, n in zip(margins, leasts, strict=True)]
    if sum(needs) > free:
        share = (free - sum(leasts)) / (sum(needs) - sum(leasts))
        needs = [least + share * (need - least) for need, least in zip(needs, leasts, strict=True)]
    spare = min((free - sum(needs)) / len(needs), WIDEST_GAP)
    return SMALL.size, [margin + need + spare for margin, need in zip(margins, needs, strict=True)]
