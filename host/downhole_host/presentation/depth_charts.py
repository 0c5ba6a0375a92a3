"""Charts against depth: profiles, travel times, and the other logs beside them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from downhole.pick import Wave
from downhole.profile import Layer
from downhole_host.analysis.result import Result
from downhole_host.engineering.logs import Log
from downhole_host.presentation.chart import (
    BLACK,
    BLUE,
    GREY,
    VERMILION,
    Chart,
    Mark,
    Style,
    Zone,
    colour,
)
from downhole_host.presentation.units import Units
from downhole_host.reduction.methods import position_m

WAVE_COLOURS: dict[Wave, str] = {"s": BLUE, "p": VERMILION}
WAVE_STYLES: dict[Wave, Style] = {"s": "dots", "p": "rings"}


def depth_chart(
    result: Result,
    units: Units,
    key: str,
    title: str,
    x_label: str,
    marks: Sequence[Mark] = (),
    x_range: tuple[float, float] | None = None,
    zones: Sequence[Zone] = (),
) -> Chart:
    """Depth runs down, over the same range in every chart of a sounding."""
    bottom = 1.04 * max((pick.depth_m for pick in result.picks), default=1.0) * units.per_metre
    return Chart(key, title, x_label, f"Depth ({units.name})", marks, x_range, (bottom, 0.0), zones)


def stepped(
    layers: Sequence[Layer], values: Sequence[float | None], units: Units
) -> tuple[list[float], list[float]]:
    x = [units.per_metre * (value or math.nan) for value in values for _ in range(2)]
    return x, [units.per_metre * depth for each in layers for depth in (each.top_m, each.bottom_m)]


def profile_chart(result: Result, units: Units, wave: Wave) -> Chart | None:
    profiles = [each for each in result.profiles if each.wave == wave and each.layers]
    if not profiles:
        return None
    marks, first = [], profiles[0].layers
    if first[0].low_mps:
        low, depths = stepped(first, [each.low_mps for each in first], units)
        high, _ = stepped(first, [each.high_mps for each in first], units)
        marks.append(Mark(low + high[::-1], depths + depths[::-1], "band", BLUE, "95% range"))
    for index, profile in reversed(list(enumerate(profiles))):  # the first is drawn last, on top
        x, y = stepped(profile.layers, [each.velocity_mps for each in profile.layers], units)
        marks.append(Mark(x, y, "dashed" if index else "line", colour(index), profile.method))
    fastest = max((each.velocity_mps or 0.0 for each in first), default=0.0)
    for log in result.settings.logs:
        if log.kind == "masw" and wave == "s":
            layers = list(map(Layer, (0.0, *log.depths_m), log.depths_m, log.values))
            marks.append(Mark(*stepped(layers, log.values, units), "thin", BLACK, "MASW"))
            fastest = max(fastest, *log.values)
    # One wild interval of a second method must not flatten the rest.
    x_range = 0.0, 1.35 * max(fastest, 1.0) * units.per_metre
    name = f"V{wave}"
    return depth_chart(result, units, name.lower(), name, f"{name} ({units.speed})", marks, x_range)


def time_charts(result: Result, units: Units) -> Iterator[Chart]:
    """Picks with the first method's fit, and what is left over."""
    times, residuals = [], []
    for wave, shade in WAVE_COLOURS.items():
        picks = [pick for pick in result.picks if pick.wave == wave and pick.time_s]
        name, style = wave.upper(), WAVE_STYLES[wave]
        if picks:
            depths = [position_m(pick, result.geometry)[0] * units.per_metre for pick in picks]
            picked = [1e3 * (pick.time_s or 0.0) for pick in picks]
            times.append(Mark(picked, depths, style, shade, f"{name} picks"))
        if (profile := result.profile(wave)) and profile.fits:
            fits = np.array(
                [(f.depth_m * units.per_metre, f.fitted_s, f.picked_s) for f in profile.fits]
            )
            misses, outlier = 1e3 * (fits[:, 2] - fits[:, 1]), [fit.outlier for fit in profile.fits]
            times.append(Mark(1e3 * fits[:, 1], fits[:, 0], "thin", shade, f"{name} fit"))
            residuals.append(Mark(misses, fits[:, 0], style, shade, name))
            if any(outlier):
                residuals.append(
                    Mark(misses[outlier], fits[outlier, 0], "crosses", BLACK, f"{name} outlier")
                )
    if times:
        latest = 1.05 * max(max(mark.x) for mark in times)
        yield depth_chart(result, units, "times", "Travel times", "Time (ms)", times, (0.0, latest))
    if residuals:
        widest = 1.15 * max(0.2, *(np.abs(mark.x).max() for mark in residuals))
        label = "Picked less fitted (ms)"
        yield depth_chart(
            result, units, "residuals", "Residuals", label, residuals, (-widest, widest)
        )


def log_charts(result: Result, units: Units) -> Iterator[Chart]:
    if borelog := result.settings.borelog:
        zones = [
            Zone(s.top_m * units.per_metre, s.bottom_m * units.per_metre, s.description)
            for s in borelog
        ]
        yield depth_chart(result, units, "borelog", "Borelog", "", x_range=(0.0, 1.0), zones=zones)
    for log in result.settings.logs:
        if log.kind != "masw" and log.values:
            yield _log_chart(result, units, log)


def _log_chart(result: Result, units: Units, log: Log) -> Chart:
    is_spt = log.kind == "spt"
    values = np.array(log.values) / (1 if is_spt else 1e6)
    mark = Mark(
        values, np.array(log.depths_m) * units.per_metre, "dots" if is_spt else "thin", BLACK
    )
    label, x_range = "N (blows)" if is_spt else "qc (MPa)", (0.0, 1.1 * max(values.max(), 1.0))
    return depth_chart(result, units, log.kind, log.kind.upper(), label, [mark], x_range)


def array_charts(result: Result, units: Units) -> Iterator[Chart]:
    """Kambouris's two checks on an array: each position's own velocities should lie together."""
    if not result.overlaps:
        return
    section = result.section("s")
    apparent: dict[str | None, list[tuple[float, float]]] = {}
    for pick in section.array_picks if section else result.sounding.picks:
        if pick.wave == "s" and pick.time_s:
            depth_m, offset_m = position_m(pick, result.geometry)
            apparent.setdefault(pick.blow, []).append(
                (math.hypot(depth_m, offset_m) / pick.time_s, depth_m)
            )
    overlapping: dict[int, list[tuple[float, float]]] = {}
    for each in result.overlaps:
        if each.slowness > 0:
            depth_m = each.depth_m - result.geometry.source_height_m
            overlapping.setdefault(each.position, []).append((1 / each.slowness, depth_m))
    for key, sets in (
        ("apparent", list(apparent.values())),
        ("overlapping", list(overlapping.values())),
    ):
        arrays = [np.array(points) * units.per_metre for points in sets]
        marks = [
            Mark(each[:, 0], each[:, 1], style, colour(i) if style == "dots" else GREY)
            for style in ("thin", "dots")
            for i, each in enumerate(arrays)
        ]
        title = f"{key.capitalize()} Vs, by position"
        yield depth_chart(result, units, key, title, f"Vs ({units.speed})", marks)


def readings_chart(result: Result, units: Units) -> Chart | None:
    stretches: dict[str, list[tuple[float, float]]] = {}
    for each in result.readings:
        name = units.text(f"{each.top_m:g} to {each.bottom_m:g} m")
        stretches.setdefault(name, []).append((each.round, units.of(each.vs_mps) or math.nan))
    marks = []
    for index, (name, points) in enumerate(stretches.items()):
        x, y = np.array(points).T
        marks += [Mark(x, y, "thin", colour(index)), Mark(x, y, "dots", colour(index), name)]
    label = "Round of the schedule"
    return (
        Chart("readings", "Vs against time", label, f"Vs ({units.speed})", marks) if marks else None
    )
