"""Warnings and flags are written from their values, and survive being stored and sent."""

import pickle
import re
from collections import Counter

import msgspec
import numpy as np
import pytest

from downhole.model.sounding import Sounding
from downhole.notices import NoticeRecord, NoticeType, as_notice, from_record, merged, records
from downhole.notices.catalogue import declared, delivery
from downhole_host import api
from downhole_host.store.project import Project
from downhole_host.store.settings import Settings
from tests.command import in_process

SLOW = NoticeType("test.slow", "warning", "client", "slower than {limit_mps}, by {file}")
LAYER = NoticeType("test.layer", "warning", "client", "{top_m:bare} to {bottom_m} is {flag}.")
GAP = NoticeType(
    "test.gap", "error", "client", "{file} has no {depths_m:wave|waves} at {depths_m}."
)


def sent(notice):
    return from_record(
        msgspec.json.decode(msgspec.json.encode(*records([notice])), type=NoticeRecord)
    )


def test_feet_change_the_quantities_and_leave_a_files_name_alone():
    notice = SLOW(limit_mps=np.float64(30.48), file="BH2 to 30 m.csv")
    assert notice == "slower than 30 m/s, by BH2 to 30 m.csv"
    assert notice.text("ft") == "slower than 100 ft/s, by BH2 to 30 m.csv"


def test_a_notice_within_another_is_converted_too():
    notice = LAYER(top_m=3.048, bottom_m=6.096, flag=SLOW(limit_mps=30.48, file="a"))
    assert notice.text("ft") == "10 to 20 ft is slower than 100 ft/s, by a."
    assert notice.depths_m == (3.048, 6.096)
    assert pickle.loads(pickle.dumps(notice)).text("ft") == notice.text("ft")


def test_a_notice_with_no_depths_of_its_own_has_those_that_it_quotes():
    places = [delivery.GAP_AFTER(before=delivery.BLOW_AT(side="left", depth_m=z)) for z in (7, 4)]
    assert delivery.SOME_MISSING(rig="a", places=places).depths_m == (4, 7)


def test_a_unit_that_is_not_known_is_refused_and_never_printed_beside_metres():
    with pytest.raises(api.InputError, match="'m' or 'ft'"):
        GAP(file="a", depths_m=[3]).text("feet")


def test_advice_follows_a_cause_with_one_full_stop():
    notice = delivery.NO_BROKER(cause="It refused.")
    assert notice == "It refused. Blows are kept on the rig meanwhile."
    assert [e.code for e in declared() if e.advice and e.finding[-1] not in ".?}"] == []


def test_times_that_are_refused_are_named_in_feet(tmp_path):
    (tmp_path / "t.csv").write_text("depth_ft,s_ms\n10,20\n20,40\n100,1\n")
    with pytest.raises(api.InputError, match="The deepest S time, at 100 ft, is sooner"):
        in_process("reduce", tmp_path / "t.csv", "--offset", 0, "--units", "ft")


def test_repeats_are_merged_only_where_all_else_is_equal():
    said = merged(GAP(file=file, depths_m=[z]) for file, z in [("a", 3), ("b", 1), ("a", 2)])
    assert said == ("a has no waves at 2 and 3 m.", "b has no wave at 1 m.")
    assert GAP(file="a", depths_m=range(1, 41)) == "a has no waves at 1, 2, 3 … 40 m (40 in all)."


def test_a_code_from_a_later_release_keeps_its_words_and_its_code():
    back = sent(GAP(file="{0}", depths_m=[2]))
    assert (back, back.code, back.severity) == ("{0} has no wave at 2 m.", "test.gap", "error")


def test_words_stored_by_an_earlier_release_show_as_they_were():
    assert sent(as_notice("Moved {x} by 2 m.")).text("ft") == "Moved {x} by 2 m."


def test_no_two_types_share_a_code():
    assert max(Counter(each.code for each in declared()).values()) == 1


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_every_type_can_be_written_and_comes_back_from_its_record(unit):
    for each in declared():
        notice = each(**dict.fromkeys(each.names, 3))
        assert re.fullmatch(r"uncoded|[a-z]+\.[a-z0-9-]+", each.code)
        assert sent(notice).type == each
        assert sent(notice).text(unit) == notice.text(unit)


def test_the_public_classes_still_take_plain_strings():
    layers = (api.Layer(0, 30, 200.0, flags=("by eye",)),)
    profile = api.Profile("s", "by hand", layers, warnings=("From an old report.",))
    assert api.Pick("s", 2.0, None, flags=("lost",)).flags[0].code == "uncoded"
    assert profile.warnings == ("From an old report.",)
    assert api.moduli(profile, density_kgm3=2000)[0].layer.flags[0].text("ft") == "by eye"


def test_a_stored_flag_keeps_its_code(tmp_path):
    pick = api.Pick("s", 2.0, 0.01, flags=(SLOW(limit_mps=30.48, file="a"), "by eye"))
    with Project(tmp_path / "job.downhole") as project:
        number = project.add(Sounding("a", api.Geometry(1.0), picks=(pick,)), Settings())
        flags = project.load(number).sounding.picks[0].flags
    assert flags == pick.flags
    assert [each.code for each in flags] == ["test.slow", "uncoded"]
