"""What is tried in the guest. Each function asserts, and prints what it measured."""

import io
import random
import re
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

import httpx
import numpy as np
from pypdf import PdfReader
from scipy.interpolate import CubicSpline

from downhole_host.store.project import Project
from tests import browser
from tests.vm.phone import DEPTHS_M, PATIENCE_S, Phone, Routes, strike, until

DATA = "/var/lib/downhole"
UNPACK = "mkdir -p /root/downhole && cd /root/downhole && tar xmf /dev/vdb"
SET_UP = "/root/downhole/setup-rig"
JOB = "Quay_wall"


def token(guest):
    return guest.run(f"cat {DATA}/job.downhole.token").strip()


def stored_blows(routes, job, scratch):
    """By sounding, from the project as the page downloads it."""
    routes.wait_until_stored()
    (path := scratch / "downloaded.downhole").write_bytes(
        routes.get(f"box/jobs/{job}/project").content
    )
    with Project(path, writable=False) as project:
        return {e.name: project.load(e.number).sounding.blows for e in project.listings()}


def set_up(guest):
    """The forwarded port is on the guest's Ethernet, so the page is asked for on all networks."""
    options = "--example cone --mode front-end --rate 500 --network all"
    print(guest.run(f"{UNPACK} && {SET_UP} {options}"))
    assert "Nothing was changed." in guest.run(SET_UP)
    guest.run("(sleep 1; poweroff) >/dev/null 2>&1 &")
    guest.wait_until_off()


def from_the_phone(guest, scratch):
    routes = Routes(guest, secret := token(guest))
    routes.rig()
    with (
        browser.chromium() as chromium,
        browser.opened(chromium, "about:blank", browser.PHONE, allowed=["net::"]) as page,
    ):
        phone = Phone(page, f"{guest.page}#token={secret}")
        set_date(guest, phone, routes, scratch)
        phone.go_to("Rig")
        page.get_by_label("Name of a new job").fill("Quay wall")
        phone.press("Start this job")
        phone.see("#box-jobs li", re.compile(f"{JOB}.*open now"))
        record_in_both_modes(guest, phone, routes, scratch)
        check_the_direct_reader(guest, phone)
        download_report(phone, routes, scratch)
        set_mode(guest, "front-end")
        phone.press("Shut down")
        phone.press("Shut down", "#ask")
        guest.wait_until_off(PATIENCE_S)
        print("The page shut the rig down.")


def set_date(guest, phone, routes, scratch):
    phone.record("Early", DEPTHS_M[:1], partial(strike, guest))
    slow_days = (time.time() - routes.get("box").json()["date_s"]) / 86400
    assert 39 < slow_days < 41
    phone.press("Set it from this device")
    until(lambda: stored_blows(routes, "job", scratch)["Early"][0].dating == "corrected")
    assert_of_today(stored_blows(routes, "job", scratch)["Early"])
    until(lambda: f"{datetime.now(UTC):%F}" in guest.run("cat /etc/fake-hwclock.data; true"))
    print(f"The clock was {slow_days:.1f} days slow. It is set, and the earlier blow is dated.")


def assert_of_today(blows):
    """Within hours, since the guest's clock does not keep pace with ours."""
    for blow in blows:
        assert abs(datetime.fromisoformat(blow.recorded_at).timestamp() - time.time()) < 3 * 3600


def record_in_both_modes(guest, phone, routes, scratch):
    phone.record("By front end", DEPTHS_M, partial(strike, guest))
    set_mode(guest, "direct")
    guest.run("systemctl restart downhole-edge && sleep 3")
    phone.record("Direct", DEPTHS_M, partial(strike, guest))
    found = stored_blows(routes, JOB, scratch)
    timings = {name: [(e.timing, e.lost_samples) for e in blows] for name, blows in found.items()}
    assert timings == {"By front end": [("front-end", 0)] * 3, "Direct": [("gpiod", 0)] * 3}
    assert_of_today(found["By front end"] + found["Direct"])
    # The same strikes were timed by the front end's marks and by the kernel's stamps.
    apart_s = [abs(_peak_s(a) - _peak_s(b)) for a, b in zip(*found.values(), strict=True)]
    print(f"Three blows in each mode, with no lost sample, and {max(apart_s) * 1e6:.0f} µs apart.")
    assert max(apart_s) < 1e-4


def _peak_s(blow):
    trace = blow.traces[0]
    fine_s = np.arange(0, 0.1, 1e-6)
    return fine_s[np.abs(CubicSpline(trace.times_s, trace.samples)(fine_s)).argmax()]


def set_mode(guest, mode):
    guest.run(f"""sed -i 's/^mode = "[a-z-]*"/mode = "{mode}"/' {DATA}/rig.toml""")


def check_the_direct_reader(guest, phone):
    reader = _reader(guest)
    assert "SCHED_FIFO" in guest.run(f"chrt -p {reader}")
    assert int(guest.run(f"grep VmLck /proc/{reader}/status").split()[1]) > 10_000
    phone.go_to("Rig")
    phone.see("#box-levels", "Input 2")
    phone.press("Check now")
    phone.see("#box-checked", "Faults")
    found = phone.page.locator("#box-findings li").all_inner_texts()
    assert [each for each in found if each.startswith("FAULT")] == []
    print(f"The reader has its priority and its memory, and doctor made {len(found)} checks.")


def download_report(phone, routes, scratch):
    with phone.page.expect_download() as download:
        phone.press("Report", f"#box-jobs li:has-text('{JOB}')")
    (scratch / "report.pdf").write_bytes(content := download.value.path().read_bytes())
    text = " ".join(each.extract_text() for each in PdfReader(io.BytesIO(content)).pages)
    today = datetime.now(UTC)
    assert set(re.findall(r"\d+ [A-Z][a-z]{2} 2\d{3}", text)) == {f"{today.day} {today:%b %Y}"}
    assert set(re.findall(r"2\d{3}-\d\d-\d\d", routes.get("job/export/ags").text)) == {
        f"{today:%F}"
    }
    print("The report and the AGS file bear today's date.")


def cut_power(switch_on, count, scratch, seed=0):
    """Each cut falls at random among blows. `switch_on` gives a guest that is booting."""
    chance, announced = random.Random(seed), set()
    for cut in range(count + 1):
        with switch_on() as guest:
            routes = Routes(guest, token(guest))
            if cut == 0:
                routes.do("start", name="Cuts", depth_m=3, sides="left")
            assert routes.rig()["status"]["sounding"]["name"] == "Cuts"
            found = stored_blows(routes, JOB, scratch)
            stored = {each.id for blows in found.values() for each in blows}
            print(f"After {cut} cuts: {len(announced & stored)} of {len(announced)} are stored.")
            assert announced <= stored
            if cut < count:
                announced |= _strike_and_cut(guest, routes, chance, stored)


def _strike_and_cut(guest, routes, chance, earlier):
    """Returns the blows whose verdicts were seen. Others are still on their way at the cut."""
    seen, wanted = set(), chance.randint(1, 3)
    # Often at once, which leaves the disk the least time.
    switch = threading.Timer(delay_s := 10 * chance.random() ** 3, guest.cut_power)
    strike(guest, *[3] * 6)
    deadline = time.monotonic() + PATIENCE_S
    with suppress(httpx.TransportError):
        for state in routes.states():
            assert time.monotonic() < deadline, "too few blows were announced"
            if (verdict := state["rigs"][0]["verdict"]) and verdict["blow_id"] not in earlier:
                seen.add(verdict["blow_id"])
            if len(seen) >= wanted and not switch.ident:
                switch.start()
    switch.join()  # which fails if the page was lost before the cut
    held = sum(e["blow_count"] for e in state["soundings"]) - len(earlier)
    print(f"Cut {delay_s:.2f} s after verdict {wanted}: {len(seen)} seen, {held} at the host.")
    return seen


def keep_to_the_wifi(guest):
    """The default network. A second simulated radio joins it with what the card says."""
    guest.run(f"{SET_UP} --network wifi")
    name, key, local, secret = re.search(
        r"Wi-Fi (\S+), whose key is (\S+).*?([\w-]+\.local).*?token is (\S+)",
        guest.run(f"{SET_UP} --card"),
        re.DOTALL,
    ).groups()
    until(lambda: "10.42.0.1:8050" in guest.run("sleep 3; ss -Hltn"))
    until(lambda: "type AP" in guest.run("sleep 3; iw dev"))
    radio = "wlan1" if "type AP" in guest.run("iw dev wlan0 info") else "wlan0"
    phone = "ip netns exec phone"
    guest.run(
        f"ip netns add phone && iw phy $(cat /sys/class/net/{radio}/phy80211/name) "
        f"set netns name phone && wpa_passphrase {name} {key} >/run/phone.conf && "
        f"{phone} wpa_supplicant -B -i {radio} -c /run/phone.conf && "
        f"{phone} ip address add 10.42.0.2/24 dev {radio} && "
        f"{phone} ip route add default dev {radio}"
    )
    visit = f"{phone} python3 /root/downhole/tests/vm/guest/visit.py {local}"
    assert guest.run(f"{visit} {secret}; {visit} wrong").split()[1::2] == ["200", "401"]
    listeners = {line.split()[3] for line in guest.run("ss -Hltn").splitlines()}
    assert listeners == {"127.0.0.1:1883", "10.42.0.1:53", "10.42.0.1:8050"}
    call = "import socket as s; s.create_connection(('10.42.0.1', 8050), 3, ('10.0.2.15', 0))"
    assert "timed out" in guest.run(f'python3 -c "{call}" 2>&1; true')  # the Ethernet's address
    print(f"The card joins the Wi-Fi and opens the page at {local}. Ethernet does not reach it.")


def undo(guest):
    data = f"cd {DATA} && sha256sum job.downhole rig.toml *.password *.token; ls *.downhole spool"
    before = set(guest.run(data).split())
    guest.run(f"{SET_UP} --undo")
    # Not /opt, whose environment was there before the set-up, and is therefore kept.
    places = "/etc/systemd/system /etc/mosquitto /etc/NetworkManager /usr/local/bin"
    assert guest.run(f"find {places} -name '*downhole*'") == ""
    assert guest.run("grep -l '^downhole' /proc/*/comm 2>/dev/null; true") == ""
    assert {e for e in before if "sqlite-" not in e} <= set(guest.run(data).split())
    print("Undoing the set-up removed its services and settings, and kept the data.")


def upgrade(guest, scratch):
    """The last release has recorded a sounding before the set-up is run over it."""
    guest.run(UNPACK)
    until(lambda: httpx.get(guest.page, trust_env=False, timeout=30))
    routes = Routes(guest, token(guest))
    routes.record("Old", DEPTHS_M[:2], partial(strike, guest))
    kept = (
        f"sha256sum {DATA}/rig.toml {DATA}/*.password {DATA}/*.token "
        "/etc/mosquitto/downhole.passwords /etc/systemd/system/downhole-host.service"
    )
    before = guest.run(kept)
    print(guest.run(SET_UP))
    until(lambda: routes.get("box").json())
    guest.run("systemctl start downhole-edge")  # which waits until it has restarted
    routes.record("New", DEPTHS_M[:1], partial(strike, guest))
    assert guest.run(kept) == before
    found = stored_blows(routes, "job", scratch)
    assert {name: len(blows) for name, blows in found.items()} == {"Old": 2, "New": 1}
    print("The upgrade kept the blows, the settings, the passwords and the changed unit.")


def hang_the_reader(guest):
    hung = _reader(guest)
    guest.run(f"kill -STOP {hung}; sleep 60")
    until(lambda: "Watchdog timeout" in guest.run("sleep 5; journalctl -b -u downhole-edge"))
    until(lambda: guest.run("sleep 3; systemctl is-active downhole-edge; true").strip() == "active")
    guest.run(f"test ! -e /proc/{hung} && sleep 3")
    Routes(guest, token(guest)).record("After the hang", DEPTHS_M[:1], partial(strike, guest))
    print("The watchdog restarted an edge whose reader had hung, and it records again.")


def _reader(guest):
    processes = guest.run("cat /sys/fs/cgroup/system.slice/downhole-edge.service/cgroup.procs")
    return max(map(int, processes.split()))  # it is the last to be started
