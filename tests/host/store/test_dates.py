"""A blow's date, when its rig's clock may not have been set."""

from datetime import UTC, datetime, timedelta

import pytest

from downhole.wire import clock
from downhole.wire.clock import Clock
from downhole_host.store import dates
from downhole_host.store.project import Project
from tests import monitors

BLOWS = monitors.struck()[:1]
HOUR_S = 3600.0


def stored(project):
    sounding = project.load(1).sounding
    hours = [datetime.fromisoformat(e.recorded_at) - monitors.BEGAN for e in sounding.blows]
    found = [each / timedelta(hours=1) for each in hours], [e.dating for e in sounding.blows]
    return *found, " ".join(w for w in sounding.warnings if "clock" in w)


def unset(number, boot="a"):
    return monitors.sent(number, BLOWS, clock=Clock(False, boot, number * HOUR_S))


def hear(project, hour, uptime_s):
    moment = dates.Moment(uptime_s, monitors.BEGAN.timestamp() + hour * HOUR_S, by_host=True)
    with project.transaction() as db:
        return dates.note_moment(db, "mon", "a", moment)


def test_an_unset_clock_is_doubted_until_the_host_hears_that_boot_and_only_that_boot(tmp_path):
    with Project(tmp_path / "job") as project:
        monitors.store(project, [*unset(0, "earlier"), *unset(1), *unset(2)])
        assert stored(project)[1] == ["doubtful"] * 3
        assert hear(project, hour=500, uptime_s=10 * HOUR_S) == [1]
        monitors.store(project, unset(3))
        hours, datings, warnings = stored(project)
        received_at = datetime.fromisoformat(project.load(1).sounding.blows[0].received_at)
    assert (hours, datings) == ([0, 491, 492, 493], ["doubtful", *["corrected"] * 3])
    assert "The dates of 1 of the 4 blows may be far out" in warnings
    assert "not been set for 3 of the 4" in warnings
    assert abs(datetime.now(UTC) - received_at) < timedelta(minutes=5)


def test_a_clock_that_is_set_later_dates_the_blows_before_it(tmp_path):
    with Project(tmp_path / "job") as project:
        later = monitors.sent(2, BLOWS, hour=50, clock=Clock(True, "a", 2 * HOUR_S))
        monitors.store(project, [*unset(0), *unset(1), *later])
        assert stored(project)[:2] == ([48, 49, 50], ["corrected", "corrected", "recorded"])


def test_an_unset_clock_that_is_right_all_the_same_is_believed(tmp_path):
    with Project(tmp_path / "job") as project:
        hear(project, hour=5.01, uptime_s=5 * HOUR_S)
        monitors.store(project, unset(1))
        assert stored(project) == ([1], ["recorded"], "")


def test_two_set_clocks_that_disagree_are_doubted_until_the_hosts_is_put_right(tmp_path):
    with Project(tmp_path / "job") as project:
        hear(project, hour=8, uptime_s=0)
        monitors.store(project, monitors.sent(1, BLOWS, clock=Clock(True, "a", HOUR_S)))
        assert stored(project)[:2] == ([1], ["doubtful"])
        hear(project, hour=1.5, uptime_s=1.5 * HOUR_S)
        assert stored(project)[:2] == ([1], ["recorded"])


def test_a_rig_that_says_nothing_of_its_clock_is_doubted_for_an_impossible_date(tmp_path):
    with Project(tmp_path / "job") as project:
        for number, hour in enumerate((10, 11, 5, -400_000, 800_000)):
            monitors.store(project, monitors.sent(number, BLOWS, hour))
        assert stored(project)[1] == ["recorded"] * 2 + ["doubtful"] * 3


@pytest.mark.parametrize(
    ("files", "is_set"),
    [
        ({}, True),
        ({"BOARD": "Raspberry Pi 4"}, False),
        ({"BOARD": "Raspberry Pi 4", "SYNCHRONISED": ""}, True),
        ({"BOARD": "Raspberry Pi 5", "BATTERY_CLOCK": "95"}, False),
        ({"BOARD": "Raspberry Pi 5", "BATTERY_CLOCK": "1800000001\n"}, True),
    ],
)
def test_a_pis_clock_is_set_by_a_network_or_a_battery(files, is_set, tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "_is_disciplined", lambda: False)
    monkeypatch.setattr(clock.time, "time", lambda: 1.8e9)
    for name in ("BOARD", "SYNCHRONISED", "BATTERY_CLOCK"):
        monkeypatch.setattr(clock, name, tmp_path / name)
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    assert clock.read().is_set == is_set
