"""`downhole edge`."""

from pathlib import Path

import click

from downhole.options import PATH

config_option = click.option(
    "--config", "path", type=PATH, required=True, metavar="FILE", help="The rig's rig.toml."
)


@click.command()
@config_option
def edge(path: Path) -> None:
    """Run the real rig: record, pick, and send to the host.

    \b
    Example:
      downhole edge --config rig.toml
    """
    from downhole.threads import start_watched
    from downhole_edge.commands import terminal
    from downhole_edge.config_file import read_config
    from downhole_edge.devices.hardware import RaspberryPi
    from downhole_edge.rig import Rig

    config = read_config(path)
    with Rig(config, RaspberryPi(), terminal.show) as rig:
        terminal.show(f"{config.rig} is ready.\n{terminal.HELP}")
        start_watched(
            "terminal",
            lambda: terminal.read_lines(rig),
            lambda error: terminal.show(f"The keyboard cannot be read ({error}). Use the page."),
        )
        rig.run_until(lambda: False)
