"""How fast the link to the front end really is, and how much time it leaves."""

from downhole_edge.acquisition import budget
from downhole_edge.acquisition.front_end import Tally
from downhole_edge.bringup.finding import Finding, Level
from downhole_edge.config import Adc

FAULT_BELOW_SPARE = 0.1  # with less, one stall takes a third of a second to make up
SLOW_SPI = 0.75  # of what was asked; a Pi's dividers alone cost up to 11%, and its calls 10%
SLOW_SERIAL = 0.6  # a reply's time here includes its request and the adapter's turning round


def judge_link(adc: Adc, before: Tally, after: Tally) -> Finding:
    frames = after.frames - before.frames
    spare = 1 - (after.working_s - before.working_s) * adc.rate_hz / frames
    speed = (after.fetched_bytes - before.fetched_bytes) / (after.fetching_s - before.fetching_s)
    nominal = budget.wire_bytes_per_s(adc)
    text = (
        f"Over {budget.link_name(adc)}, replies come at {speed / 1e3:.0f} kB/s of a nominal "
        f"{nominal / 1e3:.0f}, and {max(spare, 0):.0%} of the time is spare."
    )
    level: Level = "ok"
    if adc.serial_port is None and speed < SLOW_SPI * nominal:
        level = "warning"
        text += (
            " The SPI clock is slow. On a Pi 4, put core_freq=500 and core_freq_min=500 in "
            "/boot/firmware/config.txt, and reboot."
        )
    if round(spare, 2) < budget.LEAST_SPARE:
        level = "fault" if spare < FAULT_BELOW_SPARE else "warning"
        text += f" It should have {budget.LEAST_SPARE:.0%} to spare. Lower adc.rate_hz"
        is_held_back = adc.baud and speed < SLOW_SERIAL * nominal
        text += ", or set the adapter's latency timer to 1 ms." if is_held_back else "."
    return Finding("link", level, text)
