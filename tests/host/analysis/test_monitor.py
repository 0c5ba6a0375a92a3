"""A monitor's readings: right, the same by every road, and each round timed once."""

import math
import threading

import numpy as np
import pytest

from downhole.wire.clock import Clock
from downhole.wire.messages import Event
from downhole_host.analysis.cache import ResultCache
from downhole_host.analysis.monitor import Latest
from downhole_host.analysis.pipeline import analyse
from downhole_host.engineering import monitoring
from downhole_host.presentation.charts.monitor_chart import monitor_charts
from downhole_host.presentation.units import Units
from downhole_host.store import dates
from downhole_host.store.edits import ExcludeBlow
from downhole_host.store.project import Project
from tests import monitors
from tests.core.wire.test_wire import a_blow

TRUE_MPS = (200, 199, 196, 190, 192, 195)
STRUCK = [monitors.struck(v, seed, heights_m=(0.0, 2.0)) for seed, v in enumerate(TRUE_MPS)]


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "job") as opened:
        sent = [each for n, blows in enumerate(STRUCK[:5]) for each in monitors.sent(n, blows)]
        monitors.store(opened, [monitors.STARTED, *sent])
        yield opened


@pytest.fixture
def timed(monkeypatch):
    """The rounds that have been timed."""
    found, real = [], monitoring.shifts

    def shifts(blows, base):
        found.extend(blow.round for blow in blows[:1])
        return real(blows, base)

    monkeypatch.setattr(monitoring, "shifts", shifts)
    return found


def afresh(project):
    stored = project.load(1)
    return analyse(stored.sounding, stored.settings, stored.edits).readings


def test_each_readings_ranges_hold_the_truth_and_show_a_change_of_two_percent(project):
    readings = ResultCache(project).result(1).readings
    assert [(e.top_m, e.bottom_m) for e in readings] == [(0, 6), (6, 8)] * 5
    for each in readings:
        assert 0.9 * each.vs_mps < each.low_mps < TRUE_MPS[each.round] < each.high_mps
        assert abs(each.change - (TRUE_MPS[each.round] / 200 - 1)) < each.change_within < 0.02


def test_a_new_round_is_the_only_one_timed_even_after_a_restart(project, timed):
    ResultCache(project).result(1)
    with Project(project.path) as again:
        monitors.store(again, monitors.sent(5, STRUCK[5]))
        latest = Latest(again, 1)
        first = latest.first()
        timed.clear()
        live, whole = latest.readings([5], first), ResultCache(again).result(1).readings
        assert timed == [5]
        assert whole == afresh(again)
    assert tuple(live) == whole[-2:]


def test_what_is_kept_follows_a_discard_and_a_new_first_round(project):
    cache = ResultCache(project)
    seen = [cache.result(1).readings]
    discard = Event(id="d", sequence=12, sounding=monitors.INFO, what="discarded", blow_id="2-left")
    project.receive("mon", discard)
    seen.append(cache.result(1).readings)
    assert seen[1] == afresh(project) != seen[0]
    for side in ("left", "right"):
        project.add_edit(1, ExcludeBlow(f"0-{side}"))
    assert cache.result(1).readings == afresh(project)
    assert cache.result(1).readings[4].change == pytest.approx(190 / 199 - 1, abs=0.003)
    assert Latest(project, 1).first().readings[0].round == 1


def test_what_is_kept_follows_a_round_that_comes_late_and_a_date_that_is_put_right(project):
    cache, began_s = ResultCache(project), monitors.BEGAN.timestamp()
    monitors.store(project, monitors.sent(6, STRUCK[0], clock=Clock(False, "a", 0)))
    assert [each.round for each in cache.result(1).readings[-4::2]] == [4, 6]
    monitors.store(project, monitors.sent(5, STRUCK[5]))
    assert [each.round for each in cache.result(1).readings[-4::2]] == [5, 6]
    with project.transaction() as db:
        project.touch(*dates.note_moment(db, "mon", "a", dates.Moment(0, began_s + 86_400, True)))
    assert cache.result(1).readings[-1].recorded_at == "2025-01-07T00:00:00+00:00"


def test_a_slow_sounding_holds_up_no_other(project, monkeypatch):
    begun, may_end, real = threading.Event(), threading.Event(), monitoring.shifts

    def slow(blows, base):
        begun.set()
        assert may_end.wait(60)
        return real(blows, base)

    monkeypatch.setattr(monitoring, "shifts", slow)
    cache = ResultCache(project)
    thread = threading.Thread(target=cache.result, args=(1,))
    thread.start()
    assert begun.wait(60)
    project.receive("another", a_blow())
    assert (len(cache.result(2).sounding.blows), thread.is_alive()) == (1, True)
    may_end.set()
    thread.join()


def test_the_chart_is_against_the_date_with_an_outage_as_a_gap(tmp_path):
    hours = (0, 1, 2, 30, 31, -9000)
    with Project(tmp_path / "job") as project:
        for number, hour in enumerate(hours):
            clock = Clock(hour >= 0, f"boot {number}", 0)
            monitors.store(project, monitors.sent(number, STRUCK[number], hour, clock))
        chart, _ = monitor_charts(ResultCache(project).result(1), Units("ft"))
    drawn = {mark.style: mark for mark in reversed(chart.marks)}
    line, unsure = ((drawn[e].x - monitors.BEGAN.timestamp()) / 3600 for e in ("line", "rings"))
    assert chart.x_is_time
    np.testing.assert_array_equal(line, [0, 1, 2, math.nan, 30, 31])
    assert unsure.tolist() == [32]
    assert np.nanmin(drawn["band"].y) < 190 / 0.3048 < 200 / 0.3048 < np.nanmax(drawn["band"].y)
