"""The manual's examples run, and what it names exists."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig

import pytest

from downhole.cli import downhole
from downhole.wire import messages
from downhole_host import api
from tests.command import run
from tests.shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DEMO = ["demo", "--headless", "--out", "demo-output"]


def blocks(page, language):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8"))
    return [text for name, text in found if name == language]


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture(scope="module")
def demo_output(tmp_path_factory):
    """Several pages begin with the demo, which is slow. It is run once, as a shell would run it."""
    folder = tmp_path_factory.mktemp("demo")
    command = shutil.which("downhole", path=sysconfig.get_path("scripts"))
    subprocess.run([command, *DEMO], cwd=folder, check=True)
    return folder


@pages_with("sh")
def test_the_commands_run_in_order(page, tmp_path, request):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = "".join(blocks(page, "sh")).replace("\\\n", "")
    for program, *words in map(shlex.split, script.splitlines()):
        assert program == "downhole"
        if words == DEMO:
            shutil.copytree(request.getfixturevalue("demo_output"), tmp_path, dirs_exist_ok=True)
        else:
            done = run(*words, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
    assert all(
        (tmp_path / name).exists()
        for name in re.findall(r"--(?:report|out|project|figures) (\S+)", script)
    )


@pages_with("")
def test_the_commands_that_need_a_rig_or_run_for_ever_are_well_formed(page):
    """Other tests run these on the simulator."""
    for line in "".join(blocks(page, "")).splitlines():
        if line.startswith("downhole "):
            command, words = downhole, shlex.split(line)[1:]
            while hasattr(command, "get_command"):
                command = command.get_command(None, words.pop(0))
            assert command.make_context("downhole", words).params
        elif line.startswith("make "):
            assert f"\n{line.split()[1]}:" in (ROOT / "Makefile").read_text()


@pages_with("python")
def test_the_python_runs(page):
    subprocess.run([sys.executable, "-c", "".join(blocks(page, "python"))], check=True)


def test_the_example_messages_are_sound():
    velocity, command = (each.encode() for each in blocks(ROOT / "docs/mqtt.md", "json"))
    assert messages.decode(velocity, messages.Velocity).vs_mps == json.loads(velocity)["vs_mps"]
    assert messages.decode(command, messages.Command).action.depth_m == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in [
                each.lower().replace(" ", "-")
                for each in re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            ]


def test_the_public_api_is_what_the_manual_lists():
    section = (ROOT / "docs/api.md").read_text("utf-8").split("## Python")[1].split("## What")[0]
    assert set(re.findall(r"`(\w+)`", section)) == set(api.__all__)
    reference = (ROOT / "docs/reference.rst").read_text("utf-8")
    assert set(re.findall(r"(?m)^\.\. (?:auto\w+|data):: (\w+)", reference)) == set(api.__all__)


def test_the_table_of_warnings_and_flags_is_current():
    page = runpy.run_path(str(ROOT / "docs/notices.py"))["page"]()
    assert (ROOT / "docs/notices.md").read_text("utf-8") == page, "Run: make notices"
