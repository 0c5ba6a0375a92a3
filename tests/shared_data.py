"""The reference data, which is read in place beside the checkout and never copied into it."""

from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"


def shared(name):
    """The path of a reference file or folder; the test skips where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"the reference data ../shared/data/{name} is absent")
    return DATA / name


def vertical_time(tops, velocities, depths):
    """Seconds straight down to each depth, through layers of which the last has no end."""
    thickness = np.diff([*tops, np.inf])
    crossed = np.clip(np.asarray(depths, float)[:, None] - np.asarray(tops), 0, thickness)
    return crossed @ (1 / np.asarray(velocities, float))


def slice_error(tops, velocities, true_tops, true_velocities, bottom):
    """Mean |result / truth − 1| of time-averaged velocity in 1 m slices from 3 m to `bottom`."""
    edges = np.arange(3.0, bottom + 1e-6)
    result = np.diff(vertical_time(tops, velocities, edges))
    truth = np.diff(vertical_time(true_tops, true_velocities, edges))
    return float(np.mean(np.abs(truth / result - 1)))
