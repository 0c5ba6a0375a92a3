"""SEG-2 (Pullan 1990), read as instruments write it."""

import math
import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath

import numpy as np

from downhole import units
from downhole.arrays import Samples
from downhole.errors import InputError
from downhole.files import text
from downhole.model.blow import Component
from downhole.notices import Notice, as_notice
from downhole.notices.catalogue import files as notices
from downhole_host.readers.tables.dates import timestamp
from downhole_host.readers.waveforms.recording import (
    MAX_SAMPLES,
    MAX_TRACES,
    RATES_HZ,
    RecordedChannel,
    Recording,
)

FILE_ID = 0x3A55
TRACE_ID = 0x4422
BLOCK_BYTES = 32  # the fixed part of the file's descriptor and of each trace's
BYTE_ORDERS = {struct.pack(f"{order}H", FILE_ID): order for order in "<>"}
SAMPLE_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
PACKED_20_BIT = 3
_AXES: dict[str, Component] = {"X": "x", "Y": "y", "Z": "z"}


@dataclass(frozen=True)
class _File:
    name: str
    content: bytes
    order: str

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}: {problem}. Copy it again from the seismograph.")

    def unpack(self, layout: str, at: int, what: str) -> tuple[int, ...]:
        if at + struct.calcsize(self.order + layout) > len(self.content):
            raise self.error(f"the file is cut short, and ends before {what}")
        return struct.unpack_from(self.order + layout, self.content, at)

    def strings(self, start: int, end: int) -> dict[str, str]:
        """The keywords between two offsets. Each string states its length, whatever ends it."""
        found = {}
        end = min(end, len(self.content), start + 0x10000)
        while start + 2 <= end and (length := self.unpack("H", start, "a keyword")[0]) > 2:
            keyword, value = _keyword(self.content[start + 2 : min(start + length, end)])
            found[keyword] = value
            start += length
        return found


@lru_cache(maxsize=256)  # most are the same in every trace of a sounding
def _keyword(raw: bytes) -> tuple[str, str]:
    line = re.sub(r"[\x01-\x08\x0b-\x1f\x7f]", " ", text.decode(raw.replace(b"\x00", b" ")))
    keyword, value = [*line.split(maxsplit=1), "", ""][:2]
    return keyword.upper(), value.strip().rstrip(";").strip()


def is_seg2(content: bytes) -> bool:
    return content[:2] in BYTE_ORDERS


def read_seg2(name: str, content: bytes) -> Recording:
    if not is_seg2(content):
        raise InputError(f"{name} is not a SEG-2 file. Export it from the seismograph as SEG-2.")
    file = _File(name, content, BYTE_ORDERS[content[:2]])
    pointer_bytes, count = file.unpack("HH", 4, "its header")
    if not 0 < count <= MAX_TRACES:
        raise file.error(f"the header claims {count} traces, and 1 to {MAX_TRACES} are read")
    pointers = file.unpack(f"{count}I", BLOCK_BYTES, "its list of traces")
    header = file.strings(BLOCK_BYTES + pointer_bytes, min(pointers))
    warnings: list[Notice] = []
    channels = []
    room = len(content)  # traces that overlap could otherwise claim any amount of memory
    for number, pointer in enumerate(pointers, 1):
        block_bytes, samples = _samples(file, number, pointer)
        if (room := room - 2 * len(samples)) < 0:
            raise file.error("its traces claim more samples than the file holds")
        keywords = header | file.strings(pointer + BLOCK_BYTES, pointer + block_bytes)
        channels.append(_channel(file, number, samples, keywords, warnings))
    date = header.get("ACQUISITION_DATE", "")
    recorded_at = timestamp(date, header.get("ACQUISITION_TIME", ""))
    if date and recorded_at is None:
        warnings.append(notices.UNCLEAR_DATE(files=[PurePath(name).name], date=date))
    lost = header.get("LOST_SAMPLES", "")
    return Recording(
        tuple(channels),
        "SEG-2",
        header.get("INSTRUMENT", ""),
        recorded_at,
        header.get("NOTE", ""),
        int(lost) if re.fullmatch("[0-9]{1,9}", lost) else 0,
        tuple(map(as_notice, header.get("RECORDING_FAULTS", "").splitlines())),
        tuple(dict.fromkeys(warnings)),
        header.get("OBSERVER", ""),
    )


def _samples(file: _File, number: int, pointer: int) -> tuple[int, Samples]:
    marker, block_bytes, _, count, code = file.unpack("HHIIB", pointer, f"trace {number}")
    if marker != TRACE_ID or block_bytes < BLOCK_BYTES:
        raise file.error(f"trace {number} is not where the header says")
    if code != PACKED_20_BIT and code not in SAMPLE_TYPES:
        raise file.error(f"trace {number} has format code {code}, and SEG-2 has 1 to 5")
    if not 0 < count <= MAX_SAMPLES:
        raise file.error(f"trace {number} claims {count:,} samples; 1 to {MAX_SAMPLES:,} are read")
    dtype = np.dtype(file.order + SAMPLE_TYPES.get(code, "i2"))
    words = 5 * math.ceil(count / 4) if code == PACKED_20_BIT else count
    start = pointer + block_bytes
    if start + words * dtype.itemsize > len(file.content):
        raise file.error(f"the file is cut short, in trace {number} of {count:,} samples")
    stored = np.frombuffer(file.content, dtype, words, start)
    if code == PACKED_20_BIT:
        return block_bytes, _unpack_20_bit(stored)[:count]
    if not np.isfinite(stored).all():
        raise file.error(f"trace {number} holds samples that are not numbers")
    return block_bytes, stored.astype(dtype.newbyteorder("="), copy=False)


def _unpack_20_bit(words: Samples) -> Samples:
    """Five words hold four samples: their exponents, then one's-complement mantissas."""
    groups = words.reshape(-1, 5).astype(np.int32)
    exponents = (groups[:, :1] >> np.array([0, 4, 8, 12], dtype=np.int32)) & 0xF
    mantissas = groups[:, 1:] + (groups[:, 1:] < 0)
    samples: Samples = (mantissas << exponents).ravel()
    return samples


def _channel(
    file: _File, number: int, samples: Samples, keywords: Mapping[str, str], warnings: list[Notice]
) -> RecordedChannel:
    def value(keyword: str) -> float | None:
        if not keywords.get(keyword):
            return None
        if not (found := _numbers(keywords[keyword])):
            raise file.error(f"trace {number}: {keyword} {keywords[keyword][:30]!r} is no number")
        return found[0]

    interval_s = value("SAMPLE_INTERVAL")
    if not interval_s or not RATES_HZ[0] <= 1 / interval_s <= RATES_HZ[1]:
        raise file.error(f"trace {number} has no usable SAMPLE_INTERVAL")
    start_s = value("DELAY")
    if start_s and start_s > 0 and "SUMMIT X" in keywords.get("INSTRUMENT", "").upper():
        warnings.append(notices.POSITIVE_DELAY(files=[PurePath(file.name).name], delay_s=start_s))
        start_s = -start_s
    to_metres = units.factor("length", keywords.get("UNITS", "")) or 1.0
    return RecordedChannel(
        samples,
        round(1 / interval_s, 6),
        start_s,
        value("DESCALING_FACTOR") or 1.0,
        tuple(to_metres * each for each in _numbers(keywords.get("RECEIVER_LOCATION", ""))),
        tuple(to_metres * each for each in _numbers(keywords.get("SOURCE_LOCATION", ""))),
        _AXES.get(keywords.get("REGISTRATION_DIRECTION", "").upper()),
        value("FULL_SCALE"),
    )


def _numbers(value: str) -> list[float]:
    """The numbers at the start of a keyword's value, with either decimal mark."""
    value = value.replace(",", " ") if "." in value else value.replace(", ", " ").replace(",", ".")
    found = []
    for word in value.split()[:3]:
        if not re.fullmatch(r"[+-]?([0-9]{1,20}\.?[0-9]*|\.[0-9]+)([eE][+-]?0?[0-9]{1,2})?", word):
            break
        found.append(float(word))
    return found
