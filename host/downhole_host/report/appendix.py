"""The checker's appendix: the notes that are not printed as found, and each sounding's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from downhole_host.analysis.result import Analysis
from downhole_host.presentation import site_views
from downhole_host.presentation.record import method_label
from downhole_host.presentation.sasw_views import sasw_tables
from downhole_host.presentation.tables import result_tables
from downhole_host.presentation.tables.checking import WORKING, times_table
from downhole_host.presentation.tables.display_table import DisplayTable, display_table
from downhole_host.presentation.units import Units
from downhole_host.report.document import Block, Heading, Part, Prose
from downhole_host.report.notes import chosen_notes

READING = (
    "Reported velocities are the profile's, over the same intervals. A residual is the measured "
    "time less the profile's, and σ is the standard error of a time."
)


def appendix(results: Sequence[Analysis], units: Units) -> Iterator[Part]:
    """The working is explained once, and not under every table."""
    tables = [("", _job_tables(results, units))]
    tables += [(each.sounding.name, _sounding_tables(each, units)) for each in results]
    opening: list[Block] = [Heading("Appendix for the checker")]
    is_explained = False
    for name, own in tables:
        if not is_explained and any(each.note == WORKING for each in own):
            opening.append(Prose(f"{WORKING} {READING}", is_aside=True))
            is_explained = True
        if blocks := [
            _flags_numbered(replace(e, note="") if e.note == WORKING else e) for e in own
        ]:
            section = "Appendix" * any(isinstance(each, Heading) for each in opening)
            yield Part([*opening, *blocks], name, section, name, starts_page=False)
            opening = []


def _job_tables(results: Sequence[Analysis], units: Units) -> list[DisplayTable]:
    tables = [_withheld_notes(results, units)]
    if "site-tables" in results[0].job.report.sections:
        tables += [e(results, units) for e in (site_views.locations_table, site_views.spread_table)]
    return [each for each in tables if each.rows]


def _withheld_notes(results: Sequence[Analysis], units: Units) -> DisplayTable:
    """No choice of the engineer's takes this table out."""
    has_sheets, rows = "sheets" in results[0].job.report.sections, []
    for result in results:
        for note in chosen_notes(result, units):
            how = "Hidden" if note.hidden else "Reworded" if note.text else ""
            if not has_sheets and not note.hidden:
                how = f"Reworded: {note.text}" if note.text else "Sheet left out"
            rows += [[result.sounding.name, text, how] for text in note.found if how]
        own = () if has_sheets else result.settings.notes.own
        rows += [[result.sounding.name, text, "Added"] for text in own]
    headings = dict.fromkeys(("Sounding", "Note", "By the engineer"))
    return display_table("Notes that bear on the results, as they were found", headings, rows)


def _sounding_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    """Each under the sounding's name, for several may share a page."""
    sections, tables = result.job.report.sections, []
    if "times" in sections:
        tables += _times(result, units)
    elif "p-waves" in sections:
        tables += result_tables.times_tables(_only(result, "p"), units)
    if "comparison" in sections:
        tables += [result_tables.maker_table(result, units), _methods_table(result, units)]
    if "damping" in sections:
        usable = (e for e in result.damping if e.ratio and e.ratio > (e.margin or 0))
        note = result_tables.damping_table(result, units).note
        table = result_tables.damping_table(replace(result, damping=tuple(usable)), units)
        tables.append(replace(table, note=f"{note} Layers with no usable value are not listed."))
    name = result.sounding.name
    return [replace(each, title=f"{name}  ·  {each.title}") for each in tables if each.rows]


def _only(result: Analysis, wave: str) -> Analysis:
    return replace(result, picks=tuple(each for each in result.picks if each.wave == wave))


def _times(result: Analysis, units: Units) -> list[DisplayTable]:
    is_crosshole, shear = result.sounding.kind == "crosshole", result.profile("s")
    if shear and not is_crosshole and "p-waves" not in result.job.report.sections:
        tables = [times_table(result, units)]
    else:
        tables = result_tables.times_tables(result, units)
    # The checker's table holds the profile; the workbook has one that is finer than the depths.
    if shear and is_crosshole:
        tables.append(result_tables.profile_table(shear, units))
    tables.append(result_tables.anisotropy_table(result, units))
    return tables + sasw_tables(result.sasw, units)[-1:]  # every annulus at every pressure


def _methods_table(result: Analysis, units: Units) -> DisplayTable:
    named = (
        replace(e, velocities_mps={method_label(m): v for m, v in e.velocities_mps.items()})
        for e in result.disagreement
    )
    return result_tables.disagreement_table(replace(result, disagreement=tuple(named)), units)


def _flags_numbered(table: DisplayTable) -> DisplayTable:
    """Each flag is written once, under the table, so that every row takes one line."""
    if "Flags" not in table.headings:
        return table
    at = list(table.headings).index("Flags")
    flags = dict.fromkeys(row[at] for row in table.rows if row[at])
    numbers = {flag: f"({number})" for number, flag in enumerate(flags, 1)}
    rows = [[*row[:at], *row[at + 1 :], numbers.get(row[at])] for row in table.rows]
    headings = {name: each for name, each in table.headings.items() if name != "Flags"}
    key = [f"{number} {flag}." for flag, number in numbers.items()]
    return DisplayTable(
        table.title, headings | {"Flag": 0}, rows, " ".join([table.note, *key]).strip()
    )
