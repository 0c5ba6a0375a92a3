"""The tables that go with a sounding, read into its settings."""

from dataclasses import replace
from pathlib import Path

from downhole.errors import InputError
from downhole_host.formats import log_tables, sasw_files
from downhole_host.formats.headers import Column
from downhole_host.formats.table import read_table
from downhole_host.settings import Settings

ATTACHMENTS: dict[str, tuple[Column, ...]] = {
    "borelog": log_tables.BORELOG,
    **{str(kind): columns for kind, columns in log_tables.LOGS.items()},
    "membrane": sasw_files.MEMBRANE,
    "references": sasw_files.REFERENCES,
}


def attach(settings: Settings, kind: str, path: Path) -> Settings:
    """The table takes the place of any earlier one of its kind, and so do its warnings."""
    if kind not in ATTACHMENTS:
        raise InputError(f"{kind} is not a kind of table.")
    table = read_table(path, ATTACHMENTS[kind])
    if kind == "borelog":
        settings = replace(settings, borelog=log_tables.strata(table))
    elif kind == "membrane":
        settings = replace(
            settings, sasw=replace(settings.sasw, membrane=sasw_files.membrane(table))
        )
    elif kind == "references":
        points = sasw_files.references(table)
        settings = replace(settings, sasw=replace(settings.sasw, references=points))
    else:
        new = [log_tables.log(table, each) for each in log_tables.LOGS if each == kind]
        settings = replace(settings, logs=(*(e for e in settings.logs if e.kind != kind), *new))
    warnings = [each for each in settings.table_warnings if each[0] != kind]
    warnings += [(kind, each.replace(str(path), path.name)) for each in table.warnings]
    return replace(settings, table_warnings=tuple(warnings))
