"""The virtual clock: what the chip converts at each DRDY, and when the hammer switch closes."""

from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Literal, NamedTuple

import numpy as np

from downhole.signal.series import Series
from downhole_edge.config import Trigger
from downhole_hil.board.chip import Chip

Fault = Literal["flipped bit", "missed DRDY", "overrun", "brown-out", "front-end reset"]

MARGIN_SAMPLES = 160  # each side of a record: enough to fill a block and to settle after a fault
IDLE_SAMPLES = 64


@dataclass(frozen=True, eq=False)
class Strike:
    volts: Series  # a row an input, against time from the contact
    phase: float = 0.37  # where in the ADC's period the contact falls
    bounces_s: tuple[float, ...] = ()  # when the switch closes again
    fault: Fault | None = None
    fault_at_s: float = 0.02


class Tick(NamedTuple):
    """One ADC period, from its DRDY on."""

    data: bytes
    closures: tuple[float, ...] = ()  # of the switch, in fractions of the period
    fault: Fault | None = None
    idle: bool = False


def ticks(
    chip: Chip, trigger: Trigger, strikes: Connection, extra_delay_s: float
) -> Iterator[Tick]:
    """Quiet until a strike is sent, then the strike; without end."""
    while True:
        if not strikes.poll():
            registers = list(chip.registers)
            for data in chip.codes(np.zeros((IDLE_SAMPLES, chip.inputs))):
                if chip.registers != registers or strikes.poll():
                    break
                yield Tick(data, idle=True)
        else:
            yield from strike_ticks(chip, trigger, strikes.recv(), extra_delay_s)


def strike_ticks(chip: Chip, trigger: Trigger, strike: Strike, extra_delay_s: float) -> list[Tick]:
    rate_hz = chip.rate_hz
    before = round(trigger.pre_trigger_s * rate_hz) + MARGIN_SAMPLES
    after = round(max(trigger.length_s, trigger.hold_off_s) * rate_hz) + MARGIN_SAMPLES
    times_s = (np.arange(-before, after) - strike.phase) / rate_hz
    volts = np.zeros((len(times_s), chip.inputs))
    volts[:, : len(strike.volts.values)] = chip.filtered(strike.volts).at(times_s - extra_delay_s).T
    found = [Tick(data) for data in chip.codes(volts)]
    for closed_s in (0.0, *strike.bounces_s):
        whole, fraction = divmod(before + strike.phase + closed_s * rate_hz, 1)
        tick = found[int(whole)]
        found[int(whole)] = tick._replace(closures=(*tick.closures, fraction))
    at = before + round(strike.fault_at_s * rate_hz)
    found[at] = found[at]._replace(fault=strike.fault)
    return found
