"""Running `downhole` as a user does, in a process of its own."""

import json
import subprocess
import sys

DOWNHOLE = [sys.executable, "-m", "downhole"]


def run(*arguments, **options):
    return subprocess.run(
        [*DOWNHOLE, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )


def run_json(*arguments, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
