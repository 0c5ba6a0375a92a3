"""`downhole crosshole`."""

from pathlib import Path
from typing import Any

import click

from downhole.options import PATH
from downhole_host.commands import options as shared


@click.command()
@click.argument("table", type=PATH)
@click.option(
    "--survey", type=PATH, metavar="TABLE", help="Each hole's deviation, for true distances."
)
@shared.engineering_options
@shared.output_options
def crosshole(table: Path, survey: Path | None, **options: Any) -> None:
    """Turn a table of crosshole times into velocity profiles.

    \b
    Example:
      downhole crosshole crosshole.csv --survey deviation.csv
    """
    from downhole_host.analysis.pipeline import with_crossings, with_engineering_values
    from downhole_host.analysis.result import Result
    from downhole_host.commands.job import Job
    from downhole_host.readers.tables.crosshole import read_crosshole

    job = Job(options, filter(None, (table, survey)))
    sounding, crossings = read_crosshole(table, survey)
    settings = job.settings()
    warnings = (*sounding.warnings, *(warning for _, warning in settings.table_warnings))
    result = Result(sounding, settings, picks=sounding.picks, warnings=warnings)
    job.deliver([with_engineering_values(with_crossings(result, crossings))])
