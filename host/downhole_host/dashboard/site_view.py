"""What the site page is given to draw."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from downhole.notices.catalogue import office as notices
from downhole_host.analysis.result import Analysis
from downhole_host.dashboard.exchange import Plain
from downhole_host.dashboard.notice_view import notice_views
from downhole_host.dashboard.page_results import PageResults
from downhole_host.dashboard.views import table_view
from downhole_host.engineering.codes import CODES
from downhole_host.exports.changes import changes_since
from downhole_host.presentation import site_views
from downhole_host.presentation.tables.display_table import DisplayTable
from downhole_host.presentation.units import Units
from downhole_host.reduction.methods import DEFAULT
from downhole_host.store.project import Project
from downhole_host.store.revisions import revisions


def site_view(project: Project, page_results: PageResults, units: Units) -> Plain:
    listings, issued = project.listings(), revisions(project)
    summaries = {each.number: page_results.summary(each.number) for each in listings}
    results = [each.result for each in summaries.values()]
    documents = {number: each.document for number, each in summaries.items()}
    waiting = [each.result.sounding.name for each in summaries.values() if each.is_waiting]
    said = [notices.FITS_WAITING(soundings=waiting, method=DEFAULT)] if waiting else []
    if waiting and issued:
        changes = ["They will be listed when the waveforms have been fitted."]
    else:
        changes = changes_since(project, issued[-1], documents, units) if issued else []
    tables = [class_table(results, units), site_views.spread_table(results, units)]
    return {
        "job": project.job(),
        "codes": [
            {
                "name": code.name,
                "title": code.title,
                "chosen": _of_all(code.name in e.settings.codes for e in results),
            }
            for code in CODES
        ],
        "extrapolation": _of_all(each.settings.extrapolation or "" for each in results),
        "soundings": [
            {
                "number": each.number,
                "name": each.name,
                "offset_m": result.geometry.offset_m,
                "takes_offset": not (result.sounding.kind == "sasw" or result.sounding.crossings),
            }
            for each, result in zip(listings, results, strict=True)
        ],
        "recorded_in": _of_all(each.recorded_in for each in summaries.values()),
        "removed": [{"number": each.number, "name": each.name} for each in project.removed()],
        "warnings": said,
        "notices": notice_views(said, units.name),
        "plan": site_views.plan_chart(results, units),
        "plan_note": site_views.plan_note(results),
        "overlays": {
            "depth": site_views.overlay_chart(results, units, "depth"),
            "level": site_views.overlay_chart(results, units, "level"),
        },
        "tables": [table_view(each) for each in tables if each.rows],
        "revisions": issued,
        "changes": changes,
    }


def class_table(results: Sequence[Analysis], units: Units) -> DisplayTable:
    """As in the report, and with a pointer to the page's setting for a short hole."""
    table = site_views.site_table(results, units)
    if not any(site_views.is_too_shallow(e) and not e.settings.extrapolation for e in results):
        return table
    hint = "Where a hole is too shallow, choose an estimate under “Vs30 of a short hole”."
    return replace(table, note=f"{table.note} {hint}")


def _of_all(values: Iterable[object]) -> object:
    """None where the soundings differ."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None
