"""Finding a project's soundings by name, and changing their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from downhole.errors import InputError
from downhole_host.store.edits import ChangeSettings
from downhole_host.store.project import Listing, Project
from downhole_host.store.settings import Settings, changed, plain


def named(
    project: Project, listings: Sequence[Listing], names: Sequence[str], what: str = "sounding"
) -> list[Listing]:
    """Those of the listings that have these names; all of them if none is named."""
    if unknown := set(names) - {each.name for each in listings}:
        held = ", ".join(each.name for each in listings[:20]) or "none"
        raise InputError(f"{project.path} has no {what} {unknown.pop()}. It holds {held}.")
    return [each for each in listings if not names or each.name in names]


def change_settings(project: Project, number: int, changes: Mapping[str, object]) -> None:
    """As one edit that can be undone; or as none, if the settings are so already."""
    old = project.settings(number)
    before, after = map(plain, (old, changed(old, changes)))
    if differing := {key: value for key, value in after.items() if value != before[key]}:
        project.add_edit(number, ChangeSettings(differing))


def change_every(project: Project, changes: Mapping[str, object]) -> None:
    """For the soundings that the job has, and for those that it will have."""
    with project.transaction():
        job = project.job()
        checked = plain(changed(Settings(), {**job.settings, **changes}))
        project.set_job(
            replace(job, settings={key: checked[key] for key in (*job.settings, *changes)})
        )
        for each in project.listings():
            change_settings(project, each.number, changes)
