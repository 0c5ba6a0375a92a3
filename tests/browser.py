"""A real Chromium on the real host's page."""

import shutil
import threading
from contextlib import contextmanager

from msgspec.structs import replace
from playwright.sync_api import expect, sync_playwright

from downhole_hil.simulation import crew, scripts
from downhole_hil.simulation.demonstration import HAMMERS
from downhole_host.dashboard.server import serving
from downhole_host.live.service import Host
from tests import rigs
from tests.brokers import program

PHONE, DESK = {"width": 390, "height": 844}, {"width": 1440, "height": 900}
LAPTOP = {"width": 1366, "height": 768}
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


expect.set_options(timeout=20_000)


@contextmanager
def served(folder, token=None):
    with (
        Host(folder / "job", None, print, own_port=0) as host,
        serving(host, "127.0.0.1", 0, token) as address,
    ):
        yield host, address


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        # The shell draws no toolbar for each window, and so takes less time.
        path = shutil.which("chromium-headless-shell") or program("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@contextmanager
def opened(browser, address, size=DESK, allowed=()):
    """A page that fails the test on a console error, or on any request that is not to its host."""
    context = browser.new_context(viewport=size, has_touch=size == PHONE)
    page, faults = context.new_page(), []
    page.set_default_timeout(30_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    own = ("http://127.0.0.1:", "blob:", "data:")
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(address)
    yield page
    context.close()
    assert [fault for fault in faults if not any(each in fault for each in allowed)] == []


def settled(page):
    page.wait_for_selector("#opened:not(.busy) #tables section")


def saved(page, label):
    """What a button downloads."""
    with page.expect_download() as download:
        page.get_by_role("button", name=label, exact=True).click()
    return download.value.path().read_bytes()


def drag(page, handle, right=0, down=0):
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=4)
    page.mouse.up()


@contextmanager
def standing_by(host, spool, config=None, site=None, rods=None):
    """A simulated rig with automatic hammers, which waits for the page's commands.

    Without `rods`, the probe is always at the depth that was entered.
    """
    config = replace(config or scripts.demo_config("rig-1"), hammers=HAMMERS)
    with rigs.running(config, spool, broker=host.broker) as working:
        working.rig.rods = rods
        crew.wire_hammers(working.rig, working.pi, site or scripts.demo_site())
        stop = threading.Event()
        loop = threading.Thread(target=working.rig.run_until, args=(stop.is_set,))
        loop.start()
        try:
            yield working
        finally:
            stop.set()
            loop.join()
