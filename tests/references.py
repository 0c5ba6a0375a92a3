"""Scoring results against the reference data. Tests and benchmarks both use these."""

import csv
import json
from functools import cache

import numpy as np

from downhole_host.analysis.pipeline import analyse
from downhole_host.exports.result_json import results_json
from downhole_host.readers.surveys.folder import FolderOptions, read_folder
from downhole_host.readers.tables.travel_times import read_times
from downhole_host.store.settings import Settings
from tests.shared_data import shared, slice_error, vertical_time

HOLE_293_BOTTOMS_M = (6.2, 9.5, 14.5, 29.5, 47, 54.5, 74.5, 89.5)
HOLE_293_VS_MPS = (219.3, 149.5, 225.1, 414.1, 627.5, 550.2, 614.9, 561.8)
DISTURBED_VS_MPS = (130, 145, 160, 175, 185, 192, 195)
SASW_HOLE = {"radius_m": 0.081, "poisson": 0.25, "thickness_m": 0.0152}


def numbers(name):
    return np.loadtxt(shared(name), delimiter=",", skiprows=1).T


@cache
def soundings(name):
    return {each.name: each for each in read_times(shared(name))}


def layers_of(sounding, method, wave="s"):
    return next(
        p["layers"] for p in sounding["profiles"] if (p["method"], p["wave"]) == (method, wave)
    )


def layers_error(layers, true_tops, true_velocities):
    tops, velocities = ([layer[key] for layer in layers] for key in ("top_m", "velocity_mps"))
    return slice_error(tops, velocities, true_tops, true_velocities, layers[-1]["bottom_m"])


def as_json(result):
    return json.loads(results_json([result]))["soundings"][0]


class Wavefield:
    """A computed sounding, processed with nothing given but its offset."""

    def __init__(self, name, settings=None):
        self.folder = shared(f"wavefield/{name}")
        self.truth = json.loads((self.folder / "truth.json").read_text())
        sounding = read_folder(self.folder, FolderOptions(self.truth["offset_m"]))
        self.found = as_json(analyse(sounding, settings or Settings(("bayesian", "snell"))))

    def column(self, key):
        return [layer[key] for layer in self.truth["layers"]]

    def slice_error(self, method="bayesian"):
        return layers_error(
            layers_of(self.found, method), self.column("top_m"), self.column("vs_mps")
        )

    def average_error(self, wave, method="bayesian"):
        layers = layers_of(self.found, method, wave)
        time_s = sum((each["bottom_m"] - each["top_m"]) / each["velocity_mps"] for each in layers)
        true_s = vertical_time(
            self.column("top_m"), self.column(f"v{wave}_mps"), [layers[-1]["bottom_m"]]
        )
        return abs(true_s[0] / time_s - 1)

    def pick_error_ms(self):
        """The median below 5 m, once a common shift is taken off."""
        true = {each["depth_m"]: each["s_ms"] for each in self.truth["ray_times"]}
        errors = np.array(
            [p["s_ms"] - true[p["depth_m"]] for p in self.found["picks"] if p["depth_m"] > 5]
        )
        return float(np.median(np.abs(errors - np.median(errors))))

    def flagged_m(self):
        return {pick["depth_m"] for pick in self.found["picks"] if pick["flags"]}

    def damping_error(self):
        """Of the mean below 3 m, over the depths that were given a value."""
        depths_m = np.arange(3.05, self.found["picks"][-1]["depth_m"], 0.1)
        true = np.array(self.column("damping"))[np.searchsorted(self.column("top_m"), depths_m) - 1]
        found = [
            each["ratio"]
            for z in depths_m
            for each in self.found["damping"]
            if each["top_m"] <= z < each["bottom_m"]
        ]
        return abs(np.mean([each for each in found if each]) - true.mean())


def first_break_errors_ms():
    """From their author's picks; a missing pick counts as a long way off."""
    errors = []
    for folder in sorted(shared("first-breaks").glob("shot*")):
        picks = {
            p.depth_m: p.time_s
            for p in analyse(read_folder(folder, FolderOptions(0.0)), Settings(("snell",))).picks
        }
        with (folder / "picks.csv").open() as file:
            for row in csv.DictReader(file):
                errors.append(abs((picks[float(row["depth_m"])] or 1.0) * 1e3 - float(row["p_ms"])))
    return np.array(errors)


def surface_wave_error(frequency_hz, velocity_mps):
    """The median from 16 to 40 Hz."""
    hz, theirs = numbers("surface-waves/dispersion.csv")
    order = np.argsort(frequency_hz)
    ours = np.interp(
        hz, np.array(frequency_hz)[order], np.array(velocity_mps)[order], np.nan, np.nan
    )
    return float(np.median(np.abs(ours / theirs - 1)[hz >= 16]))
