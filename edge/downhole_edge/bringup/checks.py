"""Bringing a rig up: what is wrong with it, and how long its trigger takes to reach a sample."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from downhole.arrays import Floats
from downhole.errors import DownholeError
from downhole.wire import topics
from downhole.wire.link import Link
from downhole.wire.outbox_file import FILE_NAME
from downhole_edge.acquisition import ads131
from downhole_edge.acquisition.ads131 import Input
from downhole_edge.acquisition.capture import Capture, Cut, Record
from downhole_edge.acquisition.front_end import FrontEndStream
from downhole_edge.acquisition.reader import open_stream
from downhole_edge.acquisition.stream import Chunk, Stream, samples
from downhole_edge.bringup import calibration
from downhole_edge.bringup.finding import Finding
from downhole_edge.bringup.link_speed import judge_link
from downhole_edge.bringup.safety import firing_warnings
from downhole_edge.bringup.sensors import judge_sensor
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


def examine(config: RigConfig, hardware: Hardware) -> Iterator[Finding]:
    """Each check in turn."""
    yield from (Finding("hammers", "warning", text) for text in firing_warnings(config))
    for subject, findings in (
        ("hardware", _converter(config, hardware)),
        ("outbox", _outbox(config)),
        ("delay", _delay(config)),
    ):
        try:
            yield from findings
        except DownholeError as error:
            yield Finding(subject, "fault", str(error))
    yield _broker(config)


def _outbox(config: RigConfig) -> Iterator[Finding]:
    """Nothing is made here: a folder made by root would shut the edge's own user out."""
    folder = Path(config.outbox.folder).absolute()
    nearest = next(each for each in (folder, *folder.parents) if os.path.exists(each))  # noqa: PTH110 - Path's raises without permission
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise DownholeError(f"{nearest} is not a folder that can be written. Mend outbox.folder.")
    backlog, damage = 0, list[str]()
    if (folder / FILE_NAME).exists():
        with closing(Outbox(folder, config.rig)) as outbox:
            backlog, damage = outbox.backlog, outbox.warnings
    free_mb = shutil.disk_usage(nearest).free / 1e6
    is_full, is_low = free_mb < config.outbox.refuse_below_mb, free_mb < config.outbox.warn_below_mb
    text = f"{backlog} messages wait, and {free_mb:.0f} MB is free."
    text = " ".join([text, *["Free some space."] * (is_full or is_low), *damage])
    yield Finding("outbox", "fault" if is_full or damage else "warning" if is_low else "ok", text)


def _delay(config: RigConfig) -> Iterator[Finding]:
    if (measured_s := calibration.measured_delay_s(config)) is None:
        text = "The trigger-to-sample delay has not been measured. Run 'downhole calibrate'."
        yield Finding("delay", "warning", text)
        return
    text = f"The trigger-to-sample delay is {measured_s * 1e6:.1f} µs."
    if calibration.is_from_old_divider(config):
        text += (
            " It dates from when the manual gave a 47 kΩ divider, which reads about 0.1 ms too "
            "long through an input filter. Run 'downhole calibrate' again, with today's divider."
        )
        yield Finding("delay", "warning", text)
    else:
        yield Finding("delay", "ok", text)


def _converter(config: RigConfig, hardware: Hardware) -> Iterator[Finding]:
    with closing(open_stream(config, hardware, Input.SHORTED)) as stream:
        yield Finding("ADC", "ok", f"An {config.adc.chip} answers, in {config.adc.mode} mode.")
        if isinstance(stream, FrontEndStream):
            before = stream.tally
            chunks = _listen(stream.read, config)
            yield judge_link(config.adc, before, stream.tally)
        else:
            chunks = _listen(stream.read, config)
        shorted, lost = _sound_counts(chunks, config)
        mend = ". Lower adc.rate_hz, shorten the SPI wires, or use the front end" * bool(lost)
        yield Finding("samples", "fault" if lost else "ok", f"{lost} lost in {LISTEN_S} s{mend}.")
        yield _trigger(stream)
    yield from _inputs(config, shorted, _counts_from(Input.TEST, config, hardware))
    at_rest = _counts_from(Input.PINS, config, hardware)
    for channel in config.channel:
        yield judge_sensor(channel.input, at_rest[:, channel.input], channel.gain)


def _trigger(stream: Stream) -> Finding:
    if stream.trigger_is_closed:
        text = "It is stuck closed. Look for a short in the hammer's lead or switch."
        return Finding("trigger", "fault", text)
    if stream.timing == "rpi-gpio":
        return Finding("trigger", "warning", COARSE)
    return Finding("trigger", "ok", "It is open.")


def _inputs(config: RigConfig, shorted: Floats, test: Floats) -> Iterator[Finding]:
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
        yield Finding(f"input {number}", "fault" if mends else "ok", text + "".join(mends))


def _counts_from(source: Input, config: RigConfig, hardware: Hardware) -> Floats:
    with closing(open_stream(config, hardware, source)) as stream:
        return _sound_counts(_listen(stream.read, config), config)[0]


def _listen(read: Callable[[], Chunk], config: RigConfig) -> list[Chunk]:
    chunks = [read()]
    while chunks[-1].end - chunks[0].first < LISTEN_S * config.adc.rate_hz:
        if chunks[-1].broken:
            raise DownholeError(f"While listening, {chunks[-1].broken}. Check the power supply.")
        chunks.append(read())
    return chunks


def _sound_counts(chunks: list[Chunk], config: RigConfig) -> tuple[Floats, int]:
    """The samples that came through, and how many did not."""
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
        return Finding("broker", "ok", f"{config.broker.address} lets us in.")
    # A rig works without one, but never with one that turns it away.
    return Finding(
        "broker",
        "fault" if link.is_refused else "warning",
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
            f"through {calibration.DIVIDER}, and hold the switch closed."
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
