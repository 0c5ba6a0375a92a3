"""The Rig page, with the edge as it runs in a box. This machine's own clock is never set."""

import io
import re
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from downhole import box_files
from downhole.errors import InputError
from downhole.wire import clock
from downhole.wire.messages import SoundingInfo
from downhole_edge.commands.service import run_in_box
from downhole_edge.config_file import read_config
from downhole_hil.board.pi import Defects, SimulatedPi
from downhole_hil.simulation import scripts
from downhole_host.analysis.cache import ResultCache
from downhole_host.dashboard.box_jobs import Jobs
from downhole_host.dashboard.box_routes import Box
from downhole_host.dashboard.server import serving
from downhole_host.exports import issuing
from downhole_host.live.service import Host
from downhole_host.store.project import Project
from tests import command, monitors
from tests.brokers import Mosquitto, wait_for
from tests.browser import PHONE, opened

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a box runs Linux")

TOKEN = "abcd-efgh-jkmn-pqrs"
COUNT_LOCKS = """() => {
    window.locks = 0;
    navigator.wakeLock.request = async () => (window.locks++, { release: () => window.locks-- });
}"""


@contextmanager
def rig_page(browser, address, allowed=()):
    """Without the charts' library, which is most of the time that a page takes to load."""
    with opened(browser, "about:blank", PHONE, allowed) as page:
        page.route("**/plotly.js", lambda route: route.fulfill(content_type="text/javascript"))
        page.goto(address)
        yield page


def client(address):
    options = {"headers": {"x-downhole": "1"}, "cookies": {"downhole-token": TOKEN}}
    return httpx.Client(base_url=f"{address}api/", timeout=60, trust_env=False, **options)


@contextmanager
def edge_in_box(folder, broker, defects):
    (path := folder / "rig.toml").write_text(
        f'rig = "rig-1"\nsounding.offset_m = 1.5\nbroker.address = "{broker}"\n'
        'channel = [{input = 0}, {input = 1, component = "y"}]'
    )
    pi, stop = SimulatedPi(read_config(path), defects, idle_s=0.0005), threading.Event()

    def show(_):
        if stop.is_set():
            raise KeyboardInterrupt

    def run():
        with suppress(KeyboardInterrupt):
            run_in_box(path, pi, folder / "run", show)

    (thread := threading.Thread(target=run, daemon=True)).start()
    try:
        yield pi
    finally:
        stop.set()
        pi.strike(scripts.ground_strike(scripts.demo_site(), pi.config, 3, "left", 0))
        thread.join(30)


def test_a_day_from_the_phone(browser, tmp_path):
    (run := tmp_path / "run").mkdir()
    with (
        Mosquitto(tmp_path) as broker,
        command.host(tmp_path / "job.downhole", "--broker", broker.address, "--box", run) as (
            address,
            _,
        ),
        edge_in_box(tmp_path, broker.address, Defects(pickup_v=0.01)) as pi,
        rig_page(browser, address, allowed=["net::", "400"]) as page,
        client(address) as api,
    ):

        def press(label, within="#box"):
            page.locator(within).get_by_role("button", name=label).click()

        def job(name):
            return page.locator("#box-jobs li", has_text=name)

        def do(action, **fields):
            wait_for(lambda: api.post("rigs/rig-1", json={"do": action, **fields}).json().get("ok"))

        def soundings():
            return {e["name"]: e["blow_count"] for e in api.get("live").json()["soundings"]}

        def record(name):
            do("start", name=name, depth_m=3)
            pi.strike(scripts.ground_strike(scripts.demo_site(), pi.config, 3, "left", 0))
            wait_for(lambda: soundings().get(name))

        def finish():
            do("finish")
            wait_for(lambda: not api.get("live").json()["rigs"][0]["status"]["backlog"])

        page.get_by_role("link", name="Rig").click()
        page.evaluate(COUNT_LOCKS)
        page.add_init_script("delete Navigator.prototype.wakeLock")  # as over HTTP, once it reloads
        # The simulated chip has 10 mV on input 0, and its own 4 µV on input 1.
        expect(page.locator("#box-levels b")).to_have_text(
            [re.compile(r"^(9|10)\.\d mV"), "4 µV rms"], timeout=30_000
        )
        press("Check now")
        floating = page.locator("#box-findings .warning", has_text="sensor 0")
        expect(floating).to_contain_text("floating", timeout=30_000)

        record("CPT-1")
        wait_for(lambda: page.evaluate("locks") == 1)
        page.fill("#box-new input", "../Quay <b>wall")
        press("Start this job")
        expect(page.locator("#toast")).to_contain_text("Finish CPT-1 before")
        finish()
        wait_for(lambda: page.evaluate("locks") == 0)
        press("Start this job")
        expect(job("Quay_b_wall")).to_contain_text("open now", timeout=30_000)
        record("CPT-2")
        page.get_by_role("heading", name="Jobs").click()
        wait_for(lambda: page.locator("video").evaluate("v => v.videoWidth && !v.paused"))
        finish()
        expect(page.locator("video")).to_have_count(0)
        assert soundings() == {"CPT-2": 1}

        job("job ·").get_by_role("button", name="Open").click()
        expect(job("job ·")).to_contain_text("open now", timeout=30_000)
        record("CPT-3")
        assert soundings() == {"CPT-1": 1, "CPT-3": 1}
        with page.expect_download() as saved:
            job("Quay").get_by_role("button", name="Project").click()
        with Project(saved.value.path(), writable=False) as project:
            assert [each.name for each in project.listings()] == ["CPT-2"]

        press("Shut down")
        assert not (run / box_files.SHUT_DOWN).exists()
        press("Shut down", "#ask")
        wait_for((run / box_files.SHUT_DOWN).exists)


@pytest.fixture
def box(tmp_path, monkeypatch):
    """A Pi with no battery, whose clock only notes what it is set to."""
    (run := tmp_path / "run").mkdir()
    dates = []
    monkeypatch.setattr(time, "clock_settime", lambda _, date_s: dates.append(date_s))
    monkeypatch.setattr(clock, "is_set", (run / box_files.CLOCK_SET).exists)
    with (
        Host(tmp_path / "job.downhole", None, print, own_port=0) as host,
        serving(host, "127.0.0.1", 0, TOKEN, Box(run, Jobs(host.project.path))) as address,
        client(address) as api,
    ):
        yield SimpleNamespace(address=address, api=api, run=run, dates=dates, host=host)


def test_the_date_is_offered_while_it_is_unset_or_disagrees_and_a_stopped_edge_says_why(
    browser, box
):
    (wrong := box.run / "rig.toml").write_text("rig = 'a'")
    with pytest.raises(InputError):
        run_in_box(wrong, None, box.run, print)
    with rig_page(browser, f"{box.address}#token={TOKEN}") as page:
        expect(page.locator("#box-stopped")).to_contain_text("sounding is missing", timeout=30_000)
        expect(offer := page.locator("#box-clock")).to_contain_text("has not been set")
        assert TOKEN not in page.url
        offer.get_by_role("button").click()
        expect(offer).to_be_hidden()
        page.clock.set_fixed_time(later_s := round(time.time()) + 40 * 86400)
        expect(offer).to_contain_text("disagrees")
        offer.get_by_role("button").click()
        wait_for(lambda: len(box.dates) == 2)
    assert box.dates == pytest.approx([time.time(), later_s], abs=60)


@pytest.mark.parametrize("seemed_set", [False, True])
def test_setting_the_date_dates_the_blows_of_this_boot_in_every_job(box, tmp_path, seemed_set):
    now, blows = clock.read(), monitors.struck()[:1]
    paths = box.host.project.path, tmp_path / "closed.downhole"
    for path in paths:
        with Project(path) as project:
            for number, boot in enumerate(("an earlier one", now.boot)):
                then = clock.Clock(seemed_set and bool(number), boot, now.uptime_s)
                monitors.store(project, monitors.sent(number, blows, clock=then))
    date_s = 2_000_000_000
    assert box.api.post("box/date", json=date_s).is_success
    for path in paths:
        with Project(path, writable=False) as project:
            earlier, blow = project.load(1).sounding.blows
        assert (earlier.dating, blow.dating) == ("doubtful", "corrected")
        assert datetime.fromisoformat(blow.recorded_at).timestamp() == pytest.approx(date_s, abs=60)


@pytest.fixture
def in_california(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "PST8")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.usefixtures("in_california")
def test_a_closed_job_gives_its_draft_and_then_the_revision_that_was_issued(
    box, tmp_path, monkeypatch
):
    name = Jobs(tmp_path / "job.downhole").create("Quay <b>wall")
    with Project(tmp_path / f"{name}.downhole") as project:
        (sent,) = monitors.sent(0, monitors.struck()[:1])
        project.receive(
            "rig-1", replace(sent, sounding=SoundingInfo("1", "CPT-1", 1.5, "downhole"))
        )
        draft = PdfReader(io.BytesIO(box.api.get(f"box/jobs/{name}/report").content))
        assert "Quay <b>wall" in (text := draft.pages[0].extract_text())
        assert "5 Jan 2025" in text  # struck at midnight of the 6th, UTC
        monkeypatch.setattr(issuing, "contents", lambda *_: {"": b"as issued"})  # to save time
        issuing.issue(project, ResultCache(project).result, "A", "")
    assert box.api.get(f"box/jobs/{name}/report").content == b"as issued"


def test_the_job_is_not_changed_under_an_open_sounding_while_the_rig_is_away(box):
    monitors.store(box.host.project, monitors.sent(0, monitors.struck()[:1]))
    box.host.data_changed()
    assert "is not finished" in box.api.post("box/jobs", json="Next").json()["error"]


def test_nothing_is_done_without_the_token_or_with_a_wrong_value(box):
    for path, body in (
        ("date", 0),
        ("date", 1e12),
        ("jobs", " /"),
        ("jobs", "JOB"),
        ("open", ".."),
    ):
        assert box.api.post(f"box/{path}", json=body).status_code == 400
    box.api.cookies.clear()
    for path in ("date", "check", "shut-down", "jobs", "open"):
        assert box.api.post(f"box/{path}", json=time.time()).status_code == 401
    for path in ("box", "box/levels", "box/jobs/job/project", "box/jobs/job/report"):
        assert box.api.get(path).status_code == 401
    assert (box.dates, list(box.run.iterdir())) == ([], [])


def test_the_open_job_outlasts_a_restart_and_a_damaged_one_does_not_stop_the_host(tmp_path):
    jobs = Jobs(first := tmp_path / "job.downhole")
    assert jobs.chosen() == (first, None)
    jobs.choose(jobs.create("Łódź 2"))
    second = tmp_path / "Łódź_2.downhole"
    assert Jobs(first).chosen() == (second, None)
    second.write_bytes(b"not a project" * 100)
    spare, notice = Jobs(first).chosen()
    assert (spare.name, notice.code) == ("spare-1.downhole", "rig.job-not-opened")
    assert second.read_bytes() == b"not a project" * 100
    with pytest.raises(InputError, match="damaged"):
        jobs.choose("Łódź_2")
