"""The manual's rates on the simulated front end, which has the costs of the emulated one."""

import re
from contextlib import closing

import pytest
from msgspec import structs

from downhole.errors import InputError
from downhole_edge.acquisition import budget
from downhole_edge.acquisition.reader import open_stream
from downhole_edge.config import Adc
from downhole_hil.board import pi as simulated_pi
from downhole_hil.board.front_end import FIRST_FIRMWARE, Costs
from downhole_hil.board.pi import Defects
from tests.emulation.trial import LINKS, CountingPi, manual_rows, run, try_row

ROWS = manual_rows()
FIRST_CHOICE = Adc("ADS131M04", "front-end", 16000.0)


def transfers_of(pi):
    """For each from now on, whether it is a request."""
    seen, exchange = [], pi.front_end.exchange
    pi.front_end.exchange = lambda sent: seen.append(any(sent)) or exchange(sent)
    return seen


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_each_row_of_the_manual_holds_with_and_without_a_stall(row):
    steady, stalled = try_row(CountingPi(row.adc))
    assert steady.holds, steady
    assert stalled.holds, stalled


@pytest.mark.parametrize("chip", ["ADS131M04", "ADS131M08"])
@pytest.mark.parametrize("link", LINKS)
def test_the_manual_gives_the_highest_rate_that_is_accepted_and_a_refusal_names_it(link, chip):
    adc = max(
        (row.adc for row in ROWS if (row.link, row.adc.chip) == (link, chip)),
        key=lambda adc: adc.rate_hz,
    )
    if adc.rate_hz < 32000:
        with pytest.raises(InputError, match=f"set adc.rate_hz = {adc.rate_hz:g};"):
            try_row(CountingPi(structs.replace(adc, rate_hz=2 * adc.rate_hz)))
    assert budget.holds(adc, budget.CURRENT)


def test_the_first_firmware_is_refused_what_it_cannot_hold_and_serves_the_rest():
    old = Defects(front_end_costs=FIRST_FIRMWARE)
    with pytest.raises(InputError, match="make flash") as refusal:
        try_row(CountingPi(FIRST_CHOICE, old))
    named_hz = float(re.search(r"set adc.rate_hz = (\d+)", str(refusal.value))[1])
    runs = try_row(CountingPi(structs.replace(FIRST_CHOICE, rate_hz=named_hz), old))
    assert [each.holds for each in runs] == [True, True]


def test_a_quick_pi_never_fetches_before_the_reply_is_ready(monkeypatch):
    for cost in ("CALL_S", "WAKING_S"):
        monkeypatch.setattr(simulated_pi, cost, 0.0)
    pi = CountingPi(FIRST_CHOICE)
    with closing(open_stream(pi.config, pi)) as stream:
        seen = transfers_of(pi)
        for _ in range(50):
            stream.read()
    assert seen == [True, False] * 50


def test_a_board_that_is_ten_times_slower_than_the_emulator_is_soon_waited_for():
    pi = CountingPi(FIRST_CHOICE, Defects(front_end_costs=Costs(8e-4, rearm_s=3e-4)))
    with closing(open_stream(pi.config, pi)) as stream:
        assert run(stream, pi, 0.0).lost == 0
        seen = transfers_of(pi)
        for _ in range(100):
            stream.read()
    assert len(seen) <= 2 * 100 + 4


def test_a_second_of_silence_does_not_teach_the_driver_to_dawdle():
    pi = CountingPi(FIRST_CHOICE)
    with closing(open_stream(pi.config, pi)) as stream:
        front_end, exchange = pi.front_end, pi.front_end.exchange
        back_at_s = front_end.now_s + 1
        front_end.exchange = lambda sent: (
            exchange(sent) if front_end.now_s > back_at_s else bytes(len(sent))
        )
        for _ in range(30):
            stream.read()
        assert run(stream, pi, 0.0).spare > 0.4


def test_a_stall_that_outlasts_the_ring_is_counted_as_lost():
    pi = CountingPi(FIRST_CHOICE)
    with closing(open_stream(pi.config, pi)) as stream:
        stalled = run(stream, pi, 0.2)
    assert stalled.lost == pytest.approx(0.2 * 16000 - 1024, abs=60)  # it resumes half a ring back
    assert not stalled.holds
