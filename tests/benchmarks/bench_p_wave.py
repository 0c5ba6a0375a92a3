"""P picks and the average Vp, on computed sites with known ground."""

import numpy as np

from downhole_host.store.settings import Settings
from tests import references
from tests.benchmarks.figure import Figure, on_all_cores


def site(name):
    """The error of the average Vp if there is one, how far down it goes, and any word of rods."""
    found = references.Site(name, Settings(("bayesian",)))
    has_rods = any("rods" in each for each in found.found["warnings"])
    if not any(each["wave"] == "p" for each in found.found["profiles"]):
        return np.nan, 0.0, has_rods
    bottom_m = references.layers_of(found.found, "bayesian", "p")[-1]["bottom_m"]
    return found.average_error("p"), bottom_m / found.found["picks"][-1]["depth_m"], has_rods


def measure():
    names = [each for each in references.FIELD_SITES if "single" not in each]
    errors, reached, warned = np.transpose(on_all_cores(site, names))
    rods = np.array([each.endswith(("rods", "mixed")) for each in names])
    yield Figure("field: sites given a Vp", 100 * np.mean(np.isfinite(errors)), "%", at_least=75)
    yield Figure("field: mean error of the average Vp", 100 * np.nanmean(errors), "%")
    yield Figure("field: the worst", 100 * np.nanmax(errors), "%", 10)
    yield Figure("field: rod waves recognised", 100 * warned[rods].mean(), "%", at_least=100)
    yield Figure("field: rod waves reported where there is none", warned[~rods].sum(), at_most=0)
    yield Figure("field: share of the hole with a Vp, with rods", 100 * reached[rods].mean(), "%")
    yield Figure("field: the same without", 100 * reached[~rods].mean(), "%")

    late = references.Site("cases/late-noisy-p", Settings(("snell",)))
    pairs = list(zip(late.found["picks"], late.truth["ray_times"], strict=True))
    errors_ms = np.array([abs((pick["p_ms"] or np.inf) - true["p_ms"]) for pick, true in pairs])
    quiet = np.array([bool(pick["p_ms"] and not pick["flags"]) for pick, _ in pairs])
    yield Figure("late-noisy-p: picks within 5 ms", 100 * np.mean(errors_ms < 5), "%", at_least=50)
    yield Figure("late-noisy-p: the worst with no flag", errors_ms[quiet].max(), "ms", 9)
