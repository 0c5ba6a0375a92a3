"""Accuracy on the reference data, as far as it is quick to check. `make bench` has the rest."""

import math

import numpy as np
import pytest

from tests import references
from tests.command import run_json
from tests.shared_data import shared


@pytest.mark.parametrize(
    ("name", "most", "bad_m"),
    [("cone", 0.015, set()), ("dual", 0.015, set()), ("borehole", 0.025, {9, 17})],
)
def test_full_wavefields_go_to_profiles_unattended(name, most, bad_m):
    site = references.Wavefield(name)
    assert site.slice_error() <= most
    assert site.slice_error("snell") <= 0.04
    assert site.average_error("s") <= 0.03
    assert site.average_error("p") <= 0.08
    assert site.pick_error_ms() <= 0.3
    assert site.damping_error() <= 0.01
    assert bad_m <= site.flagged_m()
    assert len(site.flagged_m() - bad_m) <= 3


def test_s_stays_off_the_p_wave_under_stiff_fill():
    site = references.Site("cases/soft-under-fill")
    assert site.slice_error() <= 0.08
    assert any("changes for good at 9 m" in each for each in site.found["warnings"])


def test_a_dilatometer_gives_sharp_layers_and_no_slivers():
    site = references.Site("cases/dilatometer-seg2")
    assert site.slice_error() <= 0.03
    assert site.thinnest_m() >= 0.1
    assert site.median_range() <= 0.12


def test_real_first_breaks_are_near_their_authors():
    assert np.median(references.first_break_errors_ms()) <= 2.5


@pytest.mark.parametrize(
    ("name", "count", "methods"),
    [("boore_s", 277, "snell,mrm,direct,inversion,integrated"), ("alameda_scpt", 20, "all")],
)
def test_every_real_hole_gets_unbroken_profiles(name, count, methods):
    found = run_json("reduce", shared(f"usgs/{name}.csv"), "--method", methods)["soundings"]
    assert len(found) == count
    for sounding in found:
        for profile in sounding["profiles"]:
            if "interval" not in profile["method"] and profile["method"] != "three-point":
                layers = profile["layers"]
                assert [e["top_m"] for e in layers] == [0, *(e["bottom_m"] for e in layers[:-1])]
                assert layers[-1]["bottom_m"] == sounding["picks"][-1]["depth_m"]
                assert all(
                    math.isfinite(e["velocity_mps"]) and 0 < e["velocity_mps"] <= 4000
                    for e in layers
                )
        assert len(sounding["profiles"]) >= 5
    if name == "alameda_scpt":
        warned = {
            each["name"]
            for each in found
            if any("snell" in w and "merged" in w for w in each["warnings"])
        }
        assert {"ALC012", "ALC017"} <= warned
