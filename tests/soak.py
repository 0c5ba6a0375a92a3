"""The soak: a rig records while the edge, the host and the broker are killed, and lines are cut.

`make soak` runs the long one. Each edge writes down what it announces before anything can stop it.
"""

import json
import os
import random
import sys
import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from downhole.wire.blows import samples_crc32
from downhole.wire.broker import Broker
from downhole.wire.messages import Judgement
from downhole_hil.simulation import crew, scripts
from downhole_host.store.project import Project
from tests import processes
from tests.brokers import Mosquitto, Relay
from tests.shared_data import ROOT

DEPTHS = 20
LONGEST_S = 1800


def edge(folder, address, blows, pause_s):
    """The process that is killed."""
    script = scripts.ground_script(scripts.demo_config("soak"), DEPTHS, -(-blows // (3 * DEPTHS)))
    log = os.open(folder / "announced", os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def note(news):
        if isinstance(news, Judgement):
            os.write(log, f"{json.dumps([news.blow_id, news.samples_crc32])}\n".encode())

    crew.run_script(
        replace(script, steps=script.steps[:blows]),
        Broker(address),
        folder / "spool",
        note,
        pause_s,
    )


def announced(folder):
    path = folder / "announced"
    return dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}


def soak(folder, blows, kills, seed, victims=("edge", "host", "broker"), pause_s=0.02):
    """Returns what was done to it, having checked what was stored.

    Every other name among the victims is a host's, with a project of its own.
    """
    chance, done = random.Random(seed), Counter()
    deadline = time.monotonic() + LONGEST_S
    hosts = [each for each in victims if each not in ("edge", "broker")]
    with Mosquitto(folder) as broker:
        relay = Relay(broker.port)
        serve = ["downhole", "host", "--broker", relay.address, "--port", "0", "--project"]
        commands = {name: [*serve, folder / name] for name in hosts}
        commands["edge"] = ["tests.soak", folder, relay.address, blows, pause_s]
        for name in hosts:  # a host may be killed before it has made its own
            with Project(folder / name):
                pass

        def start(name):
            return processes.start(*commands[name], cwd=ROOT)

        running = {name: start(name) for name in commands}
        try:
            for number in range(kills):
                due = (number + 1) * (blows - 3) // (kills + 1)
                while len(announced(folder)) < due:
                    assert running["edge"].poll() is None and time.monotonic() < deadline  # noqa: PT018
                    time.sleep(0.01)
                time.sleep(chance.uniform(0, 0.1))
                assert all(running[name].poll() is None for name in hosts)
                victim = chance.choice(victims) if hosts[1:] else victims[number % len(victims)]
                done[victim] += 1
                if victim == "broker":
                    broker.kill()
                    broker.start()
                else:
                    running[victim].kill()
                    running[victim].wait()
                    running[victim] = start(victim)
                if chance.random() < 0.5:
                    time.sleep(chance.uniform(0, 0.3))
                    relay.cut()
                    done["cut"] += 1
            assert running["edge"].wait(deadline - time.monotonic()) == 0
        finally:
            for process in running.values():
                process.kill()
                process.wait()
            relay.close()
    for name in hosts:
        with Project(folder / name, writable=False) as project:
            (listing,) = project.listings()
            sounding = project.load(listing.number).sounding
        stored = sounding.blows
        checksums = {blow.id: samples_crc32(blow) for blow in stored}
        assert listing.finished
        assert not any("missing" in warning for warning in sounding.warnings)
        assert len(stored) == len(checksums) == len(set(checksums.values())) == blows
        assert announced(folder).items() <= checksums.items()
    return dict(done, announced=len(announced(folder)), stored=len(stored))


if __name__ == "__main__":
    if sys.argv[1:]:
        edge(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            print(
                "Every announced blow was stored once, bit for bit:",
                soak(Path(scratch), 1000, 100, 1),
            )
