"""`downhole doctor`."""

from pathlib import Path

import click

from downhole_edge.commands.edge import config_option


@click.command()
@config_option
def doctor(path: Path) -> None:
    """Check a rig, and name the mend for each fault.

    Stop the edge first. The exit code is 1 if there is a fault.

    \b
    Example:
      downhole doctor --config rig.toml
    """
    from downhole_edge.bringup.checks import examine
    from downhole_edge.config_file import read_config
    from downhole_edge.devices.hardware import RaspberryPi

    faults = 0
    for finding in examine(read_config(path), RaspberryPi()):
        faults += finding.is_fault
        mark = click.style("FAULT", "red", bold=True) if finding.is_fault else "ok   "
        click.echo(f"{mark} {finding.subject}: {finding.text}")
    raise click.exceptions.Exit(bool(faults))
