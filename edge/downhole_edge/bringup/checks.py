"""Bringing a rig up: what is wrong with it, and how long its trigger takes to reach a sample."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from downhole.arrays import Floats
from downhole.errors import DownholeError
from downhole.wire import topics
from downhole.wire.link import Link
from downhole_edge.acquisition import ads131
from downhole_edge.acquisition.ads131 import Input
from downhole_edge.acquisition.capture import Capture, Cut, Record
from downhole_edge.acquisition.reader import open_stream
from downhole_edge.acquisition.stream import Chunk, samples
from downhole_edge.bringup import calibration
from downhole_edge.config import Channel, RigConfig, Trigger
from downhole_edge.delivery.outbox import Outbox
from downhole_edge.devices.hardware import Hardware
from downhole_edge.devices.pins import COARSE

LISTEN_S = 0.6
BROKER_WITHIN_S = 3.0
# The datasheet's noise at gain 1 is 5 to 21 µV from 4 to 32 kS/s. Thrice that is a fault.
NOISE_LIMIT_V = 16e-6
TEST_SIGNAL_WITHIN = 0.05  # the chip's test signal is itself only nominal
STEP_SAMPLES = 12  # each side of the trigger: the filter has settled by then
LEAST_STEP = 0.02  # of full scale
MOST_SCATTER_S = 1e-4


@dataclass(frozen=True)
class Finding:
    subject: str
    is_fault: bool
    text: str


def examine(config: RigConfig, hardware: Hardware) -> Iterator[Finding]:
    """Each check in turn. A fault's text names its mend."""
    try:
        yield from _converter(config, hardware)
    except DownholeError as error:
        yield Finding("hardware", True, str(error))
    try:
        with closing(Outbox(Path(config.outbox.folder), config.rig)) as outbox:
            low = outbox.free_mb < config.outbox.refuse_below_mb
            room = f"{outbox.backlog} messages wait, and {outbox.free_mb:.0f} MB is free."
            room += " Free some space." * low
            yield Finding(
                "outbox", low or bool(outbox.warnings), " ".join([room, *outbox.warnings])
            )
        measured_s = calibration.measured_delay_s(config)
    except DownholeError as error:
        yield Finding("outbox", True, str(error))
    else:
        known = (
            "has not been measured; run 'downhole calibrate'"
            if measured_s is None
            else f"is {measured_s * 1e6:.1f} µs"
        )
        yield Finding("delay", False, f"The trigger-to-sample delay {known}.")
    yield _broker(config)


def _converter(config: RigConfig, hardware: Hardware) -> Iterator[Finding]:
    with closing(open_stream(config, hardware, Input.SHORTED)) as stream:
        yield Finding("ADC", False, f"An {config.adc.chip} answers, in {config.adc.mode} mode.")
        shorted, lost = _listen(stream.read, config)
        mend = ". Lower adc.rate_hz, shorten the SPI wires, or use the front end" * bool(lost)
        yield Finding("samples", bool(lost), f"{lost} lost in {LISTEN_S} s{mend}.")
        if stream.trigger_is_closed:
            yield Finding(
                "trigger",
                True,
                "It is stuck closed. Look for a short in the hammer's lead or switch.",
            )
        else:
            yield Finding(
                "trigger", False, COARSE if stream.timing == "rpi-gpio" else "It is open."
            )
    with closing(open_stream(config, hardware, Input.TEST)) as stream:
        test, _ = _listen(stream.read, config)
    for number, gain in config.gains.items():
        noise_v = float(shorted[:, number].std()) * ads131.volts_per_count(gain)
        error = (
            float(test[:, number].mean() - shorted[:, number].mean()) / 2**23 / ads131.TEST_SIGNAL
            - 1
        )
        noisy = noise_v > NOISE_LIMIT_V * max(config.adc.rate_hz / 4000, 1) ** 0.66
        mends = [" Check the supply, its decoupling and the ground."] * noisy
        mends += [" Check the reference and its capacitor, or change the chip."] * (
            abs(error) > TEST_SIGNAL_WITHIN
        )
        text = f"Noise {noise_v * 1e6:.1f} µV rms; the test signal is {error:+.1%} out."
        yield Finding(f"input {number}", bool(mends), text + "".join(mends))


def _listen(read: Callable[[], Chunk], config: RigConfig) -> tuple[Floats, int]:
    chunks = [read()]
    while chunks[-1].end - chunks[0].first < LISTEN_S * config.adc.rate_hz:
        if chunks[-1].broken:
            raise DownholeError(f"While listening, {chunks[-1].broken}. Check the power supply.")
        chunks.append(read())
    counts, sound = samples(chunks, chunks[0].first, chunks[-1].end, config.adc.inputs)
    if not sound.any():
        raise DownholeError("No frame passed its CRC. Shorten the SPI wires, or lower adc.spi_hz.")
    return counts[sound].astype(np.float64), int(np.count_nonzero(~sound))


def _broker(config: RigConfig) -> Finding:
    failures: list[BaseException] = []
    subscriptions = [topics.topic(config.rig, "ack")]
    link = Link(config.broker, subscriptions, lambda *_: None, lambda: None, failures.append)
    link.open()
    is_ready, problem = link.ready.wait(BROKER_WITHIN_S), link.problem
    link.close()
    if is_ready:
        return Finding("broker", False, f"{config.broker.address} lets us in.")
    # A rig works without one, but never with one that turns it away.
    return Finding(
        "broker",
        link.is_refused,
        f"{problem or failures or 'No answer.'} Blows will wait on the rig.",
    )


def trigger_delays_s(config: RigConfig, hardware: Hardware, number: int) -> Iterator[float]:
    """With the trigger line wired to an input as well: the delay at each closing of the switch."""
    span_s = 2 * STEP_SAMPLES / config.adc.rate_hz
    trigger = Trigger(config.trigger.pin, span_s, span_s, config.trigger.hold_off_s)
    config = replace(config, channel=(Channel(number),), trigger=trigger, sasw=None)
    with closing(open_stream(config, hardware)) as stream:
        capture = Capture(config, stream.timing, delay_s=0.0)
        while True:
            for record in map(Cut.record, capture.feed(stream.read())):
                if not (record.lost_samples or record.faults):
                    yield _step_s(record, number)


def _step_s(record: Record, number: int) -> float:
    """When the step came. The area under a filtered step gives its delay, whatever the filter."""
    counts = record.counts[0].astype(np.float64)
    before, after = counts[: STEP_SAMPLES // 2].mean(), counts[-STEP_SAMPLES // 2 :].mean()
    if not abs(after - before) > LEAST_STEP * 2**23 or np.abs(counts).max() >= 2**23 - 1:
        raise DownholeError(
            f"Input {number} shows no clean step at the trigger. Wire the trigger line to it "
            "through a divider, so that it swings by 0.1 to 1 V, and hold the switch closed."
        )
    remaining = (after - counts) / (after - before)
    return record.start_s + (float(remaining.sum()) - 0.5) / record.rate_hz


def agreed_delay_s(delays_s: list[float]) -> tuple[float, float]:
    """The median and the scatter. Bounce only ever makes a step seem late, and by a lot."""
    middle_s = float(np.median(delays_s))
    scatter_s = 1.4826 * float(np.median(np.abs(np.subtract(delays_s, middle_s))))
    if scatter_s > MOST_SCATTER_S:
        raise DownholeError(
            f"The delays scatter by {scatter_s * 1e6:.0f} µs, so none was stored. Use a switch "
            "that does not bounce, such as a transistor; and gpiod or the front end."
        )
    return middle_s, scatter_s
