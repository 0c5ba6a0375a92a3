"""What a command was told, and what it derived, put into a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from downhole.notices.catalogue import report as notices
from downhole_host.analysis.result import Analysis
from downhole_host.commands.class_settings import class_changes
from downhole_host.commands.details import Told
from downhole_host.presentation.printing import say
from downhole_host.store.project import Project
from downhole_host.store.settings import with_changes
from downhole_host.store.soundings import change_settings


def store_results(
    path: Path, results: Sequence[Analysis], told: Told, options: dict[str, Any]
) -> list[Analysis]:
    """What is given now overrules the job's settings, and the edits of an earlier import.

    Returns the results with the project's job.
    """
    with Project(path) as project, project.transaction():
        job = with_changes(project.job(), told.job)
        project.set_job(job)
        for result in results:
            number = project.add(result.sounding, result.settings)
            if project.edits(number):
                say(f"Warning: {notices.EDITS_NOT_SHOWN(sounding=result.sounding.name)}")
            store_location(project, number, result.sounding.name, told)
            change_settings(project, number, class_changes(project.settings(number), options))
    return [replace(each, job=job) for each in results]


def store_location(project: Project, number: int, name: str, told: Told) -> None:
    location = told.placed(project.settings(number).location, name)
    change_settings(project, number, {"location": location})
