"""The measured delay from the trigger to its sample, kept beside the outbox for each set-up."""

import json
from pathlib import Path

import msgspec

from downhole.errors import InputError
from downhole.files.output import written_whole
from downhole_edge.acquisition.ads131 import filter_delay_s
from downhole_edge.config import RigConfig

FILE_NAME = "calibration.json"


def _path(config: RigConfig) -> Path:
    return Path(config.outbox.folder) / FILE_NAME


def _key(config: RigConfig) -> str:
    return f"{config.adc.chip} {config.adc.mode} {config.adc.rate_hz:.10g} S/s"


def _stored_us(config: RigConfig) -> dict[str, float]:
    if not (path := _path(config)).exists():
        return {}
    try:
        return msgspec.json.decode(path.read_bytes(), type=dict[str, float])
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is damaged: {error}. Delete it and calibrate again.") from error


def measured_delay_s(config: RigConfig) -> float | None:
    delay_us = _stored_us(config).get(_key(config))
    return None if delay_us is None else delay_us / 1e6


def delay_s(config: RigConfig) -> float:
    """What was measured for this chip, mode and rate; failing that, what the filter implies."""
    measured_s = measured_delay_s(config)
    return filter_delay_s(config.adc) if measured_s is None else measured_s


def store_delay(config: RigConfig, measured_s: float) -> Path:
    delays_us = _stored_us(config) | {_key(config): round(measured_s * 1e6, 2)}
    with written_whole(_path(config)) as scratch:
        scratch.write_text(json.dumps(delays_us, indent=2), "utf-8")
    return _path(config)
