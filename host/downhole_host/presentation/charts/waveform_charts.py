"""Charts of a waveform inversion: recorded and modelled traces, and the fit at each depth."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from downhole.arrays import Floats
from downhole.signal.series import Series
from downhole_host.analysis.result import Analysis
from downhole_host.presentation.charts.chart import (
    BLACK,
    BLUE,
    LIGHT_GREY,
    PURPLE,
    VERMILION,
    Chart,
    Mark,
    Style,
)
from downhole_host.presentation.charts.depth_charts import depth_chart
from downhole_host.presentation.units import Units
from downhole_host.waveform.outcome import TraceFit

PEAK_STEPS = 0.8  # of the step between depths, for the largest amplitude of a trace
MOST_POINTS = 40_000  # of each kind of trace, so that a deep hole's page stays quick


def waveform_charts(result: Analysis, units: Units) -> list[Chart]:
    """Two charts to stand side by side, or none if no waveforms were fitted."""
    if result.waveform is None or not (fits := result.waveform.traces):
        return []
    depths_m = [each.depth_m for each in fits]
    amplitude_m = PEAK_STEPS * float(np.median(np.diff([0.0, *depths_m])))
    edges_m = depths_m[-1] + 1.3 * amplitude_m, min(depths_m[0] - 1.3 * amplitude_m, 0.0)
    y_range = edges_m[0] * units.per_metre, edges_m[1] * units.per_metre
    charts = _traces(result, units, fits, amplitude_m), _shares(result, units, fits)
    return [replace(chart, y_range=y_range) for chart in charts]


def _traces(result: Analysis, units: Units, fits: Sequence[TraceFit], amplitude_m: float) -> Chart:
    """Each depth at its own scale, which the recorded and the modelled trace share."""
    times_ms = 1e3 * fits[0].recorded.times_s
    step = 1 + len(fits) * len(times_ms) // MOST_POINTS

    def line(fit: TraceFit, trace: Series) -> Floats:
        peak = np.abs([fit.recorded.values, fit.modelled.values]).max() + 1e-300
        y = (fit.depth_m - amplitude_m * trace.values / peak) * units.per_metre
        return np.pad([times_ms[::step], y[::step]], ((0, 0), (0, 1)), constant_values=np.nan)

    groups = [
        ("recorded", LIGHT_GREY, [line(each, each.recorded) for each in fits]),
        ("modelled", BLACK, [line(each, each.modelled) for each in fits if each.used]),
        (
            "modelled, not used",
            PURPLE,
            [line(each, each.modelled) for each in fits if not each.used],
        ),
    ]
    marks = []
    for name, colour, lines in groups:
        if lines:
            x, y = np.hstack(lines)
            marks.append(Mark(x, y, "line" if name == "recorded" else "thin", colour, name))
    x_range = float(max(times_ms[0], -0.03 * times_ms[-1])), float(times_ms[-1])
    title = "Modelled S waves"
    return depth_chart(result, units, "waveform-fit", title, "Time (ms)", marks, x_range)


def _shares(result: Analysis, units: Units, fits: Sequence[TraceFit]) -> Chart:
    kinds: list[tuple[bool, Style, str, str]] = [
        (True, "dots", BLUE, "depth used"),
        (False, "crosses", VERMILION, "depth not used"),
    ]
    marks = [
        Mark(
            [100 * each.fit for each in chosen],
            [each.depth_m * units.per_metre for each in chosen],
            style,
            colour,
            name,
        )
        for used, style, colour, name in kinds
        if (chosen := [each for each in fits if each.used == used])
    ]
    label = "Energy (%)"
    return depth_chart(result, units, "waveform-share", "Fit", label, marks, (-4.0, 104.0))
