"""What a report must say of how its numbers came about."""

from importlib.metadata import version

from downhole_host.analysis.result import Result
from downhole_host.presentation.display_table import DisplayTable, display_table, facts
from downhole_host.presentation.units import Units

TIMINGS = {
    "front-end": "the front end, against the sample clock",
    "gpiod": "GPIO edges stamped by the kernel",
    "rpi-gpio": "GPIO edges stamped in Python (coarse)",
    "file": "the seismograph",
}
KINDS = {
    "downhole": "Downhole seismic test",
    "crosshole": "Crosshole seismic test",
    "monitor": "Fixed probe, struck on a schedule",
    "sasw": "Borehole SASW test",
}


def software() -> str:
    return f"downhole {version('downhole')}"


def headline(result: Result, units: Units) -> str:
    """The one line that most readers want."""
    if (average := result.vs30 or next(iter(result.averages), None)) is None:
        return ""
    name = "Vs30" if result.vs30 else units.text(f"Average Vs to {average.depth_m:g} m")
    low, high = map(units.of, average.range_mps)
    parts = [f"{name}: {units.of(average.velocity_mps):.0f} {units.speed}"]
    parts += [f" ({low:.0f} to {high:.0f})"] if low and high else []
    parts += [", extrapolated"] if average.extrapolated else []
    return "".join(
        parts + [f" · {each.code} {each.name}" for each in result.site_classes if each.name]
    )


def site_facts(result: Result) -> DisplayTable:
    details, sounding = result.settings.details, result.sounding
    days = sorted({blow.recorded_at[:10] for blow in sounding.blows if blow.recorded_at})
    return facts(
        "Site and test",
        {
            "Sounding": sounding.name,
            "Test": KINDS[sounding.kind],
            "Project": details.project,
            "Client": details.client,
            "Location": details.location,
            "Recorded": " to ".join(dict.fromkeys(days[:1] + days[-1:])),
            "Operator": details.operator,
            "Engineer": details.engineer,
            "Notes": details.notes,
        },
    )


def equipment_facts(result: Result, units: Units) -> DisplayTable:
    blows, geometry = result.sounding.blows, result.geometry
    rates = sorted({trace.rate_hz for blow in blows for trace in blow.traces})
    depths_m = list(result.picks_by_depth())

    def length(metres: float | None) -> str | None:
        return f"{units.of(metres):.2f} {units.name}" if metres else None

    lean = f"{geometry.inclination_deg:g}° from the vertical" if geometry.inclination_deg else None
    return facts(
        "Equipment and geometry",
        {
            "Recorder": result.sounding.equipment
            or ("not stated" if blows else "a table of times"),
            "Blows": f"{len(blows)}, at {', '.join(f'{r:g}' for r in rates)} S/s"
            if blows
            else None,
            "Time zero": "; ".join(TIMINGS[each] for each in sorted({b.timing for b in blows})),
            "Depths": f"{len(depths_m)}, from {length(depths_m[0]) or 0} to {length(depths_m[-1])}"
            if depths_m
            else None,
            "Source offset": (length(geometry.offset_m) or "0") if depths_m else None,
            "P source offset": length(geometry.p_offset_m),
            "Source height": length(geometry.source_height_m),
            "Casing top": length(geometry.casing_height_m),
            "Inclination": "as surveyed" if geometry.inclinations else lean,
        },
    )


def method_facts(result: Result, units: Units) -> DisplayTable:
    settings = result.settings
    methods = list(dict.fromkeys(profile.method for profile in result.profiles))
    filters = [
        f"{each.wave.upper()}: {each.band.low_hz:.0f} to {each.band.high_hz:.0f} Hz, "
        + ("causal" if each.band.causal else "zero-phase")
        for each in result.sections
        if each.band
    ]
    boundaries = ", ".join(f"{each:g}" for each in settings.options.bottoms_m)
    return facts(
        "Method and settings",
        {
            "Method": methods[0] if methods else None,
            "Compared with": ", ".join(methods[1:]),
            "S picks": f"by {settings.picking.feature}, tied to the onset near the top"
            if result.section("s")
            else None,
            "Filters": "; ".join(dict.fromkeys(filters)),
            "Boundaries given": units.text(f"{boundaries} m") if boundaries else None,
            "R² limit": f"{settings.options.r2_limit:g}" if settings.options.r2_limit else None,
            **_sasw_facts(result),
            "Software": software(),
        },
    )


def _sasw_facts(result: Result) -> dict[str, str | None]:
    if result.sasw is None:
        return {}
    settings = result.sasw.settings
    given = {"σ′v": settings.vertical_pa, "σ′h": settings.horizontal_pa}
    stresses = [f"{name} {value / 1e3:g} kPa" for name, value in given.items() if value]
    stresses += (
        [f"unit weight {settings.unit_weight_nm3 / 1e3:g} kN/m³"]
        if settings.unit_weight_nm3
        else []
    )
    stresses += [f"K0 {settings.k0:g}"] if settings.k0 else []
    stresses += (
        [] if settings.water_table_m is None else [f"water table {settings.water_table_m:g} m"]
    )
    return {
        "Model": f"{settings.annuli} annuli of {settings.thickness_m * 100:g} cm, "
        f"Poisson's ratio {settings.poisson:g}",
        "Radius": f"{settings.radius_m * 100:g} cm" if settings.radius_m else "from the caliper",
        "In-situ stress": ", ".join(stresses),
        "Membrane": "calibrated" if settings.membrane else "not calibrated",
    }


def edits_table(result: Result, units: Units) -> DisplayTable:
    rows = [[each.at, units.text(str(each))] for each in result.edits]
    return display_table("The engineer's edits", {"When (UTC)": None, "Edit": None}, rows)


def inputs_table(result: Result) -> DisplayTable:
    rows = [[each.name, each.sha256] for each in result.sounding.sources]
    return display_table("Inputs", {"File": None, "SHA-256": None}, rows)
