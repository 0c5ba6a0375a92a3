"""The opening pages: the answer to the client's question, and then the site as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from downhole_host.analysis.result import Result
from downhole_host.engineering.site_class import CAVEAT
from downhole_host.presentation import record, site_views
from downhole_host.presentation.charts.class_chart import class_chart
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
from downhole_host.report.sheets import answers, main_tables


def summary(results: Sequence[Result], units: Units, title: str) -> Iterator[Block]:
    job, first = results[0].job, results[0]
    yield Title(job.title or title, title if job.title else "")
    tested = record.period([day for each in results for day in record.days_tested(each)])
    pairs = {"Client": job.client, "Site": job.site, "Tested": tested}
    yield Facts({name: value for name, value in pairs.items() if value})
    yield Prose(findings.scope(results, units))
    is_alone = len(results) == 1
    yield Tiles(answers(first, units) if is_alone else _site_answers(results, units))
    found = findings.of_sounding(first, units) if is_alone else findings.of_site(results, units)
    if found:
        yield Points("Findings", found)
    if job.notes:
        yield Prose(job.notes)
    yield from main_tables(first, units) if is_alone else [site_views.site_table(results, units)]
    if any(each.name for result in results for each in result.site_classes):
        yield Prose(f"Site class: {CAVEAT[0].lower()}{CAVEAT[1:]}", is_aside=True)
    if is_alone:
        yield from (replace(each, is_spare=True) for each in _class_scales(results, units))


def _site_answers(results: Sequence[Result], units: Units) -> list[Tile]:
    tiles = []
    if values := [each.vs30.velocity_mps for each in results if each.vs30]:
        details = [f"{len(values)} of {len(results)} soundings"]
        if len(values) > 1:
            details.insert(0, f"From {units.of(min(values)):.0f} to {units.velocity(max(values))}")
        if guessed := sum(bool(each.vs30 and each.vs30.extrapolated) for each in results):
            details.append(f"{guessed} extrapolated")
        tiles.append(
            Tile("Median Vs30" if values[1:] else "Vs30", units.velocity(median(values)), details)
        )
    for code, classes in findings.classes_by_code(results).items():
        counts = [
            f"{name}: {findings.count(len(names), 'sounding')}" for name, names in classes.items()
        ]
        stiffest, softest = next(iter(classes)), next(reversed(classes))
        value = ", ".join(classes) if len(classes) < 4 else f"{stiffest} to {softest}"
        tiles.append(Tile(f"Class by {code}", value, counts))
    return tiles


def _class_scales(results: Sequence[Result], units: Units) -> Iterator[Picture]:
    if chart := class_chart(results, units):
        caption = "How near the averages lie to the limits of each class."
        if any(each.rule for result in results for each in result.site_classes):
            caption += " A class that a rule on the profile decided is not shown."
        height_in = 0.65 + 0.33 * len(chart.row_names)
        yield Picture(Figure(chart.key, chart.title, (chart,)), caption, height_in, height_in)


def site(results: Sequence[Result], units: Units) -> Iterator[Part]:
    """Nothing, if the soundings have neither places nor profiles to set side by side."""
    plan = site_views.plan_chart(results, units)
    overlays = [site_views.overlay_chart(results, units)]
    if sum(each.location.ground_level_m is not None for each in results) > 1:
        overlays.append(site_views.overlay_chart(results, units, "level"))
    blocks: list[Block] = [Heading("The site")]
    if plan:
        caption = f"Plan of the soundings. North is up. {site_views.plan_note(results)}"
        blocks.append(Picture(Figure("plan", plan.title, (plan,)), caption.strip(), 3.2, 4.0))
    else:
        blocks.append(Prose(site_views.plan_note(results), is_aside=True))
    if charts := tuple(filter(None, overlays)):
        figure = Figure("overlay", "The profiles together", charts)
        blocks.append(Picture(figure, _overlay_caption(results, len(charts)), 4.2, 6.0))
    if not (plan or charts):
        return
    tables = site_views.spread_table(results, units), site_views.locations_table(results, units)
    rest: list[Block] = [*_class_scales(results, units), *(each for each in tables if each.rows)]
    yield Part(blocks if plan else blocks + rest, section="The site", starts_page=not plan)
    if plan and rest:
        yield Part(rest, starts_page=False)


def _overlay_caption(results: Sequence[Result], panels: int) -> str:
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
