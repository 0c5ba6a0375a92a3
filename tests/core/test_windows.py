"""What goes wrong on Windows, as far as another system can show it."""

import os
import socket
import sqlite3
import subprocess
from pathlib import Path, PureWindowsPath

import pytest

from downhole.errors import DownholeError
from downhole.files import output
from downhole_host.live.embedded_broker import free_port
from downhole_host.store.project import Project
from tests.command import DOWNHOLE


def test_a_project_is_opened_by_its_path_since_a_network_drives_uri_is_refused(
    tmp_path, monkeypatch
):
    share = PureWindowsPath(r"\\server\share\job.downhole").as_uri()
    with pytest.raises(sqlite3.OperationalError, match="invalid uri authority"):
        sqlite3.connect(share, uri=True)
    monkeypatch.setattr(Path, "as_uri", lambda _: share)
    monkeypatch.chdir(tmp_path)
    names = ["Job #2 100% é.downhole", "file:a?mode=memory", ":memory:"]
    for name in names:
        with Project(Path(name)), Project(Path(name), writable=False) as project:
            assert project.listings() == []
    assert sorted(each.name for each in tmp_path.iterdir()) == sorted(names)


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_another_program_holds_is_waited_for_and_then_named(
    refusals, content, tmp_path, monkeypatch
):
    path, tries, said = tmp_path / "report.pdf", iter(range(refusals)), ""

    def replace(source, target):
        if next(tries, None) is not None:
            raise PermissionError(13, "Access is denied")
        return source.rename(target)

    path.write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(output, "HELD_WAIT_S", 0)
    try:
        with output.written_whole(path) as scratch:
            scratch.write_text("new")
    except DownholeError as error:
        said = str(error)
    assert ("open in another program" in said) == (content == "old")
    assert [each.read_text() for each in tmp_path.iterdir()] == [content]


def test_a_name_survives_being_sent_to_a_file_under_a_narrow_code_page(tmp_path):
    (tmp_path / "times.csv").write_text("sounding,depth_m,s_ms\n井-1,2,10\n井-1,4,20\n", "utf-8")
    narrow = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    narrow.pop("PYTHONIOENCODING", None)
    command = [*DOWNHOLE, "reduce", tmp_path / "times.csv", "--offset", "1", "--method", "snell"]
    assert "井-1" in subprocess.check_output(command, env=narrow, encoding="utf-8")


def test_a_port_that_answers_is_not_taken_even_where_it_could_be_bound(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        monkeypatch.setattr(socket, "create_server", lambda _: socket.socket())
        assert free_port(port) != port
    assert free_port(port) == port
