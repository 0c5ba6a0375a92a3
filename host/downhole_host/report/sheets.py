"""One sounding: its sheet and its records."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from downhole.notices.wording import fill
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import Average
from downhole_host.engineering.codes import code_named
from downhole_host.engineering.site_class import SiteClass
from downhole_host.presentation import record
from downhole_host.presentation.charts.chart import Chart
from downhole_host.presentation.figures import Figure, figures
from downhole_host.presentation.sasw_views import sasw_tables
from downhole_host.presentation.site_views import lacks_vs30
from downhole_host.presentation.tables import result_tables
from downhole_host.presentation.tables.display_table import DisplayTable
from downhole_host.presentation.tables.monitor_tables import changes_table
from downhole_host.presentation.units import Units
from downhole_host.report.document import Block, Facts, Part, Picture, Points, Tile, Tiles, Title
from downhole_host.report.notes import printed_notes

MOST_PANELS = 4  # across a sheet
PAGE_IN = 9.5
P_SHOWN, LEAST_SHOWN_MS = 3.0, 50.0  # of the P records: so many times the latest pick
AGAINST_TIME = "readings", "readings-change"
OF_THE_WALL = "dispersion", "annuli", "stress"
CAPTIONS = {
    "waterfall": "The records at each depth, stacked, filtered and each drawn to its own peak. A "
    "true shear wave reverses when the other end of the beam is struck.",
    "waveform-fit": "The modelled waves are compared in the band that was fitted. The fit is the "
    "share of the recorded energy around the S wave that the model explains; noise lowers it too.",
    "array": "Velocities from each position of the receivers. Where positions overlap, they "
    "should agree.",
    "readings": "Vs against time for each stretch of ground, with its 95% range.",
    "readings-change": "The change in Vs since the first reading, with its 95% range.",
    "dispersion": "Surface-wave velocity against wavelength: measured (points) and fitted (lines).",
    "annuli": "Shear-wave velocity behind the wall of the hole.",
    "stress": "Small-strain shear modulus against stress, for each annulus, with the fitted law.",
}


def sounding_parts(result: Analysis, units: Units) -> Iterator[Part]:
    name, drawn = result.sounding.name, {each.key: each for each in figures(result, units)}
    if "sheets" in result.job.report.sections:
        yield Part(list(_sheet(result, units, drawn)), name, bookmark=name)
    if "records" not in result.job.report.sections:
        return
    height_in = min(2.5 + 0.5 * len(result.picks_by_depth()), PAGE_IN)
    for figure, caption in _records(result, drawn):
        picture = Picture(figure, caption, 0.55 * height_in, height_in)
        yield Part([Title(name, figure.title), picture], name, starts_page=False)


def _records(result: Analysis, drawn: dict[str, Figure]) -> Iterator[tuple[Figure, str]]:
    """The modelled waves stand beside the records, so that a sounding keeps to two pages."""
    charts = [c for key, each in drawn.items() if "waterfall" in key for c in each.charts]
    charts = [_near_p_picks(e, result) if e.key == "waterfall-p" else e for e in charts]
    caption = CAPTIONS["waterfall"]
    if charts and (fit := drawn.get("waveform-fit")):
        charts += [replace(each, y_range=charts[0].y_range) for each in fit.charts]
        caption += f" {CAPTIONS[fit.key]}"
    if charts:
        yield Figure("waterfall", "Records and picks", tuple(charts)), caption
    if "array" in drawn and _is_array(result):
        yield drawn["array"], CAPTIONS["array"]


def _near_p_picks(chart: Chart, result: Analysis) -> Chart:
    """Paper cannot be zoomed, and in soft ground the later waves would squeeze the onsets."""
    times_ms = [1e3 * each.time_s for each in result.picks if each.wave == "p" and each.time_s]
    if not (times_ms and chart.x_range):
        return chart
    start_ms, end_ms = chart.x_range
    share = min(max(P_SHOWN * max(times_ms), LEAST_SHOWN_MS) / end_ms, 1.0)
    return replace(chart, x_range=(share * start_ms, share * end_ms))


def _is_array(result: Analysis) -> bool:
    """A pair of receivers has no overlap to show."""
    section = result.section("s")
    picks = section.array_picks if section else result.sounding.picks
    blows = Counter(pick.blow for pick in picks if pick.wave == "s" and pick.blow)
    return max(blows.values(), default=0) > 2


def _sheet(result: Analysis, units: Units, drawn: dict[str, Figure]) -> Iterator[Block]:
    yield Title(result.sounding.name, record.kind_name(result))
    yield Facts(record.sounding_facts(result, units))
    yield Tiles(answers(result, units))
    remarks = printed_notes(result, units)
    remarks += filter(None, [result.location.notes])
    if not (any(each.layers for each in result.profiles) or (result.sasw and result.sasw.stages)):
        reason = (
            "could not be reduced" if result.picks or result.sounding.blows else "has no records"
        )
        yield Points("No result", [f"This sounding {reason}, and gives no velocity.", *remarks])
        remarks = []
    if against_time := [key for key in drawn if key in AGAINST_TIME]:
        yield from (Picture(drawn[key], CAPTIONS[key], 2.0, 3.2) for key in against_time)
    elif logs := _logs(drawn):
        yield Picture(logs, _logs_caption(result, logs), 3.0, 6.4)
    yield from (Picture(drawn[key], CAPTIONS[key], 2.4, 3.2) for key in drawn if key in OF_THE_WALL)
    yield from main_tables(result, units)
    if remarks:
        yield Points("Notes", remarks, is_aside=True)


def main_tables(result: Analysis, units: Units) -> list[DisplayTable]:
    """The layers' flags are among the notes, where the engineer can hide or reword them."""
    plain = (replace(e, layer=replace(e.layer, flags=())) for e in result.design_layers)
    tables = [
        changes_table(result.readings, units),
        result_tables.design_table(replace(result, design_layers=tuple(plain)), units),
        *sasw_tables(result.sasw, units)[:-1],  # the last is for the appendix
    ]
    return [each for each in tables if each.rows]


def _logs(drawn: dict[str, Figure]) -> Figure | None:
    """The soil first, as on any log; and the travel times last, if there is room."""
    figure = drawn.get("profile") or drawn.get("times")
    if figure is None or figure.key == "times":
        return figure
    charts: list[Chart] = sorted(figure.charts, key=lambda chart: chart.key != "borelog")
    if "times" in drawn and len(charts) < MOST_PANELS:
        charts.append(drawn["times"].charts[0])
    return replace(figure, charts=tuple(charts))


def _logs_caption(result: Analysis, figure: Figure) -> str:
    if figure.key == "times":
        return "Travel times as measured."
    bold = " The numbers in bold are the design layers' velocities."
    cone = " Beside it is the cone's log." * any(each.key == "cpt" for each in figure.charts)
    times = ", and the travel times" * (figure.charts[-1].key == "times")
    return f"Velocity against depth{times}.{cone}" + bold * bool(result.design_layers)


def spread(average: Average, units: Units) -> str:
    low, high = map(units.of, average.range_mps)
    return f"{low:.0f} to {high:.0f} {units.speed}" if low and high else ""


def answers(result: Analysis, units: Units) -> list[Tile]:
    """Vs30 and the classes; or, for a short hole, the average that it does give."""
    averages = {each.depth_m: each for each in result.averages}
    if result.vs30:  # which makes the average to the bottom of little interest
        asked = {z: each for z, each in averages.items() if z in result.settings.average_to_m}
        averages = {**asked, 30.0: result.vs30}
    tiles = [_average_tile(each, units) for _, each in sorted(averages.items())]
    if result.sounding.kind == "monitor":
        tiles = [replace(each, label=f"{each.label}, first round") for each in tiles]
    if lacks_vs30(result):
        tiles.append(Tile("Vs30", "Not given", [f"Needs times that span {units.top_30}"]))
    return tiles + _class_tiles(result, units)


def _average_tile(average: Average, units: Units) -> Tile:
    label = "Vs30" if average.depth_m == 30 else f"Average Vs to {units.length(average.depth_m)}"
    details = [f"95% range {span}"] if (span := spread(average, units)) else []
    label += ", extrapolated" * bool(average.extrapolated)
    return Tile(label, units.velocity(average.velocity_mps), details)


def _class_tiles(result: Analysis, units: Units) -> list[Tile]:
    """The codes that give no class share a tile."""
    tiles = [_class_tile(each, units) for each in result.site_classes if each.name]
    unclassed = [each for each in result.site_classes if not each.name]
    checks = list(dict.fromkeys(name for each in unclassed for name in each.to_check))
    if unclassed and (tiles or checks):
        label = ", ".join(each.title for each in unclassed) if tiles else "Site class"
        foundation_m = result.settings.foundation_m
        codes = (code_named(each.code) for each in unclassed if not each.rule)
        needed_m = min(
            (e.depth_m + foundation_m * e.average_from_foundation for e in codes), default=0
        )
        details = [f"Needs times to {units.length(needed_m)}" if needed_m else "See the notes"]
        tiles.append(Tile(label, "Not given", details, _check(checks)))
    return tiles


def _check(names: Sequence[str]) -> str:
    return (
        fill("{names:Class|Classes} {names} must be checked", {"names": (*names,)}) if names else ""
    )


def _class_tile(site_class: SiteClass, units: Units) -> Tile:
    odds = result_tables.odds(site_class)
    is_alone = sum(share >= 0.005 for share in site_class.probabilities.values()) == 1
    details = [f"Probability {'>99%' if is_alone else odds}"] if odds else []
    if average := site_class.average:
        depth = units.length(average.depth_m - average.top_m)
        details.append(f"{units.velocity(average.velocity_mps)} over {depth}")
        details += ["Extrapolated"] * bool(average.extrapolated)
    details += ["See the note on rock"] * bool(site_class.rule)
    name = "Unclassified" if site_class.name == "unclassified" else f"Class {site_class.name}"
    value = site_class.designation or name
    return Tile(site_class.title, value, details, _check(site_class.to_check))
