"""`downhole import`."""

from pathlib import Path

import click

from downhole.options import PATH


@click.command("import")
@click.argument("outbox", type=PATH)
@click.option("--project", type=PATH, required=True, metavar="FILE")
def bring_in(outbox: Path, project: Path) -> None:
    """Store a rig's outbox that was carried here as a file.

    OUTBOX is the rig's spool folder, or the outbox.sqlite in it. Importing twice is harmless, and
    so is the rig sending the same blows later.

    \b
    Example:
      downhole import outbox.sqlite --project job.downhole
    """
    from downhole.files.output import refuse_overwrite
    from downhole.wire.outbox_file import FILE_NAME
    from downhole_host.live.intake import carry_in
    from downhole_host.presentation.printing import say
    from downhole_host.store.project import Project

    path = outbox / FILE_NAME if outbox.is_dir() else outbox
    refuse_overwrite(project, [path])
    with Project(project) as opened:
        sound, damaged = carry_in(opened, path)
    if damaged:
        say(f"Warning: {path} is damaged in {damaged} places. Copy it from the rig again.")
    click.echo(f"{project} holds the {sound} blows and events that were read from {path}.")
