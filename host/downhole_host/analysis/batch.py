"""Many soundings at once, on every core."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from downhole.sounding import Sounding
from downhole_host.analysis.pipeline import analyse
from downhole_host.analysis.result import Result
from downhole_host.store.settings import Settings

WORTH_PROCESSES = 12  # soundings; with fewer, starting the workers takes longer than the work


def analyse_all(soundings: Sequence[Sounding], settings: Settings) -> Iterator[Result]:
    """The results, in order."""
    workers = min(os.cpu_count() or 1, len(soundings) // 2)
    if len(soundings) < WORTH_PROCESSES or workers < 2:
        yield from map(analyse, soundings, repeat(settings))
        return
    # Ctrl-C is for the parent alone, which then stops the workers.
    quiet = signal.SIGINT, signal.SIG_IGN
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), signal.signal, quiet)
    try:
        yield from pool.map(analyse, soundings, repeat(settings), chunksize=2)
    finally:
        pool.shutdown(cancel_futures=True)
