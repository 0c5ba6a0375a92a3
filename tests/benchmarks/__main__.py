"""Run every `bench_*.py` here, or those named, and print one table.

Each has a `measure()` that yields Figures. Timings want an otherwise idle machine.
"""

import importlib
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads, as the command does

import pytest


def main(names):
    found = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*")
    )
    if unknown := set(names) - set(found):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from {', '.join(found)}.")
    rows, missed = [], 0
    for name in names or found:
        print(f"measuring {name}", file=sys.stderr)
        try:
            for figure in importlib.import_module(f"tests.benchmarks.bench_{name}").measure():
                missed += not figure.met
                value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
                target = figure.target + ("" if figure.met else " MISSED")
                rows.append(f"| {name} | {figure.name} | {value} {figure.unit} | {target} |")
        except pytest.skip.Exception as reason:
            rows.append(f"| {name} | skipped: {reason} | | |")
    print("| benchmark | figure | measured | target |", "|---|---|---|---|", *rows, sep="\n")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
