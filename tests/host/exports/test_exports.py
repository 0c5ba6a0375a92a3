"""Each export, read back by the library that its users would read it with."""

import csv
import json
import re
from dataclasses import replace

import lasio
import numpy as np
import openpyxl
import pytest

from downhole.model.blow import Blow, Trace
from downhole_host.analysis.pipeline import analyse
from downhole_host.engineering.averages import between
from downhole_host.engineering.monitoring import Reading
from downhole_host.exports.catalogue import export, write_figures
from downhole_host.exports.seg2 import write_seg2
from downhole_host.readers.surveys.folder import FolderOptions, read_folder
from downhole_host.store.edits import MovePick, Recorded
from downhole_host.store.job import Job
from downhole_host.store.settings import Settings
from tests.host.presentation.made_up import NAME, recorded


@pytest.fixture(scope="module")
def result():
    return replace(recorded(), job=Job("Quay $1$ & Café", client="=cmd|x"))


def written(result, form, folder, name="out"):
    return export([result], form, folder / name)[0]


@pytest.mark.parametrize(("units", "per_metre"), [("m", 1), ("ft", 1 / 0.3048)])
def test_lasio_reads_the_las(result, units, per_metre, tmp_path):
    las = lasio.read(
        written(replace(result, settings=replace(result.settings, units=units)), "las", tmp_path)
    )
    assert (las.version["VERS"].value, las.well["FLD"].value) == (2.0, "Quay $1$ & Cafe")
    assert np.interp([3, 8], las["DEPT"] / per_metre, las["VS"] / per_metre) == pytest.approx(
        [between(result.profile("s"), z, z + 0.1) for z in (3, 8)], abs=0.01
    )


def test_the_exported_seg2_gives_the_same_picks(result, tmp_path):
    again = analyse(
        read_folder(written(result, "seg2", tmp_path), FolderOptions()), Settings(("snell",))
    )
    assert [pick.time_s for pick in again.picks] == pytest.approx(
        [pick.time_s for pick in result.picks], abs=1e-9
    )


@pytest.mark.parametrize(("timing", "factor"), [("front-end", 0.25), ("file", 0.00025)])
def test_a_rigs_volts_are_written_as_millivolts(timing, factor):
    trace = Trace(np.arange(8, dtype=np.int32), 1000.0, 0.0, 1.0, "x", scale=0.00025)
    content = write_seg2(Blow("1", "left", 1.0, (trace,), timing), "", "")
    assert float(re.search(rb"DESCALING_FACTOR ([^\0]+)", content)[1]) == pytest.approx(factor)


def test_the_workbook_lists_every_blow_input_edit_and_reading(result, tmp_path):
    edits = tuple(Recorded("today", MovePick("s", 1.8, time_ms)) for time_ms in (10, 11, 12))
    readings = tuple(Reading(number, None, 0, 5, 200, 0) for number in range(120))
    full = replace(result, edits=edits, readings=readings)
    book = openpyxl.load_workbook(written(full, "xlsx", tmp_path, "out.xlsx"))
    names = "Blows", "Inputs", "The engineer's edits", "Vs against time"
    assert [book[name].max_row - 1 for name in names] == [30, 30, 3, 120]


def test_text_stays_text_in_the_spreadsheets(result, tmp_path):
    book = openpyxl.load_workbook(written(result, "xlsx", tmp_path, "out.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {NAME, "=cmd|x"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert book["Layers and moduli"]["D3"].value == pytest.approx(
        result.moduli[1].layer.velocity_mps
    )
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
    assert {row["revision"] for row in rows} == {result.job.revision}
    assert 0.005 < min(damping) < 0.05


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
