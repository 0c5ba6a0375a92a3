"""The measured delay from the trigger to its sample, kept beside the outbox for each set-up."""

import json
from pathlib import Path

import msgspec

from downhole.errors import InputError
from downhole.files.output import written_whole
from downhole_edge.acquisition.ads131 import filter_delay_s
from downhole_edge.config import RigConfig

FILE_NAME = "calibration.json"
# The input filter's delay depends on what drives it, so the divider must be as stiff as a sensor.
DIVIDER = "4.7 kΩ over 300 Ω"
DIVIDER_OHMS = 282.0


def _path(config: RigConfig) -> Path:
    return Path(config.outbox.folder) / FILE_NAME


def _key(config: RigConfig) -> str:
    return f"{config.adc.chip} {config.adc.mode} {config.adc.rate_hz:.10g} S/s"


def _divider_key(config: RigConfig) -> str:
    return f"{_key(config)}, divider ohms"


def _stored(config: RigConfig) -> dict[str, float]:
    if not (path := _path(config)).exists():
        return {}
    try:
        return msgspec.json.decode(path.read_bytes(), type=dict[str, float])
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is damaged. Delete it and calibrate again.") from error


def measured_delay_s(config: RigConfig) -> float | None:
    delay_us = _stored(config).get(_key(config))
    return None if delay_us is None else delay_us / 1e6


def is_from_old_divider(config: RigConfig) -> bool:
    """The first release named a divider of 11 kΩ, and did not note it beside the delay."""
    return _divider_key(config) not in _stored(config)


def delay_s(config: RigConfig) -> float:
    """What was measured for this chip, mode and rate; failing that, what the filter implies."""
    measured_s = measured_delay_s(config)
    return filter_delay_s(config.adc) if measured_s is None else measured_s


def store_delay(config: RigConfig, measured_s: float) -> Path:
    measured = {_key(config): round(measured_s * 1e6, 2), _divider_key(config): DIVIDER_OHMS}
    stored = _stored(config) | measured
    with written_whole(_path(config)) as scratch:
        scratch.write_text(json.dumps(stored, indent=2), "utf-8")
    return _path(config)
