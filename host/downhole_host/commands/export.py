"""`downhole export`."""

from pathlib import Path
from typing import Literal

import click

from downhole.options import PATH
from downhole_host.commands.options import units_option

FORMATS = ["json", "csv", "xlsx", "ags", "las", "seg2", "pystrata", "html", "pdf"]


@click.command()
@click.argument("project", type=PATH)
@click.option("--format", "form", type=click.Choice(FORMATS, case_sensitive=False), required=True)
@click.option("--out", type=PATH, required=True, help="A file; for seg2, a new folder.")
@click.option("--sounding", "names", multiple=True, metavar="NAME", help="Only this one. [all]")
@units_option
def export(
    project: Path, form: str, out: Path, names: tuple[str, ...], units: Literal["m", "ft"] | None
) -> None:
    """Write a project's results, with the engineer's edits.

    \b
    Example:
      downhole export job.downhole --format pdf --out report.pdf
    """
    from dataclasses import replace

    from downhole.errors import InputError
    from downhole.files.output import refuse_overwrite
    from downhole_host.analysis.cache import ResultCache
    from downhole_host.analysis.result import Result
    from downhole_host.exports import catalogue
    from downhole_host.presentation.printing import say, with_progress
    from downhole_host.store.project import Project

    refuse_overwrite(out, [project])
    with Project(project, writable=False) as opened:
        listings = opened.listings()
        if unknown := set(names) - {each.name for each in listings}:
            held = ", ".join(each.name for each in listings[:20]) or "nothing"
            raise InputError(f"{project} has no sounding {unknown.pop()}. It holds {held}.")
        if not listings and form != "json":
            raise InputError(f"{project} holds no sounding yet. Record or import one first.")
        numbers = [each.number for each in listings if not names or each.name in names]
        cache = ResultCache(opened)

        def result(number: int) -> Result:
            found = cache.result(number)
            return replace(
                found, settings=replace(found.settings, units=units or found.settings.units)
            )

        for path in catalogue.export(
            with_progress(map(result, numbers), len(numbers), "Exporting"), form, out
        ):
            say(f"Wrote {path}")
