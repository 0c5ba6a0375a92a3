"""The operator outside the guest: a browser for what a person does, and plain HTTP for the rest."""

import json
import pickle
import time
from contextlib import suppress

import httpx
from msgspec.structs import replace

from downhole_edge.config import Trigger
from downhole_hil.simulation import scripts

PATIENCE_S = 1200  # emulation on a busy machine is a hundred times slower than a Pi
DEPTHS_M = 2, 3, 4
# The guest's seconds are about ten of ours, so the page would take it for dead.
SLOW_TIMERS = "{ const wait = setTimeout; setTimeout = (work, ms) => wait(work, 10 * ms); }"


def strikes():
    """By file name. They are worked out here, where it is quick."""
    site, config = scripts.demo_site(), replace(scripts.demo_config("rig-1"), trigger=Trigger())
    return {
        f"strikes/{each}": pickle.dumps(scripts.ground_strike(site, config, each, "left", each))
        for each in DEPTHS_M
    }


def strike(guest, *depths_m):
    guest.run(f"echo {' '.join(f'/root/downhole/strikes/{e}' for e in depths_m)} >/run/strike")


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while True:
        with suppress(httpx.HTTPError):
            if found := condition():
                return found
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(2)


class Phone:
    """The page's own buttons."""

    def __init__(self, page, link):
        self.page = page
        page.set_default_timeout(1000 * PATIENCE_S)
        page.add_init_script(SLOW_TIMERS)
        page.goto(link)

    def go_to(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def press(self, label, within="body"):
        self.page.locator(within).get_by_role("button", name=label).click()

    def see(self, place, text):
        self.page.locator(place, has_text=text).first.wait_for()

    def record(self, name, depths_m, strike):
        """A whole sounding, with one blow at each depth."""
        self.go_to("Field")
        self.page.get_by_label("Name of the new sounding").fill(name)
        self.page.fill("#start [name=depth]", str(depths_m[0]))
        self.page.select_option("#start select", "left")
        self.press("Start", "#start")
        for count, depth_m in enumerate(depths_m, 1):
            if count > 1:
                self.press("Next depth")
                if self.page.locator("#ask").count():  # one blow may not complete a depth
                    self.press("Go to", "#ask")
            self.see("#depth", str(depth_m))
            strike(depth_m)
            self.see("#where", f"{name} · {count} blow")
            self.see("#verdict", "Left blow")
        self.press("Finish")
        self.press("Finish", "#ask")
        self.page.locator("#start").wait_for()


class Routes:
    def __init__(self, guest, token):
        self._client = httpx.Client(
            base_url=f"{guest.page}api/",
            headers={"x-downhole": "1"},
            cookies={"downhole-token": token},
            timeout=httpx.Timeout(PATIENCE_S, connect=5),
            trust_env=False,
        )

    def get(self, path, **options):
        return self._client.get(path, **options).raise_for_status()

    def post(self, path, body=None):
        return self._client.post(path, json=body).raise_for_status().json()

    def live(self):
        return self.get("live", timeout=30).json()

    def states(self):
        """Each as soon as a page would get it."""
        with self._client.stream("GET", "events") as events:
            for line in filter(None, events.iter_lines()):
                yield json.loads(line.removeprefix("data:"))

    def rig(self):
        """As the page shows it, once it is online."""
        return until(lambda: [e for e in self.live()["rigs"] if e["presence"] == "online"])[0]

    def wait_until_stored(self):
        until(lambda: not self.rig()["status"]["backlog"])

    def do(self, action, **fields):
        reply = self.post(f"rigs/{self.rig()['address']}", {"do": action, **fields})
        assert reply["ok"], reply

    def record(self, name, depths_m, strike):
        """As `Phone.record`, for a page of either release."""
        self.do("start", name=name, depth_m=depths_m[0], sides="left")
        for count, depth_m in enumerate(depths_m, 1):
            self.do("depth", depth_m=depth_m)
            strike(depth_m)
            until(lambda count=count: self.rig()["status"]["blow_count"] == count)
        self.do("finish")
        self.wait_until_stored()
