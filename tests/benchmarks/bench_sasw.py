import tempfile
from pathlib import Path

import numpy as np

from downhole_host import api
from tests import references
from tests.benchmarks.figure import Figure, on_all_cores, seconds
from tests.command import run_json
from tests.references import DISTURBED_VS_MPS, SASW_HOLE
from tests.sasw_site import record_test
from tests.shared_data import shared


def held(seed):
    wavelengths_m, velocities = references.numbers("sasw/disturbed.csv")
    noisy = velocities * np.random.default_rng(seed).normal(1, 0.01, len(velocities))
    annuli = api.sasw_invert(wavelengths_m, noisy, annuli=7, **SASW_HOLE).annuli
    return [
        each.low_mps <= true <= each.high_mps
        for each, true in zip(annuli, DISTURBED_VS_MPS, strict=True)
    ]


def measure():
    for name, vs_mps in (("uniform", [190]), ("disturbed", DISTURBED_VS_MPS)):
        wavelengths_m, expected = references.numbers(f"sasw/{name}.csv")
        error = np.abs(api.sasw_velocity(wavelengths_m, vs_mps, **SASW_HOLE) / expected - 1).max()
        yield Figure(f"model against the {name} curve", 100 * error, "%", 0.2)

    def invert():
        return run_json("sasw", "invert", shared("sasw/disturbed.csv"), "--radius", 0.081)

    found = [each["vs_mps"] for each in invert()["annuli"]]
    yield Figure(
        "worst of seven annuli", 100 * np.abs(np.divide(found, DISTURBED_VS_MPS) - 1).max(), "%", 4
    )
    yield Figure("sasw invert, with start-up", seconds(invert), "s", 5)
    yield Figure(
        "95% ranges that hold the truth under 1% noise",
        100 * np.mean(on_all_cores(held, range(100))),
        "%",
        99,
        90,
    )
    (curve,) = api.sasw_measure(shared("surface-waves"))
    yield Figure(
        "real records against their author's curve",
        100 * references.surface_wave_error(curve.frequency_hz, curve.velocity_mps),
        "%",
        10,
    )
    with tempfile.TemporaryDirectory() as folder:
        laws = record_test(Path(folder)).sasw.uniform_laws
    yield Figure(
        "simulated test: annuli with n within 0.02",
        sum(abs(law.n - 0.12) <= 0.02 for law in laws if law),
        at_least=3,
    )
