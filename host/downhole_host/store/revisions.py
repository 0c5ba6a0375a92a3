"""Issued revisions. Results are otherwise derived afresh; these are kept as they were signed."""

from dataclasses import astuple, dataclass

from downhole.errors import InputError
from downhole_host.store.project import Project

KEPT_FORMS = {"pdf": "pdf", "json": "results"}  # and the column of each


@dataclass(frozen=True)
class Revision:
    label: str
    at: str  # ISO 8601
    note: str
    software: str


def revisions(project: Project) -> list[Revision]:
    """The oldest first."""
    with project.transaction() as db:
        rows = db.execute("SELECT label, at, note, software FROM revisions ORDER BY number")
        return [Revision(*row) for row in rows]


def check_unused(project: Project, label: str) -> None:
    if label.casefold() in (each.label.casefold() for each in revisions(project)):
        raise InputError(f"Revision {label} has been issued, and stays. Give this one a new label.")


def add_revision(project: Project, revision: Revision, results: bytes, pdf: bytes) -> None:
    with project.transaction() as db:
        check_unused(project, revision.label)
        db.execute(
            "INSERT INTO revisions (label, at, note, software, results, pdf) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (*astuple(revision), results, pdf),
        )


def revision_named(project: Project, label: str) -> Revision:
    held = {each.label.casefold(): each for each in revisions(project)}
    if label.casefold() not in held:
        labels = ", ".join(each.label for each in held.values()) or "none"
        raise InputError(f"{project.path.name} has no revision {label}. It has {labels}.")
    return held[label.casefold()]


def issued(project: Project, label: str, form: str) -> bytes:
    """A revision's report or its results, byte for byte."""
    if form not in KEPT_FORMS:
        raise InputError(f"A revision is kept as pdf and json, not as {form}. Choose one of those.")
    with project.transaction() as db:
        query = f"SELECT {KEPT_FORMS[form]} FROM revisions WHERE label = ?"
        return bytes(db.execute(query, (revision_named(project, label).label,)).fetchone()[0])
