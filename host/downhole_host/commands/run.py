"""What the commands that analyse files do alike: options to settings, and results to outputs."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from downhole.errors import InputError
from downhole.files.output import refuse_overwrite
from downhole.sounding import Sounding
from downhole_host.analysis.result import Result
from downhole_host.exports.catalogue import export, write_figures
from downhole_host.exports.result_json import results_json
from downhole_host.presentation import terminal
from downhole_host.presentation.printing import say, with_progress
from downhole_host.readers.attachments import ATTACHMENTS, attach
from downhole_host.reduction.methods import method_names
from downhole_host.reduction.times import Options
from downhole_host.store.project import Project
from downhole_host.store.settings import Details, Settings, changed

GEOMETRY = {
    "p_offset": "p_offset_m",
    "source_height": "source_height_m",
    "casing_height": "casing_height_m",
    "inclination": "inclination_deg",
    "lean": "lean_azimuth_deg",
}
REPORTS = {".pdf": "pdf", ".html": "html", ".htm": "html"}


class Run:
    """Made from a command's options, of which any may be absent. Outputs are checked at once."""

    def __init__(self, options: dict[str, Any], inputs: Iterable[Path]) -> None:
        self._options = options
        tables = [options.get(name) for name in ATTACHMENTS]
        inputs = [*inputs, *filter(None, tables)]
        for output in filter(None, (options.get("report"), options.get("project"))):
            refuse_overwrite(output, inputs)
        if options.get("report") and options["report"].suffix.lower() not in REPORTS:
            raise InputError(f"--report {options['report']}: end the name in .pdf or .html.")

    def settings(self) -> Settings:
        given = self._options.get
        settings = Settings(
            method_names((given("method") or "bayesian").split(",")),
            options=Options(given("layers") or (), (), given("r2_limit"), given("change_over")),
            density_kgm3=given("density"),
            extrapolation=given("extrapolate"),
            average_to_m=given("average_to") or (),
            units=given("units") or "m",
        )
        for kind in filter(given, ATTACHMENTS):
            settings = attach(settings, kind, self._options[kind])
        details = {
            key.strip().lower(): text
            for key, _, text in (e.partition("=") for e in given("detail") or ())
        }
        names = [field.name for field in fields(Details)]
        if unknown := details.keys() - names:
            raise InputError(
                f"--detail {unknown.pop()}: write KEY=TEXT, with KEY one of {', '.join(names)}."
            )
        return changed(settings, {"details": details})

    def placed(self, sounding: Sounding) -> Sounding:
        """The sounding, with the geometry that the options give in place of its own."""
        changes = {
            field: v
            for name, field in GEOMETRY.items()
            if (v := self._options.get(name)) is not None
        }
        changes |= {"inclinations": ()} if "inclination_deg" in changes else {}
        return replace(sounding, geometry=replace(sounding.geometry, **changes))

    def write(self, results: Sequence[Result]) -> None:
        """The files that were asked for, and the warnings."""
        options = self._options
        for result in results:
            terminal.say_warnings(result)
        if options.get("project"):
            with Project(options["project"]) as project, project.transaction():
                for result in results:
                    project.add(result.sounding, result.settings)
        written = []
        if report := options.get("report"):
            each = with_progress(results, len(results), "Writing the report")
            written += export(each, REPORTS[report.suffix.lower()], report)
        if options.get("figures"):
            written += write_figures(results, options["figures"], options["figure_format"])
        for path in written:
            say(f"Wrote {path}")

    def deliver(self, results: Sequence[Result]) -> None:
        self.write(results)
        if self._options["as_json"]:
            click.echo(results_json(results).decode())
        else:
            for result in results:
                terminal.print_result(result)
