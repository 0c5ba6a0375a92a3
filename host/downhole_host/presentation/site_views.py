"""Soundings together: where they are, their profiles over each other, and their classes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from downhole.arrays import Floats
from downhole.model.location import Location
from downhole.model.profile import Layer
from downhole.notices import Notice
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import between
from downhole_host.engineering.site_class import SiteClass
from downhole_host.presentation.charts.chart import BLACK, BLUE, LIGHT_GREY, Chart, Mark, colour
from downhole_host.presentation.charts.depth_charts import stepped
from downhole_host.presentation.record import class_label
from downhole_host.presentation.tables.display_table import (
    MEASURED,
    Cell,
    DisplayTable,
    Headings,
    display_table,
)
from downhole_host.presentation.tables.result_tables import span_headings, velocity_headings
from downhole_host.presentation.units import Units

EARTH_RADIUS_M = 6_371_000.0
LEAST_MARGIN_M = 10.0
MOST_NAMED = 6  # profiles; more cannot be told apart by colour
LEAST_FOR_MEDIAN = 3
SLICES = 150
SPREAD = (16, 84)  # percentiles: one standard deviation either way
SURE = 0.95
MOST_BANDS = 10


@dataclass(frozen=True)
class _Plan:
    places: dict[int, tuple[float, float]]  # by the sounding's place in the list
    labels: tuple[str, str]
    metres: float  # in one unit of the axes


def _plan(results: Sequence[Analysis], units: Units) -> _Plan:
    """On the grid that most soundings have, or by latitude and longitude if more have those."""
    locations = dict(enumerate(result.location for result in results))
    systems = {
        index: each.system.casefold().replace(" ", "")
        for index, each in locations.items()
        if each.east_m is not None and each.north_m is not None
    }
    degrees = {
        index: (each.longitude_deg, each.latitude_deg)
        for index, each in locations.items()
        if each.longitude_deg is not None and each.latitude_deg is not None
    }
    usual = [system for system, _ in Counter(systems.values()).most_common(1)]
    gridded = {index: locations[index] for index, system in systems.items() if system in usual}
    if len(degrees) > len(gridded):
        return _projected(degrees, units)
    grid = Units(next(iter(gridded.values()), Location()).grid_unit)
    places = {
        index: (grid.of(each.east_m) or 0.0, grid.of(each.north_m) or 0.0)
        for index, each in gridded.items()
    }
    return _Plan(places, (f"Easting ({grid.name})", f"Northing ({grid.name})"), 1 / grid.per_metre)


def _projected(degrees: dict[int, tuple[float, float]], units: Units) -> _Plan:
    """Distances from the first sounding, on a plane that touches the Earth there."""
    longitude, latitude = next(iter(degrees.values()))
    scale = math.radians(EARTH_RADIUS_M) * units.per_metre
    across = scale * math.cos(math.radians(latitude))
    places = {
        index: (((east - longitude + 180) % 360 - 180) * across, (north - latitude) * scale)
        for index, (east, north) in degrees.items()
    }
    labels = (
        f"East of {abs(longitude):.5f}° {'W' if longitude < 0 else 'E'} ({units.name})",
        f"North of {abs(latitude):.5f}° {'S' if latitude < 0 else 'N'} ({units.name})",
    )
    return _Plan(places, labels, 1 / units.per_metre)


def plan_chart(results: Sequence[Analysis], units: Units) -> Chart | None:
    plan = _plan(results, units)
    if not plan.places:
        return None
    x, y = np.array(list(plan.places.values())).T
    margin = max(0.12 * np.ptp(x), 0.12 * np.ptp(y), LEAST_MARGIN_M / plan.metres)
    x_range, y_range = ((float(v.min() - margin), float(v.max() + margin)) for v in (x, y))
    names = [results[index].sounding.name for index in plan.places]
    marks = [Mark(x, y, "pins", BLUE, labels=names)]
    return Chart("plan", "Plan of locations", *plan.labels, marks, x_range, y_range, is_map=True)


def plan_note(results: Sequence[Analysis]) -> str:
    places = _plan(results, Units("m")).places
    if not places:
        return "No coordinates were given, so there is no plan."
    absent = [each.sounding.name for index, each in enumerate(results) if index not in places]
    return f"Not shown, for want of coordinates in this system: {', '.join(absent)}." * bool(absent)


def shear_layers(result: Analysis) -> tuple[Layer, ...]:
    """Of the reported profile; none unless it gives a velocity somewhere."""
    profile = result.profile("s")
    return profile.layers if profile and any(e.velocity_mps for e in profile.layers) else ()


def lacks_vs30(result: Analysis) -> bool:
    """Whether a reader would look for it in vain. Nobody expects one of a monitor."""
    return bool(shear_layers(result)) and not result.vs30 and result.sounding.kind != "monitor"


def overlay_chart(
    results: Sequence[Analysis], units: Units, by: Literal["depth", "level"] = "depth"
) -> Chart | None:
    """By level, it leaves out the soundings that have no ground level."""
    profiled = list(filter(shear_layers, results))
    colours = {id(each): colour(index) for index, each in enumerate(profiled)}  # on both charts
    shown = [e for e in profiled if by == "depth" or e.location.ground_level_m is not None]
    if not shown:
        return None
    marks, lines = [], []
    for result in shown:
        layers = shear_layers(result)
        x, y = np.array(stepped(layers, [each.velocity_mps for each in layers], units))
        if by == "level":
            y = (units.of(result.location.ground_level_m) or 0.0) - y
        lines.append((x, y))
        if len(profiled) <= MOST_NAMED:
            marks.append(Mark(x, y, "thin", colours[id(result)], result.sounding.name))
    speeds, heights = np.hstack(
        [np.pad(e, ((0, 0), (0, 1)), constant_values=np.nan) for e in lines]
    )
    if len(profiled) > MOST_NAMED:
        marks.append(Mark(speeds, heights, "thin", LIGHT_GREY, "each sounding"))
    least, most = float(np.nanmin(heights)), float(np.nanmax(heights))
    marks += _median_marks(lines, np.linspace(least, most, SLICES + 1))
    room = 0.03 * (most - least)
    return Chart(
        f"overlay-{by}",
        f"Vs by {by}",
        f"Vs ({units.speed})",
        f"{by.capitalize()} ({units.name})",
        marks,
        (0.0, 1.08 * float(np.nanmax(speeds))),
        (most + room, 0.0) if by == "depth" else (least - room, most + room),
    )


def _median_marks(lines: Sequence[tuple[Floats, Floats]], edges: Floats) -> list[Mark]:
    middles = (edges[1:] + edges[:-1]) / 2
    values = np.full((len(lines), len(middles)), np.nan)
    for row, (x, y) in zip(values, lines, strict=True):
        for speed, ends in zip(x[::2], y.reshape(-1, 2), strict=True):
            row[(ends.min() <= middles) & (middles < ends.max())] = speed
    known = np.flatnonzero(np.isfinite(values).sum(axis=0) >= LEAST_FOR_MEDIAN)
    if not known.size:
        return []
    band, line = [], []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        low, median, high = np.nanpercentile(values[:, run], (SPREAD[0], 50, SPREAD[1]), axis=0)
        y = np.column_stack([edges[run], edges[run + 1]]).ravel()
        band.append([[*low.repeat(2), *high.repeat(2)[::-1], np.nan], [*y, *y[::-1], np.nan]])
        line.append([[*median.repeat(2), np.nan], [*y, np.nan]])
    (band_x, band_y), (line_x, line_y) = np.hstack(band), np.hstack(line)
    return [
        Mark(band_x, band_y, "band", BLUE, f"{SPREAD[0]}th to {SPREAD[1]}th percentile"),
        Mark(line_x, line_y, "line", BLACK, "median"),
    ]


def spread_table(results: Sequence[Analysis], units: Units) -> DisplayTable:
    """In bands of depth, over the soundings that span each."""
    profiles = [
        profile for each in results if shear_layers(each) and (profile := each.profile("s"))
    ]
    deepest = max((each.layers[-1].bottom_m for each in profiles), default=0.0) * units.per_metre
    step = next((each for each in (2, 5, 10, 20, 50) if deepest / each < MOST_BANDS + 1), 100)
    rows: list[list[Cell]] = []
    for top, bottom in pairwise(range(0, int(deepest + 0.01) + 1, step)):
        found = [between(e, top / units.per_metre, bottom / units.per_metre) for e in profiles]
        if len(known := [each * units.per_metre for each in found if each]) > 1:
            rows.append([top, bottom, len(known), min(known), float(np.median(known)), max(known)])
    headings: Headings = dict.fromkeys((*span_headings(units), "Soundings"), 0)
    headings |= {f"{name} Vs ({units.speed})": MEASURED for name in ("Lowest", "Median", "Highest")}
    note = "Time averages over each band, from the soundings that pass right through it."
    return display_table("The site by depth", headings, rows, note)


def is_sure(site_class: SiteClass) -> bool:
    """Also where the method states no uncertainty."""
    shares = site_class.probabilities
    return not shares or shares.get(site_class.name or "", 0.0) >= SURE


def _class_text(site_class: SiteClass | None) -> str:
    if site_class is None:
        return ""
    share = site_class.probabilities.get(site_class.name or "", 0.0)
    chance = "" if is_sure(site_class) else f" ({min(share, SURE - 0.01):.0%})"
    return class_label(site_class) + chance * (not site_class.designation)


def site_table(results: Sequence[Analysis], units: Units) -> DisplayTable:
    codes = list(dict.fromkeys(c.title for each in results for c in each.site_classes))
    rows = []
    for result in results:
        layers, vs30 = shear_layers(result), result.vs30
        bottom_m = layers[-1].bottom_m if layers else None
        whole = next((e for e in result.averages if e.depth_m == bottom_m), None)
        classes = {each.title: each for each in result.site_classes}
        rows.append(
            [
                result.sounding.name,
                units.of(bottom_m),
                units.of(whole.velocity_mps) if whole else None,
                *map(units.of, (vs30.velocity_mps, *vs30.range_mps) if vs30 else (None,) * 3),
                *(_class_text(classes.get(code)) for code in codes),
                _remark(result),
            ]
        )
    headings: Headings = {"Sounding": None, f"Depth ({units.name})": 2}
    headings |= {f"Vs to base ({units.speed})": 0}
    headings |= dict.fromkeys(velocity_headings("Vs30", units), 0)
    headings |= dict.fromkeys((*codes, "Note"))
    is_unsure = not all(is_sure(each) for result in results for each in result.site_classes)
    note = "Vs to base is the time average over the whole depth tested."
    note += f" A class's probability is given where it is under {SURE:.0%}." * is_unsure
    if any(each.to_check for result in results for each in result.site_classes):
        note += " “Check” names a special class that the borelog points to, and that would govern."
    return display_table("Vs30 and site class", headings, rows, note)


def extrapolations(result: Analysis) -> list[Notice]:
    """Each way in which an average or a class was carried below the hole."""
    averages = [result.vs30, *result.averages, *(each.average for each in result.site_classes)]
    return list(dict.fromkeys(each.extrapolated for each in averages if each and each.extrapolated))


def is_too_shallow(result: Analysis) -> bool:
    layers = shear_layers(result)
    return bool(layers) and not result.vs30 and layers[-1].bottom_m < 30


def _remark(result: Analysis) -> str:
    if result.sasw:
        return "borehole SASW"
    if result.sounding.kind == "monitor":
        return "monitor, first round"
    if not (layers := shear_layers(result)):
        return "no Vs profile"
    remarks = {
        "extrapolated": bool(extrapolations(result)),
        "too shallow": is_too_shallow(result),
        "no Vs30": not result.vs30 and layers[-1].bottom_m >= 30,
        "too shallow for some codes": bool(result.vs30)
        and not all(e.name for e in result.site_classes),
        "see the note on rock": any(each.rule for each in result.site_classes),
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)


def locations_table(results: Sequence[Analysis], units: Units) -> DisplayTable:
    rows = []
    for result in results:
        place = result.location
        grid = Units(place.grid_unit)
        cells: list[Cell] = [grid.of(place.east_m), grid.of(place.north_m)]
        cells += [place.latitude_deg, place.longitude_deg, place.system]
        cells += [units.of(place.ground_level_m), units.of(place.water_table_m)]
        if any(cell not in (None, "") for cell in cells):
            rows.append([result.sounding.name, *cells])
    headings: Headings = {"Sounding": None, "Easting": 2, "Northing": 2}
    headings |= {"Latitude (°)": 6, "Longitude (°)": 6, "System": None}
    headings |= {f"Ground level ({units.name})": 2, f"Water table ({units.name})": 2}
    return display_table("Locations", headings, rows)
