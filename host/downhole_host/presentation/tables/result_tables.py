"""A result's numbers, table by table."""

from collections.abc import Sequence

from downhole.model.profile import Layer, Profile
from downhole.notices import Notice
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import Average, between
from downhole_host.engineering.moduli import Moduli
from downhole_host.engineering.site_class import CAVEAT, SiteClass
from downhole_host.engineering.special_soils import soils_in
from downhole_host.presentation.record import class_label, method_name
from downhole_host.presentation.sasw_views import sasw_tables
from downhole_host.presentation.tables.checking import checkers_tables
from downhole_host.presentation.tables.display_table import (
    MEASURED,
    STRESS,
    Cell,
    DisplayTable,
    Headings,
    display_table,
)
from downhole_host.presentation.tables.monitor_tables import changes_table, readings_table
from downhole_host.presentation.units import MILLISECOND, PER_CENT, Units

LATEST_READINGS = 50  # a monitor may have many thousands


def span_headings(units: Units) -> Headings:
    return {f"Top ({units.name})": 2, f"Bottom ({units.name})": 2}


def velocity_headings(name: str, units: Units) -> list[str]:
    return [f"{name} ({units.speed})", "95% low", "95% high"]


def picks_table(result: Analysis, units: Units) -> DisplayTable:
    rows = []
    for depth_m, picks in result.picks_by_depth().items():
        row: list[Cell] = [units.of(depth_m)]
        for pick in (picks.get("s"), picks.get("p")):
            row += map(MILLISECOND.of, (pick.time_s, pick.sigma_s) if pick else (None, None))
        flags = [
            "P: " * (wave == "p") + flag
            for wave, pick in picks.items()
            for flag in units.worded(pick.flags)
        ]
        edited = [f"{wave.upper()} edited" for wave, pick in picks.items() if pick.by_hand]
        rows.append([*row, "; ".join(flags + edited)])
    names = f"Depth ({units.name})", "S (ms)", "S σ (ms)", "P (ms)", "P σ (ms)"
    headings: Headings = dict.fromkeys(names, 2)
    return display_table("Travel times", headings | {"Flags": None}, rows)


def profile_table(profile: Profile, units: Units) -> DisplayTable:
    rows = [
        [
            *map(units.of, (e.top_m, e.bottom_m, e.velocity_mps, e.low_mps, e.high_mps)),
            units.joined(e.flags),
        ]
        for e in profile.layers
    ]
    headings: Headings = dict.fromkeys(velocity_headings(f"V{profile.wave}", units), MEASURED)
    headings["Flags"] = None
    notes = (
        []
        if profile.rms_s is None
        else [f"The times are fitted to {profile.rms_s * 1e3:.2f} ms rms."]
    )
    if profile.change_over_m:
        notes.append(f"Refracted rays above {units.length(profile.change_over_m)}.")
    title = f"V{profile.wave} by {method_name(profile.method)}"
    return display_table(title, span_headings(units) | headings, rows, " ".join(notes))


def _moduli_cells(each: Moduli, units: Units) -> list[Cell]:
    layer = each.layer
    return [
        *map(units.of, (layer.velocity_mps, layer.low_mps, layer.high_mps, each.vp_mps)),
        units.density.of(each.density_kgm3),
        units.modulus.of(each.shear_pa),
        each.poisson,
        *map(units.modulus.of, (each.young_pa, each.bulk_pa, each.constrained_pa)),
    ]


def _moduli_headings(layers: Sequence[Moduli], units: Units) -> Headings:
    modulus = units.modulus.name
    names = [*velocity_headings("Vs", units), f"Vp ({units.speed})"]
    headings: Headings = dict.fromkeys((*names, f"Density ({units.density.name})"), MEASURED)
    headings[f"Gmax ({modulus})"] = STRESS
    # Saturated soil would otherwise read 0.50, which no calculation can take.
    headings["Poisson"] = 3 if any((each.poisson or 0) > 0.49 for each in layers) else 2
    others = (f"{name} ({modulus})" for name in ("Young", "Bulk", "Constr."))
    return headings | dict.fromkeys(others, STRESS)


def _moduli_note(layers: Sequence[Moduli]) -> str:
    sources = dict.fromkeys(each.density_from for each in layers if each.density_from)
    blank = (each for each in layers if each.vp_mps or each.shear_pa is None)
    reasons = dict.fromkeys(each.reason for each in blank if each.reason)
    note = f"Density: {'; '.join(sources)}." if sources else ""
    if any(e.is_density_estimated and "organic" in soils_in(e.description) for e in layers):
        note += " That estimate does not hold for peat, whose density and moduli may be far lower."
    if len({bool(each.vp_mps) for each in layers}) > 1:  # with none, those columns are not shown
        note += " A layer has a Vp only if the P times span it."
    return note + (f" Reasons for the blank cells: {'; '.join(reasons)}." if reasons else "")


def moduli_table(result: Analysis, units: Units) -> DisplayTable:
    layers = result.moduli
    rows = [
        [units.of(each.layer.top_m), units.of(each.layer.bottom_m), *_moduli_cells(each, units)]
        for each in layers
    ]
    headings = span_headings(units) | _moduli_headings(layers, units)
    return display_table("Layers and moduli", headings, rows, _moduli_note(layers))


def design_table(result: Analysis, units: Units) -> DisplayTable:
    layers = result.design_layers
    rows = [
        [
            units.of(each.layer.top_m),
            units.of(each.layer.bottom_m),
            each.description,
            *_moduli_cells(each, units),
        ]
        for each in layers
    ]
    headings = span_headings(units) | {"Soil": None} | _moduli_headings(layers, units)
    notes = ["Velocities are time averages, and moduli are for very small strains."]
    notes.append(_moduli_note(layers))
    notes += [
        f"From {spans}: {flag.finding(units.unit)}. {flag.advice(units.unit)}".strip()
        for flag, spans in flagged_spans([each.layer for each in layers], units).items()
    ]
    return display_table("Design layers", headings, rows, " ".join(notes))


def flagged_spans(layers: Sequence[Layer], units: Units) -> dict[Notice, str]:
    """Each flag, with the depths that carry it. Neighbours are joined."""
    spans: dict[Notice, list[list[float]]] = {}
    for layer in layers:
        for flag in layer.flags:
            own = spans.setdefault(flag, [])
            if own and own[-1][1] == layer.top_m:
                own[-1][1] = layer.bottom_m
            else:
                own.append([layer.top_m, layer.bottom_m])
    return {flag: ", ".join(units.span(*each) for each in own) for flag, own in spans.items()}


def _average_cells(average: Average | None, units: Units) -> list[Cell]:
    if average is None:
        return [None] * 5
    values = average.top_m or None, average.depth_m, average.velocity_mps, *average.range_mps
    return list(map(units.of, values))


def _average_headings(units: Units) -> Headings:
    depths: Headings = {f"From ({units.name})": 2, f"To ({units.name})": 2}
    return depths | dict.fromkeys(velocity_headings("Vs", units), 0) | {"Note": None}


def _extrapolation(average: Average | None, units: Units) -> str:
    how = average and average.extrapolated
    return f"EXTRAPOLATED: {units.joined([how])}" if how else ""


def averages_table(result: Analysis, units: Units) -> DisplayTable:
    averages = {each.depth_m: each for each in (result.vs30, *result.averages) if each}
    rows = [
        [
            "Vs30" if depth_m == 30 else "Average",
            *_average_cells(each, units),
            _extrapolation(each, units),
        ]
        for depth_m, each in averages.items()
    ]
    is_short = (shear := result.profile("s")) and shear.layers and shear.layers[-1].bottom_m < 30
    cause = "the profile is too short" if is_short else "the times measured do not bound it"
    note = "" if result.vs30 or not rows else f"No Vs30: {cause}."
    return display_table(
        "Time-averaged velocity", {"": None} | _average_headings(units), rows, note
    )


def odds(site_class: SiteClass) -> str:
    return ", ".join(
        f"{name} {'>99%' if share >= 0.995 else f'{share:.0%}'}"
        for name, share in site_class.probabilities.items()
        if share >= 0.005
    )


def site_class_table(result: Analysis, units: Units) -> DisplayTable:
    def note(each: SiteClass) -> str:
        if each.name is None:
            return units.joined([each.rule]) or "the profile does not reach this code's depth"
        return "; ".join(
            filter(None, [_extrapolation(each.average, units), *units.worded([each.rule])])
        )

    rows = [
        [
            each.title,
            class_label(each),
            odds(each),
            *_average_cells(each.average, units),
            note(each),
        ]
        for each in result.site_classes
        if any(each.name for each in result.site_classes)
    ]
    headings: Headings = {"Code": None, "Class": None, "Probability": None}
    return display_table("Site class", headings | _average_headings(units), rows, CAVEAT)


def maker_table(result: Analysis, units: Units) -> DisplayTable:
    profile, rows = result.profile("s"), []
    for layer in result.sounding.maker_layers:
        ours = between(profile, layer.top_m, layer.bottom_m) if profile else None
        change = ours / layer.velocity_mps - 1 if ours and layer.velocity_mps else None
        values = layer.top_m, layer.bottom_m, layer.velocity_mps, ours
        rows.append([*map(units.of, values), PER_CENT.of(change)])
    headings = span_headings(units) | {f"Instrument ({units.speed})": MEASURED}
    headings |= {f"Reported ({units.speed})": MEASURED, "Difference (%)": 0}
    return display_table("Vs by the instrument's own software", headings, rows)


def disagreement_table(result: Analysis, units: Units) -> DisplayTable:
    methods = result.disagreement[0].velocities_mps if result.disagreement else {}
    rows = [
        [*map(units.of, (e.top_m, e.bottom_m, *e.velocities_mps.values())), PER_CENT.of(e.spread)]
        for e in result.disagreement
    ]
    headings = span_headings(units) | dict.fromkeys(methods, MEASURED) | {"Spread (%)": 0}
    note = "The spread is the fastest less the slowest, over their mean."
    return display_table(f"How far the methods disagree: Vs ({units.speed})", headings, rows, note)


def anisotropy_table(result: Analysis, units: Units) -> DisplayTable:
    rows = [
        [
            *map(units.of, (each.top_m, each.bottom_m, *each.velocities_mps)),
            100 * each.coefficient,
            " against ".join(each.directions),
        ]
        for each in result.anisotropy
    ]
    headings: Headings = {f"First ({units.speed})": MEASURED, f"Second ({units.speed})": MEASURED}
    headings["Difference (%)"] = 1
    return display_table(
        "Vs anisotropy", span_headings(units) | headings | {"Directions": None}, rows
    )


def damping_table(result: Analysis, units: Units) -> DisplayTable:
    rows = [
        [
            units.of(e.top_m),
            units.of(e.bottom_m),
            PER_CENT.of(e.ratio),
            PER_CENT.of(e.margin),
            units.joined([e.reason]) or "too uncertain to use" * ((e.margin or 0) > (e.ratio or 0)),
        ]
        for e in result.damping
    ]
    headings = span_headings(units) | {"Damping (%)": 1, "± 95%": 1, "Note": None}
    is_inverted = result.waveform is not None and result.damping is result.waveform.damping
    note = "By spectral ratios. Echoes from boundaries bias it."
    return display_table(
        "Damping ratio", headings, rows, "By waveform inversion." if is_inverted else note
    )


def headline_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    return _filled(averages_table(result, units), site_class_table(result, units))


def comparison_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    makers = maker_table, disagreement_table, anisotropy_table, damping_table
    return _filled(*(make(result, units) for make in makers))


def further_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    latest = readings_table(result.readings[-LATEST_READINGS:], units, "The latest readings")
    others = changes_table(result.readings, units), latest, *sasw_tables(result.sasw, units)
    return comparison_tables(result, units) + _filled(*others)


def times_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    """The checker's tables; or the bare picks, where no working can be shown."""
    return checkers_tables(result, units) or _filled(picks_table(result, units))


def all_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    return [
        *headline_tables(result, units),
        *_filled(design_table(result, units), moduli_table(result, units)),
        *times_tables(result, units),
        *further_tables(result, units),
    ]


def _filled(*tables: DisplayTable) -> list[DisplayTable]:
    return [table for table in tables if table.rows]
