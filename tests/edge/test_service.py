"""What the edge asks of Linux and tells to systemd."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest

from downhole import watchdog
from downhole.wire.broker import Broker
from downhole_edge.acquisition.reader import open_stream
from downhole_edge.acquisition.recent import RecentFrames
from downhole_edge.bringup.levels import sensor_levels
from downhole_edge.commands.service import run_watched
from downhole_edge.config import Adc, Gpio
from downhole_edge.devices.pins import Wiring, open_pins
from downhole_hil.board.pi import Defects, SimulatedPi
from tests import rigs
from tests.brokers import Mosquitto, listening, program


def test_the_watchdog_goes_unfed_while_the_reader_is_stuck(monkeypatch):
    name = f"downhole-test-{os.getpid()}"
    monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
    monkeypatch.setattr(watchdog, "EVERY_S", 0)
    recent, heard = SimpleNamespace(), []
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")

        def run_until(turn):
            for count in (0, 1, 1, 1, 2):
                recent.chunk_count = count
                turn()
                with suppress(BlockingIOError):
                    heard.append((count, systemd.recv(99, socket.MSG_DONTWAIT).split()))

        rig = SimpleNamespace(reader=SimpleNamespace(recent=recent), run_until=run_until)
        run_watched(rig, watchdog.Watchdog())
    assert heard == [(count, [b"READY=1", b"WATCHDOG=1"]) for count in (0, 1, 2)]


def test_a_reader_that_is_refused_locked_memory_says_so_and_gives_its_priority_back():
    script = """
import os, resource
from downhole_edge.devices.real_time import real_time
resource.setrlimit(resource.RLIMIT_MEMLOCK, (4096, 4096))
with real_time() as granted:
    pass
print(granted, os.sched_getscheduler(0) == os.SCHED_FIFO)
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"False False\n"


def test_a_certificate_that_is_not_valid_yet_is_put_down_to_the_date(tmp_path):
    (tmp_path / "index").touch()
    (tmp_path / "ca").write_text(
        "[a]\ndatabase=index\nserial=serial\ncopy_extensions=copy\npolicy=b\n[b]\ncommonName=supplied\n"
    )
    for command in (
        "req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=a -keyout key -out asked "
        "-addext subjectAltName=IP:127.0.0.1",
        "ca -config ca -name a -batch -selfsign -create_serial -md sha256 -outdir . -keyfile key "
        "-startdate 20990101000000Z -enddate 20991231000000Z -in asked -out crt",
    ):
        words = program("openssl"), *command.split()
        subprocess.run(words, cwd=tmp_path, check=True, capture_output=True)
    with (
        Mosquitto(tmp_path, f"certfile {tmp_path}/crt\nkeyfile {tmp_path}/key") as broker,
        listening(Broker(broker.address, ca_file=f"{tmp_path}/crt"), "ack") as link,
    ):
        assert "not valid yet by this machine's date" in link.problem
        assert not link.is_refused


@pytest.mark.parametrize("chip", ["auto", "/dev/gpiochip0", "/dev/gpiochip4"])
def test_the_header_is_found_where_it_is_not_the_first_chip(chip):
    pi = SimulatedPi(rigs.config(Adc()))
    open_pins(pi, Gpio("gpiod", chip), Wiring(outputs=[20])).set(20, True)
    assert pi.panel.history == [(20, False), (20, True)]


@pytest.mark.parametrize("adc", [Adc(), Adc("ADS131M08", "front-end", 4000.0)])
def test_the_live_noise_is_that_of_the_last_half_second(adc):
    config = rigs.config(adc)
    pi = SimulatedPi(config, Defects(pickup_v=0.05, standing_v=0.1), idle_s=0)
    stream, recent = open_stream(config, pi), RecentFrames(adc)
    assert sensor_levels(config, recent.counts()).sensors == ()
    found_v = []
    for seconds in (0.7, 1.4):
        while (chunk := stream.read()).end < seconds * adc.rate_hz:
            recent.add(chunk)
        found_v.append(sensor_levels(config, recent.counts()).sensors[0].rms_v)
        pi.chip.pickup_v[0] = 0.002
    assert found_v == pytest.approx([0.05, 0.002], rel=0.1)
