"""A monitor's readings: summed up, and in full."""

from collections.abc import Sequence

from downhole_host.engineering.monitoring import Reading
from downhole_host.presentation.tables.display_table import (
    MEASURED,
    Cell,
    DisplayTable,
    Headings,
    display_table,
)
from downhole_host.presentation.units import PER_CENT, Units

DATINGS = {"recorded": "", "corrected": "date corrected", "doubtful": "date unsure"}


def readings_table(
    readings: Sequence[Reading], units: Units, title: str = "Vs against time"
) -> DisplayTable:
    rows = [
        [
            each.round,
            each.recorded_at,
            *map(units.of, (each.top_m, each.bottom_m, each.vs_mps, each.low_mps, each.high_mps)),
            *map(PER_CENT.of, (each.change, each.change_within)),
            DATINGS[each.dating],
        ]
        for each in readings
    ]
    headings: Headings = {"Round": 0, "Date": None}
    headings |= {f"Top ({units.name})": 2, f"Bottom ({units.name})": 2}
    headings |= {f"Vs ({units.speed})": 1, "95% low": 1, "95% high": 1}
    return display_table(title, headings | {"Change (%)": 2, "± 95%": 2, "Note": None}, rows)


def changes_table(readings: Sequence[Reading], units: Units) -> DisplayTable:
    stretches: dict[tuple[float, float], list[Reading]] = {}
    for each in readings:
        stretches.setdefault((each.top_m, each.bottom_m), []).append(each)
    rows: list[list[Cell]] = []
    for depths_m, own in stretches.items():
        if timed := [each for each in own if each.vs_mps]:
            changes = [each.change or 0.0 for each in timed]
            rows.append(
                [
                    *map(units.of, depths_m),
                    len(timed),
                    len(own) - len(timed) or None,
                    *map(units.of, (timed[0].vs_mps, timed[-1].vs_mps)),
                    *map(PER_CENT.of, (changes[-1], timed[-1].change_within)),
                    *map(PER_CENT.of, (min(changes), max(changes))),
                ]
            )
    headings: Headings = {f"Top ({units.name})": 2, f"Bottom ({units.name})": 2}
    headings |= {"Readings": 0, "Wave lost": 0}
    headings |= {f"{name} Vs ({units.speed})": MEASURED for name in ("First", "Last")}
    headings |= {"Change (%)": 2, "± 95%": 2, "Lowest (%)": 2, "Highest (%)": 2}
    note = "Changes are from the first reading. The workbook lists every reading."
    return display_table("Change in Vs", headings, rows, note)
