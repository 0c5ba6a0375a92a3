"""From the hammer to the profile, with real processes and real brokers."""

import json
import subprocess
import sys

import jsonschema
import pytest

from downhole.wire.messages import MESSAGES
from downhole_hil.simulation import scripts
from downhole_hil.site.ground import DEMO_GROUND
from downhole_host.store.project import Project
from tests import references, soak
from tests.brokers import Mosquitto, listening, wait_for
from tests.command import host, run, run_json, started
from tests.shared_data import ROOT, shared


def simulate(address, spool, *options):
    return started("simulate", "--broker", address, "--rig", "sim-1", "--spool", spool, *options)


def simulate_to_the_end(*arguments):
    with simulate(*arguments) as rig:
        assert rig.process.wait(200) == 0, rig.written()


def exported(project):
    assert (
        run("export", project, "--format", "json", "--out", project.with_suffix(".json")).returncode
        == 0
    )
    (sounding,) = json.loads(project.with_suffix(".json").read_text())["soundings"]
    return sounding


def demo_error(sounding, method):
    tops_m, vs_mps = zip(*((each.top_m, each.vs_mps) for each in DEMO_GROUND.strata), strict=True)
    return references.layers_error(references.layers_of(sounding, method), tops_m, vs_mps)


def test_the_demo_finds_the_simulated_ground_through_the_embedded_broker(tmp_path):
    (sounding,) = run_json("demo", "--headless", "--out", tmp_path)["soundings"]
    site = scripts.demo_site()
    assert site.noise_v >= 0.05 * site.peak_v(sounding["picks"][-1]["depth_m"])
    assert (len(sounding["picks"]), sounding["blow_count"], sounding["vs30_mps"]) == (24, 72, None)
    assert max(demo_error(sounding, method) for method in ("mrm", "bayesian")) < 0.03
    assert exported(tmp_path / "demo.downhole") == sounding


def test_a_recorded_sounding_replayed_through_mosquitto_gives_the_same_picks(tmp_path):
    folder = shared("wavefield/cone")
    schemas = json.loads((ROOT / "docs/mqtt-schemas.json").read_text())
    kinds = [form.kind for form in MESSAGES]
    with (
        Mosquitto(tmp_path) as broker,
        host(tmp_path / "job", "--broker", broker.address),
        listening(broker.address, *kinds) as client,
    ):
        example = [sys.executable, ROOT / "examples/subscriber.py", "127.0.0.1", str(broker.port)]
        with subprocess.Popen(example, stdout=subprocess.PIPE, text=True) as subscriber:
            try:
                subscriber.stdout.readline()
                simulate_to_the_end(broker.address, tmp_path, "--replay", folder, "--offset", 1)
                first = subscriber.stdout.readline().split()
            finally:
                subscriber.kill()
        wait_for(lambda: any(kind == "profile" for _, kind, _, _ in client.heard))
    assert (first[:3], float(first[3])) == (["sim-1", "0.0", "2.0"], pytest.approx(140, rel=0.04))
    for _, kind, payload, _ in client.heard:
        schema = schemas["kinds"][kind] | {"$defs": schemas["$defs"]}
        jsonschema.Draft202012Validator(schema).validate(json.loads(payload))
    (direct,) = run_json("process", folder, "--offset", 1)["soundings"]
    picks = exported(tmp_path / "job")["picks"]
    for wave in ("s_ms", "p_ms"):
        replayed = [pick[wave] for pick in picks]
        assert replayed == pytest.approx([pick[wave] for pick in direct["picks"]], abs=0.1)


def test_a_sounding_recorded_with_no_broker_arrives_whole_and_only_once(tmp_path):
    broker = Mosquitto(tmp_path)
    with simulate(broker.address, tmp_path) as rig:
        rig.wait_for("(?m)^24 m vertical")
        with broker, host(tmp_path / "job", "--broker", broker.address):
            assert rig.process.wait(60) == 0
            simulate_to_the_end(broker.address, tmp_path)
    sounding = exported(tmp_path / "job")
    assert sounding["blow_count"] == 72
    assert demo_error(sounding, "snell") < 0.04


def test_a_host_with_no_broker_runs_its_own_on_loopback(tmp_path):
    with host(tmp_path / "job") as (_, address), listening(address, "status") as client:
        assert address.startswith("127.0.0.1:")
        assert client.ready.is_set()
    with Project(tmp_path / "job", writable=False) as project:
        assert project.listings() == []


def test_a_short_soak_loses_nothing(tmp_path):
    done = soak.soak(tmp_path, blows=60, kills=9, seed=7)
    assert (done["edge"], done["host"], done["broker"], done["stored"]) == (3, 3, 3, 60)
