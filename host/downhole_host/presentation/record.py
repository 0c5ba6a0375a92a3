"""What a report must say of how its numbers came about."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from importlib.metadata import version

from downhole.model.blow import Blow
from downhole.model.location import Location
from downhole.model.sounding import Source
from downhole.notices import Notice
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.moduli import GRAVITY
from downhole_host.engineering.site_class import SiteClass
from downhole_host.presentation.tables.display_table import (
    Cell,
    DisplayTable,
    Headings,
    display_table,
    facts,
)
from downhole_host.presentation.units import Units
from downhole_host.reduction import methods
from downhole_host.store.edits import excluded_blows
from downhole_host.store.job import Job

MOST_CHANGES = 25  # in one row of the history, which has to fit on a page
TIMINGS = {
    "front-end": "Hammer switch, on the sample clock",
    "gpiod": "Hammer switch, on the computer's clock",
    "rpi-gpio": "Hammer switch, coarsely timed",
    "file": "The recorder's trigger",
}
PROBES = {
    "DST": "Downhole test in a borehole",
    "SCPT": "Seismic cone test",
    "SDMT": "Seismic dilatometer test",
}
METHODS = {
    "bayesian": "Bayesian inversion",
    "waveform": "waveform inversion",
    "inversion": "least-squares inversion",
    "snell": "refracted-ray method",
    "mrm": "mean refracted-ray method",
    "crosshole-sh": "crosshole method (SH)",
}
INVERSIONS = "bayesian", "waveform", "inversion"
KINDS = {
    "downhole": "Downhole seismic test",
    "crosshole": "Crosshole seismic test",
    "monitor": "Fixed probe, struck on a schedule",
    "sasw": "Borehole SASW test",
}


def software() -> str:
    return f"downhole {version('downhole')}"


def headline(result: Analysis, units: Units) -> str:
    """The one line that most readers want."""
    if (average := result.vs30 or next(iter(result.averages), None)) is None:
        return ""
    name = "Vs30" if result.vs30 else f"Average Vs to {units.length(average.depth_m)}"
    name += ", first round" * (result.sounding.kind == "monitor")
    low, high = map(units.of, average.range_mps)
    parts = [f"{name}: {units.of(average.velocity_mps):.0f} {units.speed}"]
    parts += [f" ({low:.0f} to {high:.0f})"] if low and high else []
    parts += [", extrapolated"] if average.extrapolated else []
    return "".join(
        parts + [f" · {e.title} {class_label(e)}" for e in result.site_classes if e.name]
    )


def method_name(method: str) -> str:
    name = METHODS.get(method, f"{method} method")
    return name if method in INVERSIONS else f"the {name}"


def with_method_named(notice: Notice) -> Notice:
    """A reader does not know the methods by their names on the command line."""
    if (method := notice.values.get("method")) not in (*methods.METHODS, *METHODS, "crosshole"):
        return notice
    named = {"method": method_name(str(method))}
    if "wave" in notice.values:  # what a method gives is that wave's velocity
        named["wave"] = f"V{str(notice.values['wave'])[-1].lower()}"
    return Notice(notice.type, {**notice.values, **named})


def method_label(method: str) -> str:
    """For a legend or a heading.

    >>> method_label("snell"), method_label("three-point")
    ('Refracted-ray method', 'Three-point method')
    """
    name = METHODS.get(method, f"{method} method")
    return name[0].upper() + name[1:]


def class_label(site_class: SiteClass) -> str:
    """Never without the special class that may overrule it."""
    check = f"check {' and '.join(site_class.to_check)}" if site_class.to_check else ""
    return ", ".join(filter(None, (site_class.designation or site_class.name, check)))


def kind_name(result: Analysis) -> str:
    kind, probe = result.sounding.kind, result.location.probe
    return PROBES[probe] if probe and kind == "downhole" else KINDS[kind]


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def struck_at(blow: Blow) -> datetime | None:
    """By the recorder's own clock, unless that is in doubt."""
    try:
        return None if blow.dating == "doubtful" else datetime.fromisoformat(blow.recorded_at or "")
    except ValueError:
        return None


def _local_day(when: datetime) -> date:
    """A rig keeps UTC, by which a morning in New Zealand is the day before."""
    with suppress(OSError, OverflowError, ValueError):  # a year that the system cannot place
        when = when.astimezone() if when.tzinfo == UTC else when
    return when.date()


def days_tested(result: Analysis) -> list[date]:
    """In order. A date that was stated overrules the recorder's clock, but for a monitor."""
    days = {_local_day(when) for when in map(struck_at, result.sounding.blows) if when}
    stated = result.location.tested_on
    return [stated] if stated and not (days and result.sounding.kind == "monitor") else sorted(days)


def period(days: Sequence[date]) -> str:
    return " to ".join(dict.fromkeys(map(day, (min(days), max(days))))) if days else ""


def position(place: Location) -> str:
    found, grid = [], Units(place.grid_unit)
    if place.east_m is not None and place.north_m is not None:
        found.append(f"E {grid.of(place.east_m):.2f}, N {grid.of(place.north_m):.2f}")
    if (north := place.latitude_deg) is not None and (east := place.longitude_deg) is not None:
        found.append(f"{abs(north):.6f}° {'NS'[north < 0]}, {abs(east):.6f}° {'EW'[east < 0]}")
    return "; ".join(found) + (f" ({place.system})" if found and place.system else "")


def status(job: Job) -> str:
    is_issued = job.revision and job.issued_on
    return f"Revision {job.revision}, issued {job.issued_on}" if is_issued else "Draft"


def history_table(job: Job) -> DisplayTable:
    rows: list[list[Cell]] = []
    for each in job.history:
        changes = list(each.changes)
        if len(changes) > MOST_CHANGES:
            changes[MOST_CHANGES - 1 :] = [f"And {len(changes) - MOST_CHANGES + 1} more changes."]
        text = "\n".join(changes) or ("No change." if rows else "First issue.")
        rows.append([each.label or "Draft", day(each.day), each.note, text])
    headings: Headings = dict.fromkeys(("Revision", "Date", "Purpose", "What changed"))
    return display_table("Revision history", headings, rows)


def job_facts(job: Job) -> DisplayTable:
    pairs = {"Project": job.title, "Job number": job.number, "Client": job.client, "Site": job.site}
    pairs |= {"Firm": job.firm, "Prepared by": job.engineer, "Checked by": job.checker}
    issue = {
        "Revision": job.revision or "Draft",
        "Issued": day(job.issued_on) if job.issued_on else "",
    }
    return facts("Job", {**pairs, **issue, "Job notes": job.notes})


def sounding_facts(result: Analysis, units: Units) -> dict[str, str]:
    tables = (make(result, units) for make in (_site_facts, _equipment_facts, method_facts))
    return {str(name): str(value) for table in tables for name, value in table.rows}


def _site_facts(result: Analysis, units: Units) -> DisplayTable:
    place, unknown = result.location, "Not given"
    level_m, water_m = place.ground_level_m, place.water_table_m
    predrilled_m = result.geometry.predrilled_m
    side = "above" if (water_m or 0) < 0 else "below"
    water = unknown if water_m is None else f"{units.length(abs(water_m))} {side} ground"
    return facts(
        "Site and test",
        {
            "Tested": period(days_tested(result)) or unknown,
            "Position": position(place) or unknown,
            "Ground level": unknown if level_m is None else units.length(level_m),
            "Water table": water,
            "Operator": place.operator,
            "Test method": place.method,
            "Standard, as stated": place.standard,
            "Pre-drilled": None if predrilled_m is None else _predrilled(predrilled_m, units),
            "Casing": place.casing,
            "Grout": place.grout,
            "Reason for stopping": place.termination,
        },
    )


def _predrilled(depth_m: float, units: Units) -> str:
    return f"To {units.length(depth_m)}" if depth_m else "No"


def _equipment_facts(result: Analysis, units: Units) -> DisplayTable:
    blows, geometry, place = result.sounding.blows, result.geometry, result.location
    rates = sorted({trace.rate_hz / 1e3 for blow in blows for trace in blow.traces})
    depths_m = list(result.picks_by_depth()) or sorted(
        {c.depth_m for c in result.sounding.crossings}
    )

    def length(metres: float | None) -> str | None:
        return units.length(metres) if metres else None

    lean = f"{geometry.inclination_deg:g}° from the vertical" if geometry.inclination_deg else None
    offset = "Hole spacing" if result.sounding.kind == "crosshole" else "Source offset"
    span = " to ".join(dict.fromkeys(map(units.length, depths_m[:1] + depths_m[-1:])))
    sampled = f"{len(blows)}, sampled at {', '.join(f'{rate:g}' for rate in rates)} kHz"
    return facts(
        "Equipment and geometry",
        {
            "Depths": f"{len(depths_m)}, from {span}" if len(depths_m) > 1 else span,
            offset: units.length(geometry.offset_m) if result.picks else None,
            "P source offset": length(geometry.p_offset_m),
            "Source height": length(geometry.source_height_m),
            "Beam length": length(geometry.beam_length_m),
            "Casing top": length(geometry.casing_height_m),
            "Inclination": "As surveyed" if geometry.inclinations else lean,
            "Source": place.source,
            "Receiver": place.receiver,
            "Calibrated": day(place.calibrated_on) if place.calibrated_on else None,
            "Recorder": place.recorder or result.sounding.equipment,
            "Blows": sampled if blows else None,
            "Time zero": "; ".join(TIMINGS[each] for each in sorted({b.timing for b in blows})),
        },
    )


def method_facts(result: Analysis, units: Units) -> DisplayTable:
    settings = result.settings
    leading = [p for p in result.profiles if p.wave == result.profiles[0].wave]
    methods, p_wave = [profile.method for profile in leading], result.profile("p")
    filters = [
        f"{each.wave.upper()} {each.band.low_hz:.0f} to {each.band.high_hz:.0f} Hz"
        + ", causal" * each.band.causal
        for each in result.sections
        if each.band
    ]
    bottoms_m = settings.options.bottoms_m
    return facts(
        "Method and settings",
        {
            "Analysis": method_label(methods[0]) if methods else None,
            "P waves by": method_label(p_wave.method)
            if p_wave and p_wave.method != methods[0]
            else None,
            "Compared with": ", ".join(map(method_label, methods[1:])),
            "S picks": f"By {settings.picking.feature}" if result.section("s") else None,
            "Filters": "; ".join(dict.fromkeys(filters)),
            "Boundaries given": units.lengths(bottoms_m) if bottoms_m else None,
            "R² limit": f"{settings.options.r2_limit:g}" if settings.options.r2_limit else None,
            "Foundation depth": units.length(settings.foundation_m)
            if settings.foundation_m
            else None,
            **_sasw_facts(result, units),
        },
    )


def _sasw_facts(result: Analysis, units: Units) -> dict[str, str | None]:
    if result.sasw is None:
        return {}
    settings, stress = result.sasw.settings, units.stress
    given = {"σ′v": settings.vertical_pa, "σ′h": settings.horizontal_pa}
    stresses = [f"{name} {stress.of(pa):.4g} {stress.name}" for name, pa in given.items() if pa]
    if weight := settings.unit_weight_nm3:
        metric, pounds = f"{weight / 1e3:g} kN/m³", f"{units.density.of(weight / GRAVITY):.0f} pcf"
        stresses.append(f"unit weight {pounds if units.name == 'ft' else metric}")
    stresses += [f"K0 {settings.k0:g}"] if settings.k0 else []
    if settings.water_table_m is not None:
        stresses.append(f"water table {units.length(settings.water_table_m)}")

    def small(metres: float) -> str:
        return f"{units.small.of(metres):.3g} {units.small.name}"

    depths_m = sorted({stage.depth_m for stage in result.sasw.stages if stage.depth_m})
    return {
        "Depth of the receivers": units.lengths(depths_m) if depths_m else "Not given",
        "Model": f"{settings.annuli} annuli of {small(settings.thickness_m)}, "
        f"Poisson's ratio {settings.poisson:g}",
        "Radius": small(settings.radius_m) if settings.radius_m else "From the caliper",
        "In-situ stress": ", ".join(stresses),
        "Membrane": "Calibrated" if settings.membrane else "Not calibrated",
    }


def blows_table(result: Analysis, units: Units) -> DisplayTable:
    verdicts = {each.blow_id: each for section in result.sections for each in section.verdicts}
    excluded, rows = excluded_blows(result.edits), []
    for blow in result.sounding.blows:
        when = blow.recorded_at and blow.recorded_at + " (unsure)" * (blow.dating == "doubtful")
        row: list[Cell] = [blow.id, units.of(blow.depth_m), blow.side, when]
        if verdict := verdicts.get(blow.id):
            reason = units.joined([verdict.reason])
            rows.append([*row, "yes" if verdict.usable else "no", verdict.grade, reason])
        elif blow.id in excluded:
            rows.append([*row, "no", "", "left out by the engineer"])
        else:
            rows.append([*row, "", "", ""])
    headings: Headings = {"Blow": None, f"Depth ({units.name})": 2}
    headings |= dict.fromkeys(("Side", "Recorded", "Used", "Verdict", "Reason"))
    return display_table("Blows", headings, rows)


def edits_table(result: Analysis, units: Units) -> DisplayTable:
    rows = [[each.at[:19].replace("T", " "), each.text(units.unit)] for each in result.edits]
    return display_table("The engineer's edits", {"When (UTC)": None, "Edit": None}, rows)


def inputs(result: Analysis) -> Sequence[Source]:
    """The files that were read; or, from a rig, each blow's samples as they are stored."""
    return result.sounding.sources or [_as_source(blow) for blow in result.sounding.blows]


def _as_source(blow: Blow) -> Source:
    samples = (t.samples.astype(t.samples.dtype.newbyteorder("<")).tobytes() for t in blow.traces)
    return Source(blow.id, hashlib.sha256(b"".join(samples)).hexdigest())


def digest(sources: Iterable[Source]) -> str:
    """The SHA-256 of their own, sorted, once each and a line each. Empty if there are none."""
    lines = "".join(f"{each}\n" for each in sorted({source.sha256 for source in sources}))
    return lines and hashlib.sha256(lines.encode()).hexdigest()


def inputs_table(result: Analysis) -> DisplayTable:
    rows = [[each.name, each.sha256] for each in inputs(result)]
    return display_table("Inputs", {"File": None, "SHA-256": None}, rows)
