"""The real spidev and gpiod modules, as far as they go with no kernel support."""

import json
import os
import socket
import struct
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from downhole.errors import DownholeError
from downhole_edge.acquisition.reader import open_stream
from downhole_edge.config import Adc, Gpio
from downhole_edge.devices.hardware import RaspberryPi
from downhole_edge.devices.pins import Edge, GpiodPins, Wiring, open_pins
from downhole_hil.board.pi import SimulatedPi
from tests import rigs
from tests.brokers import program
from tests.shared_data import ROOT


class RealSpidevPi(SimulatedPi):
    read_spi = RaspberryPi.read_spi

    def library(self, name):
        return RaspberryPi().library(name) if name == "spidev" else super().library(name)


def record_through_spidev(mode):
    """Runs in a process that has the shim preloaded."""
    config = rigs.config(
        Adc("ADS131M08", mode, 4000.0 if mode == "direct" else 32000.0, spi_hz=16_000_000)
    )
    pi, transfers = RealSpidevPi(config, idle_s=0), []
    ours, theirs = socket.socketpair()
    os.environ["SPI_SOCKET"] = str(theirs.fileno())

    def kernel():
        while True:
            spi_mode, length = struct.unpack("II", ours.recv(8, socket.MSG_WAITALL))
            transfers.append(length)
            ours.sendall(pi.exchange(ours.recv(length, socket.MSG_WAITALL), spi_mode))

    threading.Thread(target=kernel, daemon=True).start()
    with closing(open_stream(config, pi)) as stream:
        record = rigs.record_of(stream, pi, rigs.pulse())
    print(json.dumps([record.lost_samples, rigs.pulse_error_s(record), max(transfers)]))


@pytest.mark.parametrize(("mode", "longest"), [("direct", 30), ("front-end", 4086)])
def test_the_real_spidev_module_carries_a_blow(mode, longest, tmp_path):
    pytest.importorskip("spidev")
    shim = tmp_path / "shim.so"
    source = Path(__file__).with_name("spidev_shim.c")
    subprocess.run(
        [program("gcc"), "-shared", "-fPIC", "-w", "-o", shim, source, "-ldl"], check=True
    )
    code = f"import {__name__} as test; test.record_through_spidev({mode!r})"
    environment = os.environ | {"LD_PRELOAD": str(shim)}
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, timeout=60
    )
    assert json.loads(printed) == [0, pytest.approx(0, abs=3e-6), longest]


def test_the_real_gpiod_takes_our_settings_and_we_take_its_events():
    gpiod = pytest.importorskip("gpiod")
    asked = {}
    event = gpiod.EdgeEvent(gpiod.EdgeEvent.Type.RISING_EDGE.value, 123, 23, 1, 1)

    def request_lines(path, config, consumer, event_buffer_size):
        asked.update(config)
        return SimpleNamespace(wait_edge_events=lambda _: True, read_edge_events=lambda _: [event])

    library = SimpleNamespace(**vars(gpiod) | {"request_lines": request_lines})
    pins = GpiodPins(SimpleNamespace(library=lambda _: library), "chip", Wiring((17,), (23,), (5,)))
    assert pins.wait(0) == [Edge(23, 123, True)]
    assert asked[17,].edge_detection == gpiod.line.Edge.FALLING
    assert asked[17,].debounce_period.total_seconds() == 0
    assert asked[5,].output_value == gpiod.line.Value.INACTIVE


def test_a_gpio_chip_that_is_not_there_is_named(tmp_path):
    pytest.importorskip("gpiod")
    with pytest.raises(DownholeError, match="gpiodetect"):
        open_pins(RaspberryPi(), Gpio("gpiod", str(tmp_path / "gpiochip9")), Wiring((17,)))
