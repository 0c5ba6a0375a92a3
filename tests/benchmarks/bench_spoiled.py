"""Records that are spoiled in ways that would not fool a person: on the host, and on the rig."""

import json
import tempfile
from pathlib import Path

import numpy as np

from tests import random_sites, references
from tests.benchmarks.figure import Figure, on_all_cores
from tests.brokers import Mosquitto, listening
from tests.command import host
from tests.hil.test_chain import simulate_to_the_end
from tests.live_scores import FAR_OUT, TOP_M
from tests.shared_data import shared

SEEDS = range(9100, 9200)


def figures(name, scores, most_lost=None, most_quiet=None):
    lost = [each for each in scores if each.is_lost]
    quiet = 100 * sum(e.quietly_wrong for e in scores) / sum(e.depths for e in scores)
    yield Figure(f"{name}: soundings lost", len(lost), at_most=most_lost)
    yield Figure(f"{name}: lost with no warning", sum(not each.is_warned for each in lost))
    yield Figure(f"{name}: picks quietly wrong", quiet, "%", most_quiet)


def through_the_rig(name):
    """Each interval's error, and whether it is quietly wrong, as a subscriber last heard of it."""
    truth = json.loads((shared(name) / "truth.json").read_text())
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder)) as broker,
        host(Path(folder) / "job", "--broker", broker.address),
        listening(broker.address, "velocity") as client,
    ):
        replay = "--replay", shared(name), "--offset", str(truth["offset_m"])
        simulate_to_the_end(broker.address, Path(folder), *replay)
    heard = [json.loads(payload) for _, _, payload, _ in client.heard]
    scores = []
    for each in {each["bottom_m"]: each for each in heard}.values():
        if each["vs_mps"] and each["top_m"] >= TOP_M:
            (true,) = references.true_mps(truth, [each["top_m"], each["bottom_m"]])
            error = abs(each["vs_mps"] / true - 1)
            holds = each["low_mps"] <= true <= (each["high_mps"] or true)
            is_flagged = any(notice["severity"] != "info" for notice in each["notices"])
            scores.append((error, error > FAR_OUT and not (holds or is_flagged)))
    return scores


def measure():
    names = [f"spoiled/{each.name}" for each in sorted(shared("spoiled").iterdir())]
    yield from figures("spoiled", on_all_cores(references.pick_score, names), 0, 0.5)
    yield from figures("random disturbances", on_all_cores(random_sites.disturbed_score, SEEDS), 5)
    # A rig's records all start at the trigger, and these start later and later.
    playable = [each for each in names if not each.endswith("recorder")]
    by_site = on_all_cores(through_the_rig, playable)
    errors, quiet = np.transpose([each for scores in by_site for each in scores])
    worst = max(np.mean([error for error, _ in scores] or [1]) for scores in by_site)
    yield Figure("through the rig: intervals below 3 m", len(errors))
    yield Figure("through the rig: their mean error", 100 * errors.mean(), "%", 10)
    yield Figure("through the rig: the same at the worst site", 100 * worst, "%")
    yield Figure("through the rig: quietly over 25% out", 100 * quiet.mean(), "%", 0.5)
