"""What Review is given to draw."""

from dataclasses import replace

import pytest

from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.sounding import Sounding
from downhole.notices import NoticeType
from downhole.notices.catalogue.reduction import OUTLIERS
from downhole_hil.site.ground import DEMO_GROUND
from downhole_hil.site.survey import Survey
from downhole_hil.site.waves import Site
from downhole_host.analysis.pipeline import analyse
from downhole_host.analysis.result import Analysis
from downhole_host.dashboard.notice_view import notice_views
from downhole_host.dashboard.recorded_unit import recorded_unit
from downhole_host.dashboard.site_view import class_table
from downhole_host.presentation.charts.trace_charts import waterfall
from downhole_host.presentation.units import Units
from downhole_host.store.settings import Settings
from tests.host.presentation.made_up import uniform


@pytest.mark.parametrize(
    ("depths_m", "unit"),
    [
        ([1.524, 3.048, 4.572], "ft"),  # 5, 10 and 15 ft
        ([0.762, 1.448, 2.21], "ft"),  # 2.5, 4.75 and 7.25 ft, to the millimetre
        ([1.5606, 3.0693, 4.6299], "ft"),  # 5.12, 10.07 and 15.19 ft
        ([1, 2, 3], None),
        ([7.62], None),  # round in both
        ([1.013, 2.026, 3.021], None),
        ([], None),
    ],
)
def test_a_sounding_was_recorded_in_feet_if_only_they_make_its_depths_round(depths_m, unit):
    picks = tuple(Pick("s", depth_m, 0.01) for depth_m in depths_m)
    assert recorded_unit(Analysis(Sounding("A", Geometry(1), picks=picks), Settings())) == unit


def test_notices_are_merged_in_the_readers_unit_with_remarks_last():
    remark = NoticeType("test.remark", "info", "engineer", "Read {file}.")
    gap = NoticeType("test.gap", "warning", "client", "No wave at {depths_m}.", "Look.")
    said = [remark(file="to 30 m.csv"), gap(depths_m=[6.096]), gap(depths_m=[3.048])]
    assert [(each["severity"], each["text"]) for each in notice_views(said, "ft")] == [
        ("warning", "No wave at 10 and 20 ft. Look."),
        ("info", "Read to 30 m.csv."),
    ]


def test_a_notice_names_a_method_as_the_legend_does():
    (view,) = notice_views([OUTLIERS(wave="P", method="snell", depths_m=[3])], "m")
    assert view["text"].startswith("Vp by the refracted-ray method does not")


def test_the_site_table_points_a_short_hole_to_the_setting():
    short = range(4, 25, 4)
    holes = uniform("A", 200, short), uniform("B", 200, short, extrapolation="constant")
    notes = [class_table([each], Units("m")).note for each in (*holes, uniform("C", 200))]
    assert ["Vs30 of a short hole" in each for each in notes] == [True, False, False]


def test_the_waterfall_shows_the_waves_wherever_the_picks_are():
    blows = tuple(Survey(Site(DEMO_GROUND, noise_v=1e-4), (1.0, 2.0, 3.0, 4.0)).blows())
    result = analyse(Sounding("A", Geometry(1.5), blows), Settings(("interval",)))

    def drawn(**changes):
        section = replace(result.section("s"), **changes)
        return waterfall(replace(result, sections=(section,)), Units("m"), "s")

    assert drawn(waves_until_s=0.0).x_range[1] < 200 <= drawn(waves_until_s=0.2).x_range[1]
    unpicked = drawn(band=None, measurements=(), picks=())
    assert [each.name for each in unpicked.marks] == ["left blow", "right blow"]
    assert unpicked.x_range[1] > 27 + 1000 / 70  # the S wave at 4 m, and one period of it
