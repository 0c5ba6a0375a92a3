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
    from downhole_host.commands.run import Run
    from downhole_host.readers.tables.crosshole import read_crosshole

    run = Run(options, filter(None, (table, survey)))
    run.deliver(run.analyse([read_crosshole(table, survey)], run.settings()))
