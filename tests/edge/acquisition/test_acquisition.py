"""The drivers on the simulated chip: time zero, faults, and the rates that are refused."""

import re
from contextlib import closing, contextmanager

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from downhole.errors import DownholeError, InputError
from downhole_edge.acquisition import ads131, blocks
from downhole_edge.acquisition.blocks import Ask
from downhole_edge.acquisition.capture import Capture
from downhole_edge.acquisition.reader import open_stream
from downhole_edge.config import Adc, Gpio
from downhole_edge.devices.hardware import RaspberryPi
from downhole_hil.board.chip import Chip
from downhole_hil.board.pi import SimulatedPi
from tests import rigs
from tests.shared_data import shared

DIRECT = Adc(rate_hz=2000.0)
FRONT_END = Adc("ADS131M08", "front-end", 16000.0)


@contextmanager
def streaming(adc, **tables):
    config = rigs.config(adc, **tables)
    pi = SimulatedPi(config, idle_s=0)
    with closing(open_stream(config, pi)) as stream:
        yield stream, pi


def real_frames(direction):
    lines = re.findall(
        rf"{direction} \[18\]: ([0-9A-F ]+)", shared("adc/ads131m04-real-frames.log").read_text()
    )
    return np.array([list(bytes.fromhex(line)) for line in lines], dtype=np.uint8)


def test_all_118_frames_from_a_real_chip_decode():
    frames = real_frames("RX")
    usual, ansi = ads131.decode_frames(frames), ads131.decode_frames(frames, ansi=True)
    assert (len(frames), usual.sound.sum(), (ansi.sound & ~usual.sound).sum()) == (118, 114, 4)
    assert usual.response[:2].tolist() == [0x2405, 0xFF24]
    assert usual.counts[1].tolist() == [0xF7A866 - 2**24, 2**23 - 1, 2**23 - 1, 0xF25768 - 2**24]


def test_the_simulated_chip_answers_the_real_ones_commands_as_it_did():
    chip, answers = Chip(), []
    for command in real_frames("TX")[:86]:
        chip.exchange(command.tobytes())
        answers.append(chip.exchange(bytes(18))[:2])
    assert answers == [frame[:2].tobytes() for frame in real_frames("RX")[:86]]


@given(st.integers(0, 8 * 17 - 1))
def test_any_flipped_bit_fails_the_crc(bit):
    frame = np.frombuffer(Chip().exchange(bytes(18)), np.uint8).copy()
    frame[bit // 8] ^= 1 << bit % 8
    assert not ads131.decode_frames(frame[None]).sound[0]


@pytest.mark.parametrize(
    ("rate_hz", "delay_us"), [(32000.0, 46.5), (16000.0, 93.4), (8000.0, 187.1)]
)
def test_the_filter_delay_is_the_sinc3_filters(rate_hz, delay_us):
    assert ads131.filter_delay_s(Adc(rate_hz=rate_hz)) * 1e6 == pytest.approx(delay_us, abs=0.05)


@pytest.mark.parametrize("phase", [0.02, 0.5, 0.98])
@pytest.mark.parametrize(
    ("adc", "library"),
    [(DIRECT, "gpiod"), (DIRECT, "RPi.GPIO"), (Adc(rate_hz=4000.0), "auto"), (FRONT_END, "auto")],
)
def test_time_zero_is_right_to_microseconds_wherever_the_trigger_falls(adc, library, phase):
    with streaming(adc, gpio=Gpio(library)) as (stream, pi):
        record = rigs.record_of(stream, pi, rigs.pulse(phase=phase))
    assert record.lost_samples == 0
    assert record.start_s == pytest.approx(-0.01, abs=1 / adc.rate_hz)
    assert abs(rigs.pulse_error_s(record)) < 3e-6
    assert record.counts[0].max() * ads131.volts_per_count(1) == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("adc", [DIRECT, FRONT_END])
def test_contact_bounce_makes_one_blow_timed_from_the_first_touch(adc):
    with streaming(adc) as (stream, pi):
        (record,) = rigs.records_of(stream, pi, rigs.pulse(bounces_s=(0.0007, 0.003, 0.04)))
    assert abs(rigs.pulse_error_s(record)) < 3e-6


@pytest.mark.parametrize("fault", ["flipped bit", "missed DRDY", "overrun", "brown-out"])
@pytest.mark.parametrize("adc", [DIRECT, FRONT_END], ids=["direct", "front-end"])
def test_a_fault_marks_its_blow_and_the_next_is_on_time(adc, fault):
    with streaming(adc) as (stream, pi):
        rigs.check_fault(stream, pi, fault, within_s=3e-6)


def test_a_front_end_that_resets_is_set_up_again():
    with streaming(FRONT_END) as (stream, pi):
        rigs.check_fault(stream, pi, "front-end reset", within_s=3e-6)


@pytest.mark.parametrize("adc", [DIRECT, FRONT_END])
def test_samples_after_a_gap_keep_their_times(adc):
    with streaming(adc) as (stream, pi):
        record = rigs.record_of(stream, pi, rigs.pulse(fault="missed DRDY", fault_at_s=0.005))
    assert 1 <= record.lost_samples <= 3
    assert abs(rigs.pulse_error_s(record)) < 3e-6


def test_bits_flipped_between_the_front_end_and_the_pi_lose_nothing():
    with streaming(FRONT_END) as (stream, pi):
        exchange, random = pi.front_end.exchange, np.random.default_rng(3)

        def spoil(data):
            return bytes([data[0], data[1], data[2] ^ (random.random() < 0.2)]) + data[3:]

        pi.front_end.exchange = lambda sent: spoil(exchange(spoil(sent)))
        record = rigs.record_of(stream, pi, rigs.pulse())
    assert record.lost_samples == 0
    assert abs(rigs.pulse_error_s(record)) < 3e-6


def test_a_front_end_of_another_version_is_refused():
    config = rigs.config(FRONT_END)
    pi = SimulatedPi(config)
    pi.front_end.version = 2
    with pytest.raises(DownholeError, match=r"protocol 2.*make flash"):
        open_stream(config, pi)


@pytest.mark.parametrize(
    ("adc", "reason"),
    [
        (Adc(rate_hz=8000.0), "Direct mode cannot hold"),
        (Adc("ADS131M08", "front-end", 32000.0), "too fast for SPI at 8 MHz"),
        (Adc("ADS131M08", "front-end", 8000.0, serial_port="x", baud=3_000_000), "3000000 baud"),
        (Adc("ADS131M04", "front-end", 4000.0, serial_port="x"), "too fast for USB"),
    ],
)
def test_a_rate_that_the_link_cannot_hold_is_refused_with_the_reason(adc, reason):
    with pytest.raises(InputError, match=reason):
        open_stream(rigs.config(adc), RaspberryPi())


def test_a_trigger_before_the_ring_has_filled_is_marked():
    with streaming(DIRECT) as (stream, pi):
        capture = Capture(pi.config, "gpiod", 0.0)
        chunk = stream.read()
        capture.feed(chunk._replace(triggers=[chunk.first + 4.5]))
        (cut,) = [cut for _ in range(10) for cut in capture.feed(stream.read())]
    assert cut.record().lost_samples == 15


@given(st.binary(max_size=300), st.sampled_from(Ask), st.booleans())
def test_the_block_parser_takes_any_bytes(body, ask, sealed):
    received = blocks.seal(b"dh" + body) if sealed else b"dh" + body
    block = blocks.parse(received, ask)
    assert block is None or len(block.payload) >= 4 * (block.words + 1) * block.frames


def test_an_m04_is_reset_with_a_frame_of_its_own_six_words():
    chip, frames = Chip(4), []
    ads131.Converter(lambda sent: frames.append(sent) or chip.exchange(sent), Adc()).start({0: 1})
    assert frames[0] == bytes.fromhex("001100") + bytes(15)
    assert {len(frame) for frame in frames} == {18}


def test_an_m08_that_rig_toml_calls_an_m04_is_named():
    with pytest.raises(DownholeError, match="is an ADS131M08"):
        ads131.Converter(Chip(8).exchange, Adc()).start({0: 1})
