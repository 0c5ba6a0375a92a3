import pytest

from downhole_host.analysis.cache import ResultCache
from downhole_host.readers.tables.crosshole import read_crosshole
from downhole_host.store.edits import MovePick, ShiftDepths
from downhole_host.store.project import Project
from downhole_host.store.settings import Settings


def test_a_stored_table_keeps_its_profile_and_obeys_its_edits(tmp_path):
    table = tmp_path / "crosshole.csv"
    table.write_text("depth_m,distance_m,sv_ms\n2,3,20\n4,3,15\n6,3,10\n")
    with Project(tmp_path / "job") as project:
        number, cache = project.add(read_crosshole(table, None), Settings()), ResultCache(project)

        def layers():
            found = cache.result(number).profile("s").layers
            return [value for each in found for value in (each.top_m, each.velocity_mps)]

        assert layers() == pytest.approx([0, 150, 3, 200, 5, 300])
        project.add_edit(number, MovePick("s", 4, 12))
        project.add_edit(number, ShiftDepths(6, 8))
        assert layers() == pytest.approx([0, 150, 3, 250, 6, 300])
