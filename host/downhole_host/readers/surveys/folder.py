"""A folder of waveform files and its trace sheet, read as one sounding."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from downhole.blow import Blow, Tool, Trace
from downhole.errors import InputError
from downhole.geometry import Geometry
from downhole.sounding import Kind, Sounding, Source
from downhole_host.readers.surveys.proposal import Pattern, natural_order, propose
from downhole_host.readers.surveys.sheet import (
    GUESSED,
    Placement,
    find_sheet,
    read_sheet,
    write_sheet,
)
from downhole_host.readers.waveforms.recognise import SEG2_SUFFIXES, SUFFIXES, read_waveforms
from downhole_host.readers.waveforms.recording import Recording, time_zero_warnings

MAX_FILES = 20_000
MAX_FOLDER_BYTES = 2_000_000_000


@dataclass(frozen=True)
class FolderOptions:
    offset_m: float | None = None
    sheet: Path | None = None
    pattern: Pattern = Pattern()
    pre_trigger_s: float | None = None  # in place of the files' own
    rate_hz: float | None = None


def waveform_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds the records.")
    paths = [
        path
        for path in folder.iterdir()
        if path.suffix.lower() in SUFFIXES and not path.name.lower().startswith((".", "traces"))
    ]
    if (
        len(paths) > MAX_FILES
        or sum(p.stat().st_size for p in paths if p.exists()) > MAX_FOLDER_BYTES
    ):
        raise InputError(
            f"{folder} is over the limit of {MAX_FILES:,} files and {MAX_FOLDER_BYTES / 1e9:g} GB "
            "for one sounding. Give each sounding a folder of its own."
        )
    return sorted(paths, key=lambda path: natural_order(path.name))


def read_each(
    paths: Mapping[str, Path], rate_hz: float | None, warnings: list[str]
) -> dict[str, tuple[Recording, Source]]:
    """The files that can be read. Each of the others is named in a warning."""
    found, errors = {}, []
    for name, path in paths.items():
        try:
            found[name] = read_waveforms(path, rate_hz)
        except InputError as error:
            errors.append(error)
    if errors and not found:
        raise errors[0]
    warnings += [f"Left out: {error}" for error in errors]
    return found


def read_folder(folder: Path, options: FolderOptions) -> Sounding:
    paths, warnings = waveform_files(folder), list[str]()
    sheet = options.sheet or find_sheet(folder)
    if sheet and options.pattern != Pattern():
        raise InputError(
            f"{sheet} already places the traces. Delete it, or drop --start and the like."
        )
    placements, table = read_sheet(sheet or _write_proposal(folder, paths, options, warnings))
    warnings += table.remarks()
    if guesses := dict.fromkeys(each.note for each in placements if each.note.startswith(GUESSED)):
        warnings.append(
            f"{table.place} was {' / '.join(guesses)}. Check it, then clear its note column."
        )
    by_file: dict[str, list[Placement]] = {}
    for each in sorted(placements, key=lambda each: (natural_order(each.file), each.channel)):
        by_file.setdefault(each.file, []).append(each)
    any_case = {path.name.casefold(): path for path in paths}  # as on the disk that it came from
    named = {
        n: folder / n if (folder / n).exists() else any_case.get(n.casefold(), folder / n)
        for n in by_file
    }
    if outside := [name for name in named if Path(name).is_absolute() or ".." in Path(name).parts]:
        raise InputError(f"{table.place} names {outside[0]}, outside the folder. Copy the file in.")
    listed = set(named.values())
    if unlisted := [p.name for p in paths if p.suffix.lower() in SEG2_SUFFIXES and p not in listed]:
        warnings.append(f"Not in the trace sheet, and so not used: {_some(unlisted)}.")
    read = read_each(named, options.rate_hz, warnings)
    offset_m = _offset_m(folder, placements, options, warnings)
    p_offset_m = _p_offset_m(placements)
    blows = []
    for name, (recording, _) in read.items():
        if (highest := by_file[name][-1].channel) > len(recording.channels):
            warnings.append(f"Left out: {name} has no channel {highest}, which the sheet names.")
        else:
            blows.append(_blow(name, recording, by_file[name], options, offset_m))
    if not blows:
        raise InputError(f"{table.place} fits none of the files. {warnings[-1]}")
    warnings += _file_warnings({name: each for name, (each, _) in read.items()}, by_file, options)
    return Sounding(
        folder.resolve().name,
        Geometry(offset_m, p_offset_m),
        tuple(blows),
        kind=_kind(blows),
        equipment=", ".join(
            dict.fromkeys(each.instrument for each, _ in read.values() if each.instrument)
        ),
        sources=(table.source, *(source for _, source in read.values())),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _write_proposal(
    folder: Path, paths: Sequence[Path], options: FolderOptions, warnings: list[str]
) -> Path:
    if not paths:
        raise InputError(
            f"{folder} holds no waveform files. Their names end in {', '.join(SUFFIXES)}."
        )
    read = read_each({path.name: path for path in paths}, options.rate_hz, warnings)
    suffixes = {Path(name).suffix.lower() for name in read}
    names = [path.name for path in paths if path.suffix.lower() in suffixes]
    placements = propose(names, {name: each for name, (each, _) in read.items()}, options.pattern)
    unknown = [each for each in placements if each.depth_m is None or each.side is None]
    name = "traces-draft.csv" if unknown else "traces.csv"
    path = folder / name
    try:
        if not path.exists():
            write_sheet(path, placements)
    except InputError:  # a card or a share that is read-only
        path = Path(f"{folder.resolve().name}-{name}")
        if path.exists() and not unknown:
            raise InputError(
                f"{path} is already there. Use it with --sheet, or delete it."
            ) from None
        if not path.exists():
            write_sheet(path, placements)
    if unknown:
        what = "which side was struck" if unknown[0].side is None else "its depth"
        raise InputError(
            f"{folder} has no traces.csv, and nothing in {unknown[0].file} tells {what}. Give "
            "--start, --step and --order (with --spacing for an array), as in --start 1 --step 1 "
            f"--order left,right; or fill in {path} and save it as traces.csv."
        )
    return path


def _stated_m(placements: Sequence[Placement], *, of_plate: bool) -> list[float]:
    """The offsets in the sheet, once each, of the vertical blows or of the others."""
    found = (each.offset_m for each in placements if (each.side == "vertical") == of_plate)
    return list(dict.fromkeys(each for each in found if each is not None))


def _offset_m(
    folder: Path, placements: Sequence[Placement], options: FolderOptions, warnings: list[str]
) -> float:
    stated = _stated_m(placements, of_plate=False) or _stated_m(placements, of_plate=True)
    if options.offset_m is not None:
        if len(stated) > 1 or len(_stated_m(placements, of_plate=True)) > 1:
            raise InputError(f"{folder}: the sheet gives several offsets. Leave out --offset.")
        if stated and abs(stated[0] - options.offset_m) > 1e-6:
            warnings.append(
                f"The offset given, {options.offset_m:g} m, was used and not the sheet's."
            )
        return options.offset_m
    if not stated and any(each.side != "tap" for each in placements):
        raise InputError(
            f"{folder} does not say how far the source was from the hole. "
            "Give --offset in metres, or add a column 'offset (m)' to the trace sheet."
        )
    if any(each.side in ("up", "down") for each in placements):
        return max(stated)  # the picks that are listed are the far hole's
    return stated[0] if stated else 0.0


def _p_offset_m(placements: Sequence[Placement]) -> float | None:
    """The plate's distance, if it has one that is not the beam's."""
    plate, beam = _stated_m(placements, of_plate=True), _stated_m(placements, of_plate=False)
    has_beam = any(each.side != "vertical" for each in placements)
    return plate[0] if len(plate) == 1 and plate != beam and has_beam else None


def _blow(
    name: str,
    recording: Recording,
    rows: Sequence[Placement],
    options: FolderOptions,
    offset_m: float,
) -> Blow:
    first, traces = rows[0], []
    for row in rows:
        channel = recording.channels[row.channel - 1]
        before_s = row.pre_trigger_s if options.pre_trigger_s is None else options.pre_trigger_s
        traces.append(
            Trace(
                channel.samples,
                channel.rate_hz,
                (channel.start_s or 0.0) if before_s is None else -before_s,
                row.depth_m or 0.0,
                row.component,
                row.role,
                channel.scale,
                channel.full_scale,
                row.offset_m if options.offset_m is None and row.offset_m != offset_m else None,
            )
        )
    deepest_m = max((trace.depth_m for trace in traces if trace.role == "receiver"), default=0.0)
    return Blow(
        name,
        first.side or "left",
        first.probe_depth_m or deepest_m,
        tuple(traces),
        lost_samples=recording.lost_samples,
        faults=recording.faults,
        recorded_at=recording.recorded_at,
        azimuth_deg=first.azimuth_deg,
        source_depth_m=first.source_depth_m,
        tool=None if first.pressure_pa is None else Tool(first.pressure_pa, first.diameter_m),
        round=first.round or 0,
    )


def _kind(blows: Sequence[Blow]) -> Kind:
    sides = {blow.side for blow in blows}
    if sides & {"up", "down"}:
        return "crosshole"
    if "tap" in sides:
        return "sasw"
    return "monitor" if len({blow.round for blow in blows}) > 1 else "downhole"


def _file_warnings(
    recordings: Mapping[str, Recording],
    rows: Mapping[str, Sequence[Placement]],
    options: FolderOptions,
) -> list[str]:
    """Each warning once, with the files that it concerns."""
    files: dict[str, list[str]] = {}
    for name, recording in recordings.items():
        before_s = options.pre_trigger_s
        before_s = rows[name][0].pre_trigger_s if before_s is None else before_s
        for warning in (*recording.warnings, *time_zero_warnings(recording, before_s)):
            files.setdefault(warning, []).append(name)
    return [f"{_some(names)}: {warning}" for warning, names in files.items()]
