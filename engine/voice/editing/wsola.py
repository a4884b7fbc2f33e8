"""Pitch-synchronous WSOLA (Verhelst and Roelands, 1993): a voice keeps to new times by repeating or skipping periods.

Between two splices it is read at its own speed, so a consonant or a note that is only moved is an exact copy.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Doubles, Floats, Ints, spans
from engine.audio.audio import Audio

HOP_S = 0.008  # a splice is a crossfade of this length
MARGIN_S = 0.15  # the reading strays less far than this from where it should be
NOISE_SLIP_S = 0.012  # noise is spliced when it is about this far out, at uneven times so that it gains no pitch
SHORTEST_MATCH_S = 0.012
TAPS, PHASES = 16, 512
BATCH = 8192


@dataclass(frozen=True)
class Path:
    """What is wanted at the borders of the hops. The first and the last are met exactly."""

    borders: Ints  # samples of the output
    places: Doubles  # the samples of the voice that belong there
    f0_hz: Doubles  # of the voice at those places, or 0 where it has no pitch
    cents: Doubles  # by which it is read faster


def hop_borders(start: int, stop: int, rate: int) -> Ints:
    return np.linspace(start, stop, max(round((stop - start) / (HOP_S * rate)), 1) + 1).round().astype(np.int64)


def stretched(voice: Audio, path: Path) -> Floats:
    """Return the output's samples from the path's first border to its last."""
    origin = int(path.places[0] - MARGIN_S * voice.rate)
    samples = voice.read(origin, int(path.places[-1] + MARGIN_S * voice.rate))
    output = np.arange(path.borders[0], path.borders[-1] + 1)
    speeds = np.interp(output[:-1], path.borders, 2 ** (path.cents / 1200))
    run, borders = np.append(0, np.cumsum(speeds)), path.borders - path.borders[0]
    wanted = np.rint(path.places) - origin - run[borders]
    loudest = samples[:, np.square(samples).sum(axis=0).argmax()]
    offsets = _offsets(np.ascontiguousarray(loudest), voice.rate, path, run[borders], wanted)

    # A voice that is still singing at the end must meet what follows in phase. Its last run is detuned to get there.
    since = borders[np.flatnonzero(path.f0_hz[:-1] == 0).max(initial=0)]
    run += (wanted[-1] - offsets[-1]) * ((np.arange(len(run)) - since) / (borders[-1] - since)).clip(min=0)

    hops = np.repeat(np.arange(len(borders) - 1), np.diff(borders))
    result = _read_at(samples, run[:-1] + offsets[hops + 1])
    spliced = np.flatnonzero(np.diff(offsets)[hops])
    hops = hops[spliced]
    leaving = np.cos(np.pi / 2 * (spliced - borders[hops] + 0.5) / np.diff(borders)[hops]).astype(np.float32) ** 2
    result[spliced] += leaving[:, None] * (_read_at(samples, run[spliced] + offsets[hops]) - result[spliced])
    return result


def _offsets(samples: Floats, rate: int, path: Path, run: Doubles, wanted: Doubles) -> Doubles:
    """At each border, what is added to the steady run through the voice."""
    offsets, is_rigid = wanted.copy(), np.abs(np.diff(path.places - path.borders)) < 1e-3
    for border in range(1, len(wanted)):
        offset = offsets[border - 1]
        lag = wanted[border] - offset
        if path.f0_hz[border]:
            period = rate / path.f0_hz[border]
            if abs(lag) > 0.6 * period:
                centre = round(offset + (run[border - 1] + run[border]) / 2)
                offset += _best_lag(samples, centre, round(lag / period) * period, period, SHORTEST_MATCH_S * rate)
        elif is_rigid[border - 1] or border == len(wanted) - 1 or abs(lag) > NOISE_SLIP_S * rate * _uneven(border):
            offset = wanted[border]
        offsets[border] = offset
    return offsets


def _uneven(number: int) -> float:
    return 0.5 + number * 0.618034 % 1


def _best_lag(samples: Floats, centre: int, expected: float, period: float, shortest: float) -> float:
    """The lag near this whole number of periods at which the waveform is most like itself."""
    half, reach, middle = round(max(period, shortest / 2)), round(period / 3) + 1, round(expected)
    first = centre + middle - reach - half
    if min(first, centre - half) < 0 or max(first + 2 * (reach + half), centre + half) > len(samples):
        return expected
    window, near = np.hanning(2 * half), samples[first : first + 2 * (reach + half)].astype(float)
    likeness = np.correlate(near, samples[centre - half : centre + half] * window)
    likeness /= np.sqrt(np.correlate(near**2, window)) + 1e-20
    best = int(likeness.argmax())
    if best in (0, 2 * reach):
        return expected
    before, peak, after = likeness[best - 1 : best + 2]
    return middle - reach + best + (before - after) / (2 * (before - 2 * peak + after) - 1e-30)


def _read_at(samples: Floats, places: Doubles) -> Floats:
    whole, phases = np.divmod(np.rint(places * PHASES).astype(np.int64), PHASES)
    whole = whole.clip(TAPS // 2, len(samples) - TAPS)
    values, between = samples[whole], np.flatnonzero(phases)
    for channel, row in enumerate(np.ascontiguousarray(samples.T)):
        windows = sliding_window_view(row, TAPS)
        for first, last in spans(len(between), BATCH):
            some = between[first:last]
            values[some, channel] = np.einsum("nt,nt->n", windows[whole[some] - TAPS // 2 + 1], _sincs()[phases[some]])
    return values


@cache
def _sincs() -> Floats:
    distances = np.arange(1 - TAPS // 2, TAPS // 2 + 1) - np.arange(PHASES)[:, None] / PHASES
    taps = np.sinc(distances) * np.cos(np.pi * distances / TAPS) ** 2
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)
