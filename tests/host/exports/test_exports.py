"""Each export, read back by the library that its users would read it with."""

import csv
import json
import subprocess
from dataclasses import replace

import lasio
import numpy as np
import openpyxl
import pytest
from python_ags4 import AGS4

from downhole.geometry import Geometry
from downhole.sounding import Sounding
from downhole_hil.site.ground import DEMO_GROUND
from downhole_hil.site.survey import Survey
from downhole_hil.site.waves import Site
from downhole_host.analysis.pipeline import analyse
from downhole_host.exports.catalogue import export, write_figures
from downhole_host.readers.surveys.folder import FolderOptions, read_folder
from downhole_host.store.settings import Details, Settings
from tests.brokers import program

NAME = '<b>=1+1</b> "é"/#'


@pytest.fixture(scope="module")
def result():
    survey = Survey(
        Site(DEMO_GROUND, noise_v=1e-4),
        tuple(np.arange(2.0, 12)),
        (0.2, 1.2),
        ("left", "right", "vertical"),
    )
    settings = Settings(
        ("bayesian", "interval"), details=Details(client="=cmd|x", project="Quay $1$ & 井")
    )
    return analyse(
        Sounding(NAME, Geometry(1.5, source_height_m=0.01), tuple(survey.blows())), settings
    )


def written(result, form, folder, name="out"):
    return export([result], form, folder / name)[0]


def test_the_ags_checker_finds_no_error(result, tmp_path):
    (path,) = export([result, result], "ags", tmp_path / "out.ags")
    findings = AGS4.check_file(str(path))
    assert {
        rule: found for rule, found in findings.items() if "Rule" in rule or "Error" in rule
    } == {}
    groups = {
        name: table[table.HEADING == "DATA"]
        for name, table in AGS4.AGS4_to_dataframe(str(path))[0].items()
    }
    assert groups["LOCA"].LOCA_ID.tolist() == ['<b>=1+1</b> "\\u00e9"/#']
    assert (groups["TRAN"].TRAN_AGS.iloc[0], groups["ISTG"].ISTG_SVOF.iloc[0]) == ("4.2", "-0.01")
    assert (groups["ISTS"].ISTS_RATE.iloc[0], len(groups["ISTS"]), len(groups["ISTR"])) == (
        "0.250",
        60,
        120,
    )
    assert float(groups["ISTA"].ISTA_WVL.iloc[2]) == pytest.approx(160, rel=0.03)


@pytest.mark.parametrize(("units", "per_metre"), [("m", 1), ("ft", 1 / 0.3048)])
def test_lasio_reads_the_las(result, units, per_metre, tmp_path):
    las = lasio.read(
        written(replace(result, settings=replace(result.settings, units=units)), "las", tmp_path)
    )
    assert las.version["VERS"].value == 2.0
    assert np.interp([3, 8], las["DEPT"] / per_metre, las["VS"] / per_metre) == pytest.approx(
        [160, 230], rel=0.03
    )


def test_the_exported_seg2_gives_the_same_picks(result, tmp_path):
    again = analyse(
        read_folder(written(result, "seg2", tmp_path), FolderOptions()), Settings(("snell",))
    )
    assert [pick.time_s for pick in again.picks] == pytest.approx(
        [pick.time_s for pick in result.picks], abs=1e-9
    )


def test_text_stays_text_in_the_spreadsheets(result, tmp_path):
    book = openpyxl.load_workbook(written(result, "xlsx", tmp_path, "out.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {NAME, "=cmd|x"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert book["Layers and moduli"]["D3"].value == pytest.approx(160, rel=0.03)
    formula = replace(result, sounding=replace(result.sounding, name="=1+1"))
    with export([result, formula], "csv", tmp_path / "out.csv")[0].open(
        encoding="utf-8-sig"
    ) as file:
        assert {row["sounding"] for row in csv.DictReader(file)} == {NAME, "'=1+1"}


def test_the_site_response_table_has_pystratas_columns_and_a_half_space(result, tmp_path):
    with written(result, "pystrata", tmp_path).open() as file:
        rows = list(csv.DictReader(file))
    thickness, vs, weight, damping = (
        [float(row[key]) for row in rows]
        for key in ("thickness", "vel_shear", "unit_wt", "damping")
    )
    assert (sum(thickness), thickness[-1], vs[-1]) == (
        pytest.approx(10.8),
        0,
        pytest.approx(230, rel=0.05),
    )
    assert 15 < min(weight) < 20
    assert 0.005 < min(damping) < 0.05


def test_the_html_report_stands_alone_and_escapes_its_text(result, tmp_path):
    page = written(result, "html", tmp_path).read_text("utf-8")
    assert "&lt;b&gt;=1+1&lt;/b&gt;" in page
    assert "<b>" not in page
    assert page.count('src="data:image/png') == page.count("src=") == 5


def test_the_pdf_report_has_every_part(result, tmp_path):
    text = subprocess.check_output(
        [program("pdftotext"), written(result, "pdf", tmp_path), "-"], text=True
    )
    parts = (
        NAME,
        "Quay $1$ & [U+4E95]",
        "Equipment and geometry",
        "Velocity profile",
        "Layers and moduli",
        "Checked by",
        "downhole 0.",
    )
    assert [part for part in parts if part not in text] == []


def test_a_name_cannot_lead_a_file_out_of_its_folder(result, tmp_path):
    escaping = replace(
        result, sounding=replace(result.sounding, name="../b=1+1 b é"), sections=(), overlaps=()
    )
    paths = export([result, escaping], "las", tmp_path / "in" / "out.las") + write_figures(
        [escaping], tmp_path / "in", "svg"
    )
    assert len(set(paths)) == 4
    assert {path.resolve().parent for path in paths} == {tmp_path / "in"}


def test_a_failed_export_leaves_the_old_file_and_no_part(result, tmp_path):
    def failing():
        yield result
        raise KeyboardInterrupt

    path = written(result, "json", tmp_path)
    with pytest.raises(KeyboardInterrupt):
        export(failing(), "json", path)
    assert list(tmp_path.iterdir()) == [path]
    assert json.loads(path.read_text())["soundings"][0]["name"] == NAME
