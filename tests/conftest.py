"""Settings for the whole suite."""

import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads, as the command does

import pytest
from hypothesis import settings

from tests import processes

gc.set_threshold(10_000)  # as the command does
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def forked_processes():
    with pytest.MonkeyPatch.context() as patch:
        processes.fork_from_now_on(patch)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """With DOWNHOLE_NO_SKIPS set, only a test that needs a real board may skip."""
    report = yield
    if report.skipped and os.environ.get("DOWNHOLE_NO_SKIPS") and "board" not in item.keywords:
        report.outcome = "failed"
        report.longrepr = f"skipped where nothing may be: {report.longrepr}"
    return report
