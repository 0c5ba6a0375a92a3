"""What the report says, in order, whichever way it is written."""

from dataclasses import dataclass

from downhole_host.analysis.result import Result
from downhole_host.presentation import record, result_tables
from downhole_host.presentation.display_table import DisplayTable
from downhole_host.presentation.figures import Figure, figures
from downhole_host.presentation.units import Units

SIGNATURES = ("Prepared by", "Checked by")


@dataclass(frozen=True, eq=False)
class Chapter:
    """One sounding."""

    title: str
    subtitle: str
    summary: list[DisplayTable]
    warnings: list[str]
    figures: list[Figure]
    tables: list[DisplayTable]
    inputs: DisplayTable


def chapter(result: Result) -> Chapter:
    units = Units(result.settings.units)
    headline = result_tables.headline_tables(result, units)
    described = [
        record.site_facts(result),
        record.equipment_facts(result, units),
        record.method_facts(result, units),
    ]
    detail = [
        *result_tables.all_tables(result, units)[len(headline) :],
        record.edits_table(result, units),
    ]
    warnings = list(result.warnings)
    if flagged := [
        z for z, picks in result.picks_by_depth().items() if any(p.flags for p in picks.values())
    ]:
        warnings.append(
            f"The picks at {', '.join(f'{z:g}' for z in flagged)} m are flagged: "
            "see the travel times."
        )
    return Chapter(
        result.sounding.name,
        record.headline(result, units) or record.KINDS[result.sounding.kind],
        [each for each in (*described, *headline) if each.rows],
        [units.text(warning) for warning in warnings],
        figures(result, units),
        [each for each in detail if each.rows],
        record.inputs_table(result),
    )
