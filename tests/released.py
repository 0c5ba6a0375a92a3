"""The released versions, taken from the repository's history, to be run beside this one."""

import io
import os
import subprocess
import tarfile

import pytest

from tests.brokers import program
from tests.shared_data import ROOT

COMMITS = FIRST, SECOND = "b8fd4c4", "29d13a6"
PACKAGES = ("core", "edge", "host", "hil")
# Its commands are named by its own pyproject.toml, and not by what is installed.
LAUNCHER = """
import sys, tomllib
from functools import partial
from importlib import import_module
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path
from downhole import cli

folder = Path(__file__).parent
assert Path(cli.__file__).is_relative_to(folder)
named = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))["project"]["entry-points"]
commands = [EntryPoint(*each, cli.ENTRY_POINTS) for each in named[cli.ENTRY_POINTS].items()]
cli._registered = lambda: EntryPoints(commands)
if __name__ == "__main__" and sys.argv[1] == "simulate":
    (source,) = (folder / "hil").rglob("scripts.py")
    scripts = import_module(".".join(source.relative_to(folder / "hil").with_suffix("").parts))
    scripts.ground_script = partial(scripts.ground_script, depths=6)  # of 24, to save time
if __name__ == "__main__":
    cli.main()
"""


def unpack(folder, commit):
    """Returns the script that stands for `downhole`, and the environment to run it in."""
    command = [program("git"), "archive", commit, "pyproject.toml", *PACKAGES]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"this copy of the repository does not hold {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    (folder / "launch.py").write_text(LAUNCHER)
    path = os.pathsep.join(str(folder / each) for each in PACKAGES)
    return folder / "launch.py", os.environ | {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": ""}
