"""A log's file, of any format: its rows, and the holes that they belong to."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from downhole.errors import InputError
from downhole.files import text
from downhole.notices.catalogue import files as notices
from downhole_host.readers.foreign import GEF, format_of
from downhole_host.readers.logs import cone, layers, spt
from downhole_host.readers.logs.gef import read_gef
from downhole_host.readers.tables import ags
from downhole_host.readers.tables.ags_locations import LoggedSite, sites
from downhole_host.readers.tables.grids import MAX_TABLE_BYTES
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.reader import read_table
from downhole_host.readers.tables.table import Row, Table, some

LOGS = {"borelog": layers.BORELOG, "spt": spt.SPT, "cpt": cone.CPT, "masw": layers.MASW}
AGS_GROUPS = {
    "borelog": (
        "GEOL",
        {"top": "GEOL_TOP", "bottom": "GEOL_BASE", "description": "GEOL_DESC"},
    ),
    "spt": ("ISPT", spt.AGS_HEADINGS),
    "cpt": (
        "SCPT",
        {
            "depth": "SCPT_DPTH",
            "push": "SCPG_TESN",
            "qc": "SCPT_RES",
            "qt": "SCPT_QT",
            "fs": "SCPT_FRES",
            "u2": "SCPT_PWP2",
        },
    ),
}


@dataclass(frozen=True)
class LogFile:
    whole: Table
    holes: dict[str, list[Row]]
    sites: dict[str, LoggedSite] = field(default_factory=dict)
    damaged: dict[str, list[Row]] = field(default_factory=dict)  # rows that could not be read

    def table(self, hole: str) -> Table:
        """One hole's rows, with warnings of their own."""
        whole = self.whole
        rows = [Row(row.line, dict(row.cells)) for row in self.holes[hole]]
        table = replace(whole, rows=rows, warnings=[*whole.warnings], ignored=[*whole.ignored])
        if others := [name for name in self.holes if name != hole]:
            table.warn(notices.OTHER_HOLES, hole=hole, others=some(others))
        table.warn_of(self.damaged.get(hole, ()), notices.DAMAGED_ROWS)
        return table


def read_log(path: Path, kind: str) -> LogFile:
    content = text.read_bytes(path, MAX_TABLE_BYTES)
    if format_of(content) == GEF:
        table, site = read_gef(path, content, kind)
        holes = _by_hole(table)
        return LogFile(table, holes, dict.fromkeys(holes, site))
    if kind in AGS_GROUPS and (file := ags.opened(path)):
        return _from_ags(file, kind)
    table = read_table(path, LOGS[kind])
    return LogFile(table, _by_hole(table))


def _from_ags(file: ags.AgsFile, kind: str) -> LogFile:
    group, headings = AGS_GROUPS[kind]
    columns: list[Column] = [
        replace(column, aliases=headings[column.key])
        for column in LOGS[kind]
        if column.key in headings
    ]
    if (table := file.table(group, [ags.HOLE, *columns])) is None:
        if group in file.groups:
            raise InputError(
                f"{file.path}, group {group}: no row starts with DATA. Export it again."
            )
        raise InputError(
            f"{file.path} has no {group} group, which --{kind} reads. "
            f"Its groups are {some(file.groups, 20)}."
        )
    holes = _by_hole(table)
    damaged = {hole: file.damaged_rows(group, hole, holes) for hole in holes}
    return LogFile(table, holes, sites(file), damaged)


def _by_hole(table: Table) -> dict[str, list[Row]]:
    """A name that is written once holds for the rows below it."""
    holes: dict[str, list[Row]] = {}
    name = ""
    for row in table.rows:
        name = table.text(row, "hole") or name
        holes.setdefault(name, []).append(row)
    return holes
