"""`downhole inspect`."""

from pathlib import Path

import click

from downhole.options import PATH, json_option
from downhole_host.commands.process import pre_trigger_option, rate_option


@click.command()
@click.argument("file", type=PATH)
@pre_trigger_option
@rate_option
@json_option
def inspect(file: Path, pre_trigger: float | None, rate: float | None, as_json: bool) -> None:
    """Show what a waveform file holds.

    FILE is SEG-2, columns of text, or (with ObsPy installed) SEG-Y or miniSEED.

    \b
    Example:
      downhole inspect 001.sg2
    """
    import json

    from downhole_host.presentation.display_table import display_table, facts
    from downhole_host.presentation.printing import print_tables, say
    from downhole_host.readers.waveforms.recognise import read_waveforms
    from downhole_host.readers.waveforms.recording import time_zero_warnings

    recording, _ = read_waveforms(file, rate)
    before_s = None if pre_trigger is None else pre_trigger / 1e3
    warnings = [*recording.warnings, *time_zero_warnings(recording, before_s)]
    traces = [
        {
            "channel": number,
            "rate_hz": each.rate_hz,
            "start_s": (each.start_s or 0.0) if pre_trigger is None else -pre_trigger / 1e3,
            "samples": len(each.samples),
            "peak": max(float(each.samples.max()), -float(each.samples.min())) * abs(each.scale),
        }
        for number, each in enumerate(recording.channels, 1)
    ]
    about = {
        "format": recording.format,
        "instrument": recording.instrument,
        "recorded_at": recording.recorded_at,
    }
    for warning in warnings:
        say(f"Warning: {file}: {warning}")
    if as_json:
        click.echo(json.dumps({"traces": traces, "warnings": warnings, **about}, indent=1))
        return
    rows = [
        [
            t["channel"],
            t["rate_hz"],
            t["start_s"] * 1000.0,
            t["samples"],
            f"{t['peak']:.6g}",
            each.component,
            ", ".join(f"{value:g}" for value in each.receiver_m),
        ]
        for t, each in zip(traces, recording.channels, strict=True)
    ]
    headings = {"Channel": 0, "Rate (S/s)": 1, "Start (ms)": 2, "Samples": 0, "Peak": 0}
    described = facts(
        file.name, dict(zip(("Format", "Instrument", "Recorded"), about.values(), strict=True))
    )
    print_tables(
        [described, display_table("Traces", {**headings, "Axis": None, "Position (m)": None}, rows)]
    )
