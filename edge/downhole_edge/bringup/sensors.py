"""Whether a sensor is on each input, from what the input reads while the rig stands still.

The ADC has no test current of its own. The circuit in docs/analogue-input.md passes 1.6 µA through
the sensor, which drops a few millivolts at most; with the sensor gone, the input rises to 0.19 V.
"""

import numpy as np

from downhole.arrays import Floats
from downhole_edge.acquisition import ads131
from downhole_edge.bringup.finding import Finding

OPEN_V = (0.12, 0.3)  # allowing for the chip's input impedance, which is only typical
MOST_STANDING_V = 0.05
MOST_RESTLESS_V = 0.002  # rms; a geophone gives this at 0.1 mm/s, which can just be felt
AT_FULL_SCALE = 0.99 * 2**23


def judge_sensor(number: int, counts: Floats, gain: int) -> Finding:
    subject, volts = f"sensor {number}", counts * ads131.volts_per_count(gain)
    standing_v, restless_v = float(volts.mean()), float(volts.std())
    text = f"It stands at {standing_v * 1e3:.1f} mV and moves by {restless_v * 1e3:.2f} mV rms."
    mend = "Check its plug, its cable and its coil"
    if np.median(np.abs(counts)) > AT_FULL_SCALE:
        text = f"It is at full scale, so the sensor is probably open. {mend}, or lower the gain."
        return Finding(subject, "fault", text)
    if OPEN_V[0] < standing_v < OPEN_V[1]:
        return Finding(subject, "fault", f"{text} That is the level of an open sensor. {mend}.")
    if abs(standing_v) > MOST_STANDING_V or restless_v > MOST_RESTLESS_V:
        text += (
            " Unless it is being shaken or has an offset of its own, it is floating. "
            f"{mend}, the shield, and the bias resistors to ground."
        )
        return Finding(subject, "warning", text)
    return Finding(subject, "ok", text)
