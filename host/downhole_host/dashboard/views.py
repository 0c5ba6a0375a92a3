"""What the page is given to draw."""

from dataclasses import replace

from downhole.pick import Wave
from downhole_host.analysis.result import Result
from downhole_host.dashboard.exchange import (
    Plain,
)
from downhole_host.engineering.damping import main_bottoms_m
from downhole_host.presentation import record, result_tables, trace_charts
from downhole_host.presentation.display_table import DisplayTable
from downhole_host.presentation.figures import figures
from downhole_host.presentation.units import Units
from downhole_host.reduction.methods import METHODS
from downhole_host.store.edits import excluded_blows


def sounding_view(result: Result, units: Units, gain: bool) -> Plain:
    sections = {pick.wave: result.section(pick.wave) for pick in result.picks}
    picks = [
        {
            "wave": pick.wave,
            "depth_m": pick.depth_m,
            "time_ms": pick.time_s and pick.time_s * 1e3,
            "lag_ms": 1e3 * trace_charts.lag_s(section, pick)
            if (section := sections[pick.wave])
            else 0,
            "flags": pick.flags,
            "by_hand": pick.by_hand,
        }
        for pick in result.picks
    ]
    shown = [
        *result_tables.all_tables(result, units),
        record.method_facts(result, units),
        record.edits_table(result, units),
    ]
    return {
        "name": result.sounding.name,
        "headline": record.headline(result, units),
        "kind": result.sounding.kind,
        "has_traces": bool(result.sections),
        "warnings": [units.text(warning) for warning in result.warnings],
        "settings": replace(result.settings, geometry=result.geometry),
        "methods": list(METHODS),
        "edit_count": len(result.edits),
        "picks": picks,
        "boundaries_m": _boundaries_m(result),
        "figures": figures(result, units, gain),
        "tables": [_table(each) for each in shown if each.rows],
    }


def _boundaries_m(result: Result) -> list[float]:
    """The engineer's; or, to start from, those that the damping or a layered method found."""
    if given_m := result.settings.options.bottoms_m:
        return list(given_m)
    layered = (
        p for p in result.profiles if p.wave == "s" and p.method in ("inversion", "direct", "mrm")
    )
    bottoms_m = [each.bottom_m for each in result.damping]
    if not bottoms_m and (profile := next(layered, None)):
        bottoms_m = main_bottoms_m(profile.layers)
    return bottoms_m[:-1]


def _table(table: DisplayTable) -> Plain:
    return {
        "title": table.title,
        "headings": list(table.headings),
        "numbers": table.is_number,
        "rows": table.texts,
        "note": table.note,
    }


def depth_view(result: Result, units: Units, wave: Wave, depth_m: float) -> Plain:
    section, excluded = result.section(wave), excluded_blows(result.edits)
    found = trace_charts.shown(section).get(depth_m) if section else None
    pick = result.picks_by_depth().get(depth_m, {}).get(wave)
    verdicts = {each.blow_id: each for each in section.verdicts} if section else {}
    blows = [
        {
            "id": blow.id,
            "side": blow.side,
            "depth_m": blow.depth_m,
            "excluded": blow.id in excluded,
            "verdict": verdicts.get(blow.id),
        }
        for blow in result.sounding.blows
        if (blow.side == "vertical") == (wave == "p")
        and any(round(trace.depth_m, 3) == depth_m for trace in blow.traces)
    ]
    return {
        "charts": list(trace_charts.one_depth(found, pick, units)) if found else [],
        "blows": blows,
    }
