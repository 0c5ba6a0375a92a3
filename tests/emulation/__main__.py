"""python -m tests.emulation IMAGE [WORDS]: try the manual's rates, or those with these words."""

import sys
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from downhole.errors import DownholeError, InputError
from downhole_edge.acquisition.reader import open_stream
from tests.emulation.pico import Pico, read_image
from tests.emulation.trial import CountingPi, manual_rows, run, try_row
from tests.emulation.wiring import EmulatedFrontEnd
from tests.shared_data import ROOT

SIMULATOR_WITHIN = 0.02  # it may show this much more time to spare than the emulator does
TRIGGER_WITHIN_S = 5e-6


@cache
def booted(image, jumper):
    return Pico(image, ROOT / "firmware", jumper)


@contextmanager
def emulated(image, adc, runs_pio=False):
    pico, pi = booted(image, adc.serial_port), CountingPi(adc)
    pico.runs_pio = runs_pio
    pi.front_end = EmulatedFrontEnd(pico, adc, pi.chip, pi._ticks())
    try:
        yield pi
    finally:
        pi.front_end.unplug()


def check_rate(image, row):
    with emulated(image, row.adc) as pi:
        steady, stalled = try_row(pi)
    simulated, _ = try_row(CountingPi(row.adc))
    faults = ["DOES NOT HOLD"] * (not (steady.holds and stalled.holds))
    faults += ["THE SIMULATOR IS TOO QUICK"] * (simulated.spare > steady.spare + SIMULATOR_WITHIN)
    figures = "".join(f"{each.lost:7d}{each.spare:8.1%}" for each in (steady, stalled))
    return f"{figures}{simulated.spare:12.1%}", faults


def check_pins(image, row):
    """A few blocks with PIO run cycle by cycle, and the ADC and the Pi on the pins."""
    with (
        emulated(image, row.adc, runs_pio=True) as pi,
        closing(open_stream(pi.config, pi)) as stream,
    ):
        found = run(stream, pi, 0.0, least_blocks=2, least_s=0.0)
    is_sound = not found.lost and found.trigger_error_s < TRIGGER_WITHIN_S
    figures = f"{found.lost:7d}   on the pins; trigger within {found.trigger_error_s * 1e6:.1f} µs"
    return figures, ["DOES NOT HOLD"] * (not is_sound)


def main(path="", *words):
    if not path:
        raise InputError("Name a MicroPython image for the Pico: make emulate IMAGE=file.uf2")
    image = read_image(Path(path))
    rows = [row for row in manual_rows() if " ".join(words) in str(row)]
    if not rows:
        raise InputError(f"No row of the table in docs/front-end.md has '{' '.join(words)}'.")
    on_spi = [row for row in rows if row.adc.serial_port is None]
    busiest = sorted(on_spi, key=lambda row: row.adc.rate_hz * row.adc.inputs)[-1:]
    print(f"{'':38}{'steady':>15}{'30 ms stall':>15}{'simulator':>12}")
    print(f"{'':38}{'   lost   spare' * 2}{'spare':>12}", flush=True)
    failed = False
    for check, row in [*((check_rate, r) for r in rows), *((check_pins, r) for r in busiest)]:
        try:
            figures, faults = check(image, row)
        except DownholeError as error:
            figures, faults = "", [f"FAILED: {error}"]
        print(f"{row!s:38}{figures}  {', '.join(faults) or 'ok'}", flush=True)
        failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
