"""The routes behind Import. An upload waits on the host while the engineer is asked about it."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import msgspec
from msgspec import Meta
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from downhole.errors import InputError
from downhole.model.geometry import Geometry
from downhole.model.sounding import Sounding
from downhole.notices import LengthUnit
from downhole.notices.catalogue import office as notices
from downhole.wire.actions import Metres
from downhole_host.dashboard.candidates import Candidate, Contents, contents
from downhole_host.dashboard.exchange import json_response, read_body, read_query
from downhole_host.dashboard.notice_view import notice_views
from downhole_host.dashboard.uploads import Upload, receive
from downhole_host.live import intake
from downhole_host.live.service import Host
from downhole_host.presentation.units import Units
from downhole_host.readers.surveys.arrangement import Arrangement
from downhole_host.readers.surveys.folder import FolderOptions
from downhole_host.store.project import LIVE_SETTINGS, LONGEST_NAME
from downhole_host.store.settings import Settings

MOST_WAITING = 3  # a page that is closed leaves its upload behind

Imported = tuple[Sounding, Settings]
Name = Annotated[str, Meta(max_length=LONGEST_NAME)]


class ImportForm(msgspec.Struct):
    name: Name = ""
    offset_m: Metres | None = None
    times: str = ""  # pasted or typed
    units: LengthUnit = "m"  # of those depths, unless they say


class Answers(msgspec.Struct):
    """What the engineer says of one of an upload's soundings."""

    index: Annotated[int, Meta(ge=0)]
    name: Name = ""
    offset_m: Metres | None = None  # in place of the files' own
    pre_trigger_s: Annotated[float, Meta(ge=-10, le=10)] | None = None  # likewise
    sheet: Arrangement | None = None
    chosen: int | None = None  # the record that the editor is on


class ImportRoutes:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._waiting: dict[str, tuple[Upload, Contents]] = {}

    def routes(self) -> list[Route]:
        return [
            Route("/api/import", self.at_once, methods=["POST"]),
            Route("/api/uploads", self.begin, methods=["POST"]),
            Route("/api/uploads/{key}/sheet", self.sheet, methods=["POST"]),
            Route("/api/uploads/{key}/import", self.finish, methods=["POST"]),
            Route("/api/uploads/{key}/cancel", self.cancel, methods=["POST"]),
        ]

    async def at_once(self, request: Request) -> Response:
        """For a program: one offset serves all, and a sounding that cannot be read says why."""
        upload, held, form = await _opened(request)

        def work() -> Response:
            options, soundings, errors = FolderOptions(form.offset_m), [], []
            for each in held.candidates:
                name = form.name if form.name and len(held.candidates) == 1 else each.name
                try:
                    soundings.append(each.imported(options, name))
                except InputError as error:
                    errors.append(error)
                    said = (notices.NOT_IMPORTED(reason=str(error)),)
                    empty = Sounding(name, Geometry(form.offset_m or 0.0), warnings=said)
                    soundings.append((empty, LIVE_SETTINGS))
            if errors and len(errors) == len(soundings):
                raise errors[0]
            return self._store(held, soundings)

        try:
            return await run_in_threadpool(work)
        finally:
            upload.close()

    async def begin(self, request: Request) -> Response:
        upload, held, form = await _opened(request)
        key = secrets.token_hex(8)
        self._waiting[key] = upload, held
        for oldest in list(self._waiting)[:-MOST_WAITING]:
            self._close(oldest)
        soundings = [
            {
                "name": each.name,
                "holds": each.holds,
                "offset_m": each.offset_m,
                "takes_offset": each.takes_offset,
                "problem": each.problem,
                "told": each.editor and each.editor.told(),
            }
            for each in held.candidates
        ]
        return json_response(
            {"key": key, "soundings": soundings, "notices": notice_views(held.notices, form.units)}
        )

    async def sheet(self, request: Request) -> Response:
        _, held = self._held(request)
        answers: Answers = await read_body(request, Answers)
        if (editor := _candidate(held, answers).editor) is None:
            raise InputError("That sounding needs no trace sheet.")
        given = answers.sheet or Arrangement(), answers.pre_trigger_s
        units = Units(read_query(request).units)
        return json_response(await run_in_threadpool(editor.view, *given, units, answers.chosen))

    async def finish(self, request: Request) -> Response:
        """All are stored or none, so that a refusal can be put right and tried again."""
        upload, held = self._held(request)
        answered: list[Answers] = await read_body(request, list[Answers])
        if not (answered or held.outboxes):
            raise InputError("Tick at least one sounding.")
        units = Units(read_query(request).units)

        def work() -> Response:
            return self._store(held, [_read(upload, held, e, units) for e in answered])

        response = await run_in_threadpool(work)
        self._close(request.path_params["key"])
        return response

    async def cancel(self, request: Request) -> Response:
        self._close(request.path_params["key"])
        return json_response({})

    def _held(self, request: Request) -> tuple[Upload, Contents]:
        if (waiting := self._waiting.get(request.path_params["key"])) is None:
            raise InputError("The host no longer has those files. Cancel, and choose them again.")
        return waiting

    def _close(self, key: str) -> None:
        if waiting := self._waiting.pop(key, None):
            waiting[0].close()

    def _store(self, held: Contents, soundings: Sequence[Imported]) -> Response:
        """What concerns the whole upload is said once, with the first sounding."""
        project, numbers = self._host.project, list[int]()
        with project.transaction():
            for path in held.outboxes:
                intake.carry_in(project, path)
            for sounding, settings in soundings:
                said = (*sounding.warnings, *([] if numbers else held.notices))
                numbers.append(project.add(replace(sounding, warnings=said), settings))
        self._host.data_changed()
        return json_response(numbers)


async def _opened(request: Request) -> tuple[Upload, Contents, ImportForm]:
    upload, sent = await receive(request)
    try:
        fields = {key: value for key, value in sent.items() if key != "files" and value}
        form = msgspec.convert(fields, ImportForm, strict=False)
        held = await run_in_threadpool(contents, upload.scratch, form.times, form.units)
    except BaseException:
        upload.close()
        raise
    return upload, held, form


def _candidate(held: Contents, answers: Answers) -> Candidate:
    if answers.index >= len(held.candidates):
        raise InputError(f"The upload has no sounding number {answers.index}.")
    return held.candidates[answers.index]


def _read(upload: Upload, held: Contents, answers: Answers, units: Units) -> Imported:
    candidate = _candidate(held, answers)
    name = answers.name.strip() or candidate.name
    if answers.offset_m is None and candidate.offset_m is None:
        raise InputError(f"Give the source offset of {name}.")
    sheet, said = None, []
    try:
        if candidate.editor:
            sheet = upload.scratch.folder.with_name("traces.csv")
            said = candidate.editor.write(answers.sheet or Arrangement(), sheet, units)
        options = FolderOptions(answers.offset_m, sheet, pre_trigger_s=answers.pre_trigger_s)
        sounding, settings = candidate.imported(options, name)
        return replace(sounding, warnings=(*sounding.warnings, *said)), settings
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
