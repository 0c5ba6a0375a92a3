"""Files dropped on the page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from downhole.errors import InputError
from downhole_host import intake
from downhole_host.formats import log_tables, sasw_files
from downhole_host.formats.folder import FolderOptions, read_folder
from downhole_host.formats.sheet import find_sheet
from downhole_host.formats.times_table import read_times
from downhole_host.formats.waveforms import OBSPY_SUFFIXES, SEG2_SUFFIXES
from downhole_host.project import LIVE_SETTINGS, Project
from downhole_host.settings import Settings


def import_files(
    project: Project, folder: Path, paths: Sequence[Path], name: str, offset_m: float | None
) -> list[int]:
    """A set of records is one sounding; otherwise each file is a table of times, or an outbox.

    Returns the numbers of the soundings made.
    """
    if find_sheet(folder) or any(
        p.suffix.lower() in (*SEG2_SUFFIXES, *OBSPY_SUFFIXES) for p in paths
    ):
        sounding = read_folder(folder, FolderOptions(offset_m))
        return [project.add(replace(sounding, name=name or "Dropped files"), LIVE_SETTINGS)]
    numbers = []
    with project.transaction():
        for path in paths:
            if intake.is_outbox(path):
                intake.carry_in(project, path)
                continue
            soundings = read_times(path, offset_m)
            if name and len(soundings) == len(paths) == 1:
                soundings = [replace(soundings[0], name=name)]
            numbers += [project.add(each, LIVE_SETTINGS) for each in soundings]
    return numbers


def attachment(settings: Settings, kind: str, path: Path) -> Settings:
    """The settings with a table of this kind read into them."""
    if kind == "borelog":
        return replace(settings, borelog=log_tables.read_borelog(path))
    if kind == "membrane":
        return replace(
            settings, sasw=replace(settings.sasw, membrane=sasw_files.read_membrane(path))
        )
    if kind == "references":
        return replace(
            settings, sasw=replace(settings.sasw, references=sasw_files.read_references(path))
        )
    for known in log_tables.LOGS:
        if kind == known:
            others = [log for log in settings.logs if log.kind != kind]
            return replace(settings, logs=(*others, log_tables.read_log(path, known)))
    raise InputError(f"{kind} is not a kind of table.")
