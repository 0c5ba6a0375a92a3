"""What the commands that analyse files do alike: options to settings, and results to outputs.

The code of an output is imported only if that output is asked for, which shortens the start.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from downhole.errors import InputError
from downhole.files.output import refuse_overwrite
from downhole.model.sounding import Sounding
from downhole_host.analysis.batch import analyse_all
from downhole_host.analysis.result import Analysis
from downhole_host.commands.class_settings import class_changes
from downhole_host.commands.details import read_told
from downhole_host.commands.progress import invert_with_progress
from downhole_host.exports.result_json import results_json
from downhole_host.presentation import terminal
from downhole_host.presentation.printing import say, with_progress
from downhole_host.readers.attachments import ATTACHMENTS, attach, attach_to_each
from downhole_host.reduction.methods import WAVEFORM, method_names
from downhole_host.reduction.times import Options
from downhole_host.store.settings import Settings, changed

GEOMETRY = {
    "p_offset": "p_offset_m",
    "source_height": "source_height_m",
    "casing_height": "casing_height_m",
    "inclination": "inclination_deg",
    "beam_length": "beam_length_m",
    "lean": "lean_azimuth_deg",
    "predrilled": "predrilled_m",
}
REPORTS = {".pdf": "pdf", ".html": "html", ".htm": "html"}


class Run:
    """Made from a command's options, of which any may be absent. Outputs are checked at once."""

    def __init__(self, options: dict[str, Any], inputs: Iterable[Path]) -> None:
        self._options = options
        tables = [options.get(name) for name in (*ATTACHMENTS, "locations")]
        inputs = [*inputs, *filter(None, tables)]
        for output in filter(None, (options.get("report"), options.get("project"))):
            refuse_overwrite(output, inputs)
        if options.get("report") and options["report"].suffix.lower() not in REPORTS:
            raise InputError(f"--report {options['report']}: end the name in .pdf or .html.")
        self._told = read_told(options.get("detail") or (), options.get("locations"))

    def settings(self) -> Settings:
        given = self._options.get
        settings = Settings(
            method_names((given("method") or "bayesian").split(",")),
            options=Options(given("layers") or (), (), given("r2_limit"), given("change_over")),
            density_kgm3=given("density"),
            average_to_m=given("average_to") or (),
            units=given("units") or "m",
        )
        for kind in filter(given, ("membrane", "references")):
            settings = attach(settings, kind, self._options[kind])
        return self._told.settings(changed(settings, class_changes(settings, self._options)))

    def _placed(self, sounding: Sounding) -> Sounding:
        """The sounding, with the geometry that the options give in place of its own."""
        changes = {
            field: v
            for name, field in GEOMETRY.items()
            if (v := self._options.get(name)) is not None
        }
        changes |= {"inclinations": ()} if "inclination_deg" in changes else {}
        return replace(sounding, geometry=replace(sounding.geometry, **changes))

    def analyse(self, soundings: Sequence[Sounding], settings: Settings) -> list[Analysis]:
        """Each with the options' geometry, its own location, and its own part of the logs."""
        if WAVEFORM in settings.methods and not any(each.blows for each in soundings):
            raise InputError(
                f"--method {WAVEFORM} fits the records themselves, and there are only times here. "
                "Give the records to `downhole process`, or choose another method."
            )
        soundings = [self._placed(each) for each in soundings]
        told = self._told.matching([each.name for each in soundings])
        logged = attach_to_each(soundings, settings, self._options)
        own = [told.settings(each, s.name) for each, s in zip(logged, soundings, strict=True)]
        results = analyse_all(soundings, own, invert_with_progress)
        return list(with_progress(results, len(soundings), "Reducing"))

    def write(self, results: Sequence[Analysis]) -> list[Analysis]:
        """The files that were asked for, and the warnings. Returns the results with their job."""
        options = self._options
        told = self._told.matching([each.sounding.name for each in results])
        results = [told.result(each) for each in results]
        for warning in told.warnings:
            say(f"Warning: {warning}")
        for result in results:
            terminal.say_warnings(result)
        if options.get("project"):
            from downhole_host.commands.storing import store_results

            results = store_results(options["project"], results, told, options)
        for path in self._drawn(results) if options.get("report") or options.get("figures") else ():
            say(f"Wrote {path}")
        return results

    def _drawn(self, results: Sequence[Analysis]) -> Iterator[Path]:
        from downhole_host.exports.catalogue import export, write_figures

        if report := self._options.get("report"):
            each = with_progress(results, len(results), "Writing the report")
            yield from export(each, REPORTS[report.suffix.lower()], report)
        if folder := self._options.get("figures"):
            yield from write_figures(results, folder, self._options["figure_format"])

    def deliver(self, results: Sequence[Analysis]) -> None:
        results = self.write(results)
        if self._options["as_json"]:
            click.echo(results_json(results).decode())
        else:
            for result in results:
                terminal.print_result(result)
