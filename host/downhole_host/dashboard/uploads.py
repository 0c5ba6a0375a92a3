"""Files dropped on the page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from downhole_host.live import intake
from downhole_host.readers.surveys.folder import FolderOptions, read_folder
from downhole_host.readers.surveys.sheet import find_sheet
from downhole_host.readers.tables.travel_times import read_times
from downhole_host.readers.waveforms.recognise import OBSPY_SUFFIXES, SEG2_SUFFIXES
from downhole_host.store.project import LIVE_SETTINGS, Project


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
