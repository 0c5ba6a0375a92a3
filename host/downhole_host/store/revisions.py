"""Issued revisions. Results are otherwise derived afresh; these are kept as they were signed."""

from dataclasses import astuple, dataclass
from typing import Literal

from downhole.errors import InputError
from downhole_host.store.project import Project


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


def issued(project: Project, label: str, form: str) -> bytes:
    """A revision's report or its results, byte for byte."""
    columns: dict[str, Literal["pdf", "results"]] = {"pdf": "pdf", "json": "results"}
    if form not in columns:
        raise InputError(f"A revision is kept as pdf and json, not as {form}. Choose one of those.")
    with project.transaction() as db:
        query = f"SELECT {columns[form]} FROM revisions WHERE label = ? COLLATE NOCASE"
        row = db.execute(query, (label,)).fetchone()
    if row is None:
        held = ", ".join(each.label for each in revisions(project)) or "none"
        raise InputError(f"{project.path.name} has no revision {label}. It has {held}.")
    return bytes(row[0])
