"""Running `downhole` as a user does, in a process of its own."""

import json
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

from tests import processes
from tests.brokers import wait_for

DOWNHOLE = [sys.executable, "-m", "downhole"]


@dataclass
class Running:
    process: subprocess.Popen
    folder: Path

    def written(self, stream="stderr"):
        return (self.folder / stream).read_text("utf-8", "replace")

    def wait_for(self, pattern):
        """The first match in its standard error."""
        wait_for(lambda: self.process.poll() is not None or re.search(pattern, self.written()), 120)
        found = re.search(pattern, self.written())
        assert found, self.written()
        return found


@contextmanager
def started(*arguments, cwd=None):
    with tempfile.TemporaryDirectory() as folder:
        outputs = {name: Path(folder, name) for name in ("stdout", "stderr")}
        for path in outputs.values():
            path.touch()
        process = processes.start("downhole", *arguments, cwd=cwd, **outputs)
        try:
            yield Running(process, Path(folder))
        finally:
            process.kill()
            process.wait()


def run(*arguments, cwd=None, timeout=None):
    with started(*arguments, cwd=cwd) as running:
        code = running.process.wait(timeout)
        return subprocess.CompletedProcess(
            arguments, code, running.written("stdout"), running.written("stderr")
        )


def run_json(*arguments, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@contextmanager
def host(project, *options):
    """Gives the page's address and the broker's. Ctrl-C ends it, and must do so cleanly."""
    with started("host", "--project", project, "--port", "0", *options) as running:
        line = running.wait_for(r".*Broker: .*\n")[0]
        yield re.search(r"http\S+", line)[0], re.search(r"Broker: (\S+)\.", line)[1]
        running.process.send_signal(signal.SIGINT)
        assert running.process.wait(20) == 130
        assert "Traceback" not in running.written()


def in_process(*arguments):
    """Quicker still, where the exit code does not matter. Bad input raises."""
    command = entry_points(group="downhole.commands")[arguments[0]].load()
    command.main(list(map(str, arguments[1:])), standalone_mode=False)
