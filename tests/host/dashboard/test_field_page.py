"""Depth errors, played on a phone in a real Chromium against rods that do not follow."""

import dataclasses
import re
from contextlib import contextmanager
from itertools import pairwise

import httpx
import pytest
from playwright.sync_api import expect

from downhole.notices import as_notice
from downhole_hil.simulation import crew, scripts
from downhole_hil.site.ground import Ground, Stratum
from downhole_host.dashboard.server import serving
from downhole_host.engineering.averages import between
from downhole_host.live.service import Host
from tests.brokers import wait_for
from tests.browser import PHONE, opened, settled, standing_by

FOOT_M = 0.3048
RECORD_VIBRATION = "navigator.vibrate = (pattern) => (window.buzzes ??= []).push(pattern.length)"
expect.set_options(timeout=30_000)


@dataclasses.dataclass
class Operator:
    page: object
    host: Host
    working: object
    address: str

    def start(self, vs_mps, **typed):
        ground = Ground((Stratum(0.0, vs_mps, 2.2 * vs_mps),))
        site = dataclasses.replace(scripts.demo_site(), ground=ground)
        crew.wire_hammers(self.working.rig, self.working.pi, site)
        for name, text in {"name": "CPT", **typed}.items():
            self.page.fill(f"#start [name={name}]", str(text))
        self.page.click("#start button")
        self.sees("READY")

    def sees(self, text, where="#verdict"):
        expect(self.page.locator(where)).to_contain_text(text)

    def is_at(self, shown):
        expect(self.page.locator("#depth")).to_have_text(f"{shown:g}")

    def fire(self, *sides):
        for side in sides or ("left", "right"):
            before = self.page.get_attribute("#verdict", "data-blow")
            self.page.click(f"[data-fire={side}]")
            expect(self.page.locator("#verdict")).not_to_have_attribute("data-blow", before)

    def push(self):
        before = self.page.inner_text("#rods b")
        self.page.click("#push")
        expect(self.page.locator("#rods b")).not_to_have_text(before)

    def next_depth(self, answer=None):
        before = self.page.inner_text("#depth")
        self.page.click("#next")
        if answer:
            self.answer(answer)
        expect(self.page.locator("#depth")).not_to_have_text(before)

    def go_on(self, depths):
        for _ in range(depths):
            self.sees("PUSH ON")
            self.push()
            self.next_depth()
            self.fire()

    def answer(self, label):
        self.page.locator("#ask button", has_text=label).click()

    def finish(self):
        self.page.click("#finish")
        self.answer("Finish")
        expect(self.page.locator("#start")).to_be_visible()
        wait_for(lambda: not self.working.rig.outbox.backlog)

    @property
    def result(self):
        return self.host.results.result(self.host.project.listings()[-1].number)

    @property
    def report(self):
        number = self.host.project.listings()[-1].number
        url = f"{self.address}api/soundings/{number}/export/html"
        return httpx.get(url, trust_env=False, timeout=120).text

    def has_true_profile(self, vs_mps, depths_m):
        result = self.result
        assert [pick.depth_m for pick in result.picks] == pytest.approx(depths_m, abs=1e-3)
        for top_m, bottom_m in pairwise(depths_m):
            assert between(result.profile("s"), top_m, bottom_m) == pytest.approx(vs_mps, rel=0.06)
        assert not any("Check the count of rods" in each for each in result.warnings)

    def takes_the_offer_in_review(self, label):
        self.page.click("nav >> text=Review")
        self.page.locator("#review-depths button", has_text=label).dblclick()
        expect(self.page.locator("#warnings")).not_to_contain_text("count of rods")
        settled(self.page)


@pytest.fixture(scope="module")
def truck(tmp_path_factory):
    folder = tmp_path_factory.mktemp("truck")
    with (
        Host(folder / "job", None, print, own_port=0) as host,
        serving(host, "127.0.0.1", 0, None) as address,
        standing_by(host, folder, rods=crew.SimulatedRods()) as working,
    ):
        yield host, working, address


@contextmanager
def finishing(rig):
    """So that one test's failure does not leave its sounding open for the next."""
    yield
    if rig.logbook.state.sounding:
        rig.post(rig.logbook.finish)


@pytest.fixture
def operator(browser, truck):
    host, working, address = truck
    with opened(browser, f"{address}#field", PHONE, ["400"]) as page, finishing(working.rig):
        yield Operator(page, host, working, address)


def test_next_depth_pressed_twice_is_asked_about_and_if_ignored_reaches_the_report(operator):
    operator.start(230, depth=3)
    operator.fire()
    operator.push()
    operator.next_depth()
    operator.page.dblclick("#next")
    operator.sees("No blow has been struck at 4 m", "#ask")
    operator.answer("Stay at 4 m")
    operator.fire()
    operator.go_on(1)
    operator.push()
    operator.next_depth()
    operator.next_depth("Go to 7 m")
    operator.fire()
    operator.sees("The wave fits 6 m, not 7 m")
    operator.push()
    operator.next_depth("Go to 8 m")
    operator.fire()
    operator.finish()
    assert "The depth entered as 7 m may be too great" in operator.report
    operator.takes_the_offer_in_review("Move 7 m to 6 m, and shift all below")
    operator.has_true_profile(230, [3, 4, 5, 6, 7])


def test_a_forgotten_next_depth_is_fixed_in_one_tap_or_reaches_the_report(operator):
    operator.start(320, depth=5, step="0,5")
    operator.fire()
    operator.go_on(2)
    operator.push()
    operator.fire()
    operator.page.click("#answers >> text=These blows are at the next depth")
    operator.is_at(6.5)
    operator.go_on(1)
    operator.push()
    operator.fire("left", "right", "left", "right")  # more than were struck at the right depth
    operator.sees("CHECK THE DEPTH")
    operator.push()
    operator.next_depth("Go to 7.5 m")
    operator.fire()
    operator.finish()
    assert "The last 4 blows entered at 7 m" in operator.report
    operator.takes_the_offer_in_review("Move the later blows at 7 m to 7.5 m")
    operator.has_true_profile(320, [5, 5.5, 6, 6.5, 7, 7.5, 8])


def test_rods_that_were_not_pushed_are_asked_about_and_fixed_in_one_tap(operator):
    operator.start(230, depth=4, step="0.5")
    operator.fire()
    operator.go_on(2)
    operator.next_depth()
    operator.fire()
    operator.sees("NOT PUSHEDThe record repeats the one at 5 m")
    expect(operator.page.locator("#field")).not_to_have_class("push")
    wait_for(lambda: any("not pushed" in each for each in operator.result.warnings))
    operator.page.click("#answers >> text=Not pushed: still at 5 m")
    operator.is_at(5)
    operator.sees("Stacks at 5 m", "#trace")
    operator.go_on(1)
    operator.finish()
    operator.has_true_profile(230, [4, 4.5, 5, 5.5])


def test_a_remark_is_in_small_print_and_a_doubt_is_never_under_push_on(operator):
    page, ground = operator.page, Ground((Stratum(0.0, 120, 400), Stratum(4.0, 280, 900)))
    operator.start(120, depth=3)
    site = dataclasses.replace(scripts.demo_site(), ground=ground)
    crew.wire_hammers(operator.working.rig, operator.working.pi, site)
    operator.fire()
    operator.go_on(2)
    operator.sees("PUSH ON")
    operator.sees("much faster", "#verdict em")
    assert "?" not in page.inner_text("#velocity")
    page.click("#pull")  # so that the wave comes sooner, though the depth is greater
    page.click("#pull")
    operator.next_depth()
    operator.fire()
    expect(page.locator("#verdict")).to_have_class(re.compile("bad|asking"))
    operator.sees("? 6 m", "#rig-depths")
    assert "PUSH ON" not in page.inner_text("#verdict")


def test_a_depth_fixed_in_review_and_on_the_rig_moves_once_and_each_side_is_told(operator):
    page = operator.page
    operator.start(230, depth=3)
    operator.fire()
    operator.go_on(2)
    operator.push()
    operator.next_depth()
    operator.next_depth("Go to 7 m")
    operator.fire()
    operator.takes_the_offer_in_review("Move 7 m to 6 m")
    page.click("nav >> text=Field")
    operator.sees("Review has moved the blows entered at 7 m to 6 m", "#rig-warnings")
    page.click("#answers >> text=These blows are at 6 m")
    operator.is_at(6)
    operator.go_on(1)
    expect(page.locator("#rig-warnings")).not_to_contain_text("Review")
    assert page.locator("#trace polyline").count() == 2
    for place in ("#trace", "#next"):
        expect(page.locator(place)).to_be_in_viewport(ratio=1)
    operator.finish()
    operator.has_true_profile(230, [3, 4, 5, 6, 7])
    page.click("nav >> text=Review")
    operator.sees("moved on the rig from 7 m", "#review-depths")


def test_80_typed_for_8_is_asked_about_and_can_be_shifted_from_the_list(operator):
    page = operator.page
    operator.start(230, depth=6)
    operator.fire()
    operator.go_on(1)
    operator.push()
    page.fill("#set-depth input", "80")
    page.keyboard.press("Enter")
    operator.sees("80 m is 73 m below 7 m", "#ask")
    operator.answer("Go to 80 m")
    operator.is_at(80)
    operator.fire()
    wait_for(lambda: any("entered as 80 m" in each for each in operator.result.warnings))
    operator.push()
    operator.next_depth("Go to 81 m")
    operator.fire()
    page.get_by_label("Fix 80 m").click()
    expect(page.locator("#ask input")).to_have_value("8")
    operator.answer("Shift all from here down")
    operator.is_at(9)
    expect(page.locator("#rig-depths b")).to_have_text(["✓ 6 m", "✓ 7 m", "✓ 8 m", "✓ 9 m"])
    operator.finish()
    operator.has_true_profile(230, [6, 7, 8, 9])


def test_discard_pressed_twice_drops_one_blow_and_finish_can_be_taken_back(operator):
    page = operator.page
    operator.start(230, depth=3)
    operator.fire()
    page.dblclick("#discard")
    operator.sees("1 blow · incomplete", "#rig-depths")
    expect(page.locator("#discard")).to_be_disabled()
    page.dblclick("#take-back")
    operator.sees("PUSH ON")
    operator.finish()
    page.click("#resume")
    wait_for(lambda: not operator.host.project.listings()[-1].finished)
    operator.go_on(1)
    operator.finish()
    assert len(operator.result.sounding.blows) == 4
    operator.has_true_profile(230, [3, 4])


def test_in_feet_the_step_must_be_given_and_is_kept(operator):
    page = operator.page
    page.select_option("#units", "ft")
    expect(page.locator("#start [name=step]")).to_have_value("")
    page.select_option("#start [name=sides]", "left")
    operator.start(230, depth=10, step=3, offset="4.92")
    expect(page.locator("[data-fire=right]")).to_be_hidden()
    for feet in (10, 13, 16):
        operator.is_at(feet)
        operator.fire("left", "left")
        operator.sees("PUSH ON")
        operator.push()
        operator.next_depth()
    operator.finish()
    operator.has_true_profile(230, [feet * FOOT_M for feet in (10, 13, 16)])


def test_push_on_is_felt_the_buttons_stay_still_and_refusals_are_in_plain_words(operator):
    page, rig = operator.page, operator.working.rig
    page.evaluate(f"() => {{ {RECORD_VIBRATION} }}")
    page.fill("#start [name=name]", "  ")
    page.click("#start button")
    operator.sees("The name must not be empty.", "#toast")
    page.check("#start [name=switch]")
    operator.start(230, depth=3)
    place = page.locator("#next").bounding_box()
    operator.fire("left")
    operator.sees("Now strike right")
    page.click("#next")
    operator.sees("3 m is not complete", "#ask")
    operator.answer("Stay")
    operator.fire("right")
    expect(page.locator("#field")).to_have_class("push")
    assert page.evaluate("buzzes.filter((pulses) => pulses > 1).length") == 1
    rig.post(lambda: rig._hear(as_notice("Recording was interrupted. " * 9)))
    operator.host.notices.tell(as_notice("The host has something to say, too."))
    operator.sees("something to say", "#rig-warnings")
    operator.sees("interrupted", "#rig-warnings")
    assert page.locator("#next").bounding_box() == place
    page.fill("#set-depth input", "-2")
    page.keyboard.press("Enter")
    operator.answer("Go to")
    operator.sees("The depth must be 0 m or more.", "#toast")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
