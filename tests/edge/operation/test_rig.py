"""The whole edge, on simulated hardware and with no broker."""

import dataclasses
import multiprocessing
import os

import pytest
from msgspec.structs import replace

from downhole.errors import DownholeError
from downhole.wire import actions
from downhole.wire.messages import Command, Judgement, Velocity
from downhole_edge.commands import terminal
from downhole_edge.config import Adc, Encoder, Hammers, OutboxConfig, Plan
from downhole_edge.operation.gate import FRESH_S, Gate
from downhole_hil.simulation import crew as crews
from downhole_hil.simulation import scripts
from downhole_hil.site.ground import Ground, Stratum
from downhole_host.analysis.cache import ResultCache
from downhole_host.live.intake import carry_in
from downhole_host.store.edits import RelabelBlow
from downhole_host.store.project import Project
from tests import rigs

CONFIG = scripts.demo_config("rig")
HAMMERS = Hammers(arm_pin=4, left_pin=20, right_pin=21, pulse_s=0.002, rest_s=0.0)
ENCODER = Encoder(23, 24, 100.0, clamp_pin=22)


def carried(folder):
    with Project(folder / "job") as project:
        carry_in(project, folder / "outbox.sqlite")
        return ResultCache(project).result(1)


def test_after_a_restart_it_carries_on_in_the_same_sounding_at_the_same_depth(tmp_path):
    with rigs.running(CONFIG, tmp_path) as crew:
        crew.sound([1, 2, 3])
        crew.rig.do(actions.SetDepth(4))
        crew.strike("left")
    with rigs.running(CONFIG, tmp_path) as crew:
        crew.strike("right")
    (velocity,) = crew.heard(Velocity)
    assert (velocity.top_m, velocity.bottom_m, velocity.vs_mps) == (
        3,
        4,
        pytest.approx(160, rel=0.04),
    )
    assert len(carried(tmp_path).sounding.blows) == 8


def test_a_blow_on_the_wrong_side_is_caught_and_can_be_discarded(tmp_path):
    with rigs.running(CONFIG, tmp_path) as crew:
        crew.sound([1])
        crew.rig.do(actions.SetDepth(2))
        crew.strike("left")
        crew.strike("left", said="right")
        assert "right blow at 2 m" in crew.rig.do(actions.Discard())
        crew.strike("right")
    assert [each.grade for each in crew.heard(Judgement)][-2:] == ["not reversed", "good"]
    assert [pick.flags for pick in carried(tmp_path).picks] == [(), ()]


def test_a_blow_that_cannot_be_kept_is_refused_aloud(tmp_path):
    with rigs.running(CONFIG, tmp_path) as crew:
        strike = scripts.ground_strike(scripts.demo_site(), CONFIG, 1, "left", 0)
        with pytest.raises(DownholeError, match=r"NOT recorded\. No sounding is open"):
            crews.strike_and_wait(crew.rig, crew.pi, strike)
        crew.sound([1])
    nearly_full = replace(CONFIG, outbox=OutboxConfig(warn_below_mb=1e12, refuse_below_mb=1e12))
    with rigs.running(nearly_full, tmp_path) as crew:
        assert any("disk is free" in warning for warning in crew.rig.warnings())
        with pytest.raises(DownholeError, match=r"NOT recorded\. The disk is nearly full"):
            crew.strike("left")
        assert crew.rig.outbox.backlog == 3


def test_typed_lines_do_what_commands_do(tmp_path, monkeypatch, capsys):
    read, write = os.pipe()
    os.write(write, "start CPT é\r\ndepth 2,5\nnext\nRight\nwhat\nstatus\nfinish\n".encode())
    os.close(write)
    with os.fdopen(read) as typed, rigs.running(CONFIG, tmp_path) as crew:
        monkeypatch.setattr("sys.stdin", typed)
        terminal.read_lines(crew.rig)
        crew.until(lambda: crew.rig.logbook.state.finished_count)
    said = capsys.readouterr().err
    assert "CPT é at 3.5 m, right" in said
    assert "'what' is not understood" in said


def test_hammers_need_arming_and_are_off_at_the_start_and_after_a_fault(tmp_path):
    def work():
        nonlocal panel
        with rigs.running(replace(CONFIG, hammers=HAMMERS), tmp_path) as crew:
            panel = crew.pi.panel
            crew.rig.do(actions.Start("T"))
            with pytest.raises(DownholeError, match="not armed"):
                crew.rig.do(actions.Fire("left"))
            assert panel.history == [(20, False), (21, False)]
            panel.set_input(4, False)
            panel.on_fire = lambda pin: 1 / 0
            crew.rig.do(actions.Fire("left"))

    panel = None
    with pytest.raises(ZeroDivisionError):
        work()
    assert panel.history[2:] == [(20, True), (20, False), (20, False), (21, False)]


def test_an_overrun_that_swallows_a_trigger_is_announced(tmp_path):
    with rigs.running(rigs.config(Adc(mode="front-end", rate_hz=16000.0)), tmp_path) as crew:
        crew.rig.do(actions.Start("T"))
        crew.pi.strike(rigs.pulse(fault="overrun", fault_at_s=-0.005))
        crew.until(lambda: any("and any blow just then" in each for each in crew.heard(str)))
        assert crew.rig.records_seen == 0


def test_the_death_of_the_reader_stops_the_rig(tmp_path):
    with rigs.running(CONFIG, tmp_path) as crew:
        (reader,) = [each for each in multiprocessing.active_children() if each.name == "reader"]
        reader.kill()
        with pytest.raises(DownholeError, match="reader's process has stopped"):
            crew.rig.run_for(10)


def test_a_plan_fires_at_each_step_of_the_encoder_through_rod_changes_and_not_on_pull_back(
    tmp_path,
):
    config = replace(CONFIG, hammers=HAMMERS, encoder=ENCODER, plan=Plan("depth", settle_s=0.35))
    with rigs.running(config, tmp_path) as crew:
        panel, book = crew.pi.panel, crew.rig.logbook
        crews.wire_hammers(crew.rig, crew.pi, scripts.demo_site())
        crew.rig.do(actions.Start("T"))
        for count in (2, 4, 6):
            panel.set_input(22, False)
            panel.turn_wheel(ENCODER, 1.0)
            panel.set_input(22, True)
            panel.turn_wheel(ENCODER, -1.0)  # the head goes back up for a rod
            crew.until(lambda count=count: book.state.blow_count == count)
        panel.set_input(22, False)
        panel.turn_wheel(ENCODER, -1.5)
        crew.rig.run_for(1.0)
        assert (book.state.depth_m, book.state.blow_count) == (1.5, 6)
    struck = [(each.depth_m, each.side) for each in crew.heard(Judgement)]
    assert struck == [(depth_m, side) for depth_m in (1, 2, 3) for side in ("left", "right")]


def test_a_blow_keeps_its_depth_and_side_when_the_operator_moves_on_at_once(tmp_path):
    with rigs.running(replace(CONFIG, hammers=HAMMERS), tmp_path) as crew:
        crews.wire_hammers(crew.rig, crew.pi, scripts.demo_site())
        for action in (actions.Start("T", depth_m=4), actions.Fire("right"), actions.SetDepth(5)):
            crew.rig.do(action)
        with pytest.raises(DownholeError, match="still being recorded"):
            crew.rig.do(actions.Finish())
        crew.until(lambda: crew.heard(Judgement))
        crew.pi.strike(scripts.ground_strike(scripts.demo_site(), CONFIG, 5, "left", 0))
        crew.until(lambda: crew.rig.is_recording)
        crew.rig.do(actions.SetDepth(6))
        crew.until(lambda: crew.rig.records_seen == 2)
    assert [(e.depth_m, e.side) for e in crew.heard(Judgement)] == [(4, "right"), (5, "left")]


def test_rods_that_creep_or_shake_stay_at_their_depth_and_side(tmp_path):
    encoder = Encoder(23, 24, 1000.0)
    with rigs.running(replace(CONFIG, encoder=encoder), tmp_path) as crew:
        crew.rig.do(actions.Start("T"))
        crew.pi.panel.turn_wheel(encoder, 0.4)
        for turn in range(12):
            crew.rig.run_for(0.1)
            crew.pi.panel.turn_wheel(encoder, 0.001 * (-1) ** turn)
        assert crew.rig.logbook.state.depth_m == pytest.approx(0.4, abs=0.002)
        crew.rig.do(actions.SetDepth(4))
        crew.strike("left")
        crew.pi.panel.turn_wheel(encoder, -0.03)
        crew.rig.run_for(0.5)
        crew.strike("right")
    assert (crew.heard(Judgement)[-1].depth_m, crew.heard(Judgement)[-1].depth_complete) == (
        4,
        True,
    )


def test_a_plan_is_not_put_off_by_a_false_trigger_or_a_mistyped_depth(tmp_path):
    config = replace(CONFIG, hammers=HAMMERS, encoder=ENCODER, plan=Plan("depth", settle_s=0.35))
    with rigs.running(config, tmp_path) as crew:
        crew.rig.do(actions.Start("T", depth_m=1.5))
        crew.strike("left")  # by hand, with the hammers not yet armed
        crews.wire_hammers(crew.rig, crew.pi, scripts.demo_site())
        for depth_m in (2, 9, 3):
            crew.rig.do(actions.SetDepth(depth_m))
            crew.until(lambda: crew.rig.logbook.state.shots_here >= 2)
    assert {each.depth_m for each in crew.heard(Judgement)} == {1.5, 2, 9, 3}


def test_hammers_that_gave_no_trigger_stay_stopped_after_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr("downhole_edge.operation.autopilot.TRIGGER_WITHIN_S", 0)
    config = replace(CONFIG, hammers=HAMMERS, plan=Plan("schedule", settle_s=0))
    for shots in (3, 0):
        with rigs.running(config, tmp_path) as crew:
            crew.pi.panel.set_input(4, False)
            if shots:
                crew.rig.do(actions.Start("T"))
            crew.until(lambda crew=crew: "firing has stopped" in " ".join(crew.rig.warnings()))
            assert sum(high for _, high in crew.pi.panel.history) == shots


def test_a_wrong_depth_and_side_can_be_put_right_in_the_review(tmp_path):
    with rigs.running(CONFIG, tmp_path) as crew:
        crew.sound([1, 2, 3])
        crew.rig.do(actions.SetDepth(40))
        strike = scripts.ground_strike(scripts.demo_site(), CONFIG, 4, "right", 0)
        crews.strike_and_wait(crew.rig, crew.pi, strike)
    blow = carried(tmp_path).sounding.blows[-1]
    with Project(tmp_path / "job") as project:
        project.add_edit(1, RelabelBlow(blow.id, 4, "right"))
        assert project.load(1).sounding.blows[-1].depth_m == 40
    last = carried(tmp_path).profiles[0].layers[-1]
    assert (last.bottom_m, last.velocity_mps) == (4, pytest.approx(160, rel=0.06))


def test_undoing_a_relabel_gives_back_the_blow_as_recorded(tmp_path):
    with rigs.running(CONFIG, tmp_path) as crew:
        crew.sound([1])
    blow = carried(tmp_path).sounding.blows[0]
    with Project(tmp_path / "job") as project:
        cache = ResultCache(project)
        project.add_edit(1, RelabelBlow(blow.id, 4, "right"))
        assert cache.result(1).sounding.blows[0].depth_m == 4
        project.undo(1)
        restored = cache.result(1).sounding.blows[0]
    assert (restored.depth_m, restored.side) == (1, "left")


def test_a_shot_that_is_refused_changes_nothing_and_a_failing_disk_fires_nothing(tmp_path):
    with rigs.running(replace(CONFIG, hammers=HAMMERS), tmp_path) as crew:
        crew.rig.do(actions.Start("T"))
        with pytest.raises(DownholeError, match="not armed"):
            crew.rig.do(actions.Fire("right"))
        assert crew.rig.logbook.state.side == "left"
        crew.pi.panel.set_input(4, False)
        crew.rig.outbox._connection.execute("PRAGMA query_only = ON")
        with pytest.raises(DownholeError, match="outbox"):
            crew.rig.do(actions.Fire("right"))
        assert not any(high for _, high in crew.pi.panel.history)


def test_a_plan_stacks_a_poor_signal_up_to_its_limit(tmp_path):
    config = replace(
        CONFIG,
        hammers=HAMMERS,
        plan=Plan("schedule", settle_s=0, signal_to_noise=1e6, most_blows=5),
    )
    with rigs.running(config, tmp_path) as crew:
        crews.wire_hammers(crew.rig, crew.pi, scripts.demo_site())
        crew.rig.do(actions.Start("T", depth_m=10))
        crew.until(lambda: crew.rig.logbook.state.blow_count == 5)
        crew.rig.run_for(0.6)
        assert crew.rig.logbook.state.blow_count == 5


def test_a_fixed_probe_shows_the_ground_softening(tmp_path):
    plan = Plan("schedule", every_s=1.5, settle_s=0, signal_to_noise=5)
    config = replace(CONFIG, hammers=HAMMERS, plan=plan)
    with rigs.running(config, tmp_path) as crew:
        crew.rig.do(actions.Start("Embankment", depth_m=8))
        book = crew.rig.logbook

        def strike(pin):
            ground = Ground((Stratum(0, (200, 198, 190, 190)[book.state.round], 500),))
            site = dataclasses.replace(scripts.demo_site(), ground=ground)
            seed = book.state.blow_count
            crew.pi.strike(scripts.ground_strike(site, config, 8, book.state.side, seed))

        crew.pi.panel.on_fire = strike
        crew.pi.panel.set_input(HAMMERS.arm_pin, False)
        crew.until(lambda: book.state.blow_count == 6, within_s=60)
    assert [each.change for each in carried(tmp_path).readings] == pytest.approx(
        [0, -0.01, -0.05], abs=0.002
    )


def test_a_repeated_old_or_retained_command_does_nothing():
    now, done = [0.0], []
    gate = Gate(lambda: now[0])

    def admit(name, ticket, retained=False):
        command = Command(id=name, ticket=ticket, action=actions.Fire("left"))
        return gate.admit(command, retained, lambda action: done.append(name) or "Fired.").ok

    ticket = gate.ticket()
    assert [admit("a", ticket), admit("a", ticket), admit("b", ticket, retained=True)] == [
        True,
        True,
        False,
    ]
    assert not admit("c", Gate().ticket())  # from before a restart
    now[0] = FRESH_S + 1
    assert not admit("d", ticket)
    now[0] = 1000
    gate.ticket()
    assert not admit("a", ticket)
    assert done == ["a"]
