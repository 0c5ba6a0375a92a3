"""Issuing a revision of a job's report."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from downhole.errors import InputError
from downhole.files.output import written_whole
from downhole_host.analysis.result import Result
from downhole_host.exports.changes import changes_since
from downhole_host.exports.result_json import dumps, results_document, sounding_document
from downhole_host.presentation.record import software
from downhole_host.store.project import Project
from downhole_host.store.revisions import (
    Revision,
    add_revision,
    check_unused,
    issued,
    revision_named,
)

LONGEST_NOTE = 2000


def issue(project: Project, result_of: Callable[[int], Result], label: str, note: str) -> Revision:
    """Report every sounding under a label, and keep the PDF and the results in the project."""
    from downhole_host.report.pdf import pdf_report

    if not re.fullmatch(r"\w[\w .-]{0,19}", label := label.strip()):
        raise InputError("Label the revision with up to 20 letters and digits, such as A or P01.")
    if len(note) > LONGEST_NOTE:
        raise InputError(f"The note is over the limit of {LONGEST_NOTE:,} characters.")
    check_unused(project, label)
    if not (numbers := [each.number for each in project.listings()]):
        raise InputError("The project holds no sounding yet. Record or import one first.")
    now = datetime.now().astimezone()
    job = replace(project.job(), revision=label, issued_on=now.date())
    results = [replace(result_of(number), job=job) for number in numbers]
    revision = Revision(label, now.isoformat(timespec="seconds"), note.strip(), software())
    add_revision(project, revision, _numbered_json(results, numbers), pdf_report(results))
    return revision


def as_issued(project: Project, result_of: Callable[[int], Result], label: str) -> list[Result]:
    """Today's results under a revision's label, for a format that was not kept with it."""
    revision = revision_named(project, label)
    results = {each.number: result_of(each.number) for each in project.listings()}
    today = {number: sounding_document(each) for number, each in results.items()}
    if changes := changes_since(project, revision, today):
        raise InputError(
            f"The job has changed since revision {revision.label}. {changes[0]} Only its pdf and "
            "json can be had as they were. Issue a new revision, or leave out --revision."
        )
    day = datetime.fromisoformat(revision.at).date()
    job = replace(project.job(), revision=revision.label, issued_on=day)
    return [replace(each, job=job) for each in results.values()]


def write_issued(project: Project, label: str, form: str, path: Path) -> Path:
    content = issued(project, label, form)
    with written_whole(path) as scratch:
        scratch.write_bytes(content)
    return path


def _numbered_json(results: Sequence[Result], numbers: Sequence[int]) -> bytes:
    """A sounding's number in the project outlasts a change of name."""
    return dumps(results_document(results) | {"numbers": numbers}).encode()
