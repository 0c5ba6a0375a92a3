"""The set-up on a scratch root, with its commands only noted. `make vm` runs them in a guest."""

import configparser
import io
import os
import re
import subprocess
import sys

import pytest

from downhole.errors import DownholeError, InputError
from downhole.wire import topics
from downhole.wire.broker import Broker
from downhole_edge.config_file import read_config
from downhole_edge.setup import command
from downhole_edge.setup.machine import Machine
from tests.brokers import Mosquitto, listening, program, wait_for
from tests.released import SECOND
from tests.shared_data import ROOT

DATA, UNITS, BROKER = "var/lib/downhole", "etc/systemd/system", "etc/mosquitto"
PROFILE = "etc/NetworkManager/system-connections/downhole.nmconnection"
HOST_UNIT = f"{UNITS}/downhole-host.service"
SECRETS = f"{DATA}/rig.password", f"{DATA}/host.password", f"{DATA}/job.downhole.token"


class Pi:
    """What each command would leave behind is made by hand."""

    def __init__(self, root):
        self.root, self.commands, self.failing = root, [], None
        self.write("boot/firmware/config.txt", "#dtparam=spi=on\n[cm4]\notg_mode=1")
        self.write("etc/passwd", "")

    def write(self, name, text=""):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def read(self, name):
        return (self.root / name).read_text()

    def files(self):
        found = (each for each in self.root.rglob("*") if each.is_file())
        return {str(each.relative_to(self.root)): each.read_bytes() for each in found}

    def run(self, words):
        if self.failing in words:
            raise DownholeError("It failed.")
        self.commands.append(words)
        wants = self.root / UNITS / "multi-user.target.wants"
        match words:
            case ("apt-get", "install", _, _, *names):
                status = (f"Package: {each}\nStatus: install ok installed\n\n" for each in names)
                self.write("var/lib/dpkg/status", "".join(status))
            case ("useradd", *_):
                self.write("etc/passwd", f"downhole:x:{os.getuid()}:{os.getgid()}:::\n")
            case (_, "-m", "venv", folder):
                self.write(f".{folder}/bin/pip")
            case (_, "install", "--quiet", _):
                self.write("opt/downhole/.venv/bin/downhole")
            case ("systemctl", "enable", _, name):
                wants.mkdir(exist_ok=True)
                (wants / name).symlink_to("nowhere")
            case ("systemctl", "disable", _, *names):
                for name in names:
                    (wants / name).unlink()

    def set_up(self, *arguments, is_terminal=False):
        said, options = [], command.parser().parse_args(arguments)
        machine = Machine(self.root, said.append, self.run, options.dry_run)
        command.carry_out(options, machine, is_terminal)
        return "\n".join(said)


@pytest.fixture
def pi(tmp_path):
    return Pi(tmp_path / "root")


@pytest.fixture
def released(pi):
    """As the last release's manual leaves it: the host's password is known only to its owner."""
    for name, place in {
        "edge/deploy/downhole-edge.service": f"{UNITS}/downhole-edge.service",
        "edge/deploy/downhole-host.service": HOST_UNIT,
        "edge/deploy/mosquitto.conf": f"{BROKER}/conf.d/downhole.conf",
        "edge/deploy/mosquitto.acl": f"{BROKER}/downhole.acl",
        "examples/rig.toml": f"{DATA}/rig.toml",
    }.items():
        shown = subprocess.run(["git", "show", f"{SECOND}:{name}"], cwd=ROOT, capture_output=True)
        if shown.returncode:
            pytest.skip("the repository's history is not here")
        pi.write(place, shown.stdout.decode())
    pi.write(f"{BROKER}/downhole.passwords", "host:in the office\n")
    passwords = pi.root / BROKER / "downhole.passwords"
    subprocess.run([program("mosquitto_passwd"), "-U", passwords], check=True)
    pi.write(f"{DATA}/job.downhole", "a year's work")
    pi.write("opt/downhole/.venv/bin/pip")
    return pi


def assert_the_host_hears_the_edge(pi, host_user, host_password):
    """Through a real Mosquitto, with the settings as they were written."""
    settings = pi.read(f"{BROKER}/conf.d/downhole.conf").replace("/etc/", f"{pi.root}/etc/")
    with Mosquitto(pi.root.parent, re.sub("(?m)^listener.*", "", settings)) as broker:
        rig = read_config(pi.root / DATA / "rig.toml")
        edge = Broker(broker.address, rig.broker.username, rig.broker.password_file)
        with (
            listening(Broker(broker.address, host_user, str(host_password)), "status") as host,
            listening(edge, "ack") as link,
            listening(broker.address, "status") as stranger,
        ):
            link.publish(topics.check_rig(rig.rig), "status", b"{}")
            assert wait_for(lambda: host.heard)[0][0] == rig.rig
            assert stranger.is_refused


def test_it_needs_only_the_standard_library():
    done = subprocess.run([sys.executable, "-S", ROOT / "setup-rig", "-h"], capture_output=True)
    assert b"--undo" in done.stdout, done.stderr


def test_a_blank_pi_gets_logins_that_work_and_a_second_run_changes_nothing(pi):
    pi.set_up("--example", "cone", "--name", "truck.2")
    assert_the_host_hears_the_edge(pi, "host", pi.root / DATA / "host.password")
    assert pi.read("boot/firmware/config.txt").count("otg_mode=1\n[all]\n") == 1
    before, pi.commands = pi.files(), []
    assert "Nothing was changed." in pi.set_up()
    assert (pi.files(), pi.commands) == (before, [])


def test_secrets_differ_from_pi_to_pi_and_are_only_in_files_that_others_cannot_read(pi, tmp_path):
    other = Pi(tmp_path / "other")
    told = pi.set_up("--example", "cone") + other.set_up("--example", "cone") + str(pi.commands)
    keys = [re.search("psk=(.*)", each.read(PROFILE))[1] for each in (pi, other)]
    secrets = keys + [each.read(name).strip() for each in (pi, other) for name in SECRETS]
    assert len({each for each in secrets if len(each) >= 19}) == 8
    holders = {name for name, text in pi.files().items() for e in secrets if e.encode() in text}
    assert holders == {PROFILE, *SECRETS}
    for name in (*holders, f"{BROKER}/downhole.passwords"):
        assert (pi.root / name).stat().st_mode & 0o777 == 0o600
    assert not [each for each in secrets if each in told]


def test_the_page_is_on_the_rigs_own_wifi_unless_more_is_asked_for(pi):
    def listens():
        return re.findall("LISTEN=(.*)|(Deny)", pi.read(f"{HOST_UNIT}.d/box.conf"))

    pi.set_up("--example", "cone")
    profile = configparser.ConfigParser()
    profile.read_string(pi.read(PROFILE))
    assert (profile["wifi"]["mode"], profile["ipv4"]["address1"]) == ("ap", "10.42.0.1/24")
    assert listens() == [("10.42.0.1", ""), ("", "Deny")]
    pi.set_up("--network", "all")
    pi.set_up()
    assert listens() == [("0.0.0.0", "")]


def test_the_card_joins_the_wifi_and_signs_in_with_the_secrets_as_they_now_are(pi):
    pi.set_up("--example", "cone")
    pi.write(PROFILE, re.sub("psk=.*", "psk=my;own:key", pi.read(PROFILE)))
    pi.write(SECRETS[2], "a token & more\n")
    card = pi.set_up("--card")
    for text in (
        r"WIFI:T:WPA;S:downhole-rig-1;P:my\;own\:key;;",
        "http://10.42.0.1:8050/#token=a%20token%20%26%20more",
    ):
        drawn = subprocess.check_output([program("qrencode"), "-t", "ANSIUTF8", "-m", "2", text])
        assert drawn.decode() in card


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("\n\n\n\n", ("rig-1", "SCPT", "direct", 2000, 1.5)),
        ("Dilatometer\na/b\nhost\nB2\nfront-end\n0,8 m\n", ("B2", "SDMT", "front-end", 16000, 0.8)),
        ("sasw\n\n\n\n", ("sasw-1", None, "front-end", 32000, 0)),
    ],
)
def test_a_few_answers_make_the_rigs_settings(pi, monkeypatch, typed, expected):
    program("qrencode")
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    pi.set_up(is_terminal=True)
    rig = read_config(pi.root / DATA / "rig.toml")
    found = rig.equipment.probe, rig.adc.mode, rig.adc.rate_hz, rig.sounding.offset_m
    assert (rig.broker.username, *found) == expected


def test_a_dry_run_says_what_a_real_one_does_and_touches_nothing(released):
    before = released.files()
    planned = re.findall("(?m)^Would (.*)", released.set_up("--dry-run"))
    assert (released.files(), released.commands) == (before, [])
    done = [each[0].lower() + each[1:] for each in released.set_up().splitlines()]
    assert len(planned) > 15
    assert [each for each in done if each in planned] == planned


def test_an_upgrade_keeps_data_settings_and_passwords_and_the_host_still_gets_in(released):
    pi = released
    pi.write(f"{DATA}/rig.toml", pi.read(f"{DATA}/rig.toml").replace("= 1.5 ", "= 2.25"))
    pi.write(HOST_UNIT, unit := pi.read(HOST_UNIT).replace("--user", "--port 8123 --user"))
    pi.write(f"{BROKER}/downhole.acl", acl := pi.read(f"{BROKER}/downhole.acl") + "user me\n")
    said = pi.set_up("--example", "sasw")
    assert said.count("which you have changed") == 2
    assert (pi.read(f"{DATA}/job.downhole"), pi.read(HOST_UNIT)) == ("a year's work", unit)
    assert pi.read(f"{BROKER}/downhole.acl").startswith(acl)
    assert read_config(pi.root / DATA / "rig.toml").sounding.offset_m == 2.25
    assert "WatchdogSec" in pi.read(f"{UNITS}/downhole-edge.service")
    user = re.search(r"--port 8123 --username (\S+)", pi.read(f"{HOST_UNIT}.d/box.conf"))[1]
    assert_the_host_hears_the_edge(pi, user, pi.root / DATA / "host.password")
    pi.write("office.password", "in the office")
    assert_the_host_hears_the_edge(pi, "host", pi.root / "office.password")
    assert "Nothing was changed." in pi.set_up()


def test_an_upgrade_does_not_take_the_wifi_from_a_rig_that_sends_to_another_machine(released):
    settings = released.read(f"{DATA}/rig.toml").replace("127.0.0.1", "laptop.invalid")
    released.write(f"{DATA}/rig.toml", settings)
    assert "Kept the Wi-Fi" in released.set_up()
    released.set_up()
    assert PROFILE not in released.files()
    released.set_up("--network", "wifi")
    assert PROFILE in released.files()


def test_undoing_an_upgrade_puts_the_earlier_files_back(released):
    before = released.files()
    released.set_up()
    released.set_up("--undo")
    after = released.files()
    assert {name for name in before if after[name] != before[name]} == {
        "etc/passwd",
        f"{DATA}/rig.toml",  # which has gained its login
    }


def test_undoing_leaves_only_data_and_what_was_changed_since(pi):
    boot = pi.read("boot/firmware/config.txt")
    pi.set_up("--example", "cone")
    pi.write(HOST_UNIT, "mine")
    pi.set_up("--undo")
    assert pi.read("boot/firmware/config.txt") == boot
    system = "boot/firmware/config.txt", "etc/passwd", "var/lib/dpkg/status"
    assert set(pi.files()) == {*system, *SECRETS, f"{DATA}/rig.toml", HOST_UNIT}
    pi.set_up()
    assert_the_host_hears_the_edge(pi, "host", pi.root / DATA / "host.password")


def test_a_run_that_failed_carries_on_and_still_restarts_the_services(pi):
    pi.write("run/systemd/system/any")
    for pi.failing in ("--quiet", "daemon-reload"):
        with pytest.raises(DownholeError):
            pi.set_up("--example", "cone")
    pi.failing = None
    pi.set_up()
    assert {"restart", "downhole-edge.service", "mosquitto.service"} < set(pi.commands[-1])


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [(f"{DATA}/rig.toml", "rig = 1,5", "rig.toml"), ("usr/bin/raspi-config", "", "--country")],
)
def test_what_is_wrong_is_refused_before_anything_changes(pi, name, text, words):
    pi.write(name, text)
    before = pi.files()
    with pytest.raises(InputError, match=words):
        pi.set_up("--example", "cone")
    assert (pi.files(), pi.commands) == (before, [])
