"""CSV, XLSX, and the layer table that pyStrata reads."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from downhole.errors import InputError
from downhole.files.safe_text import as_text
from downhole_host.analysis.result import Result
from downhole_host.engineering.moduli import GRAVITY
from downhole_host.presentation import record, result_tables
from downhole_host.presentation.display_table import Cell, DisplayTable
from downhole_host.presentation.units import Units

ASSUMED_DAMPING = 0.02
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")  # XML cannot hold these


def _csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(header)
    for row in rows:
        writer.writerow(as_text(c) if isinstance(c, str) else c and round(c, 4) for c in row)
    # Without its mark, Excel takes UTF-8 for a legacy code page.
    return output.getvalue().encode("utf-8" if output.getvalue().isascii() else "utf-8-sig")


def layers_csv(results: Iterable[Result]) -> bytes:
    """Every layer of every profile, in metres."""
    header = [
        "sounding",
        "wave",
        "method",
        "top_m",
        "bottom_m",
        "velocity_mps",
        "low_mps",
        "high_mps",
        "flags",
    ]
    rows = (
        [
            result.sounding.name,
            profile.wave,
            profile.method,
            e.top_m,
            e.bottom_m,
            e.velocity_mps,
            e.low_mps,
            e.high_mps,
            "; ".join(e.flags),
        ]
        for result in results
        for profile in result.profiles
        for e in profile.layers
    )
    return _csv(header, rows)


def pystrata_csv(result: Result) -> bytes:
    """For `pystrata.site.Profile.from_dataframe`, which takes its last row as the half-space."""
    rows: list[list[Cell]] = []
    known = [each for each in result.damping if each.ratio and each.ratio > (each.margin or 0)]
    for each in result.moduli:
        layer, middle_m = each.layer, (each.layer.top_m + each.layer.bottom_m) / 2
        if each.density_kgm3 is None or (not rows and layer.top_m > 0):
            break
        damping = next((d.ratio for d in known if d.top_m <= middle_m < d.bottom_m), None)
        rows.append(
            [
                f"{layer.top_m:g} to {layer.bottom_m:g} m",
                layer.bottom_m - layer.top_m,
                layer.velocity_mps,
                each.density_kgm3 * GRAVITY / 1e3,
                damping or ASSUMED_DAMPING,
                each.density_from,
                "measured" if damping else "assumed",
            ]
        )
    if not rows or len(rows) < len(result.moduli):
        raise InputError(
            f"{result.sounding.name} has no unbroken Vs profile from the surface. "
            "Put a layered method, such as bayesian, first."
        )
    rows.append(["half-space: the last layer carried on, not measured", 0.0, *rows[-1][2:]])
    return _csv(
        ["name", "thickness", "vel_shear", "unit_wt", "damping", "unit_wt_from", "damping_from"],
        rows,
    )


def workbook(results: Iterable[Result]) -> bytes:
    """A sheet for each kind of table, with the sounding's name on every row."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in _sheets(results).items():
        sheet = book.create_sheet(re.sub(r"[][:*?/\\]", " ", title.partition(":")[0])[:31])
        names = list(dict.fromkeys(name for row in rows for name in row))
        lines: list[Sequence[Cell]] = [names, *([row.get(name) for name in names] for row in rows)]
        for number, row in enumerate(lines, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(
                    number, column, _CONTROL.sub(" ", value) if isinstance(value, str) else value
                )
                if isinstance(value, str):
                    cell.data_type = "s"  # and never a formula
        for cell, name in zip(sheet[1], names, strict=True):
            cell.font = Font(bold=True)
            longest = max(
                len(each)
                for each in (name, *(row.get(name) for row in rows))
                if isinstance(each, str)
            )
            sheet.column_dimensions[cell.column_letter].width = min(max(longest + 2, 12), 70)
        sheet.freeze_panes = "A2"
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _sheets(results: Iterable[Result]) -> dict[str, list[dict[str, Cell]]]:
    sheets: dict[str, list[dict[str, Cell]]] = {}
    for result in results:
        units = Units(result.settings.units)
        shown = result_tables.all_tables(result, units) + [
            result_tables.profile_table(p, units) for p in result.profiles
        ]
        about = (
            record.site_facts(result),
            record.equipment_facts(result, units),
            record.method_facts(result, units),
        )
        notes = [[each.title, each.note] for each in shown if each.note]
        notes += [["Warning", units.text(warning)] for warning in result.warnings]
        shown.append(
            DisplayTable(
                "About",
                {"Item": None, "Value": None},
                [row for t in about for row in t.rows] + list(notes),
            )
        )
        for table in (*shown, record.edits_table(result, units), record.inputs_table(result)):
            for row in table.rows:
                cells = dict(zip(table.headings, row, strict=True))
                sheets.setdefault(table.title, []).append(
                    {"Sounding": result.sounding.name, **cells}
                )
    return sheets
