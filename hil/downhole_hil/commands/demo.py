"""`downhole demo`."""

from pathlib import Path

import click

from downhole.options import PATH, json_option


@click.command()
@click.option("--headless", is_flag=True, help="Exit when the sounding is done.")
@click.option("--out", type=PATH, metavar="DIR", help="Keep the project and its report here.")
@json_option
def demo(headless: bool, out: Path | None, as_json: bool) -> None:
    """Run a simulated rig, a broker, the host and the dashboard.

    \b
    Example:
      downhole demo --headless --out demo-output
    """
    from downhole_hil.rehearsal.demonstration import demonstrate

    demonstrate(headless, out, as_json)
