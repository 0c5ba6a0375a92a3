"""The site page, and the job's part of the review page, in a real Chromium."""

import json
import shutil
from dataclasses import replace

from PIL import Image
from playwright.sync_api import expect

from downhole.model.geometry import Geometry
from downhole.notices import NoticeType
from downhole_host.readers.surveys.folder import FolderOptions, read_folder
from downhole_host.store.project import Project
from downhole_host.store.settings import Settings
from tests.brokers import wait_for
from tests.browser import opened, saved, served, settled
from tests.host.commands.test_job import uniform
from tests.host.dashboard.test_dashboard import NAME
from tests.shared_data import ROOT, shared


def test_a_job_is_described_placed_and_its_soundings_are_changed(browser, tmp_path):
    with Project(tmp_path / "job") as project:
        for name, vs_mps in (("A", 200), ("B", 400), ("C", 250)):
            project.add(uniform(name, vs_mps), Settings(("snell",)))
    places, logo = tmp_path / "places.csv", tmp_path / "logo.png"
    places.write_text("name,east_m,north_m,ground_level_m\nA,0,0,5\nB,40,10,3\nZ,1,1,1\n")
    Image.new("RGB", (60, 20), "navy").save(logo)
    with (
        served(tmp_path) as (host, address),
        opened(browser, f"{address}#site", allowed=["400"]) as page,
    ):
        expect(page.locator("#site-tables tr", has_text="400").first).to_contain_text("B")
        expect(page.locator("#plan")).to_be_hidden()
        page.get_by_label("Title").fill(NAME)
        page.keyboard.press("Tab")
        expect(page.locator("#site h1")).to_have_text(NAME)
        page.set_input_files("#logo", logo)
        expect(page.locator("#logo-shown")).to_have_js_property("naturalWidth", 60)
        page.set_input_files("#locations", places)
        expect(page.locator("#locations-said")).to_contain_text("lists Z, but no sounding")
        expect(page.locator("#plan")).to_be_visible()
        page.select_option("#overlay-by", "level")
        expect(page.locator("#overlay")).to_contain_text("Level")
        page.locator("#site-codes").get_by_label("TBDY 2018").check()
        expect(page.locator("#site-tables")).to_contain_text("ZC")

        page.locator("#site").get_by_label("Source offset of B").fill("2,5 ft")
        page.keyboard.press("Enter")
        wait_for(lambda: host.project.settings(2).geometry == Geometry(0.762))

        page.get_by_label("Name of C").fill("A")
        page.keyboard.press("Enter")
        expect(page.locator("#toast.bad")).to_be_visible()
        expect(page.get_by_label("Name of C")).to_have_value("C")
        page.get_by_label("Name of C").fill("Quay")
        page.keyboard.press("Enter")
        expect(page.get_by_label("Name of Quay")).to_be_visible()
        page.get_by_label("Remove B").click()
        page.select_option("#site-format", "json")
        found = json.loads(saved(page, "Download"))
        assert [each["name"] for each in found["soundings"]] == ["A", "Quay"]
        page.get_by_label("Restore B").click()
        expect(page.get_by_label("Remove B")).to_be_visible()
        assert host.project.job().title == NAME


def test_the_engineer_chooses_the_reports_sections_notes_and_governing_class(browser, tmp_path):
    slid = NoticeType("test.slid", "warning", "client", "The beam slid at {depth_m}.")
    with Project(tmp_path / "job") as project:
        for name in "AB":
            sounding = replace(uniform(name, 200), warnings=(slid(depth_m=3),))
            project.add(sounding, Settings(("snell",)))
    with served(tmp_path) as (host, address), opened(browser, f"{address}#site") as page:
        words = page.get_by_label("Words of the note test.slid of A")
        expect(words).to_have_value("The beam slid at 3 m.")
        words.fill("The beam was reset.")
        page.get_by_label("Records and picks").click()
        page.get_by_label("Appendix: damping").click()
        page.select_option("#governing [name=code]", "Eurocode 8")
        page.fill("#governing [name=site_class]", "d")
        page.get_by_label("Reason", exact=True).fill("Soft clay nearby.")
        page.get_by_role("button", name="State this class").click()
        expect(page.locator("#governing-stated")).to_contain_text("class D to Eurocode 8")
        chosen = host.project.job().report
        assert ("damping" in chosen.sections, "records" in chosen.sections) == (True, False)
        assert chosen.governing.reason == "Soft clay nearby."
        assert host.project.settings(1).notes.choice("test.slid").text == "The beam was reset."
        page.get_by_label("Hide the note test.slid of A in every sounding").click()
        expect(page.locator("#notes summary", has_text="1 hidden")).to_have_count(2)
        page.get_by_label("Print the note test.slid of A").click()
        expect(page.locator("#notes summary", has_text="1 hidden")).to_have_count(1)

        page.click("#site-soundings a >> nth=0")
        page.click("summary:text('Equipment')")
        page.get_by_label("Standard followed").fill("ASTM D7400")
        page.get_by_label("Date of calibration").fill("2026-03-31")
        page.get_by_role("button", name="Copy to every sounding").click()
        wait_for(lambda: host.project.settings(2).location.standard == "ASTM D7400")
        assert str(host.project.settings(2).location.calibrated_on) == "2026-03-31"


def test_the_waveforms_are_fitted_behind_the_page_and_the_host_never_waits(browser, tmp_path):
    sounding = read_folder(shared("field/clay-plain"), FolderOptions(0.8))
    shallow = tuple(
        blow for blow in sounding.blows if blow.depth_m <= 8 and blow.side != "vertical"
    )
    with Project(tmp_path / "job") as project:
        project.add(replace(sounding, blows=shallow), Settings())
    with served(tmp_path) as (host, address), opened(browser, f"{address}#review") as page:
        settled(page)
        page.click("summary:text('Methods')")
        page.get_by_label("For Vs30 and the moduli").select_option("waveform")
        expect(page.locator("#review .fitting progress")).to_be_visible()
        assert host.results.result(1).profile("s").method == "bayesian"
        expect(page.locator("#chart-waveform-fit")).to_be_visible(timeout=120_000)
        expect(page.locator("#warnings")).to_contain_text("no real record")
        expect(page.locator("#review .fitting")).to_be_hidden()
        page.select_option("#format", "json")
        (found,) = json.loads(saved(page, "Download"))["soundings"]
        assert found["profiles"][0]["method"] == "waveform"


def test_a_project_of_format_1_is_reviewed_and_takes_new_settings(browser, tmp_path):
    shutil.copy(ROOT / "tests/samples/project-1.downhole", tmp_path / "job")
    with served(tmp_path) as (host, address), opened(browser, f"{address}#review/1") as page:
        settled(page)
        expect(page.locator("#toast")).to_be_hidden()
        page.click("summary:text('Location and test')")
        page.get_by_label("Ground level").fill("4.5")
        page.keyboard.press("Enter")
        wait_for(lambda: host.results.result(1).location.ground_level_m == 4.5)
        page.click("nav >> text=Site")
        page.locator("#site-codes").get_by_label("NBC 2020").check()
        wait_for(lambda: all("NBC 2020" in host.project.settings(n).codes for n in (1, 2)))
