"""The tables that go with a sounding, read into its settings."""

from dataclasses import replace
from pathlib import Path

from downhole.errors import InputError
from downhole_host.readers import sasw_files
from downhole_host.readers.tables import logs
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.reader import read_table
from downhole_host.store.settings import Settings

ATTACHMENTS: dict[str, tuple[Column, ...]] = {
    "borelog": logs.BORELOG,
    **{str(kind): columns for kind, columns in logs.LOGS.items()},
    "membrane": sasw_files.MEMBRANE,
    "references": sasw_files.REFERENCES,
}


def attach(settings: Settings, kind: str, path: Path) -> Settings:
    """The table takes the place of any earlier one of its kind, and so do its warnings."""
    if kind not in ATTACHMENTS:
        raise InputError(f"{kind} is not a kind of table.")
    table = read_table(path, ATTACHMENTS[kind])
    if kind == "borelog":
        settings = replace(settings, borelog=logs.strata(table))
    elif kind == "membrane":
        settings = replace(
            settings, sasw=replace(settings.sasw, membrane=sasw_files.membrane(table))
        )
    elif kind == "references":
        points = sasw_files.references(table)
        settings = replace(settings, sasw=replace(settings.sasw, references=points))
    else:
        new = [logs.log(table, each) for each in logs.LOGS if each == kind]
        settings = replace(settings, logs=(*(e for e in settings.logs if e.kind != kind), *new))
    warnings = [each for each in settings.table_warnings if each[0] != kind]
    warnings += [(kind, each.replace(str(path), path.name)) for each in table.warnings]
    return replace(settings, table_warnings=tuple(warnings))
