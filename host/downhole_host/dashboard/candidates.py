"""What an upload holds: the soundings that could be imported, and what each still needs."""

import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path, PurePath

from downhole.errors import InputError
from downhole.model.sounding import Sounding
from downhole.notices import LengthUnit, Notice
from downhole.notices.catalogue import office as notices
from downhole.wire.outbox_file import DELIVERED_NAME
from downhole_host.dashboard.sheet_editor import SheetEditor
from downhole_host.dashboard.uploads import DROPPED
from downhole_host.live import intake
from downhole_host.readers import attachments, records
from downhole_host.readers.disk import Scratch, is_litter
from downhole_host.readers.surveys.folder import FolderOptions
from downhole_host.readers.surveys.sheet import find_sheet
from downhole_host.readers.tables.crosshole import as_crosshole
from downhole_host.readers.tables.pasted import with_header
from downhole_host.readers.tables.travel_times import read_times
from downhole_host.store.project import LIVE_SETTINGS, LONGEST_NAME
from downhole_host.store.settings import Settings

PASTED = "Pasted times"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ags")
MOST_NAMED_TABLES = 20
TRIAL_OFFSET_M = 1.0  # shows whether the offset is all that the files lack; it is never stored


@dataclass(frozen=True)
class Candidate:
    name: str
    read: Callable[[FolderOptions], Sounding]
    holds: str = ""  # in words
    offset_m: float | None = None  # by its own files
    files: frozenset[str] = frozenset()
    editor: SheetEditor | None = None  # if it has no trace sheet
    problem: str = ""  # why it cannot be read
    table: Path | None = None  # that its times are from, which may hold a cone log too
    takes_offset: bool = True  # a crosshole table has a distance on each row

    def imported(self, options: FolderOptions, name: str = "") -> tuple[Sounding, Settings]:
        sounding, settings = self.read(options), LIVE_SETTINGS
        if self.table:
            settings = attachments.with_own_cone_log(settings, sounding, self.table)
        return replace(sounding, name=name or self.name), settings


@dataclass
class Contents:
    candidates: list[Candidate] = field(default_factory=list)
    outboxes: list[Path] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def contents(scratch: Scratch, times: str, unit: LengthUnit) -> Contents:
    """Each folder of records is a sounding, and any other file a table of times.

    A file that was chosen singly must be read. One that came in a folder, or beside records, is
    named in a notice if it cannot be. `times` were pasted, with depths in `unit` unless they say.
    """
    if not (scratch.names or times.strip()):
        raise InputError("Choose a file, or paste some times.")
    _unzip(scratch)
    outboxes = list(filter(intake.is_outbox, scratch.names))
    found = _folders(scratch)
    candidates = _told_apart(list(map(_of_records, found)), found)
    tables = _tables(scratch, outboxes, found, candidates)
    errors = []
    for path, name in zip(tables, _names(scratch, tables), strict=True):
        try:
            read = _of_crosshole(path) or _of_table(partial(read_times, path))
            candidates += [
                replace(e, name=name if e.name == path.stem else e.name, table=path) for e in read
            ]
        except InputError as error:
            if path.parent == scratch.folder and not found:
                raise
            errors.append((path, error))
    errors.sort(key=lambda each: not _is_table(each[0]))
    if times.strip():
        path = scratch.write(PASTED, io.BytesIO(with_header(times).encode(errors="replace")))
        assumed = partial(read_times, path, assumed_units={"length": unit, "time": "ms"})
        candidates += _of_crosshole(path) or _of_table(assumed)
    if not outboxes and all(each.problem for each in candidates):
        reasons = [*(each.problem for each in candidates), *(str(error) for _, error in errors)]
        raise InputError([*reasons, "There is no file in that. Check the folder or the ZIP."][0])
    named = [error for path, error in errors if _is_table(path)][:MOST_NAMED_TABLES]
    said = [notices.NOT_IMPORTED(reason=str(error)) for error in named]
    if rest := [scratch.names[path] for path, _ in errors[len(said) :]]:
        said.append(notices.FILES_NOT_IMPORTED(files=rest))
    return Contents(candidates, outboxes, said)


def _unzip(scratch: Scratch) -> None:
    for archive in list(filter(records.is_zip, scratch.names)):
        below = archive.with_suffix("")
        scratch.unzip(archive, archive.with_suffix(".unpacked") if below.exists() else below)
        del scratch.names[archive]
        archive.unlink()


def _folders(scratch: Scratch) -> list[records.Found]:
    found = records.find_soundings(scratch.folder)
    folders = {each.folder for each in found}
    for twin in scratch.twins:
        if not folders.isdisjoint(twin.parents):
            raise InputError(
                f"Two files are named {scratch.names[twin]}, and their blows cannot be told apart. "
                "Drop the folders that hold them."
            )
    return found


def _of_records(found: records.Found) -> Candidate:
    def read(options: FolderOptions) -> Sounding:
        return records.read_found([found], options)[0]

    try:
        if not found.is_dilatometer and find_sheet(found.folder) is None:
            editor = SheetEditor(found.folder)
            holds = _counted(len(editor.recorded), "record")
            return Candidate(found.folder.name, read, holds, editor.offset_m, editor.files, editor)
        with suppress(InputError):
            return _described(read(FolderOptions()), read, has_offset=True)
        return _described(read(FolderOptions(TRIAL_OFFSET_M)), read, has_offset=False)
    except InputError as error:
        return Candidate(found.folder.name, read, problem=str(error))


def _of_crosshole(path: Path) -> list[Candidate]:
    if (sounding := as_crosshole(path)) is None:
        return []
    holds = _counted(len(sounding.crossings), "crosshole time")
    offset_m = sounding.geometry.offset_m
    return [Candidate(sounding.name, lambda _: sounding, holds, offset_m, takes_offset=False)]


def _of_table(read_table: Callable[[float | None], list[Sounding]]) -> list[Candidate]:
    """Of a table's several soundings, one that cannot be read comes with no times."""
    read_all = cache(read_table)

    def read(index: int, options: FolderOptions) -> Sounding:
        return read_all(options.offset_m)[index]

    own: list[Sounding] = []
    with suppress(InputError):
        own = read_all(None)
    has_offset = {each.name for each in own if each.picks}
    soundings = own if own and len(has_offset) == len(own) else read_all(TRIAL_OFFSET_M)
    return [
        _described(own[index], partial(read, index), has_offset=True)
        if each.name in has_offset
        else _described(each, partial(read, index), has_offset=False)
        for index, each in enumerate(soundings)
    ]


def _described(
    sounding: Sounding, read: Callable[[FolderOptions], Sounding], *, has_offset: bool
) -> Candidate:
    times = len(sounding.picks)
    holds = _counted(len(sounding.blows), "blow") if sounding.blows else _counted(times, "time")
    offset_m = sounding.geometry.offset_m if has_offset else None
    files = frozenset(each.name for each in sounding.sources)
    return Candidate(sounding.name, read, holds, offset_m, files)


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _told_apart(candidates: Sequence[Candidate], found: Sequence[records.Found]) -> list[Candidate]:
    counts = Counter(each.name for each in candidates)
    return [
        replace(each, name=f"{each.name} ({_place(each.name, place.folder)})")
        if counts[each.name] > 1
        else each
        for each, place in zip(candidates, found, strict=True)
    ]


def _place(name: str, folder: Path) -> str:
    return folder.parent.name if folder.name == name else folder.name


def _tables(
    scratch: Scratch,
    outboxes: Sequence[Path],
    found: Sequence[records.Found],
    candidates: Sequence[Candidate],
) -> list[Path]:
    """The files that belong to no outbox and no folder of records."""
    taken = {*outboxes, *(path.with_name(DELIVERED_NAME) for path in outboxes)}
    folders = {each.folder for each in found}
    used = {name for each in candidates for name in each.files}
    return [
        path
        for path in scratch.names
        if path not in taken and not any(map(is_litter, _parts(path, scratch)))
        if (folders.isdisjoint(path.parents) and path.suffix.lower() != ".sdmt")
        or (path.parent == scratch.folder and _is_table(path) and path.name not in used)
    ]


def _parts(path: Path, scratch: Scratch) -> tuple[str, ...]:
    return path.relative_to(scratch.folder).parts


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def _names(scratch: Scratch, paths: Sequence[Path]) -> Iterator[str]:
    """Each file's own, after its folder's if another file has the same."""
    stems = [PurePath(scratch.names[path]).stem for path in paths]
    counts = Counter(stems)
    for path, stem in zip(paths, stems, strict=True):
        folder = _parts(path, scratch)[-2:-1] * (counts[stem] > 1)
        yield " ".join((*folder, *stem.split()))[:LONGEST_NAME] or DROPPED
