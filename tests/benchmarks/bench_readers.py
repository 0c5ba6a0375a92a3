"""Field files against their known results, and how the parsers stand up to damaged ones."""

import random
import tempfile
from pathlib import Path

from downhole.errors import InputError
from tests.benchmarks.figure import Figure
from tests.command import run_json
from tests.host.readers.test_fuzzed import KINDS, ODD, try_changes
from tests.shared_data import shared

FILES_OF_EACH_KIND = 1000


def velocities(case, *options):
    (sounding,) = run_json("process", shared(f"cases/{case}"), *options)["soundings"]
    return [layer["velocity_mps"] for layer in sounding["profiles"][0]["layers"]]


def worst_percent(found, expected):
    return 100 * max(abs(a / b - 1) for a, b in zip(found, expected, strict=True))


def crashes(kind, chance):
    """Damaged files that are neither read to finite numbers nor refused with a message."""
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(FILES_OF_EACH_KIND):
            changes = [
                (chance.randrange(10_000), chance.randrange(7), chance.choice(choices))
                for choices in [(*ODD, *(chance.randbytes(n % 4) for n in range(8)))]
                * chance.randint(1, 4)
            ]
            try:
                try_changes(kind, changes, Path(folder))
            except InputError:
                continue
            except Exception:  # noqa: BLE001
                count += 1
    return count


def measure():
    chance = random.Random(1)
    name = f"crashes on {len(KINDS) * FILES_OF_EACH_KIND:,} damaged files"
    yield Figure(name, sum(crashes(kind, chance) for kind in KINDS), at_most=0)
    twins = velocities("dilatometer-job"), velocities("dilatometer-seg2", "--offset", 0.5)
    yield Figure("dilatometer job against SEG-2, worst layer", worst_percent(*twins), "%", 1)
    for case in ("segy-time-scalar", "segy-rev2-interval"):
        found = velocities(f"{case}/rec", "--offset", 1.5)
        yield Figure(f"{case}, worst layer", worst_percent(found, [200] * len(found)), "%", 1)
