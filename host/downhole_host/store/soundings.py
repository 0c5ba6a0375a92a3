"""Finding a project's soundings by name, and recording where they are."""

from collections.abc import Mapping, Sequence

import msgspec

from downhole.errors import InputError
from downhole_host.store.edits import ChangeSettings
from downhole_host.store.project import Listing, Project
from downhole_host.store.settings import with_changes


def named(
    project: Project, listings: Sequence[Listing], names: Sequence[str], what: str = "sounding"
) -> list[Listing]:
    """Those of the listings that have these names; all of them if none is named."""
    if unknown := set(names) - {each.name for each in listings}:
        held = ", ".join(each.name for each in listings[:20]) or "none"
        raise InputError(f"{project.path} has no {what} {unknown.pop()}. It holds {held}.")
    return [each for each in listings if not names or each.name in names]


def relocate(project: Project, number: int, changes: Mapping[str, object]) -> None:
    """Change some of a sounding's location, as an edit that can be undone."""
    old = project.settings(number).location
    if (new := with_changes(old, changes)) != old:
        project.add_edit(number, ChangeSettings({"location": msgspec.to_builtins(new)}))
