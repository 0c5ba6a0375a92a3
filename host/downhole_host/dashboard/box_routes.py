"""The routes behind the Rig page, for a host that runs on the rig's own Pi."""

import shutil
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from msgspec import Meta
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from downhole import box_files
from downhole.box_files import Checkup, Levels, Stoppage
from downhole.errors import DownholeError, InputError
from downhole.wire import clock
from downhole_host.analysis.cache import ResultCache
from downhole_host.analysis.result import Analysis
from downhole_host.dashboard.box_jobs import Jobs, copy_project
from downhole_host.dashboard.downloads import download, download_written, in_units
from downhole_host.dashboard.exchange import attachment, json_response, read_body, read_query
from downhole_host.exports.issuing import as_it_stands, export_issued
from downhole_host.live.service import Host
from downhole_host.store import dates
from downhole_host.store.project import Project
from downhole_host.store.revisions import Revision

LEVELS_FRESH_S = 3.0
Name = Annotated[str, Meta(max_length=1000)]


@dataclass(frozen=True)
class Box:
    folder: Path  # of the box files
    jobs: Jobs


def box_routes(host: Host, box: Box | None) -> list[Route]:
    return (
        BoxRoutes(host, box).routes() if box else [Route("/api/box", lambda _: json_response(None))]
    )


class BoxRoutes:
    def __init__(self, host: Host, box: Box) -> None:
        self._host, self._folder, self._jobs = host, box.folder, box.jobs

    def routes(self) -> list[Route]:
        return [
            Route("/api/box", self.state),
            Route("/api/box/date", self.set_date, methods=["POST"]),
            Route("/api/box/levels", self.levels),
            Route("/api/box/check", self.check, methods=["POST"]),
            Route("/api/box/shut-down", self.shut_down, methods=["POST"]),
            Route("/api/box/jobs", self.new_job, methods=["POST"]),
            Route("/api/box/open", self.open_job, methods=["POST"]),
            Route("/api/box/jobs/{name}/project", self.project),
            Route("/api/box/jobs/{name}/report", self.report),
        ]

    def state(self, request: Request) -> Response:
        disk, checkup = shutil.disk_usage(self._jobs.folder), box_files.read(self._folder, Checkup)
        jobs = [
            {"name": name, "bytes": path.stat().st_size, "is_open": path == self._host.project.path}
            for name, path in self._jobs.files().items()
        ]
        is_asked = (self._folder / box_files.WANTS_CHECK).exists()
        return json_response(
            {
                "date_s": time.time(),
                "date_is_set": clock.is_set(),
                "utc_offset_s": time.localtime().tm_gmtoff,
                "free_bytes": disk.free,
                "total_bytes": disk.total,
                "jobs": jobs,
                "stopped": (box_files.read(self._folder, Stoppage) or Stoppage()).notices,
                "is_checking": is_asked or bool(checkup and not checkup.is_done),
                "checked": checkup.parts if checkup else (),
                "checked_ago_s": checkup and time.monotonic() - checkup.at_s,
            }
        )

    async def set_date(self, request: Request) -> Response:
        """The body is the phone's date, in seconds since 1970."""
        date_s = await read_body(request, float)
        if not clock.EARLIEST_S < date_s < dates.LATEST_S:
            raise InputError("This phone's date cannot be right. Set it, and try again.")
        try:
            time.clock_settime(time.CLOCK_REALTIME, date_s)
        except (OSError, OverflowError) as error:
            raise DownholeError(
                f"The date cannot be set ({error}). Run setup-rig again."
            ) from error
        (self._folder / box_files.CLOCK_SET).write_text(clock.now(), "ascii")
        now = clock.read()
        moment = dates.Moment(now.uptime_s, date_s, by_host=True)
        await run_in_threadpool(self._jobs.date_blows, now.boot, moment)
        return json_response({})

    def levels(self, request: Request) -> Response:
        """Each request has the edge measure again, ready for the next."""
        (self._folder / box_files.WANTS_LEVELS).touch()
        levels = box_files.read(self._folder, Levels)
        is_fresh = levels and time.monotonic() - levels.at_s < LEVELS_FRESH_S
        return json_response(levels.sensors if levels and is_fresh else ())

    def check(self, request: Request) -> Response:
        (self._folder / box_files.WANTS_CHECK).touch()
        return json_response({})

    def shut_down(self, request: Request) -> Response:
        (self._folder / box_files.SHUT_DOWN).touch()
        return json_response({})

    async def new_job(self, request: Request) -> Response:
        title = await read_body(request, Name)
        self._require_idle()
        name = await run_in_threadpool(self._jobs.create, title)
        await run_in_threadpool(self._jobs.choose, name)
        return json_response(name)

    async def open_job(self, request: Request) -> Response:
        name = await read_body(request, Name)
        self._require_idle()
        await run_in_threadpool(self._jobs.choose, name)
        return json_response(name)

    def project(self, request: Request) -> Response:
        path = self._jobs.file(request.path_params["name"])
        scratch = tempfile.TemporaryDirectory()
        copy_project(path, copy := Path(scratch.name, path.name))
        headers = {"content-disposition": attachment(path.name, b"").headers["content-disposition"]}
        return FileResponse(copy, headers=headers, background=BackgroundTask(scratch.cleanup))

    def report(self, request: Request) -> Response:
        name, units = request.path_params["name"], read_query(request).units
        with Project(self._jobs.file(name), writable=False) as project:
            if not project.listings():
                raise InputError(f"{name} has no sounding yet.")
            cache = ResultCache(project)

            def result_of(number: int) -> Analysis:
                return in_units(cache.result(number), units)

            if isinstance(found := as_it_stands(project, result_of, units), Revision):
                write = partial(export_issued, project, result_of, found.label, "pdf")
                return download_written(write, "pdf", f"{name}-{found.label}")
            return download(found, "pdf", name)

    def _require_idle(self) -> None:
        """Or one sounding would end up in two jobs."""
        online = [view for view in self._host.fleet.views().values() if view.status.online]
        for view in online:
            if view.status.sounding:
                raise InputError(f"Finish {view.status.sounding.name} before you change the job.")
            if view.status.backlog:
                raise InputError(f"{view.name} is still sending blows. Try again in a moment.")
        last = next((each for each in reversed(self._host.listings) if each.rig), None)
        if last and not last.finished and not online:  # the rig is starting, or being checked
            raise InputError(f"{last.name} is not finished. Wait for the rig, and finish it.")
