"""Files of a whole site as they are handed over: with faults, odd names and several uses."""

import math
import struct
from pathlib import Path

import pytest

from downhole.errors import InputError
from downhole.model.geometry import Geometry
from downhole.model.location import Location
from downhole.model.sounding import Sounding
from downhole.notices.catalogue import files as notices
from downhole_host.analysis.pipeline import analyse
from downhole_host.presentation.charts.depth_charts import log_charts
from downhole_host.presentation.units import Units
from downhole_host.readers.attachments import attach, attach_to_each
from downhole_host.readers.records import read_records
from downhole_host.readers.tables.travel_times import read_times
from downhole_host.store.project import Project
from downhole_host.store.settings import Settings, plain, with_changes
from downhole_host.store.soundings import change_settings
from tests.host.readers.made_files import AGS, GEF, ags

GEOL = "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "|m|m|"
ONE_HOLE = [*GEOL, "A|0|4|Peat", "A|4|9|Clay"]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="site"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def soundings(*names):
    return [Sounding(name, Geometry(1.0)) for name in names]


def soils(settings):
    return [each.description for each in settings.borelog]


def water(strikes, readings=()):
    levels = ["LOCA_ID|WSTG_DPTH|WSTD_NMIN|WSTD_POST", "|m|min|m", *readings]
    return ags(GEOL=ONE_HOLE, WSTG=["LOCA_ID|WSTG_DPTH|WSTG_REM", "|m|", *strikes], WSTD=levels)


@pytest.mark.parametrize(
    ("text", "water_m", "codes"),
    [
        (water(["A|12|"], ["A|12|20|1.0", "A|12|5|6.5"]), 1.0, ["files.water-after-strike"]),
        (water(["A|3|", "A|8|"], ["A|3|20|2.8", "A|8|20|2.2"]), 2.2, ["files.water-after-strike"]),
        (water(["A|12|"], ["A|12||"]), None, ["files.water-strike-only"]),
        (water(["A|2.5|Water table during the test"]), 2.5, []),
        (water(["A||Dry"]), None, []),
        (water(["A|12|Standing water at 1.2 m"]), None, ["files.water-strike-only"]),
        (water(["A|0|Water table not met"]), None, ["files.water-strike-only"]),
        (water(["A|12|"], ["A|12|0|12"]), None, ["files.water-strike-only"]),
        (
            water(["A|2|", "A|12|"], ["A|12|20|9"]),
            9,
            ["files.water-after-strike", "files.water-strike-only"],
        ),
    ],
    ids=lambda each: "ags" if isinstance(each, str) else str(each),
)
def test_a_water_strike_is_not_the_water_table(text, water_m, codes, saved):
    settings = attach(Settings(), "borelog", saved(text))
    assert settings.location.water_table_m == water_m
    assert [each.code for each in settings.warnings()] == codes
    known = Settings(location=Location(water_table_m=5.0))
    assert not attach(known, "borelog", saved(text)).warnings()


def test_a_fault_in_one_holes_log_costs_that_log_alone(saved):
    path = saved(ags(GEOL=[*ONE_HOLE, "B|0|3.1|Sand", "B|3|7|Chalk"]))
    logs = {"borelog": path, "spt": path, "cpt": saved(GEF, "cone")}
    first, second = attach_to_each(soundings("A", "B"), Settings(), logs)
    assert (soils(first), soils(second), len(second.logs)) == (["Peat", "Clay"], [], 1)
    borelog, spt = (each for each in second.warnings() if each.severity == "error")
    assert borelog.finding() == "The borelog of B was left out."
    assert borelog.advice().startswith("site, group GEOL, line 8: this layer overlaps another")
    assert "no ISPT group" in spt
    assert (borelog.audience, spt.audience) == ("client", "engineer")


def test_a_log_that_is_not_there_is_still_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        attach_to_each(soundings("A"), Settings(), {"spt": tmp_path / "none.ags"})


@pytest.mark.parametrize("cell", ['Yard "B", north', '6" pipe', 'a","b', "two\r\nlines"])
def test_a_fault_in_a_group_that_is_not_read_changes_nothing(cell, saved):
    text = ags(PROJ=["PROJ_ID|PROJ_NAME", "|", f"1|{cell}"], GEOL=ONE_HOLE)
    settings = attach(Settings(), "borelog", saved(text))
    assert (soils(settings), settings.warnings()) == (["Peat", "Clay"], ())


@pytest.mark.parametrize(
    ("cell", "read"),
    [('6" of "ash", black', None), ('the ""crag""', 'the "crag"'), ("Soft\r\npeat", "Soft peat")],
)
def test_quotes_and_line_breaks_in_a_cell_stay_text(cell, read, saved):
    text = ags(GEOL=[*GEOL, f"A|0|4|{cell}", "A|4|9|Clay"])
    assert soils(attach(Settings(), "borelog", saved(text))) == [read or cell, "Clay"]


def test_a_row_that_lacks_a_cell_is_left_out_and_named(saved):
    path = saved(AGS.replace(',"950"', "").replace(',"25.807"', ""))
    settings = attach(Settings(), "cpt", path)
    assert settings.logs[0].values == (9e5, 4e4)
    assert [e.values["lines"] for e in settings.warnings() if e.severity != "info"] == [(35,)]
    (sounding,) = read_times(path)
    assert [pick.depth_m for pick in sounding.picks] == [2, 3]
    assert notices.DAMAGED_TIMES.among(sounding.warnings)


@pytest.mark.parametrize("hole", ["GI/24/2", "BH#2", "2 a/b#c"])
def test_a_holes_name_may_hold_any_mark(hole, saved):
    path = saved(ags(GEOL=[*ONE_HOLE, f"{hole}|0|9|Marl"]), "job #7.ags")
    assert soils(attach(Settings(), "borelog", Path(f"{path}#{hole}"))) == ["Marl"]


def test_a_gef_file_may_have_quoted_lines_and_epsgs_own_code(saved):
    lines = GEF.replace("XYID= 31000", "XYID= 28992").splitlines()
    quoted = "\n".join(f'"{line}"' if "," in line else line for line in lines)
    settings = attach(Settings(), "cpt", saved(quoted))
    assert (settings.location.system, settings.logs[0].values) == ("EPSG:28992", (2.5e6, 7.25e6))


@pytest.mark.parametrize(
    "text",
    [
        "Depth (m),qc (MPa),qt (MPa),fs (kPa),Pore pressure u2 (kPa)\n1,2,2.1,30,-8\n2,3,3.2,,150",
        ags(
            SCPT=[
                "LOCA_ID|SCPT_DPTH|SCPT_RES|SCPT_QT|SCPT_FRES|SCPT_PWP2",
                "|m|MPa|MPa|kPa|MPa",
                "A|1|2|2.1|30|-0.008",
                "A|2|3|3.2||0.15",
            ]
        ),
        "#GEFID=1\n#COLUMNVOID=4,9.999\n#COLUMNINFO=1,m,z,1\n"
        + "".join(f"#COLUMNINFO={n},MPa,a,{q}\n" for n, q in enumerate((2, 13, 3, 6), 2))
        + "#EOH=\n1 2 2.1 0.03 -0.008\n2 3 3.2 9.999 0.15",
    ],
    ids=["table", "ags", "gef"],
)
def test_a_cones_other_readings_are_kept(text, saved):
    (log,) = attach(Settings(), "cpt", saved(text)).logs
    readings = {label: each.values for label, each in log.readings().items()}
    assert readings == {"qc": (2e6, 3e6), "qt": (2.1e6, 3.2e6), "fs": (3e4,), "u2": (-8e3, 15e4)}


def test_a_sleeve_friction_with_no_unit_costs_only_itself(saved):
    settings = attach(Settings(), "cpt", saved("Depth (m),qc (MPa),fs\n1,2,30"))
    assert list(settings.logs[0].readings()) == ["qc"]
    assert notices.PART_LEFT_OUT.among(settings.warnings())


@pytest.mark.parametrize("untimed", ["", "0", "-32768"])
def test_a_cone_log_with_a_few_times_gives_both(untimed, saved):
    rows = ["Penetration length (m)\tTip resistance (MPa)\tInclination (deg)\tS time (ms)"]
    for step in range(1, 1201):
        time_ms = f"{5 * math.hypot(step / 100, 1):.3f}" if step % 200 == 0 else untimed
        rows.append(f"{step / 100}\t4.5\t{(-1) ** step * 0.4}\t{time_ms}")
    path = saved("\n".join(rows))
    (sounding,) = read_times(path, 1.0)
    assert [each.code for each in sounding.warnings] == ["files.holds-cone-log"]
    (settings,) = attach_to_each([sounding], Settings(("interval",)), {"times": path})
    layers = analyse(sounding, settings).profiles[0].layers
    assert [each.velocity_mps for each in layers] == pytest.approx([200] * 6, rel=0.01)
    assert settings.logs[0].values == (4.5e6,) * 1200


def repeating(tested_m):
    """A cone log to 7 m in ground of 200 m/s, whose rows have the time of `tested_m(depth)`."""
    rows = ["Depth (m),qc (MPa),S (ms)"]
    for step in range(1, 71):
        z = tested_m(step / 10)
        rows.append(f"{step / 10},4.5,{5 * math.hypot(z, 1) if z in (2, 4, 6) else 0:.3f}")
    return "\n".join(rows)


@pytest.mark.parametrize("rounded", [math.floor, math.ceil])
def test_a_time_that_a_cone_log_repeats_is_read_at_its_own_depth(rounded, saved):
    (sounding,) = read_times(saved(repeating(lambda z: 2 * rounded(z / 2))), 1.0)
    assert [each.depth_m for each in sounding.picks] == [2, 4, 6]
    assert [each.time_s for each in sounding.picks] == pytest.approx([0.01118, 0.020616, 0.030414])
    assert notices.REPEATED_TIMES.among(sounding.warnings)


def test_repeated_times_that_could_be_of_either_end_are_refused(saved):
    with pytest.raises(InputError, match="repeated on many rows"):
        read_times(saved(repeating(lambda z: min(2 * math.ceil(z / 2), 6))), 1.0)


def test_an_ags_groups_headings_may_be_in_any_order(saved):
    turned = ["|".join(row.split("|")[::-1]) for row in ONE_HOLE]
    borelog = attach(Settings(), "borelog", saved(ags(GEOL=turned))).borelog
    assert [(e.top_m, e.bottom_m, e.description) for e in borelog] == [
        (0, 4, "Peat"),
        (4, 9, "Clay"),
    ]


def test_the_client_is_told_once_of_the_depths_with_no_time(saved):
    (sounding,) = read_times(saved("Depth (m),S (ms),Crew\n1,9,a\n2,,a\n3,,a\n4,21,a"), 1.0)
    told = [each for each in sounding.warnings if each.audience == "client"]
    assert told == ["site has no time at 2 and 3 m."]


def test_a_stray_byte_is_read_and_its_line_is_named(saved):
    content = (
        b"To (m),Soil\n2,Tourbe alt\xe9r\xe9e\n" + "5,Grès ébréché à débris très légers".encode()
    )
    settings = attach(Settings(), "borelog", saved(content))
    assert soils(settings) == ["Tourbe altérée", "Grès ébréché à débris très légers"]
    assert [(e.code, e.values["lines"]) for e in settings.warnings()] == [("files.not-utf8", (2,))]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("$\nHA=1,HB=2,HK=7,HM=7\n#\nD=1.0,QC=2.5,FS=10\n", "an SGF file.*D and QC"),
        ('"**PROJ"\n"*PROJ_ID"\n"1"', "an AGS 3 file.*Convert it to AGS 4"),
        ('<?xml version="1.0"?><a xmlns="http://www.broservices.nl/x"/>', "a BRO XML.*as GEF"),
    ],
)
def test_a_log_of_a_format_that_is_not_read_is_named_with_its_conversion(content, words, saved):
    with pytest.raises(InputError, match=words):
        attach_to_each(soundings("A"), Settings(), {"cpt": saved(content)})


@pytest.mark.parametrize("order", "<>")
def test_a_folder_of_sac_records_is_named_with_its_conversion(order, saved):
    header = struct.pack(f"{order}70f40i", *[-12345] * 76, 6, -12345, -12345, 1, *[-12345] * 30)
    path = saved(header + b"-12345  " * 24 + bytes(4), "2m.sac")
    for given in (path, path.parent):
        with pytest.raises(InputError, match=r"a SAC record.*miniSEED file with ObsPy"):
            read_records(given)


def test_warnings_keep_their_codes_and_units_in_a_project(saved, tmp_path):
    (sounding,) = read_times(saved("Depth (m),S (ms)\n1,9\n3.048,\n4,21", "to 30 m.csv"), 1.0)
    first = attach(Settings(), "spt", saved("Depth (m),N\n6.096,R"))
    with Project(tmp_path / "job.downhole") as project:
        number = project.add(sounding, first)
        change_settings(project, number, plain(attach(first, "cpt", saved(GEF))))
        stored, edited = project.load(number), project.settings(number)
    assert stored.sounding.warnings[0].text("ft") == "to 30 m.csv has no time at 10 ft."
    assert "the SPT at 20 ft" in stored.settings.warnings()[0].text("ft")
    assert notices.PRE_EXCAVATED.among(edited.warnings())


def test_logs_and_warnings_as_earlier_releases_stored_them_still_show():
    logs = [{"kind": kind, "depths_m": [1.0], "values": [9.0]} for kind in ("spt", "cpt")]
    settings = with_changes(Settings(), {"logs": logs, "table_warnings": [["spt", "Line 2."]]})
    assert [(each.values, each.refusals) for each in settings.logs] == [((9,), ())] * 2
    assert settings.logs[1].readings()["qc"].runs() == [((1,), (9,))]
    assert [(each, each.audience) for each in settings.warnings()] == [("Line 2.", "client")]


def test_a_refusal_is_drawn_as_one(saved):
    (sounding,) = read_times(saved("Depth (m),S (ms)\n2,11\n4,21"), 1.0)
    settings = attach(Settings(("interval",)), "spt", saved("Depth (m),N\n1,12\n3,50/75mm"))
    (chart,) = log_charts(analyse(sounding, settings), Units("m"))
    drawn = {mark.style: (list(mark.y), mark.name, list(mark.labels)) for mark in chart.marks}
    assert drawn["dots"][0] == [1]
    assert (drawn["crosses"], drawn["labels"][2]) == (([3], "refusal", []), [">50"])


@pytest.mark.parametrize(
    "text",
    [ags(GEOL=ONE_HOLE).replace('"DATA"', '" DATA "'), "To (m),Soil\n4,Peat\x00\x00\n9,Clay\x00\n"],
    ids=["spaces", "zeros"],
)
def test_padding_changes_nothing(text, saved):
    assert soils(attach(Settings(), "borelog", saved(text))) == ["Peat", "Clay"]


@pytest.mark.parametrize(("first", "is_named"), [("00000, 0.00", False), ("31000, 2.5", True)])
def test_a_gef_level_that_was_added_later_is_the_one_used(first, is_named, saved):
    settings = attach(Settings(), "cpt", saved(GEF.replace("#ZID", f"#ZID= {first}\n#ZID")))
    assert settings.location.ground_level_m == -1.2
    assert notices.REPEATED_KEYWORD.among(settings.warnings()) == is_named
