"""Files dropped on the page."""

import os
import shutil
import tempfile
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Annotated

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request

from downhole.errors import InputError
from downhole.wire.actions import Metres
from downhole_host.dashboard.exchange import refuse_over
from downhole_host.live import intake
from downhole_host.readers.surveys.folder import (
    MAX_FILES,
    MAX_FOLDER_BYTES,
    FolderOptions,
    read_folder,
)
from downhole_host.readers.surveys.sheet import find_sheet
from downhole_host.readers.tables.travel_times import read_times
from downhole_host.readers.waveforms.recognise import OBSPY_SUFFIXES, SEG2_SUFFIXES
from downhole_host.store.project import LIVE_SETTINGS, Project


class Upload(msgspec.Struct):
    name: Annotated[str, msgspec.Meta(max_length=200)] = ""
    offset_m: Metres | None = None


@asynccontextmanager
async def received(request: Request) -> AsyncIterator[tuple[Path, list[Path], FormData]]:
    """The request's files in a scratch folder, whose name is kept out of any message."""
    refuse_over(request, MAX_FOLDER_BYTES)
    async with request.form(max_files=MAX_FILES) as form:
        with tempfile.TemporaryDirectory() as scratch:
            paths = []
            for upload in form.getlist("files"):
                if isinstance(upload, UploadFile):
                    name = PurePosixPath(
                        (upload.filename or "").replace("\\", "/").replace(":", "/")
                    ).name
                    paths.append(Path(scratch, name if name.strip(".") else "file"))
                    with paths[-1].open("wb") as file:
                        await run_in_threadpool(shutil.copyfileobj, upload.file, file)
            if not paths:
                raise InputError("Choose a file first.")
            try:
                yield Path(scratch), paths, form
            except InputError as error:
                message = (
                    str(error).replace(scratch + os.sep, "").replace(scratch, "What was dropped")
                )
                raise InputError(message.replace("--offset", "the offset")) from error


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
