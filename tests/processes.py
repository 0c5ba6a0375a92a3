"""Processes that are forked from one which has already imported the product.

Imports take longer than most tests, so the suite calls `fork_from_now_on`. The benchmarks do not,
since they time the start too. What a forked process starts in turn is started afresh.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys

IMPORTED = [
    "downhole.cli",
    "downhole_hil.simulation.demonstration",
    "downhole_host.commands.run",
    "pytest",
    __name__,
]


def fork_from_now_on(patch):
    """Also where the product asks for a spawned process, as it does for a rig's reader."""
    if sys.platform == "linux":
        forking = multiprocessing.get_context("forkserver")
        forking.set_forkserver_preload(IMPORTED)
        patch.setattr(multiprocessing, "get_context", lambda _method=None: forking)


def start(module, *arguments, cwd=None, stdout=None, stderr=None):
    """As `Popen` of `python -m module`. An output is a path to write to."""
    words = list(map(str, arguments))
    if multiprocessing.get_context("spawn").get_start_method() == "forkserver":
        return _Forked(module, words, cwd, stdout, stderr)
    with open(stdout or os.devnull, "wb") as out, open(stderr or os.devnull, "wb") as err:  # noqa: PTH123
        return subprocess.Popen(
            [sys.executable, "-m", module, *words], cwd=cwd, stdout=out, stderr=err
        )


class _Forked:
    def __init__(self, *arguments):
        self._process = multiprocessing.get_context("forkserver").Process(
            target=_as_main, args=arguments
        )
        self._process.start()

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.poll() is not None, "it did not end"
        return self.poll()

    def send_signal(self, number):
        os.kill(self._process.pid, number)

    def kill(self):
        self._process.kill()


def _as_main(module, words, cwd, stdout, stderr):
    for number, path in enumerate((stdout, stderr), 1):
        os.dup2(os.open(path or os.devnull, os.O_WRONLY | os.O_CREAT), number)
    os.chdir(cwd or ".")
    sys.argv[1:] = words
    runpy.run_module(module, run_name="__main__", alter_sys=True)
