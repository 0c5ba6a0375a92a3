"""The firmware's PIO programs and DMA set-up, on the emulator."""

import numpy as np
import pytest

from tests.firmware.emulator import PI_MISO, PI_MOSI, PI_SCLK, Emulator, sample, trigger_errors_us


@pytest.mark.parametrize("rate_hz", [8000, 16000, 32000])
def test_every_frame_is_intact_and_the_trigger_is_within_5_us_wherever_it_falls(rate_hz):
    intact, errors_us = trigger_errors_us(rate_hz, 47)
    assert intact
    assert np.abs(errors_us).max() < 5


def test_a_missed_drdy_is_marked_and_shifts_no_later_frame():
    made, frames, marks = sample(32000, 12, missed=[5])
    assert frames[1:] == made
    assert np.flatnonzero(marks[:12] & 1 == 0).tolist() == [5]


@pytest.mark.parametrize("first_at", [0.05, 0.5, 1.6])
def test_the_timer_finds_drdy_from_any_start(first_at):
    made, frames, marks = sample(32000, 60, first_at=first_at)
    assert (marks[50:59] & 1).all()
    assert b"".join(made[50:58]) in b"".join(frames)


def test_the_marks_carry_on_when_their_count_runs_out():
    made, frames, marks = sample(32000, 14, lap=4)
    assert frames[1:] == made
    assert (marks[:14] == 0xFFFFFFFF).all()


def test_the_ring_begins_again_when_it_is_full():
    made, frames, _ = sample(32000, 10, ring=4)  # the ring begins a period before the first DRDY
    assert frames[:5] == [made[7], made[8], made[9], made[6], bytes(30)]


def test_the_spi_peripheral_moves_many_bytes_under_one_select_at_16_mhz():
    """pico-sdk issue 941: the chip's own peripheral stops after one byte."""
    emulator = Emulator(32000, (4,))
    reply, request = np.random.default_rng(1).bytes(40), np.random.default_rng(2).bytes(40)
    for at, byte in enumerate(reply):
        emulator.chip.write_uint8(emulator.buffers[5, "read"] + at, byte)
    emulator.start()
    emulator.run_to(200)
    heard = []
    for bit in np.unpackbits(np.frombuffer(request, np.uint8)):
        emulator.set(PI_MOSI, bit)
        emulator.run_to(emulator.cycle + 4)
        heard.append(emulator.chip.gpio[PI_MISO].output_value)
        emulator.set(PI_SCLK, 1)
        emulator.run_to(emulator.cycle + 4)
        emulator.set(PI_SCLK, 0)
    emulator.run_to(emulator.cycle + 200)
    assert np.packbits(heard).tobytes() == reply
    assert emulator.memory(6, "write", 40) == request
