"""Harmonic analysis and resynthesis by time-warped demodulation: a sound as the complex amplitudes of its harmonics.

Both ways count time in cycles of the pitch. There the harmonics stand still even in a glide, and one short FFT a frame
gives all of them up to the Nyquist frequency.
"""

import math

import numba
import numpy as np
from scipy import fft

from engine.arrays import Complexes, Doubles, Floats, Ints, spans
from engine.audio.audio import Audio
from engine.voice.editing.f0_track import FRAME_S, F0Track

WINDOW_FRAMES, FEWEST_CYCLES = 3, 3  # a window is at least this long by both measures
OVERSAMPLING = 4  # enough for cubic interpolation to be flat up to the Nyquist frequency
BATCH_FRAMES = 128  # bounds the memory that one step takes
FILTER_REACH = 64  # samples at each end of an oversampled batch that are spoilt by its edges


def window_cycles(f0_hz: Doubles) -> Ints:
    """Return the length of each frame's Hann window. One of whole cycles has a null on every other harmonic."""
    return np.maximum(np.ceil(f0_hz * WINDOW_FRAMES * FRAME_S), FEWEST_CYCLES).astype(np.int64)


def analyse(audio: Audio, track: F0Track, count: int) -> Complexes:
    """Return (frames, channels, count): the amplitudes of harmonics 1 to `count`, and 0 above the Nyquist frequency."""
    amplitudes = np.zeros((len(track.f0_hz), audio.channels, count), np.complex64)
    widths = window_cycles(track.f0_hz)
    for first, last in spans(len(widths), BATCH_FRAMES):
        f0_hz = track.f0_hz[max(first - BATCH_FRAMES // 8, 0) : last + BATCH_FRAMES // 8]
        reach_s = 1.5 * widths[first:last].max() / 2 / f0_hz.min()
        start = math.floor((track.time_s[first] - reach_s) * audio.rate) - FILTER_REACH
        stop = math.ceil((track.time_s[last - 1] + reach_s) * audio.rate) + FILTER_REACH
        length = fft.next_fast_len(stop - start, real=True)
        dense = _oversampled(audio.read(start, start + length))

        points = fft.next_fast_len(math.ceil(audio.rate / f0_hz.min()) + 2, real=True)
        centres, half = track.cycles[first:last], widths[first:last].max() / 2
        origin = math.floor(centres[0] - half)
        grid = origin + np.arange(math.ceil((centres[-1] + half - origin) * points) + 2) / points
        places = np.interp(grid, track.cycles_at((start + np.arange(length)) / audio.rate), np.arange(length))
        folded = _fold(_read_at(dense, places * OVERSAMPLING), (centres - origin) * points, widths[first:last], points)
        found = fft.rfft(folded)[:, :, 1 : count + 1]
        amplitudes[first:last, :, : found.shape[2]] = found
    return amplitudes * (track.frequencies_hz(count) < audio.rate / 2)[:, None]


def synthesise(amplitudes: Complexes, track: F0Track, rate: int, start: int, stop: int) -> Floats:
    """Return samples `start` to `stop - 1` of these harmonics. Any above the Nyquist frequency is left out."""
    frames, channels, count = amplitudes.shape
    time_s = np.arange(start, stop) / rate
    places, cycles = time_s / FRAME_S - track.first, track.cycles_at(time_s)
    points = fft.next_fast_len(2 * OVERSAMPLING * (count + 4), real=True)
    samples = np.zeros((stop - start, channels), np.float32)
    highest_hz = np.maximum.reduce([np.pad(track.f0_hz, 1, "edge")[step : step + frames] for step in range(3)])
    for first, last in spans(frames - 1, BATCH_FRAMES):
        here = slice(*np.searchsorted(places, [first, last]))
        if here.stop > here.start:
            spectra = np.zeros((last + 1 - first, channels, points // 2 + 1), np.complex64)
            audible = np.outer(highest_hz[first : last + 1], np.arange(1, count + 1)) < rate / 2
            spectra[:, :, 1 : count + 1] = amplitudes[first : last + 1] * audible[:, None] * np.float32(points / 2)
            _play(fft.irfft(spectra, points), places[here] - first, cycles[here], samples[here])
    return samples


def _oversampled(samples: Floats) -> Floats:
    spectra = fft.rfft(samples.T)
    return np.ascontiguousarray(fft.irfft(spectra, OVERSAMPLING * len(samples))) * np.float32(OVERSAMPLING)


@numba.njit(nogil=True, cache=True)
def _cubic(before: float, here: float, after: float, beyond: float, past: float) -> float:
    bend = (before + after) / 2 - here
    twist = (beyond - before) / 6 + (here - after) / 2
    return here + past * (after - here - bend - twist + past * (bend + past * twist))


@numba.njit(nogil=True, cache=True)
def _read_at(rows: Floats, places: Doubles) -> Floats:
    values = np.empty((len(rows), len(places)), np.float32)
    for channel in range(len(rows)):
        row = rows[channel]
        for point in range(len(places)):
            at = min(max(int(places[point]), 1), len(row) - 3)
            values[channel, point] = _cubic(row[at - 1], row[at], row[at + 1], row[at + 2], places[point] - at)
    return values


@numba.njit(nogil=True, cache=True)
def _fold(warped: Floats, centres: Doubles, widths: Ints, points: int) -> Floats:
    """Window each frame and lay its cycles on top of each other."""
    folded = np.zeros((len(centres), len(warped), points), np.float32)
    window = np.empty(0, np.float32)
    for frame in range(len(centres)):
        length = widths[frame] * points
        if len(window) != length:
            window = np.empty(length, np.float32)
            for step in range(length):
                window[step] = 4 / length * math.sin(math.pi * (step + 0.5) / length) ** 2
        begin = max(int(centres[frame] - length / 2 + 1), 0)
        for channel in range(len(warped)):
            cycle, taken, place = folded[frame, channel], warped[channel, begin : begin + length], begin % points
            for step in range(len(taken)):
                cycle[place] += window[step] * taken[step]
                place = place + 1 if place + 1 < points else 0
    return folded


@numba.njit(nogil=True, cache=True)
def _play(tables: Floats, places: Doubles, cycles: Doubles, samples: Floats) -> None:
    """Read each frame's one cycle at the running phase, and fade from frame to frame."""
    points = tables.shape[2]
    for sample in range(len(places)):
        frame = int(places[sample])
        phase = (cycles[sample] - math.floor(cycles[sample])) * points
        at = min(int(phase), points - 1)
        after, beyond = (at + 1) % points, (at + 2) % points
        for channel in range(tables.shape[1]):
            total = 0.0
            for side in range(2):
                row = tables[frame + side, channel]
                value = _cubic(row[at - 1], row[at], row[after], row[beyond], phase - at)
                total += value * (1 - abs(places[sample] - frame - side))
            samples[sample, channel] = total
