"""The events in one record: the crests that rise out of what is before them, in several bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from downhole.arrays import Floats
from downhole.picking.settings import Window
from downhole.picking.stacks.conditioning import POLARITY, Motion, Receiver
from downhole.signal.attributes import maxima, taper
from downhole.signal.filters import bridged
from downhole.signal.series import Series

BAND_OCTAVES = 0.8  # the standard deviation of a band's Gaussian; the bands are an octave apart
STEPS = 12  # samples a period, in every band
MOST_EVENTS = 12  # in a band
AHEAD_STEPS = (27, 8)  # before a crest: what it must rise out of
SHAPE_STEPS = np.arange(-14, 13, 2)  # about a crest: the part that is compared between depths
MAIN_SHARE = 0.4  # of the largest crest within a period; a filter's side lobes are lower
NOISE_CRESTS = 2.5  # the height of the larger crests of noise, over its rms


@dataclass(frozen=True, eq=False)
class RawStack:
    """The plain stack at one receiver and one position of the probe, a row a channel."""

    receiver: Receiver
    position_m: float
    series: Series  # half of left less right
    common: Series | None  # half of left plus right, if both were struck

    def turned(self) -> "RawStack":
        """As it would be if the right-hand blows were saved upside down."""
        return replace(self, series=self.common, common=self.series) if self.common else self


@dataclass(frozen=True, eq=False)
class Events:
    """A row a band and a column an event. An empty place has no contrast."""

    record: RawStack
    times_s: Floats
    sizes: Floats
    contrasts: Floats  # over the largest crest just before it, or over the noise's
    signal_to_noise: Floats
    shapes: Floats  # along a third axis, with a norm of one


def records(motions: Sequence[Motion]) -> list[RawStack]:
    """From the blows at one position, before anything is known of their timing."""
    found = []
    for receiver in sorted({receiver for each in motions for receiver, _ in each.channels}):
        channels = sorted({c for each in motions for c in each.channels if c[0] == receiver})
        clock = max((each.series for each in motions), key=lambda each: len(each.times_s))
        sides: dict[int, list[Floats]] = {}
        for motion in motions:
            if (rows := motion.on(channels, clock)).any():
                sides.setdefault(POLARITY[motion.blow.side], []).append(rows)
        # The sides weigh alike, so that what does not reverse cancels.
        signed = [sign * np.mean(rows, axis=0) for sign, rows in sides.items()]
        wave = clock.holding(sum(signed[1:], signed[0]) / len(signed))
        common = clock.holding((signed[0] - signed[1]) / 2) if len(signed) > 1 else None
        found.append(RawStack(receiver, motions[0].blow.depth_m, wave, common))
    return found


def band_gain(hz: Floats, centre_hz: float) -> Floats:
    return np.asarray(
        np.exp(-0.5 * (np.log2(np.maximum(hz, 1e-3) / centre_hz) / BAND_OCTAVES) ** 2)
    )


def find_events(record: RawStack, bands_hz: Sequence[float], window: Window) -> Events:
    shape = (len(bands_hz), MOST_EVENTS)
    a, b, c, d = np.zeros((4, *shape))
    found = Events(record, a, b, c, d, np.zeros((*shape, len(SHAPE_STEPS))))
    values, times_s, noise, bands = _in_bands(record.series, tuple(bands_hz))
    size = np.sqrt(np.einsum("ct,ct->t", values, values))
    first, last = AHEAD_STEPS
    crests = maxima(size)
    is_inside = (times_s[crests] > window.from_s) & (times_s[crests] < (window.to_s or np.inf))
    is_main = size[crests] > MAIN_SHARE * ndimage.maximum_filter1d(size, 2 * STEPS + 1)[crests]
    crests = crests[is_inside & is_main]
    ahead = ndimage.maximum_filter1d(size, first - last)[crests - (first + last) // 2]
    contrasts = size[crests] / np.maximum(ahead, NOISE_CRESTS * noise[bands[crests]])
    # The best few of each band.
    order = np.lexsort((-contrasts, bands[crests]))
    crests, contrasts, band = crests[order], contrasts[order], bands[crests[order]]
    rank = np.arange(len(band)) - np.searchsorted(band, band)
    crests, contrasts, band, rank = (e[rank < MOST_EVENTS] for e in (crests, contrasts, band, rank))
    before, peak, after = size[crests - 1], size[crests], size[crests + 1]
    shift = (before - after) / (2 * (before - 2 * peak + after))
    around = crests[:, None] + SHAPE_STEPS
    slopes = (values[:, around + 1] - values[:, around - 1]) / 2
    shapes = np.einsum("ce,ces->es", values[:, crests], values[:, around] + shift[:, None] * slopes)
    shapes *= np.sqrt(taper(len(SHAPE_STEPS)))
    found.times_s[band, rank] = times_s[crests] + shift / (STEPS * np.array(bands_hz)[band])
    found.sizes[band, rank] = peak
    found.contrasts[band, rank] = contrasts
    found.signal_to_noise[band, rank] = peak / noise[band]
    found.shapes[band, rank] = shapes / np.linalg.norm(shapes, axis=1, keepdims=True)
    return found


def _in_bands(series: Series, bands_hz: tuple[float, ...]) -> tuple[Floats, Floats, Floats, Floats]:
    """The bands end to end, with silence between: the values, their times, each band's noise, and
    the band of each sample. With as many samples a period in each, one pass serves them all."""
    padded = bridged(series.values)
    spectrum = fft.rfft(padded)
    layout = _layout(series.values.shape[-1], padded.shape[-1], series.rate_hz, bands_hz)
    parts, times_s, bands = layout
    values, noise = np.zeros((len(padded), len(times_s))), np.full(len(bands_hz), np.inf)
    for band, (place, size, gain) in enumerate(parts):
        part = fft.irfft(spectrum[:, : len(gain)] * gain, size)[:, : place.stop - place.start]
        values[:, place] = part
        # The lower quartile, since ringing can fill most of a record.
        quartile = np.partition(np.abs(part), part.shape[1] // 4)[:, part.shape[1] // 4].max()
        noise[band] = max(quartile / 0.32, 1e-3 * np.abs(part).max(), 1e-150)
    return values, series.start_s + times_s, noise, bands


@lru_cache(maxsize=8)
def _layout(
    count: int, padded: int, rate_hz: float, bands_hz: tuple[float, ...]
) -> tuple[list[tuple[slice, int, Floats]], Floats, Floats]:
    hz, gap = fft.rfftfreq(padded, 1 / rate_hz), np.full(AHEAD_STEPS[0] + 2, -np.inf)
    parts, times_s, bands = [], [gap], [np.zeros(len(gap), dtype=np.intp)]
    for band, centre_hz in enumerate(each for each in bands_hz if 4 * each <= rate_hz):
        size = fft.next_fast_len(max(round(padded * STEPS * centre_hz / rate_hz), 8), real=True)
        kept, start = max(count * size // padded, 1), sum(map(len, times_s))
        gain = band_gain(hz[: size // 2 + 1], centre_hz) * size / padded
        parts.append((slice(start, start + kept), size, gain))
        times_s += [np.arange(kept) * (padded / size / rate_hz), gap]
        bands.append(np.full(kept + len(gap), band))
    return parts, np.concatenate(times_s), np.concatenate(bands)
