"""The report, read back by Poppler."""

import hashlib
import io
import re
import subprocess
from dataclasses import replace
from datetime import date

import matplotlib.figure
import numpy as np
import pytest
from PIL import Image

from downhole.errors import InputError
from downhole.model.geometry import Geometry
from downhole.model.pick import Pick
from downhole.model.sounding import Sounding, Source
from downhole.notices import NoticeType, as_notice
from downhole_host.analysis.pipeline import analyse
from downhole_host.commands.details import read_told
from downhole_host.engineering.logs import Log, LoggedStratum
from downhole_host.presentation.charts.chart import Chart
from downhole_host.presentation.charts.class_chart import class_charts
from downhole_host.presentation.charts.trace_charts import waterfall
from downhole_host.presentation.figures import Figure, figures
from downhole_host.presentation.paper.drawing import draw_on
from downhole_host.presentation.record import sounding_facts
from downhole_host.presentation.tables.checking import times_table
from downhole_host.presentation.tables.result_tables import site_class_table
from downhole_host.presentation.terminal import say_warnings
from downhole_host.presentation.units import Units
from downhole_host.reduction.methods import METHODS
from downhole_host.report.content import document
from downhole_host.report.html import html_report
from downhole_host.report.notes import net_edits, sounding_notes
from downhole_host.report.pdf import pdf_report
from downhole_host.store.choices import ReportChoices
from downhole_host.store.edits import ExcludeBlow, MovePick, Recorded
from downhole_host.store.job import Job
from downhole_host.store.settings import Settings
from tests.brokers import program
from tests.host.presentation.made_up import NAME, columns, placed, recorded, uniform

MISSING = NoticeType("test.missing", "warning", "client", "No blow {blows}.", "Strike again.")
JOB = Job(
    "Quay $1$", "J-17", "Port Authority", "Firm & Co", revision="P02", issued_on=date(2025, 3, 4)
)


def poppler(tool, pdf, *options):
    ends = ["-", "-"] if tool == "pdftotext" else ["-"]
    return subprocess.run(
        [program(tool), *options, *ends], input=pdf, capture_output=True, check=True
    ).stdout


def pages(pdf):
    return [" ".join(page.split()) for page in poppler("pdftotext", pdf).decode().split("\f")[:-1]]


def report(*results, job=JOB):
    return pdf_report(replace(each, job=job) for each in results)


@pytest.fixture(scope="module")
def site():
    return pages(
        report(
            placed("CPT-A", 170, east_m=0, north_m=0),
            placed("CPT-B", 250, east_m=40, north_m=30).warned(MISSING(blows=[7])),
            uniform("CPT-C", 300, range(2, 21, 2)),
            uniform("CPT-D", 200, (2, 4), methods=("three-point",)),
        )
    )


def test_every_page_has_the_title_block(site):
    for number, page in enumerate(site, 1):
        parts = (
            "Firm & Co",
            "Quay $1$",
            "J-17",
            "P02",
            "4 Mar 2025",
            f"Page {number} of {len(site)}",
        )
        assert [part for part in parts if part not in page] == []
        assert re.search("CPT-|All 4 soundings", page)


def test_the_first_page_answers_the_question_and_says_what_is_missing(site):
    assert [e for e in ("170 m/s", "At CPT-A", "250 m/s", "At CPT-B") if e not in site[0]] == []
    assert site[0].split().count("DE") == 1  # CPT-A's class by ASCE 7-22
    assert "Not given for 1 other sounding" in site[0]
    assert "NEHRP 2003" in site[0]
    assert "No Vs30 is given for CPT-C" in site[0]
    assert "No shear-wave velocity could be found for CPT-D" in site[0]
    assert "bear on the results of CPT-B" in site[0]


def test_the_contents_give_the_true_pages_and_each_sounding_has_one_sheet(site):
    first, method = (int(re.search(f"{e}, page (\\d+)", site[0])[1]) for e in ("sheets", "limits"))
    assert [set(re.findall("CPT-(.)", page)) for page in site[first - 1 : method - 1]] == list(
        map(set, "ABCD")
    )
    assert "Method and limits" in site[method - 1]
    assert "No blow 7." in site[first]
    assert "Strike again" not in " ".join(site)


def test_the_client_gets_findings_that_are_for_the_client_and_the_engineer_gets_all():
    column = NoticeType("test.column", "info", "engineer", "Column {name} was not used.")
    result = uniform("A", 200).warned(MISSING(blows=[7]), column(name="u3"), MISSING(blows=[3]))
    assert [each.text for each in sounding_notes(result, Units("m"))] == ["No blow 3 and 7."]
    assert Units("m").worded(result.warnings) == [
        "No blow 3 and 7. Strike again.",
        "Column u3 was not used.",
    ]


def test_what_an_earlier_release_said_of_a_table_is_not_for_the_client():
    said = "a.csv: these columns were not used: Crew."
    result = uniform("A", 200, table_warnings=(("cpt", "c.gef, line 83: qc is the void value."),))
    sounding = replace(result.sounding, warnings=(as_notice(said),), sources=(Source("a.csv", ""),))
    result = analyse(sounding, result.settings)
    assert said in result.warnings
    assert sounding_notes(result, Units("m")) == []


def test_an_outlier_is_noted_once():
    picks = tuple(Pick("s", z, z / 200 + 0.01 * (z == 7)) for z in range(1, 15))
    notes = sounding_notes(
        analyse(Sounding("A", Geometry(0.0), picks=picks), Settings()), Units("m")
    )
    assert [each.text for each in notes if "outl" in each.text] == [
        "Vs by Bayesian inversion does not follow the outlying pick at 7 m."
    ]


def test_the_lowest_vs30_does_not_hide_a_softer_sounding_that_stopped_short():
    short = uniform("Soft", 120, (4, 8, 12)), uniform("Stiff", 400, (4, 8, 12))
    tiles = document([uniform("A", 200), *short]).parts[0].blocks[3].tiles
    assert [each.warning for each in tiles] == ["Softer, but with no Vs30: Soft"]


def test_a_time_in_the_predrilled_hole_gives_the_checker_no_interval():
    result = uniform("A", 200, (1, 2, 3), geometry=Geometry(3.0, predrilled_m=1.2))
    table = columns(times_table(result, Units("m")))
    assert table["Interval Vs (m/s)"] == [None, pytest.approx(200), pytest.approx(200)]
    assert table["Flags"] == ["not used", "", ""]


def test_the_checkers_tables_of_four_long_soundings_take_two_pages():
    result = uniform("A", 200, np.arange(1, 31, 0.5), methods=("interval",))
    _, *appendix = pages(report(*[result] * 4, job=Job(report=ReportChoices(("times",)))))
    assert len(appendix) == 2
    assert [appendix[0].count(each) for each in (" 1.50 ", " 30.50 ")] == [2, 2]


def test_in_feet_a_files_name_is_left_alone(capsys):
    void = NoticeType("test.void", "warning", "client", "{file} has no time at {depth_m}.")
    result = uniform("A", 200, units="ft").warned(void(file="BH2 to 30 m.csv", depth_m=3.048))
    say_warnings(result)
    assert "BH2 to 30 m.csv has no time at 10 ft." in capsys.readouterr().err
    assert "BH2 to 30 m.csv has no time at 10 ft." in pages(report(result))[0]


def test_in_feet_the_rule_of_ten_feet_says_ten_feet():
    picks = tuple(Pick("s", z, min(z, 4) / 400 + max(z - 4, 0) / 1500) for z in range(2, 33, 2))
    settings = Settings(("snell",), codes=("ASCE 7-16",))
    result = analyse(Sounding("A", Geometry(0.0), picks=picks), settings)
    (note,) = columns(site_class_table(result, Units("ft")))["Note"]
    assert "B by the average, but over 10 ft of soil" in note


def test_edits_are_given_as_their_net_effect():
    made = (
        MovePick("s", 4, 30),
        MovePick("s", 4, 26),
        MovePick("s", 8, None),
        ExcludeBlow("x"),
        ExcludeBlow("x", False),
    )
    result = uniform("A", 200, edits=[Recorded("", each) for each in made])
    assert net_edits(result) == [
        "S time at 4 m: set to 26.00 ms by the engineer; it was 25.00 ms.",
        "S time at 8 m: left out by the engineer; it was 42.72 ms.",
    ]


def test_a_recorded_sounding_is_drawn_in_vectors_on_letter_paper_with_one_digest():
    result = recorded()
    sources = Source("2.sg2", "b" * 64), Source("1.sg2", "a" * 64)
    result = replace(result, sounding=replace(result.sounding, sources=sources))
    pdf = report(result, job=Job(paper="letter", traces="variable-area"))
    assert b"612 x 792" in poppler("pdfinfo", pdf)
    assert len(poppler("pdfimages", pdf, "-list").splitlines()) == 2  # the heading alone
    text = " ".join(pages(pdf))
    digest = hashlib.sha256(f"{'a' * 64}\n{'b' * 64}\n".encode()).hexdigest()
    parts = NAME, "Design layers", "left blow", "Checker's table", "Draft", "±1 ms", digest
    assert [part for part in parts if part not in text] == []
    assert "1.sg2" not in text
    assert text.count("very few real") == 1
    assert [each for each in ("interval method", "Damping") if each in text] == []


def test_variable_area_shades_only_above_each_traces_zero():
    result = replace(recorded(), job=Job(traces="variable-area"))
    fill = next(m for m in waterfall(result, Units("m"), "p").marks if m.style == "fill")
    lobes = np.split(fill.y, np.flatnonzero(np.isnan(fill.y)) + 1)[:-1]
    assert [np.nanmax(each) for each in lobes] == pytest.approx(np.arange(0.8, 11))
    assert all(np.nanmax(each) - np.nanmin(each) > 0.1 for each in lobes)


def test_other_scripts_print_as_themselves_and_long_text_keeps_to_the_page():
    job = Job("上海码头工程", "9" * 2000, "Łódź Ύδρα שלום", "F" * 2000, notes="Many words. " * 160)
    pdf = report(uniform("钻孔一号" + " north" * 30, 200), job=job)
    text = " ".join(pages(pdf))
    assert [
        part for part in ("上海码头工程", "钻孔一号", "Łódź Ύδρα", "שלום") if part not in text
    ] == []
    assert "U+" not in text
    rights = re.findall(rb'xMax="([\d.]+)"', poppler("pdftotext", pdf, "-bbox"))
    assert max(map(float, rights)) < 595.3 - 14 * 72 / 25.4


def test_a_logo_is_printed_and_a_damaged_one_is_named():
    Image.new("RGB", (40, 20), "red").save(file := io.BytesIO(), "JPEG")
    result = uniform("A", 1, ())
    assert b" 40    20 " in poppler(
        "pdfimages", report(result, job=Job(logo=file.getvalue())), "-list"
    )
    with pytest.raises(InputError, match="logo"):
        report(result, job=Job(logo=file.getvalue()[:200]))


def test_the_html_report_stands_alone_and_escapes_its_text():
    page = html_report([replace(recorded(), job=JOB)]).decode()
    assert "&lt;b&gt;=1+1&lt;/b&gt;" in page
    assert "<b>" not in page
    assert page.count("<svg") == page.count("<figure") == 2
    assert re.findall(r'(?:src|href)="(?!#|data:)', page) == []
    assert page.count("<section") == page.count("<dd>P02</dd>")


def test_peat_is_warned_of_beside_the_class_with_no_probability():
    borelog = (
        LoggedStratum(0, 1, "Fill"),
        LoggedStratum(1, 4.7, "Fibrous PEAT"),
        LoggedStratum(4.7, 32, "SAND"),
    )
    result = uniform("A", 120, methods=("bayesian",), borelog=borelog, codes=("NEHRP",))
    first = pages(report(result, job=Job(report=ReportChoices(()))))[0]
    assert "Class E" in first
    assert "Class F must be checked" in first
    assert "3.7 m of peat" in first
    assert "Probability" not in first


def test_the_charts_tell_methods_and_soundings_apart_and_show_the_whole_cone_log():
    cone = Log("cpt", (1, 2), (5e6, 6e6), qt_pa=(5e6, 7e6), fs_pa=(1e4, 2e4), u2_pa=(-1e4, 3e5))
    result = uniform("A", 200, methods=tuple(METHODS), logs=(cone,))
    shear, *others = figures(result, Units("m"))[0].charts
    assert [each.x_label for each in others] == ["qt (MPa)", "fs (kPa)", "u2 (kPa)"]
    assert list(others[2].marks[0].x) == [-10, 300]
    lines = {each.name: each.colour for each in shear.marks if each.style in ("line", "dashed")}
    assert len(set(lines.values())) == len(lines) > 8
    assert "Mean refracted-ray method" in lines
    assert class_charts([result, uniform("B", 300)], Units("m"))[0].row_names == ["A", "B"]


def test_the_sheet_has_the_factual_record():
    typed = "standard=D7400", "receiver=Geophone", "calibrated=2026-01-12", "termination=Refusal"
    result = read_told([*typed, "casing=PVC", "grout=Cement"], None).result(
        uniform("A", 200, geometry=Geometry(3.0, predrilled_m=1.524))
    )
    stated = {"D7400", "Geophone", "12 Jan 2026", "Refusal", "PVC", "Cement", "To 5 ft"}
    assert stated <= set(sounding_facts(result, Units("ft")).values())


@pytest.mark.parametrize("end", [1040, 4900, 10_300])
def test_a_narrow_chart_still_has_a_scale(end):
    narrow, sheet = Chart("vp", "", "Vp", "Depth", [], (0, end), (9, 0)), matplotlib.figure.Figure()
    draw_on(sheet, Figure("profile", "", (narrow,) * 7))
    assert all(sum(0 <= x <= end for x in axes.get_xticks()) > 1 for axes in sheet.axes)


def test_a_monitor_is_not_reported_as_a_sounding_that_stopped_short():
    result = uniform("M", 200, (8,))
    text = " ".join(
        pages(report(replace(result, sounding=replace(result.sounding, kind="monitor"))))
    )
    assert "Average Vs to 8 m, first round" in text
    assert [each for each in ("Vs30 is", "Needs times", "advanced in steps") if each in text] == []
