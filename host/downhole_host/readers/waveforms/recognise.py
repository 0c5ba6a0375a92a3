"""One way in for every waveform file: its content, and not its name, says what it is."""

import hashlib
import io
import warnings
from pathlib import Path

import numpy as np

from downhole.errors import InputError
from downhole.files import text
from downhole.sounding import Source
from downhole_host.readers.waveforms.recording import (
    MAX_FILE_BYTES,
    MAX_SAMPLES,
    MAX_TRACES,
    Channel,
    Recording,
)
from downhole_host.readers.waveforms.seg2 import is_seg2, read_seg2
from downhole_host.readers.waveforms.text_traces import read_text_traces

SEG2_SUFFIXES = (".dat", ".sg2", ".seg2", ".seg")
OBSPY_SUFFIXES = {
    ".sgy": "SEGY",
    ".segy": "SEGY",
    ".mseed": "MSEED",
    ".msd": "MSEED",
    ".miniseed": "MSEED",
}
SUFFIXES = (*SEG2_SUFFIXES, *OBSPY_SUFFIXES, ".txt", ".csv", ".tsv", ".asc")


def read_waveforms(path: Path, rate_hz: float | None = None) -> tuple[Recording, Source]:
    """`rate_hz` serves columns of text that have no column of times."""
    content = text.read_bytes(path, MAX_FILE_BYTES)
    if not content:
        raise InputError(f"{path} is empty. Copy it again from the seismograph.")
    is_miniseed = content[:6].isdigit() and content[6:8] in (b"D ", b"R ", b"Q ", b"M ")
    if is_seg2(content):
        recording = read_seg2(str(path), content)
    elif is_miniseed or path.suffix.lower() in OBSPY_SUFFIXES:
        recording = _through_obspy(
            path, content, "MSEED" if is_miniseed else OBSPY_SUFFIXES[path.suffix.lower()]
        )
    else:
        recording = read_text_traces(path, content, rate_hz)
    return recording, Source(path.name, hashlib.sha256(content).hexdigest())


def _through_obspy(path: Path, content: bytes, form: str) -> Recording:
    name = {"SEGY": "SEG-Y", "MSEED": "miniSEED"}[form]
    try:
        import obspy
    except ImportError as error:
        raise InputError(f"{path}: {name} is read through ObsPy. Run: pip install obspy") from error
    try:
        with warnings.catch_warnings(record=True) as caught:
            stream = obspy.read(io.BytesIO(content), format=form, check_compression=False)
    except Exception as error:  # ObsPy fails in many ways, bare Exception among them
        cause = " ".join(str(error).split())[:120]
        raise InputError(f"{path} is not a sound {name} file ({cause}). Copy it again.") from error
    if not 0 < len(stream) <= MAX_TRACES or not all(
        0 < len(each) <= MAX_SAMPLES for each in stream
    ):
        raise InputError(
            f"{path} must have 1 to {MAX_TRACES} traces of up to {MAX_SAMPLES:,} samples."
        )
    if not all(each.stats.sampling_rate > 0 and np.isfinite(each.data).all() for each in stream):
        raise InputError(
            f"{path} has no sample rate, or samples that are not numbers. Export it again."
        )
    if form == "MSEED" and len({(e.id, str(e.stats.starttime)) for e in stream}) > len(
        {e.id for e in stream}
    ):
        raise InputError(f"{path} has a gap in a channel. Cut out one whole blow.")
    earliest = min(each.stats.starttime for each in stream)
    if form == "MSEED" and any(each.stats.starttime - earliest > 1e-6 for each in stream):
        raise InputError(f"{path}: its channels start at different times. Trim them alike.")
    channels = [
        Channel(
            each.data.astype(each.data.dtype.newbyteorder("=")),
            float(each.stats.sampling_rate),
            each.stats.segy.trace_header.delay_recording_time / 1e3 if form == "SEGY" else None,
        )
        for each in stream
    ]
    notes = [str(each.message) for each in caught if issubclass(each.category, UserWarning)]
    return Recording(tuple(channels), name, warnings=tuple(dict.fromkeys(notes))[:3])
