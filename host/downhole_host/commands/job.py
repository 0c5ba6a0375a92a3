"""`downhole job`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from downhole.options import PATH
from downhole_host.commands.job_report import job_report
from downhole_host.commands.options import Length, class_options, detail_options

if TYPE_CHECKING:
    from downhole_host.store.project import Project

project_argument = click.argument("path", metavar="PROJECT", type=PATH)


def _opened(path: Path) -> "Project":
    """For writing; but a mistyped name must not make a new project."""
    from downhole_host.store.project import Project

    with Project(path, writable=False):
        return Project(path)


@click.group()
def job() -> None:
    """A project's details, its soundings and its issued revisions.

    \b
    Example:
      downhole job show job.downhole
    """


job.add_command(job_report)


@job.command()
@project_argument
def show(path: Path) -> None:
    """List the details, the soundings and the revisions, and what has changed since the last.

    \b
    Example:
      downhole job show job.downhole
    """
    from downhole_host.analysis.cache import ResultCache
    from downhole_host.commands.progress import invert_with_progress
    from downhole_host.exports.changes import changes_since
    from downhole_host.exports.result_json import job_document, sounding_document
    from downhole_host.presentation.printing import print_tables
    from downhole_host.presentation.tables.display_table import display_table, facts
    from downhole_host.presentation.units import Units
    from downhole_host.store.project import Project
    from downhole_host.store.revisions import revisions

    with Project(path, writable=False) as project:
        told = (each for each in job_document(project.job()).items() if each[0] != "report")
        rows = [[each.name, each.rig, each.blow_count or None, ""] for each in project.listings()]
        rows += [[each.name, each.rig, None, "removed"] for each in project.removed()]
        issued = revisions(project)
        tables = [
            facts("Job", {key.capitalize(): str(value or "") for key, value in told}),
            display_table("Soundings", {"Name": None, "Rig": None, "Blows": 0, "": None}, rows),
            display_table(
                "Revisions",
                {"Label": None, "Issued": None, "Note": None},
                [[each.label, each.at, each.note] for each in issued],
            ),
        ]
        if issued:
            cache = ResultCache(project, invert_with_progress)
            today = {
                e.number: sounding_document(cache.result(e.number)) for e in project.listings()
            }
            units = Units(project.settings(min(today)).units if today else "m")
            changes = changes_since(project, issued[-1], today, units) or ["Nothing has changed."]
            title = f"Since revision {issued[-1].label}"
            tables.append(display_table(title, {"": None}, [[each] for each in changes]))
    print_tables([each for each in tables if each.rows])


@job.command("set")
@project_argument
@click.option("--sounding", "names", multiple=True, metavar="NAME", help="Only this one. [all]")
@detail_options
@click.option("--predrilled", type=Length(0, 5000), metavar="M", help="The pre-drilled depth.")
@class_options
def set_details(
    path: Path,
    names: tuple[str, ...],
    detail: tuple[str, ...],
    locations: Path | None,
    **options: Any,
) -> None:
    """Store the job's details, where its soundings are, and how they are classed.

    \b
    Example:
      downhole job set job.downhole --detail "client=Harbour Board" --locations locations.csv
    """
    from downhole.errors import InputError
    from downhole_host.commands.class_settings import class_changes
    from downhole_host.commands.details import read_told
    from downhole_host.commands.storing import store_location
    from downhole_host.presentation.printing import say
    from downhole_host.store.settings import Settings, changed, with_changes
    from downhole_host.store.soundings import change_every, change_settings, named

    if not (detail or locations or any(each is not None for each in options.values())):
        raise InputError("There is nothing to store. Give --detail, --locations or another option.")
    told = read_told(detail, locations)
    with _opened(path) as project, project.transaction():
        listings = named(project, project.listings(), names)
        told = told.matching([each.name for each in listings])
        project.set_job(with_changes(project.job(), told.job))
        if not names:
            shared = changed(Settings(), project.job().settings)
            change_every(project, class_changes(shared, options))
        for each in listings:
            store_location(project, each.number, each.name, told)
            changes = class_changes(project.settings(each.number), options)
            if options["predrilled"] is not None:
                geometry = project.settings(each.number).geometry
                geometry = geometry or project.load(each.number).sounding.geometry
                changes["geometry"] = replace(geometry, predrilled_m=options["predrilled"])
            change_settings(project, each.number, changes)
    for warning in told.warnings:
        say(f"Warning: {warning}")
    say(f"Stored in {path}")


@job.command()
@project_argument
@click.argument("name")
@click.argument("new_name")
def rename(path: Path, name: str, new_name: str) -> None:
    """Give a sounding another name.

    \b
    Example:
      downhole job rename job.downhole times BH-01
    """
    from downhole_host.store.soundings import named

    with _opened(path) as project:
        project.rename(named(project, project.listings(), [name])[0].number, new_name)


@job.command()
@project_argument
@click.argument("name")
def remove(path: Path, name: str) -> None:
    """Take a sounding out of the job. It stays in the file, and `restore` brings it back.

    \b
    Example:
      downhole job remove job.downhole BH-01
    """
    from downhole_host.store.soundings import named

    with _opened(path) as project:
        project.remove(named(project, project.listings(), [name])[0].number)


@job.command()
@project_argument
@click.argument("name")
def restore(path: Path, name: str) -> None:
    """Bring back a sounding that was removed.

    \b
    Example:
      downhole job restore job.downhole BH-01
    """
    from downhole_host.store.soundings import named

    with _opened(path) as project:
        project.restore(named(project, project.removed(), [name], "removed sounding")[0].number)


@job.command()
@project_argument
@click.argument("label")
@click.option("--note", default="", metavar="TEXT", help="What this revision is for.")
@click.option("--out", type=PATH, metavar="FILE", help="Also write the PDF here.")
def issue(path: Path, label: str, note: str, out: Path | None) -> None:
    """Issue a revision: its report and its exports are kept in the project, and never change.

    \b
    Example:
      downhole job issue job.downhole A --note "For design" --out report-A.pdf
    """
    from contextlib import nullcontext

    from downhole.files.output import refuse_overwrite, written_whole
    from downhole_host.analysis.cache import ResultCache
    from downhole_host.commands.progress import invert_with_progress
    from downhole_host.exports import issuing
    from downhole_host.presentation.printing import say
    from downhole_host.store.revisions import issued

    if out:
        refuse_overwrite(out, [path])
    # The file is begun first, so that a bad name does not use the label up.
    with _opened(path) as project, written_whole(out) if out else nullcontext() as scratch:
        cache = ResultCache(project, invert_with_progress)
        revision = issuing.issue(project, cache.result, label, note)
        if scratch:
            scratch.write_bytes(issued(project, revision.label, "pdf"))
    say(f"Issued revision {revision.label}" + f", and wrote {out}" * bool(out))
