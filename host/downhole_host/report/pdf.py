"""The report as a PDF on A4."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch, mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    Image,
    KeepTogether,
    PageBreak,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from downhole_host.analysis.result import Result
from downhole_host.presentation.display_table import DisplayTable
from downhole_host.presentation.drawing import WIDTH_IN, draw, height_in
from downhole_host.presentation.record import software
from downhole_host.report.content import SIGNATURES, Chapter, chapter

# PDF's own fonts lack σ and most accents. These come with matplotlib.
PLAIN, BOLD = "DejaVuSans", "DejaVuSans-Bold"
WIDTH = WIDTH_IN * inch
PADDING = 4
GREY = colors.HexColor("#555555")

BODY = ParagraphStyle("body", fontName=PLAIN, fontSize=8, leading=10.5)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=17, leading=22)
HEADING = ParagraphStyle(
    "heading",
    BODY,
    fontName=BOLD,
    fontSize=10,
    spaceBefore=11,
    spaceAfter=4,
    textColor=colors.HexColor("#00507d"),
)
NOTE = ParagraphStyle("note", BODY, fontSize=7.5, textColor=GREY, spaceBefore=3)
BULLET = ParagraphStyle("bullet", BODY, leftIndent=10, bulletFontName=PLAIN, spaceAfter=2)


def pdf_report(results: Iterable[Result]) -> bytes:
    for font in (PLAIN, BOLD):
        pdfmetrics.registerFont(
            TTFont(font, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{font}.ttf"))
        )
    story: list[Flowable] = []
    for result in results:
        story += [*_chapter(chapter(result)), PageBreak()]
    output = io.BytesIO()
    side = (A4[0] - WIDTH) / 2 - 6  # a frame pads itself by 6 points
    document = SimpleDocTemplate(
        output,
        pagesize=A4,
        leftMargin=side,
        rightMargin=side,
        topMargin=14 * mm,
        bottomMargin=16 * mm,
        title="Shear-wave velocity report",
        author="",
        creator=software(),
    )
    document.build(story[:-1], onFirstPage=_footer, onLaterPages=_footer)
    return output.getvalue()


def _footer(canvas: Canvas, document: SimpleDocTemplate) -> None:
    canvas.setFont(PLAIN, 7)
    canvas.setFillColor(GREY)
    canvas.drawString((A4[0] - WIDTH) / 2, 10 * mm, software())
    canvas.drawRightString((A4[0] + WIDTH) / 2, 10 * mm, f"Page {canvas.getPageNumber()}")


def _text(text: str, style: ParagraphStyle, bullet: str | None = None) -> Paragraph:
    """A letter that the font lacks is written as its code point, and not left as a blank."""
    known = pdfmetrics.getFont(PLAIN).face.charWidths  # type: ignore[attr-defined]
    shown = "".join(c if c.isspace() or ord(c) in known else f"[U+{ord(c):04X}]" for c in text)
    return Paragraph(escape(shown), style, bullet)


def _chapter(content: Chapter) -> Iterator[Flowable]:
    yield _text(content.title, TITLE)
    yield _text(content.subtitle, NOTE)
    for each in content.summary:
        yield from _table(each)
    yield _text("Warnings", HEADING)
    yield from (_text(warning, BULLET, "•") for warning in content.warnings or ["None."])
    lines = [[_text(f"{role} (name, signature, date)", NOTE) for role in SIGNATURES]]
    lines[0].insert(1, _text("", NOTE))
    rules: list[Any] = [
        ("LINEABOVE", (column, 0), (column, 0), 0.5, colors.black) for column in (0, 2)
    ]
    yield KeepTogether(
        [Spacer(0, 18 * mm), Table(lines, [0.45 * WIDTH, 0.1 * WIDTH, 0.45 * WIDTH], style=rules)]
    )
    for figure in content.figures:
        picture = Image(io.BytesIO(draw(figure, "png")), WIDTH, height_in(figure) * inch)
        yield KeepTogether([_text(figure.title, HEADING), picture])
    for each in content.tables:
        yield from _table(each)
    if content.inputs.rows:
        yield from _table(content.inputs, size=6)


def _table(table: DisplayTable, size: float = 7.5) -> Iterator[Flowable]:
    left = ParagraphStyle("cell", BODY, fontSize=size, leading=size + 2)
    right = ParagraphStyle("number", left, alignment=2)
    rows: list[list[Any]] = [
        [
            cell if number else _text(cell, left)
            for cell, number in zip(row, table.is_number, strict=True)
        ]
        for row in table.texts
    ]
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), PLAIN, size, size + 2),
        ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.25, colors.HexColor("#dddddd")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.5) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", (0, 0), (-1, -1), PADDING) for side in ("LEFT", "RIGHT")),
    ]
    is_headed = bool("".join(table.headings).strip())
    if is_headed:
        names = zip(table.headings, table.is_number, strict=True)
        rows.insert(0, [_text(name, right if number else left) for name, number in names])
        style += [
            ("LINEBELOW", (0, 0), (-1, 0), 0.6, colors.black),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ]
    widths = _widths(table, size) if is_headed else [0.22 * WIDTH, 0.78 * WIDTH]
    yield CondPageBreak(30 * mm)
    yield _text(table.title, HEADING)
    yield Table(rows, widths, style=style, repeatRows=int(is_headed), hAlign="LEFT")
    if table.note:
        yield _text(table.note, NOTE)


def _widths(table: DisplayTable, size: float) -> list[float]:
    """Each column as wide as it needs. Spare room is shared; if there is none, text wraps."""
    needs = [
        max(pdfmetrics.stringWidth(text, PLAIN, size) for text in (*name.split(), *cells))
        + 2 * PADDING
        + 1
        for name, cells in zip(table.headings, zip(*table.texts, strict=True), strict=True)
    ]
    if (spare := WIDTH - sum(needs)) >= 0:
        return [need + spare / len(needs) for need in needs]
    wraps = [
        0.0 if number else max(need - 60, 0)
        for need, number in zip(needs, table.is_number, strict=True)
    ]
    wraps = wraps if sum(wraps) > -spare else needs
    return [need + spare * wrap / sum(wraps) for need, wrap in zip(needs, wraps, strict=True)]
