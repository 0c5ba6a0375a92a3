"""What a record states of its own timing and axes is used."""

import warnings

import numpy as np
import pytest

from downhole.errors import InputError
from downhole.notices.catalogue import files as notices
from downhole_host.readers.records import read_records
from downhole_host.readers.surveys.folder import FolderOptions
from downhole_host.readers.waveforms import xml_files
from downhole_host.readers.waveforms.recognise import read_waveforms
from downhole_host.readers.waveforms.recording import time_zero_warnings
from tests.host.readers.made_files import segy

with warnings.catch_warnings(action="ignore"):
    import obspy

VOLTS = [round(float(each), 3) for each in np.sin(np.arange(40))]


def rows(form):
    """Forty samples at 2 kHz, from 5 ms before the trigger."""
    return [form.format(n=n, t=(n - 10) / 2000, v=volts) for n, volts in enumerate(VOLTS)]


BESIDE = ["Record Length,40", "Sample Interval,5e-4", "Trigger Point,10", *[","] * 37]
SCOPES = {
    "values below names": [
        "X,CH1,Start,Increment,",
        "Sequence,Volt,-5e-03,5e-04,",
        *rows("{n},{v},"),
    ],
    "values in the names": ["CH1V,t0 =-5e-03, tInc = 5e-04,", *rows("{v},,")],
    "a value a line": ["XInc:,5e-4", "XOrg:,-0.005", "YUnits:,Volt", *rows("{v}")],
    "with units": ["# Sample rate: 2 kHz", "# Pre-trigger (ms): 5", *rows("{v}")],
    "spaces": ["Sample interval = 500 us", "Start time = -5 ms", "n  V", *rows("{n}  {v}")],
    "decimal commas": [
        "X0;-0,005",
        "Delta_X;0,0005",
        *(e.replace(".", ",") for e in rows("{n};{v}")),
    ],
    "header beside": [f"{a},,{b}," for a, b in zip(BESIDE, rows("{t},{v}"), strict=True)],
    "times with no unit": ["Sample Interval,5e-4", "TIME,CH1", *rows("{t},{v}")],
    "a unit of its own": [
        "Horizontal Units,s",
        "Sample Interval,1e-6",
        "TIME,CH1",
        *rows("{t},{v}"),
    ],
    "thousands": ["Sample rate: 2,000 Hz", "Start: \N{MINUS SIGN}5 ms", *rows("{v}")],
    "an interval of depth": ["Interval,0.5", "Sample rate,2000", "Start,-0.005", *rows("{v}")],
    "a count first": ["Point,Time (s),CH1", *rows("{n},{t},{v}")],
    "the times last": ["S,Time (s)", *rows("{v},{t}")],
    "the times last, with no unit": ["Sample Interval,5e-4", "CH1,TIME", *rows("{v},{t}")],
    "a remark on one row": ["t (s),CH1,Note", *rows("{t},{v},")[:-1], f"0.0145,{VOLTS[-1]},end"],
    "a row of units": ["x-axis,1", "second,Volt", *rows("{t},{v}")],
}


def read(lines, folder, rate_hz=None):
    (folder / "scope.csv").write_text("\n".join(lines))
    return read_waveforms(folder / "scope.csv", rate_hz)[0]


@pytest.mark.parametrize("rate_hz", [None, 2000])
@pytest.mark.parametrize("form", SCOPES)
def test_an_oscilloscopes_start_and_interval_are_used(form, rate_hz, tmp_path):
    recording = read(SCOPES[form], tmp_path, rate_hz)
    (channel,) = recording.channels
    assert (channel.rate_hz, channel.start_s) == pytest.approx((2000, -0.005))
    assert channel.samples.tolist() == VOLTS
    assert not [*recording.warnings, *time_zero_warnings(recording, None)]


@pytest.mark.parametrize(
    ("names", "form", "column"),
    [
        ("Time (s),A,B,Status", "{t},{v},1,ok", 4),
        ("A,Dead,Time (s),B", "{v},,{t},1", 2),
        ("Clock,A,Time (s),B", "12:00:{n:02},{v},{t},1", 1),
        ("Time (s)\tA\tUnit\tB", "{t}\t{v}\tmV\t1", 3),
    ],
)
def test_a_column_of_words_is_named_and_is_no_channel(names, form, column, tmp_path):
    recording = read(["Operator,Ann", names, *rows(form)], tmp_path)
    assert [each.samples.tolist() for each in recording.channels] == [VOLTS, [1] * 40]
    assert (recording.channels[0].rate_hz, recording.channels[0].start_s) == (2000, -0.005)
    assert recording.warnings == (notices.WORD_COLUMN(files=["scope.csv"], column=column),)


def test_a_channel_with_no_samples_does_not_give_its_number_to_the_next(tmp_path):
    with pytest.raises(InputError):
        read(["Time (s),A,B", *rows("{t},NaN,{v}")], tmp_path)


def test_a_table_of_times_that_rise_evenly_is_no_record(tmp_path):
    with pytest.raises(InputError, match="not SEG-2"):
        read(["Depth (m),Time (ms),Crew", *(f"{z},{2 * z},a" for z in range(1, 30))], tmp_path)


def test_times_that_are_repeated_before_each_channel_are_no_channel(tmp_path):
    recording = read(["X units,s", "TIME,CH1,,TIME,CH2", *rows("{t},{v},,{t},{v}")], tmp_path)
    assert [(each.start_s, each.samples.tolist()) for each in recording.channels] == [
        (-0.005, VOLTS)
    ] * 2


def test_timing_that_is_unclear_or_overruled_is_named(tmp_path):
    header = ["Start time,10:42:07", "Sampling Period,1e-3", "Horizontal Position,0.02"]
    recording = read([*header, *rows("{v}")], tmp_path, 2000)
    assert (recording.channels[0].rate_hz, recording.channels[0].start_s) == (2000, None)
    assert notices.RATE_OVERRULED.among(recording.warnings)
    assert "'Horizontal Position 0.02' was not understood" in time_zero_warnings(recording, None)[0]


@pytest.mark.parametrize(("codes", "axes"), [("ZNE", "zyx"), ("1Z2", "xzy"), ("NZ", "xz")])
def test_miniseeds_channel_codes_give_the_axes(codes, axes, tmp_path):
    headers = [{"channel": f"DP{code}", "sampling_rate": 2000} for code in codes]
    stream = obspy.Stream([obspy.Trace(np.array(VOLTS), each) for each in headers])
    stream.write(tmp_path / "2m left.mseed", "MSEED")
    (sounding,) = read_records(tmp_path, FolderOptions(1.0))
    assert "".join(trace.component for trace in sounding.blows[0].traces) == axes
    wrong = f"file,channel,depth_m,component,blow\n2m left.mseed,{axes.index('z') + 1},2,x,left"
    (tmp_path / "traces.csv").write_text(wrong)
    assert notices.AXIS_DIFFERS.among(read_records(tmp_path, FolderOptions(1.0))[0].warnings)


def test_a_sheet_may_have_two_columns_of_remarks(tmp_path):
    (tmp_path / "a.sgy").write_bytes(segy([VOLTS]))
    sheet = "Remarks,file,channel,depth_m,component,blow,note\nRain,a.sgy,1,2,x,left,guessed: all"
    (tmp_path / "traces.csv").write_text(sheet)
    (sounding,) = read_records(tmp_path, FolderOptions(1.0))
    assert len(sounding.blows) == 1
    assert [each.values["notes"] for each in sounding.warnings] == ["guessed: all"]


def test_a_first_sample_that_is_missing_does_not_shift_the_rest(tmp_path):
    with pytest.raises(InputError, match="line 3"):
        read(["dt,5e-4", "t0,-0.005", "NaN", *rows("{v}")], tmp_path)
    with pytest.raises(InputError, match="line 3"):
        read(["dt,5e-4,s", "t0,-0.005,s", "NaN,ok", *rows("{v},ok")], tmp_path)


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    content = '<?xml version="1.0" encoding="windows-1251"?><Test>Скважина</Test>'.encode("cp1251")
    assert xml_files.parse(tmp_path, content, "Test").text == "Скважина"


@pytest.mark.parametrize(("form", "column"), [("{t},{v},{n}", 3), ("{t},{n},{v}", 2)])
def test_a_column_that_counts_the_rows_is_no_channel(form, column, tmp_path):
    recording = read(["time (s),A,B", *rows(form)], tmp_path)
    assert [each.samples.tolist() for each in recording.channels] == [VOLTS]
    assert recording.warnings == (notices.COUNTING_COLUMN(files=["scope.csv"], column=column),)


@pytest.mark.parametrize("line", ["Pre-trigger samples,10", "Trigger time (ms),5"])
def test_times_from_zero_do_not_hide_a_trigger_in_the_header(line, tmp_path):
    recording = read([line, "time (ms),CH1", *rows("{n},{v}")], tmp_path)
    assert notices.START_NOT_UNDERSTOOD.among(time_zero_warnings(recording, None))


def test_an_interval_that_may_be_in_milliseconds_is_not_taken_for_seconds(tmp_path):
    with pytest.raises(InputError, match="does not give its sample rate"):
        read(["Sample interval: 0.125", *rows("{v}")], tmp_path)
