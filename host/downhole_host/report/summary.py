"""The opening pages: the answer to the client's question, and then the site as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import between
from downhole_host.engineering.codes import code_named
from downhole_host.presentation import record, site_views
from downhole_host.presentation.charts.class_chart import class_charts
from downhole_host.presentation.figures import Figure
from downhole_host.presentation.units import Units
from downhole_host.report import findings
from downhole_host.report.document import (
    Block,
    Facts,
    Heading,
    Part,
    Picture,
    Points,
    Prose,
    Tile,
    Tiles,
    Title,
)
from downhole_host.report.method import extent_of_testing
from downhole_host.report.sheets import answers, main_tables

MOST_ROWS, MOST_CODES = 45, 4  # in one class chart
CAVEAT = (
    "Except for any that the engineer states, a class here is from velocity alone. Classes that "
    "rest on liquefaction, peat or soft clay need other evidence, and take precedence."
)


def summary(results: Sequence[Analysis], units: Units, title: str) -> Iterator[Block]:
    job, first = results[0].job, results[0]
    yield Title(job.title or title, title if job.title else "")
    tested = record.period([day for each in results for day in record.days_tested(each)])
    pairs = {"Client": job.client, "Site": job.site, "Tested": tested}
    yield Facts({name: value for name, value in pairs.items() if value})
    yield Prose(findings.scope(results, units))
    is_alone = len(results) == 1
    tiles = answers(first, units) if is_alone else _site_answers(results, units)
    if governing := job.report.governing:
        by = f"By {code_named(governing.code).title}", "Stated by the engineer"
        value = "Class " * (len(governing.site_class) < 4) + governing.site_class  # but not X250
        yield Tiles([Tile("Governing site class", value, by), *tiles])
        yield Points("Reason for the governing class", [governing.reason])
    else:
        yield Tiles(tiles)
    yield from main_tables(first, units) if is_alone else [site_views.site_table(results, units)]
    if any(each.name for result in results for each in result.site_classes):
        yield Prose(CAVEAT, is_aside=True)
    found = findings.of_sounding(first, units) if is_alone else findings.of_site(results, units)
    if found:
        yield Points("Findings", found)
    if notes := list(filter(None, (job.notes, *job.report.notes.own))):
        yield Points("The engineer's notes", notes)
    if "method" not in job.report.sections:
        yield from (Prose(each, is_aside=True) for each in extent_of_testing(results))
    if job.history:
        yield record.history_table(job)
    if is_alone:
        yield from (replace(each, is_spare=True) for each in _class_scales(results, units))


def _site_answers(results: Sequence[Analysis], units: Units) -> list[Tile]:
    found = [(each.vs30, each.sounding.name) for each in results if each.vs30]
    found.sort(key=lambda each: each[0].velocity_mps)

    def tile(label: str, index: int) -> Tile:
        vs30, name = found[index]
        details = [f"At {name}", *["Extrapolated"] * bool(vs30.extrapolated)]
        if absent := sum(map(site_views.lacks_vs30, results)):
            details.append(f"Not given for {findings.count(absent, 'other sounding')}")
        softer = [] if index else _softer_but_short(results, name)
        warning = f"Softer, but with no Vs30: {findings.some(softer)}" if softer else ""
        return Tile(label, units.velocity(vs30.velocity_mps), details, warning)

    if len(found) < 2:
        return [tile("Vs30", 0)] if found else []
    middle = units.velocity(median(each.velocity_mps for each, _ in found))
    among = Tile("Median Vs30", middle, [f"{len(found)} of {len(results)} soundings"])
    return [tile("Lowest Vs30", 0), *[among] * (len(found) > 2), tile("Highest Vs30", -1)]


def _softer_but_short(results: Sequence[Analysis], name: str) -> list[str]:
    """Those that are slower than the named one, as far as they go. The site may be their class."""
    lowest, found = next(e.profile("s") for e in results if e.sounding.name == name), []
    for result in filter(site_views.lacks_vs30, results):
        if lowest and (profile := result.profile("s")):
            base_m = min(each.layers[-1].bottom_m for each in (lowest, profile))
            own, other = (between(each, 0.0, base_m) for each in (profile, lowest))
            found += [result.sounding.name] * bool(own and other and own < other)
    return found


def _class_scales(results: Sequence[Analysis], units: Units) -> Iterator[Picture]:
    caption = "How near the averages lie to the limits of each class."
    if any(each.rule for result in results for each in result.site_classes):
        caption += " A class that the depth to rock decided is not shown."
    for first in range(0, len(results), MOST_ROWS):
        charts = class_charts(results[first : first + MOST_ROWS], units)
        for start in range(0, len(charts), MOST_CODES):
            shown = tuple(charts[start : start + MOST_CODES])
            named = caption if shown[1:] else f"{shown[0].title}. {caption}"
            height_in = 1.05 + 0.16 * len(shown[0].row_names)
            yield Picture(Figure("classes", "Site class", shown), named, height_in, height_in)


def site(results: Sequence[Analysis], units: Units) -> Iterator[Part]:
    """Nothing, if the soundings have neither places nor profiles to set side by side."""
    plan = site_views.plan_chart(results, units)
    overlays = [site_views.overlay_chart(results, units)]
    if sum(each.location.ground_level_m is not None for each in results) > 1:
        overlays.append(site_views.overlay_chart(results, units, "level"))
    blocks: list[Block] = [Heading("The site")]
    if plan:
        caption = f"Plan of the soundings. North is up. {site_views.plan_note(results)}"
        height_in = 2.5 if len(results) <= site_views.MOST_NAMED else 4.0
        figure = Figure("plan", plan.title, (plan,))
        blocks.append(Picture(figure, caption.strip(), height_in, height_in))
    else:
        blocks.append(Prose(site_views.plan_note(results), is_aside=True))
    if charts := tuple(filter(None, overlays)):
        figure = Figure("overlay", "The profiles together", charts)
        blocks.append(Picture(figure, _overlay_caption(results, len(charts)), 3.2, 6.0))
    if plan or charts:
        yield Part([*blocks, *_class_scales(results, units)], section="The site", starts_page=False)


def _overlay_caption(results: Sequence[Analysis], panels: int) -> str:
    caption = "The shear-wave velocity profiles together."
    if sum(bool(each.profile("s")) for each in results) >= site_views.LEAST_FOR_MEDIAN:
        caption += (
            f" The median and the spread are given where at least {site_views.LEAST_FOR_MEDIAN} "
            "soundings reach."
        )
    absent = [each.sounding.name for each in results if each.location.ground_level_m is None]
    if panels > 1 and absent:
        caption += f" Not shown by level, for want of one: {findings.some(absent)}."
    return caption
