"""Bringing files, folders, ZIPs and typed times to the page."""

import shutil
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser import opened, served
from tests.host.readers.made_files import segy, write_job
from tests.shared_data import shared

RECORD = segy([range(40)])


def times(first_ms):
    return f"depth_m,s_ms\n2,{first_ms}\n4,30\n".encode()


def stored(host):
    return [host.project.load(each.number).sounding for each in host.project.listings()]


@pytest.fixture
def send(tmp_path):
    with served(tmp_path) as (host, address):

        def post(*files):
            answer = httpx.post(
                f"{address}api/import",
                files=[("files", each) for each in files],
                data={"offset_m": "1"},
                headers={"X-Downhole": "1"},
            )
            return stored(host) if answer.is_success else answer.json()["error"]

        yield post


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["times.csv", "times.csv"], ["times", "times (2)"]),
        (["A/times.csv", "B/times.csv"], ["A times", "B times"]),
        (["BH1 10:30.csv", "../../up.csv"], ["BH1 10:30", "up"]),
        (["é" * 400 + "1.csv", "CON.csv"], ["é" * 200, "CON"]),
    ],
)
def test_no_table_is_lost_or_misnamed(names, expected, send):
    found = send((names[0], times(10)), (names[1], times(12)))
    assert [(each.name, each.picks[0].time_s) for each in found] == [
        (expected[0], 0.010),
        (expected[1], 0.012),
    ]


def test_a_cone_file_with_times_brings_its_own_log(tmp_path):
    files = [("files", ("c.txt", shared("files/cone-file-with-times/c.txt").read_bytes()))]
    with served(tmp_path) as (host, address):
        httpx.post(
            f"{address}api/import", files=files, data={"offset_m": "1"}, headers={"X-Downhole": "1"}
        )
        result = host.results.result(1)
    assert [each.kind for each in result.settings.logs] == ["cpt"]
    assert not any("Dropped files" in each for each in result.warnings)


def test_a_crosshole_table_is_told_from_downhole_times_with_a_distance(send):
    across = b"depth_m,distance_m,s_ms\n2,3,20\n4,3,15\n6,3,15\n8,3,10"
    beside = b"depth_m,distance_m,s_ms\n2,1,11\n4,1,20\n6,1,30\n8,1,40"
    slant = b"depth_m,distance_m,s_ms\n2,2.2,11\n4,4.1,20\n6,6.1,19\n8,8.1,40"
    found = send(("a.csv", across), ("b.csv", beside), ("c.csv", slant))
    assert [each.kind for each in found] == ["crosshole", "downhole", "downhole"]
    assert [each.code for each in found[0].warnings] == ["files.taken-as-crosshole"]
    assert [each.velocity_mps for each in found[0].crossings] == pytest.approx([150, 200, 200, 300])


def test_two_records_of_one_name_are_refused(send):
    assert "Two files are named 2m left.sgy" in send(*[("2m left.sgy", RECORD)] * 2)


def test_a_zip_of_a_site_gives_each_sounding_and_names_the_rest(send, tmp_path):
    site = write_job(tmp_path / "site" / "job").parent
    (site / "BH2.csv").write_bytes(times(10))
    (site / "plan.pdf").write_bytes(b"%PDF-1.7")
    shutil.make_archive(site, "zip", site)
    job, table = send(("site.zip", site.with_suffix(".zip").read_bytes()))
    assert (job.name, len(job.blows), len(job.maker_layers), table.name) == ("Süd 7", 12, 2, "BH2")
    assert job.warnings[-1] == "Not imported, as neither records nor times: plan.pdf."


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("job.sdmt", b'<Site><Test Folder="T" /></Site>', "T is missing. Give the job's whole"),
        ("a.zip", b"PK\x03\x04", "a.zip is a damaged ZIP archive"),
        ("a.pdf", b"%PDF-1.7", "a.pdf is a PDF"),
    ],
    ids=lambda each: str(each)[:9],
)
def test_a_refusal_speaks_of_the_page_and_not_of_the_host(name, content, message, send):
    error = send((name, content))
    assert error.startswith(message)
    assert "--" not in error


def test_each_sounding_of_a_table_takes_its_own_offset_or_none_is_stored(tmp_path):
    table = "hole,depth_m,s_ms,offset_m\nA,2,10,1.1\nA,4,30,1.1\nB,2,12,\nB,4,32,\n"
    with (
        served(tmp_path) as (host, address),
        httpx.Client(base_url=f"{address}api/", headers={"X-Downhole": "1"}) as client,
    ):
        upload = client.post("uploads", files=[("files", ("site.csv", table))]).json()
        assert [(e["name"], e["offset_m"]) for e in upload["soundings"]] == [
            ("A", 1.1),
            ("B", None),
        ]
        path = f"uploads/{upload['key']}/import"
        refused = client.post(path, json=[{"index": 0}, {"index": 1}]).json()
        assert (refused["error"], stored(host)) == ("Give the source offset of B.", [])
        client.post(path, json=[{"index": 0}, {"index": 1, "offset_m": 2.5}])
        assert [each.geometry.offset_m for each in stored(host)] == [1.1, 2.5]
        assert "no longer has those files" in client.post(path, json=[]).json()["error"]


def test_the_sheet_editors_warnings_stay_with_the_sounding(tmp_path):
    files = [("files", (f"{n}.sgy", segy([range(n, 40 + n)]))) for n in (1, 2, 3, 5, 6)]
    sheet = {"start_m": 1, "step_m": 1, "order": ["left", "right"]}
    with (
        served(tmp_path) as (_, address),
        httpx.Client(base_url=f"{address}api/", headers={"X-Downhole": "1"}, timeout=60) as client,
    ):
        key = client.post("uploads", files=files).json()["key"]
        client.post(f"uploads/{key}/import", json=[{"index": 0, "offset_m": 1, "sheet": sheet}])
        codes = {each["code"] for each in client.get("soundings/1").json()["notices"]}
    assert {"office.sheet-gap", "office.sheet-fewer-blows"} <= codes


def test_a_program_is_told_when_its_shift_was_a_repeat(tmp_path):
    shift = {"edit": "shift", "from_m": 2, "to_m": 1}
    with (
        served(tmp_path) as (_, address),
        httpx.Client(base_url=f"{address}api/", headers={"X-Downhole": "1"}, timeout=60) as client,
    ):
        client.post("import", files=[("files", ("a.csv", times(10)))], data={"offset_m": "1"})
        answers = [client.post("soundings/1/edits", json=shift).json() for _ in range(2)]
    assert answers == [{}, {"stored": False}]


def test_a_folder_is_dropped_and_times_are_typed(browser, tmp_path):
    job = write_job(tmp_path / "Quay")
    with served(tmp_path) as (host, address), opened(browser, f"{address}#review") as page:
        expect(page.locator("#no-soundings")).to_be_visible()
        session = page.context.new_cdp_session(page)
        dragged = {"items": [], "files": [str(job)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            session.send(
                "Input.dispatchDragEvent", {"type": kind, "x": 900, "y": 90, "data": dragged}
            )
        expect(page.locator("#dropped")).to_have_text("Dropped: Quay (15 files)")
        page.click("#import button")
        expect(page.locator("#name")).to_have_text("Süd 7")
        page.select_option("#units", "ft")
        page.click("#import summary")
        page.fill("#import [name=times]", "10 20,5\n20 35")
        page.fill("#import [name=offset]", "5")
        page.click("#import button")
        expect(page.locator("#name")).to_have_text("Pasted times")
        typed = stored(host)[1]
        page.select_option("#soundings", "1")
        expect(page.locator("#name")).to_have_text("Süd 7")
        page.select_option("#units", "m")
        page.select_option("#soundings", "2")
        expect(page.locator("#headline")).to_contain_text("to 20 ft")
        page.click("nav >> text=Field")
        expect(page.locator("#units")).to_have_value("m")
    assert typed.geometry.offset_m == pytest.approx(1.524)
    assert [(pick.depth_m, pick.time_s) for pick in typed.picks] == [
        (3.048, 0.0205),
        (6.096, 0.035),
    ]


def test_a_stored_warning_names_the_users_file(send):
    sheet = b"file,channel,depth_m,component,blow\na.sgy,1,2,x,left\nb.sgy,1,3,x,left"
    files = {"traces.csv": sheet, "a.sgy": RECORD, "b.sgy": RECORD[:3700]}
    found, _ = send(("t.csv", times(10)), *((f"BH 1/{name}", e) for name, e in files.items()))
    said = " ".join(found.warnings)
    assert f" {Path('BH 1/b.sgy')} is cut short" in f" {said}"
    assert "Dropped" not in said
