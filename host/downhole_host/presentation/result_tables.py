"""A result's numbers, table by table."""

from downhole.profile import Profile
from downhole_host.analysis.result import Result, flags_at
from downhole_host.engineering.averages import Average
from downhole_host.engineering.site_class import CAVEAT
from downhole_host.presentation.display_table import Cell, DisplayTable, Headings, display_table
from downhole_host.presentation.sasw_views import sasw_tables
from downhole_host.presentation.units import Units


def _span(units: Units) -> Headings:
    return {f"Top ({units.name})": 2, f"Bottom ({units.name})": 2}


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def picks_table(result: Result, units: Units) -> DisplayTable:
    rows = []
    for depth_m, picks in result.picks_by_depth().items():
        row: list[Cell] = [units.of(depth_m)]
        for pick in (picks.get("s"), picks.get("p")):
            row += [_times(pick.time_s, 1e3), _times(pick.sigma_s, 1e3)] if pick else [None, None]
        edited = [f"{wave.upper()} edited" for wave, pick in picks.items() if pick.by_hand]
        rows.append([*row, "; ".join(flags_at(picks) + edited)])
    headings = {f"Depth ({units.name})": 2, "S (ms)": 2, "S σ (ms)": 2, "P (ms)": 2, "P σ (ms)": 2}
    return display_table("Travel times", headings | {"Flags": None}, rows)


def profile_table(profile: Profile, units: Units) -> DisplayTable:
    rows = [
        [
            *map(units.of, (e.top_m, e.bottom_m, e.velocity_mps, e.low_mps, e.high_mps)),
            "; ".join(e.flags),
        ]
        for e in profile.layers
    ]
    headings = {f"V{profile.wave} ({units.speed})": 0, "95% low": 0, "95% high": 0, "Flags": None}
    notes = (
        []
        if profile.rms_s is None
        else [f"The times are fitted to {profile.rms_s * 1e3:.2f} ms rms."]
    )
    notes += [f"Snell above {profile.change_over_m:g} m."] if profile.change_over_m else []
    title = f"V{profile.wave} by {profile.method}"
    return display_table(title, _span(units) | headings, rows, units.text(" ".join(notes)))


def moduli_table(result: Result, units: Units) -> DisplayTable:
    rows = [
        [
            *map(units.of, (m.layer.top_m, m.layer.bottom_m, m.layer.velocity_mps)),
            *map(units.of, (m.layer.low_mps, m.layer.high_mps, m.vp_mps)),
            m.density_kgm3,
            _times(m.shear_pa, 1e-6),
            m.poisson,
            *(_times(each, 1e-6) for each in (m.young_pa, m.bulk_pa, m.constrained_pa)),
        ]
        for m in result.moduli
    ]
    headings: Headings = {f"Vs ({units.speed})": 0, "95% low": 0, "95% high": 0}
    headings |= {f"Vp ({units.speed})": 0, "Density (kg/m³)": 0, "Gmax (MPa)": 1, "Poisson": 3}
    headings |= {"Young (MPa)": 0, "Bulk (MPa)": 0, "Constr. (MPa)": 0}
    sources = dict.fromkeys(each.density_from for each in result.moduli if each.density_from)
    reasons = dict.fromkeys(each.reason for each in result.moduli if each.reason)
    note = f"Density: {'; '.join(sources)}." + "".join(f" Blank where: {each}." for each in reasons)
    return display_table("Layers and moduli", _span(units) | headings, rows, note)


def _average_cells(average: Average | None, units: Units) -> list[Cell]:
    if average is None:
        return [None] * 4 + ["the profile does not reach this code's depth"]
    values = average.depth_m, average.velocity_mps, *average.range_mps
    how = f"EXTRAPOLATED: {units.text(average.extrapolated)}" if average.extrapolated else ""
    return [*map(units.of, values), how]


def _average_headings(units: Units) -> Headings:
    return {
        f"To ({units.name})": 2,
        f"Vs ({units.speed})": 1,
        "95% low": 1,
        "95% high": 1,
        "Note": None,
    }


def averages_table(result: Result, units: Units) -> DisplayTable:
    averages = {each.depth_m: each for each in (result.vs30, *result.averages) if each}
    rows = [
        ["Vs30" if depth_m == 30 else "Average", *_average_cells(each, units)]
        for depth_m, each in averages.items()
    ]
    note = "" if result.vs30 or not rows else units.text("No Vs30: the profile does not span 30 m.")
    return display_table(
        "Time-averaged velocity", {"": None} | _average_headings(units), rows, note
    )


def site_class_table(result: Result, units: Units) -> DisplayTable:
    def odds(shares: dict[str, float]) -> str:
        shown = {name: share for name, share in shares.items() if share >= 0.005}
        return ", ".join(
            f"{n} {'>99%' if share >= 0.995 else f'{share:.0%}'}" for n, share in shown.items()
        )

    rows = [
        [each.code, each.name, odds(each.probabilities), *_average_cells(each.average, units)]
        for each in result.site_classes
        if any(each.name for each in result.site_classes)
    ]
    headings: Headings = {"Code": None, "Class": None, "Probability": None}
    return display_table("Site class", headings | _average_headings(units), rows, CAVEAT)


def disagreement_table(result: Result, units: Units) -> DisplayTable:
    methods = result.disagreement[0].velocities_mps if result.disagreement else {}
    rows = [
        [*map(units.of, (e.top_m, e.bottom_m, *e.velocities_mps.values())), _times(e.spread, 100)]
        for e in result.disagreement
    ]
    headings = _span(units) | dict.fromkeys(methods, 0) | {"Spread (%)": 0}
    note = "The spread is the fastest less the slowest, over their mean."
    return display_table(f"How far the methods disagree: Vs ({units.speed})", headings, rows, note)


def anisotropy_table(result: Result, units: Units) -> DisplayTable:
    rows = [
        [
            *map(units.of, (each.top_m, each.bottom_m, *each.velocities_mps)),
            100 * each.coefficient,
            " against ".join(each.directions),
        ]
        for each in result.anisotropy
    ]
    headings = {f"First ({units.speed})": 0, f"Second ({units.speed})": 0, "Difference (%)": 1}
    return display_table("Vs anisotropy", _span(units) | headings | {"Directions": None}, rows)


def damping_table(result: Result, units: Units) -> DisplayTable:
    rows = [
        [
            units.of(e.top_m),
            units.of(e.bottom_m),
            _times(e.ratio, 100),
            _times(e.margin, 100),
            e.reason,
        ]
        for e in result.damping
    ]
    headings = _span(units) | {"Damping (%)": 1, "± 95%": 1, "Note": None}
    return display_table(
        "Damping ratio", headings, rows, "By spectral ratios. Echoes from boundaries bias it."
    )


def readings_table(result: Result, units: Units) -> DisplayTable:
    rows = [
        [
            e.round,
            e.recorded_at,
            *map(units.of, (e.top_m, e.bottom_m, e.vs_mps)),
            _times(e.change, 100),
        ]
        for e in result.readings
    ]
    headings: Headings = {"Round": 0, "Rig's clock": None, **_span(units)}
    return display_table(
        "Vs against time", headings | {f"Vs ({units.speed})": 1, "Change (%)": 2}, rows
    )


def headline_tables(result: Result, units: Units) -> list[DisplayTable]:
    return _filled(averages_table(result, units), site_class_table(result, units))


def further_tables(result: Result, units: Units) -> list[DisplayTable]:
    makers = disagreement_table, anisotropy_table, damping_table, readings_table
    return _filled(*(make(result, units) for make in makers), *sasw_tables(result.sasw, units))


def all_tables(result: Result, units: Units) -> list[DisplayTable]:
    layers = _filled(moduli_table(result, units), picks_table(result, units))
    return headline_tables(result, units) + layers + further_tables(result, units)


def _filled(*tables: DisplayTable) -> list[DisplayTable]:
    return [table for table in tables if table.rows]
