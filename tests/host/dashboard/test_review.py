"""Every control of Review, by a real mouse and keyboard. The screen must show what is stored."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from downhole.model.geometry import Geometry
from downhole.model.sounding import Sounding
from downhole_hil.site.ground import DEMO_GROUND
from downhole_hil.site.survey import Survey
from downhole_hil.site.waves import Site
from downhole_host.store.edits import ShiftDepths
from downhole_host.store.project import Project
from downhole_host.store.settings import Settings
from tests.brokers import wait_for
from tests.browser import LAPTOP, drag, opened, served, settled
from tests.shared_data import ROOT

ECHO_S = 0.12  # after the S wave

# What the page shows, in the data's own terms.
SCREEN = """async () => {
    const { frameOf } = await import("./chart.js");
    const all = (selector) => [...document.querySelectorAll(selector)];
    const placed = (chart, handles, side, axis) => all(`${chart} ${handles}`).map(
        (each) => frameOf(all(chart)[0])[axis].value(parseFloat(each.style[side])));
    const marks = all("#chart-waterfall-s .plot")[0].data;
    return {
        ticks_ms: marks.filter(({ mode }) => mode === "markers").flatMap(({ x }) => x),
        by_hand_m: placed("#chart-waterfall-s", ".by-hand", "top", "y"),
        guides_ms: placed("#chart-waterfall-s", ".guide", "left", "x"),
        boundaries_m: placed("#chart-vs", ".boundary", "top", "y"),
        methods: all("#settings details:first-child input:checked").map(({ name }) => name),
        heading: all("#selected h2")[0].textContent,
    };
}"""
PIXEL = """async ([time_ms, depth_m]) => {
    const { frameOf } = await import("./chart.js");
    const { x, y } = frameOf(document.querySelector("#chart-waterfall-s"));
    return [x.pixel(time_ms), y.pixel(depth_m)];
}"""


class Review:
    """The page on sounding 1, with the host behind it."""

    def __init__(self, page, host):
        self.page, self.host = page, host

    @property
    def stored(self):
        return self.host.results.result(1)

    def pick(self, depth_m):
        return self.stored.picks_by_depth()[depth_m]["s"]

    def enter(self, label, text):
        self.page.locator("#review").get_by_label(label).first.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def shows_what_is_stored(self, edit_count):
        wait_for(lambda: len(self.host.project.edits(1)) == edit_count)
        rows = self.page.locator("#tables section", has_text="The engineer's edits").locator("tr")
        expect(rows).to_have_count(edit_count and edit_count + 1)
        settled(self.page)
        screen, stored = self.page.evaluate(SCREEN), self.stored
        times_ms = [1e3 * each.time_s for each in stored.picks if each.time_s]
        assert sorted(screen["ticks_ms"]) == pytest.approx(sorted(times_ms), abs=1e-3)
        for name, values in {
            "by_hand_m": [each.depth_m for each in stored.picks if each.by_hand],
            "guides_ms": [1e3 * each.time_s for each in stored.settings.picking.guides],
            "boundaries_m": [each.layer.bottom_m for each in stored.design_layers[:-1]],
        }.items():
            assert screen[name] == pytest.approx(values, abs=0.01), name
        assert set(screen["methods"]) == set(stored.settings.methods)
        assert screen["heading"] in [
            f"S pick at {each.depth_m:g} m: "
            + (f"{1e3 * each.time_s:.2f} ms" if each.time_s else "no time")
            + " (edited)" * each.by_hand
            for each in stored.picks
        ]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Two soundings. Each record has an echo, and the right blow at 5 m has a dead channel."""
    blows = tuple(Survey(Site(DEMO_GROUND, noise_v=1e-4), tuple(np.arange(1.0, 9))).blows())
    for trace in (trace for blow in blows for trace in blow.traces):
        trace.samples[:] += 0.6 * np.roll(trace.samples, round(ECHO_S * trace.rate_hz))
    blows[9].traces[0].samples[:] = 0
    path = tmp_path_factory.mktemp("review") / "job"
    with Project(path) as made:
        for name, own in (("A", blows), ("B", blows[:6])):
            made.add(Sounding(name, Geometry(1.5), own), Settings(("snell",)))
    return path


@pytest.fixture
def review(browser, project, tmp_path):
    shutil.copy(project, tmp_path / "job")
    with (
        served(tmp_path) as (host, address),
        opened(browser, f"{address}#review/1", LAPTOP, allowed=["400"]) as page,
    ):
        settled(page)
        yield Review(page, host)


def test_picks_and_blows_are_edited_and_the_screen_follows(review):
    page, at_3_s = review.page, review.pick(3).time_s
    page.get_by_label("S pick at 3 m").click()  # with no drag
    expect(page.locator("#chart-traces")).to_contain_text("Stacks at 3 m")
    zoomed, waterfall = (
        page.locator(f"#chart-{e}").bounding_box() for e in ("traces", "waterfall-s")
    )
    assert 0 <= waterfall["x"] - zoomed["x"] - zoomed["width"] < 40
    review.press("Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "ArrowLeft")
    review.shows_what_is_stored(4)
    assert review.pick(3).time_s == pytest.approx(at_3_s + 0.0029)
    review.press("Control+z", "Control+z", "ArrowRight")  # faster than the page redraws
    review.shows_what_is_stored(3)
    assert review.pick(3).time_s == pytest.approx(at_3_s + 0.0021)

    at_7_s = review.pick(7).time_s
    drag(page, page.get_by_label("S pick at 7 m"), right=-8)
    review.press("k", "x")
    review.shows_what_is_stored(5)
    assert (review.pick(6).time_s, review.pick(7).time_s < at_7_s) == (None, True)
    page.click("#undo")
    review.press("Shift+N")
    expect(page.locator("#selected h2")).to_contain_text("S pick at 5 m")
    expect(page.locator("#selected ul")).not_to_be_empty()
    page.get_by_label("Use right blow").click()
    expect(page.locator("#selected ul")).to_be_empty()
    review.press("j", "j", "j")
    expect(page.locator("#chart-traces")).to_contain_text("Stacks at 8 m")
    review.enter("tip (m)", "8,5")
    review.shows_what_is_stored(6)
    assert review.stored.picks[-1].depth_m == 8.5

    page.click("#import summary")
    page.click("#import [name=times]")
    review.press("x", "ArrowLeft")  # these are typing, and no edits
    page.click("#name")
    review.press("ArrowRight", "ArrowRight")
    page.select_option("#soundings", "2")
    expect(page.locator("#name")).to_have_text("B")
    assert [len(review.host.project.edits(number)) for number in (1, 2)] == [8, 0]

    # A drag just after a shift stays with the trace that was seen.
    settled(page)
    held, at_3_s = [], review.host.results.result(2).picks[2].time_s
    page.route("**/api/soundings/2?*", lambda route: held.append(route))  # no redrawing yet
    review.host.project.add_edit(2, ShiftDepths(2, 3))
    review.host.data_changed()
    drag(page, page.get_by_label("S pick at 3 m"), right=8)
    wait_for(lambda: len(review.host.project.edits(2)) == 2)
    (moved,) = (each for each in review.host.results.result(2).picks if each.by_hand)
    assert (moved.depth_m, moved.time_s > at_3_s) == (4, True)


def test_settings_layers_and_logs_are_edited_and_the_screen_follows(review):
    page = review.page
    for title in ("Methods", "Layers", "Filter and feature", "Site class", "Logs alongside"):
        page.click(f"#settings summary:text-is('{title}')")
    for method in ("interval", "direct"):
        page.get_by_label(f"({method})").click()
    review.enter("Boundaries, as", "4,5 6")
    expect(page.locator("#toast.bad")).to_contain_text("can be read in two ways")
    review.enter("Boundaries, as", "4,7")
    wait_for(lambda: review.host.project.settings(1).options.bottoms_m == (4, 7))
    review.enter("Boundaries, as", "10 ft; 6,5")
    review.shows_what_is_stored(4)
    assert review.stored.settings.methods == ("snell", "interval", "direct")
    expect(page.locator("#settings")).to_contain_text("Understood as 3.05 m · 6.5 m")
    drag(page, page.get_by_label("Boundary 1"), down=40)
    review.enter("High cut", "5")
    expect(page.locator("#toast.bad")).to_contain_text("The high cut must be 20 Hz or more")
    expect(page.get_by_label("High cut")).to_have_value("")
    review.enter("High cut", "150")
    page.get_by_label("Feature timed").select_option("peak")
    page.locator("#settings").get_by_label("NTC 2018").click()
    page.get_by_label("AGC").click()
    page.get_by_label("Borelog").set_input_files(ROOT / "examples/borelog.csv")
    cone = {"name": "cone.csv", "mimeType": "text/csv", "buffer": b"depth_m,qc_mpa\n1,2\n8,9\n"}
    page.get_by_label("CPT log").set_input_files(cone)
    review.shows_what_is_stored(10)
    settings = review.stored.settings
    assert 3.2 < settings.options.bottoms_m[0] < 5
    assert (settings.picking.high_cut_hz, settings.picking.feature) == (150, "peak")
    assert "NTC 2018" in settings.codes

    def boxes(selector):
        return [each.bounding_box() for each in page.locator(selector).all()]

    row = boxes("#chart-waterfall-s, #chart-vs, #chart-borelog, #chart-cpt")
    assert [each["y"] for each in row] == [row[0]["y"]] * 4
    handles, labels = boxes(".boundary"), boxes("#chart-vs .textpoint")
    assert max(each["x"] + each["width"] for each in handles) <= min(each["x"] for each in labels)

    drag(page, page.locator("#chart-vs .nsewdrag"), right=30, down=150)  # zooms
    top_shown = "(key) => document.querySelector(`#chart-${key} .plot`).layout.yaxis.range[1]"
    wait_for(lambda: 1 < page.evaluate(top_shown, "vs") == page.evaluate(top_shown, "cpt"))

    page.select_option("#units", "ft")
    expect(page.locator("#headline")).to_contain_text("to 26.25 ft")
    page.click("#settings summary:text-is('Geometry')")
    review.enter("Source height (ft)", "1")
    wait_for(lambda: review.stored.geometry.source_height_m == pytest.approx(0.3048))


def test_the_picker_is_steered_by_guides_and_a_window(review):
    page, first_s = review.page, {each.depth_m: each.time_s for each in review.stored.picks}

    def click_on_echo(depth_m):
        box = page.locator("#chart-waterfall-s").bounding_box()
        x, y = page.evaluate(PIXEL, [1e3 * (first_s[depth_m] + ECHO_S) + 5, depth_m + 0.2])
        page.mouse.click(box["x"] + x, box["y"] + y)

    def are_later_by(delay_s):
        delays_s = [each.time_s - first_s[each.depth_m] for each in review.stored.picks]
        return delays_s == pytest.approx([delay_s] * 8, abs=0.005)

    page.click("#guide")
    click_on_echo(2)
    review.shows_what_is_stored(1)
    click_on_echo(6)
    review.press("Escape")
    review.shows_what_is_stored(2)
    assert [each.depth_m for each in review.stored.settings.picking.guides] == [2, 6]
    assert are_later_by(ECHO_S)
    assert not any(each.by_hand for each in review.stored.picks)
    page.get_by_label("Remove the S guide at 2 m").click()
    page.click("#clear-guides")
    review.shows_what_is_stored(4)
    assert are_later_by(0)
    page.click("#undo")
    expect(page.locator("#guides")).to_contain_text("S guide at 6 m")
    page.click("#clear-guides")

    review.enter("S window from", "100")
    review.enter("S window to", "95")
    expect(page.locator("#toast.bad")).to_contain_text("must end after it starts")
    review.shows_what_is_stored(5)
    expect(page.locator(".outside")).to_have_count(1)
    assert are_later_by(ECHO_S)
