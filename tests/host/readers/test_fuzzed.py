"""Whatever is done to a file, it is read to finite numbers or refused with a message."""

import io
import zipfile
from contextlib import suppress

import msgspec
import numpy as np
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from downhole.errors import InputError
from downhole_host.readers.attachments import attach
from downhole_host.readers.records import read_records
from downhole_host.readers.tables.locations import read_locations
from downhole_host.readers.tables.travel_times import read_times
from downhole_host.store.settings import Settings
from tests.host.readers.made_files import AGS, GEF, TEST_DAT, TI_DAT, sdm, segy

ODD = (
    b"",
    b"\x00",
    b"\xff\xff",
    b'"',
    b"\n",
    b",",
    b";",
    b"-",
    b"9e99",
    b"nan",
    b"-9999",
    b"<",
    b"0",
)
CHANGES = st.lists(
    st.tuples(
        st.integers(0, 9999), st.integers(0, 6), st.sampled_from(ODD) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


def old_workbook():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Times")
    for index, cell in enumerate(["Depth (m)", "S (ms)", 1.5, 10.25, 3, 20.5]):
        sheet.write(*divmod(index, 2), cell)
    book.save(content)
    return content.getvalue()


def archive():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as opened:
        opened.writestr(zipfile.ZipInfo("T/VS/1.sdm"), sdm(1, samples=4))
    return content.getvalue()


def records(path):
    for sounding in read_records(path if path.suffix == ".zip" else path.parent):
        storable(sounding.location, sounding.geometry, *sounding.maker_layers)
        for trace in (trace for blow in sounding.blows for trace in blow.traces):
            assert np.isfinite([trace.rate_hz, trace.start_s, trace.depth_m, *trace.values]).all()


def times(path):
    for sounding in read_times(path, 1.0):
        storable(sounding.location, sounding.geometry, *sounding.picks)


def log(kind):
    return lambda path: storable(
        attach(Settings(), kind, path.with_name(path.name + "#BH01" * (kind == "borelog")))
    )


def storable(*values):
    """JSON has no NaN, and decoding checks every limit."""
    for value in values:
        assert msgspec.json.decode(msgspec.json.encode(value), type=type(value)) == value


SEGY = segy([range(4)] * 2, trace=[(41, "i", [-2, -3]), (81, "i", 1), (109, "h", -5)])
JOB = {"1.sdm": sdm(1, samples=4).encode()}
SHEET = b"file,channel,depth_m,component,blow,role,shot,window_start_ms,window_end_ms\n"
# The file that is changed, its content, how it is read, and the files beside it.
KINDS = {
    "segy": ("left.sgy", SEGY, records, {}),
    "sdm": ("1.sdm", JOB["1.sdm"], records, {}),
    "sdmt test": ("TEST.dat", TEST_DAT.encode(), records, JOB),
    "sdmt velocities": ("TI.dat", TI_DAT.encode(), records, JOB),
    "sheet": (
        "traces.csv",
        SHEET + b"a.sgy,1,2,x,left,,1,0,1\na.sgy,2,,,,trigger",
        records,
        {"a.sgy": SEGY},
    ),
    "zip": ("a.zip", archive(), records, {}),
    "gef": ("a.gef", GEF.encode(), log("cpt"), {}),
    "ags cone": ("a.ags", AGS.encode(), log("cpt"), {}),
    "ags spt": ("a.ags", AGS.encode(), log("spt"), {}),
    "ags borelog": ("a.ags", AGS.encode(), log("borelog"), {}),
    "ags times": ("a.ags", AGS.encode(), times, {}),
    "xls": ("a.xls", old_workbook(), times, {}),
    "masw": (
        "a.txt",
        b"top (m)  h (m)  Vs (m/s)\n0        2      150\n2               260",
        log("masw"),
        {},
    ),
    "locations": (
        "a.csv",
        b"Name,X,Y,Lat,Lon,GL (mOD),Water level (mOD),Date\nA,1,2,51:30:00,0.1 W,9,8,4/3/26\n",
        lambda path: storable(*read_locations(path)[0].values()),
        {},
    ),
}


def changed(content, changes):
    """A binary file keeps its length, for otherwise little but its first check would be tried."""
    content, is_binary = bytearray(content), b"\x00" in content
    skipped = 3200 * content.startswith(SEGY[:8])
    for at, length, new in changes:
        at = skipped + at % (len(content) - skipped)
        content[at : at + (len(new) if is_binary else length)] = new
    return bytes(content)


def try_changes(kind, changes, folder):
    name, content, read, beside = KINDS[kind]
    for old in folder.iterdir():
        old.unlink()
    for each, data in {**beside, name: changed(content, changes)}.items():
        (folder / each).write_bytes(data)
    read(folder / name)


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_file_is_read_or_refused(kind, tmp_path):
    try_changes(kind, [], tmp_path)  # as it stands, it is read

    @settings(max_examples=30)
    @given(CHANGES)
    def holds(changes):
        with suppress(InputError):
            try_changes(kind, changes, tmp_path)

    holds()
