"""`downhole process`."""

from pathlib import Path
from typing import Any

import click

from downhole.options import PATH, Number
from downhole_host.commands import options as shared
from downhole_host.commands.options import Length, Lengths

pre_trigger_option = click.option(
    "--pre-trigger", type=Number(-60_000, 60_000), metavar="MS", help="In place of the files' own."
)
rate_option = click.option(
    "--rate", type=Number(1, 1e7), metavar="HZ", help="For columns of text with no times."
)


@click.command()
@click.argument("folder", type=PATH)
@shared.geometry_options
@click.option("--sheet", type=PATH, metavar="TABLE", help="The trace sheet. [FOLDER/traces.csv]")
@click.option(
    "--start", type=Length(0, 5000), metavar="M", help="With no sheet: the first file's depth."
)
@click.option(
    "--step", type=Length(-100, 100), metavar="M", help="Between depths; negative if bottom-up."
)
@click.option(
    "--order", metavar="SIDE,…", help="The blows at each depth, as in left,right,vertical."
)
@click.option("--components", metavar="AXIS,…", help="Each receiver's channels. [x,y,z]")
@click.option(
    "--spacing",
    type=Length(-100, 100),
    metavar="M",
    help="From each receiver of an array to the next.",
)
@pre_trigger_option
@rate_option
@click.option(
    "--feature",
    type=click.Choice(["correlation", "crossover", "peak", "onset"]),
    default="correlation",
    help="What is timed on the S wave.",
)
@click.option("--low-cut", type=Number(0, 5000), metavar="HZ", help="[from the records]")
@click.option("--high-cut", type=Number(20, 20_000), metavar="HZ", help="[from the records]")
@click.option("--causal", is_flag=True, help="Filter causally, and not with zero phase.")
@click.option("--notch/--no-notch", default=True, help="Take out mains hum. [on]")
@click.option(
    "--right-inverted/--right-upright", default=None, help="How right blows were saved. [detected]"
)
@click.option(
    "--beam-moved",
    type=Lengths(),
    metavar="M,…",
    help="The first depth struck after each move of the beam. [detected]",
)
@shared.method_options
@shared.engineering_options
@shared.project_option
@shared.output_options
def process(folder: Path, **options: Any) -> None:
    """Pick waveform records, and reduce the picks.

    FOLDER holds one sounding's records, or a sub-folder for each sounding. A ZIP, a dilatometer
    job (.sdmt) or a whole survey in one file will do in its place.

    A trace sheet, traces.csv, places each channel. Without one, a sheet is proposed and written
    for you to check. A dilatometer job needs none.

    \b
    Example:
      downhole process CPT-01 --offset 1.5 --project job.downhole
    """
    from dataclasses import replace

    from downhole.picking.settings import PickSettings
    from downhole_host.commands.run import Run
    from downhole_host.readers.records import read_records
    from downhole_host.readers.surveys.folder import FolderOptions
    from downhole_host.readers.surveys.proposal import Pattern, words
    from downhole_host.readers.surveys.sheet import COMPONENTS, SIDES

    run = Run(options, filter(None, [folder, options["sheet"]]))
    picking = PickSettings(
        feature=options["feature"],
        low_cut_hz=options["low_cut"],
        high_cut_hz=options["high_cut"],
        causal=options["causal"],
        remove_hum=options["notch"],
        right_inverted=options["right_inverted"],
        beam_moved_at_m=options["beam_moved"] or (),
    )
    settings = replace(run.settings(), picking=picking)
    pattern = Pattern(
        options["start"],
        options["step"],
        words("--order", options["order"], SIDES),
        words("--components", options["components"], COMPONENTS),
        options["spacing"],
    )
    before_s = None if options["pre_trigger"] is None else options["pre_trigger"] / 1e3
    soundings = read_records(
        folder,
        FolderOptions(options["offset"], options["sheet"], pattern, before_s, options["rate"]),
    )
    run.deliver(run.analyse(soundings, settings))
