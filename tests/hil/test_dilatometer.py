"""A dilatometer, which is struck on one side, from the hammer to the host's profile."""

import json

import numpy as np

from tests import references
from tests.brokers import Mosquitto, listening, wait_for
from tests.command import host
from tests.hil.test_chain import exported, simulate_to_the_end
from tests.shared_data import shared, vertical_time


def test_a_replayed_dilatometer_gives_a_true_interval_at_every_depth_and_a_profile(tmp_path):
    folder = shared("cases/dilatometer-seg2")
    truth = json.loads((folder / "truth.json").read_text())
    tops_m, vs_mps = ([layer[key] for layer in truth["layers"]] for key in ("top_m", "vs_mps"))
    with (
        Mosquitto(tmp_path) as broker,
        host(tmp_path / "job", "--broker", broker.address),
        listening(broker.address, "verdict", "velocity", "profile") as client,
    ):
        simulate_to_the_end(broker.address, tmp_path, "--replay", folder, "--offset", 0.5)
        wait_for(lambda: any(kind == "profile" for _, kind, _, _ in client.heard))

    def heard(wanted):
        return [json.loads(payload) for _, kind, payload, _ in client.heard if kind == wanted]

    verdicts, latest = heard("verdict"), {each["bottom_m"]: each for each in heard("velocity")}
    assert len(verdicts) == 42
    assert len(heard("velocity")) >= 0.9 * len(verdicts)  # a depth's first blow gives one too
    assert sorted(latest) == sorted({each["depth_m"] for each in verdicts})
    assert all(each["true_interval"] and each["at"] for each in latest.values())
    good = np.mean([each["grade"] == "good" for each in verdicts])
    errors = []
    for each in latest.values():
        top_s, bottom_s = vertical_time(tops_m, vs_mps, [each["top_m"], each["bottom_m"]])
        errors.append(each["vs_mps"] * (bottom_s - top_s) / (each["bottom_m"] - each["top_m"]) - 1)
    sounding = exported(tmp_path / "job")
    profile = references.layers_error(references.layers_of(sounding, "bayesian"), tops_m, vs_mps)
    print(f"good {good:.0%}, intervals {np.mean(np.abs(errors)):.1%}, profile {profile:.1%}")
    assert good >= 0.9
    assert np.mean(np.abs(errors)) < 0.06
    assert profile < 0.06
    assert not any("entered a" in warning for warning in sounding["warnings"])
