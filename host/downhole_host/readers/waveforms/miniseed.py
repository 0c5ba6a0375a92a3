"""miniSEED, through ObsPy."""

import io
import warnings
from pathlib import Path

import numpy as np

from downhole.errors import InputError
from downhole_host.readers.waveforms.recording import MAX_SAMPLES, MAX_TRACES, Channel, Recording


def is_miniseed(content: bytes) -> bool:
    return content[:6].isdigit() and content[6:8] in (b"D ", b"R ", b"Q ", b"M ")


def read_miniseed(path: Path, content: bytes) -> Recording:
    try:
        import obspy
    except ImportError as error:
        raise InputError(
            f"{path}: miniSEED is read through ObsPy. Run: pip install obspy"
        ) from error
    try:
        with warnings.catch_warnings(record=True) as caught:
            stream = obspy.read(io.BytesIO(content), format="MSEED", check_compression=False)
    except Exception as error:  # ObsPy fails in many ways, bare Exception among them
        cause = " ".join(str(error).split())[:120]
        raise InputError(
            f"{path} is not a sound miniSEED file ({cause}). Copy it again."
        ) from error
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
    if len({(e.id, str(e.stats.starttime)) for e in stream}) > len({e.id for e in stream}):
        raise InputError(f"{path} has a gap in a channel. Cut out one whole blow.")
    earliest = min(each.stats.starttime for each in stream)
    if any(each.stats.starttime - earliest > 1e-6 for each in stream):
        raise InputError(f"{path}: its channels start at different times. Trim them alike.")
    channels = [
        Channel(e.data.astype(e.data.dtype.newbyteorder("=")), float(e.stats.sampling_rate), None)
        for e in stream
    ]
    notes = [str(each.message) for each in caught if issubclass(each.category, UserWarning)]
    return Recording(tuple(channels), "miniSEED", warnings=tuple(dict.fromkeys(notes))[:3])
