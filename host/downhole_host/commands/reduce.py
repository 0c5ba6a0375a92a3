"""`downhole reduce`."""

from pathlib import Path
from typing import Any

import click

from downhole.options import PATH
from downhole.units import Quantity
from downhole_host.commands import options as shared


@click.command()
@click.argument("table", type=PATH)
@shared.geometry_options
@shared.method_options
@shared.engineering_options
@click.option("--depth-unit", type=click.Choice(["m", "ft"]), help="If the table gives none.")
@click.option("--time-unit", type=click.Choice(["ms", "s", "us"]), help="If the table gives none.")
@shared.project_option
@shared.output_options
def reduce(table: Path, depth_unit: str | None, time_unit: str | None, **options: Any) -> None:
    """Turn a table of travel times into velocity profiles.

    TABLE is CSV, TSV, pasted columns, XLSX or XLS, with a depth and an S or P time on each row;
    or an AGS 4.2 file with seismic times. A cone log in the same file is shown beside them.

    \b
    Example:
      downhole reduce times.xlsx --offset 2 --report report.pdf
    """
    from downhole.errors import InputError
    from downhole_host.commands.run import Run
    from downhole_host.presentation.units import Units
    from downhole_host.readers.tables.crosshole import as_crosshole
    from downhole_host.readers.tables.travel_times import read_times

    if as_crosshole(table):
        raise InputError(
            f"{table} has distances, and times that do not grow with depth. Give it to `downhole "
            "crosshole`; or, if it is a downhole test, head the distances 'offset (m)'."
        )
    run = Run(options | {"times": table}, [table])
    settings = run.settings()
    given: dict[Quantity, str | None] = {"length": depth_unit, "time": time_unit}
    assumed = {quantity: unit for quantity, unit in given.items() if unit}
    results = run.analyse(read_times(table, options["offset"], assumed), settings)
    if not any(result.profiles for result in results):
        cause = results[0].warnings[-1].text(Units(settings.units).unit)
        raise InputError(f"{table}: {cause}")
    run.deliver(results)
