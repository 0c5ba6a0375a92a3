"""Which charts make up a result's figures."""

from dataclasses import dataclass

from downhole_host.analysis.result import Result
from downhole_host.presentation import depth_charts
from downhole_host.presentation.chart import Chart
from downhole_host.presentation.sasw_views import sasw_charts
from downhole_host.presentation.trace_charts import waterfall
from downhole_host.presentation.units import Units


@dataclass(frozen=True, eq=False)
class Figure:
    key: str
    title: str
    charts: tuple[Chart, ...]  # side by side


def figures(result: Result, units: Units, gain: bool = False) -> list[Figure]:
    profiles = [depth_charts.profile_chart(result, units, wave) for wave in ("s", "p")]
    beside = list(depth_charts.log_charts(result, units)) if any(profiles) else []
    groups: list[tuple[str, str, list[Chart | None]]] = [
        ("profile", "Velocity profile", [*profiles, *beside]),
        ("readings", "Vs against time", [depth_charts.readings_chart(result, units)]),
        ("waterfall-s", "S waves and picks", [waterfall(result, units, "s", gain)]),
        ("waterfall-p", "P waves and picks", [waterfall(result, units, "p", gain)]),
        ("times", "Travel times and residuals", [*depth_charts.time_charts(result, units)]),
        ("array", "The array's overlapping positions", [*depth_charts.array_charts(result, units)]),
    ]
    groups += [(each.key, each.title, [each]) for each in sasw_charts(result.sasw, units)]
    return [
        Figure(key, title, tuple(filter(None, charts)))
        for key, title, charts in groups
        if any(charts)
    ]
