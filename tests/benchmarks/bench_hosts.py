"""A truck's host and an office's on one broker, each killed at random while a rig records."""

import tempfile
from pathlib import Path

from tests.benchmarks.figure import Figure
from tests.soak import soak

RUNS, BLOWS, KILLS = 3, 120, 8
PAUSE_S = 0.3  # between blows, so that each host is up for some of them and down for others


def measure():
    fewest, kills = BLOWS, 0
    for seed in range(RUNS):
        with tempfile.TemporaryDirectory() as folder:
            done = soak(Path(folder), BLOWS, KILLS, seed, ("truck", "office"), PAUSE_S)
        fewest, kills = min(fewest, done["stored"]), kills + done["truck"] + done["office"]
    name = f"two hosts, {kills} kills in {RUNS} runs: blows in the poorer project, of {BLOWS}"
    yield Figure(name, fewest, at_least=BLOWS)
