import numpy as np

from tests import random_sites, references
from tests.benchmarks.figure import Figure, on_all_cores, seconds
from tests.command import run_json
from tests.shared_data import shared


def measure():
    for name, most in (("cone", 1.5), ("dual", 1.5), ("borehole", 2.5)):
        site = references.Wavefield(name)
        yield Figure(f"{name}: slice error", 100 * site.slice_error(), "%", most)
        yield Figure(f"{name}: average Vs", 100 * site.average_error("s"), "%", 3)
        yield Figure(f"{name}: average Vp", 100 * site.average_error("p"), "%", 8)
        yield Figure(
            f"{name}: S picks below 5 m, less a common shift", site.pick_error_ms(), "ms", 0.3
        )
        if name == "cone":
            yield Figure("cone: slice error by snell", 100 * site.slice_error("snell"), "%", 4)
            yield Figure("cone: error of the mean damping ratio", site.damping_error(), "", 0.01)
    yield Figure("borehole: bad depths flagged", len(site.flagged_m() & {9, 17}), at_least=2)
    yield Figure("borehole: other depths flagged", len(site.flagged_m() - {9, 17}), at_most=3)
    yield Figure(
        "real first breaks against their author's",
        np.median(references.first_break_errors_ms()),
        "ms",
        2.5,
    )
    depths, picks, quiet, good, flagged = np.sum(
        on_all_cores(random_sites.score, range(2000, 2200)), axis=0
    )
    yield Figure("200 random sites: depths given a pick", 100 * picks / depths, "%")
    yield Figure(
        "200 random sites: a quarter period out, with no flag", 100 * quiet / picks, "%", 0.5
    )
    yield Figure("200 random sites: good picks with a flag", 100 * flagged / good, "%", 5)
    took_s = seconds(lambda: run_json("process", shared("wavefield/borehole"), "--offset", 2.5))
    yield Figure("30 depths from files to profile, with start-up", took_s, "s", 3)
