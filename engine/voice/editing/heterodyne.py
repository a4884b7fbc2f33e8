"""Harmonic analysis and resynthesis by time-warped demodulation: a sound as the complex amplitudes of its harmonics.

Both ways count time in cycles of the pitch. There the harmonics stand still even in a glide, and one short FFT a frame
gives all of them up to the Nyquist frequency.
"""

import math
from functools import cache

import numpy as np
from scipy import fft

from engine.arrays import Complexes, Doubles, Floats, Ints, spans
from engine.audio.audio import Audio
from engine.dsp.kernel import vector_kernel
from engine.voice.editing.f0_track import FRAME_S, F0Track

WINDOW_FRAMES, FEWEST_CYCLES = 3, 3  # a window is at least this long by both measures
OVERSAMPLING = 4  # of a cycle that is played: enough for cubic interpolation to be flat up to the Nyquist frequency
BATCH_FRAMES = 128  # bounds the memory that one step takes
TAPS, PHASES, KAISER_BETA = 64, 64, 7.0  # of the interpolator, which is flat up to 93 % of the Nyquist frequency
FULL_RATE = 32000  # below it the top of the band is well heard, and the interpolator has more taps


def window_cycles(f0_hz: Doubles) -> Ints:
    """Return the length of each frame's Hann window. One of whole cycles has a null on every other harmonic."""
    return np.maximum(np.ceil(f0_hz * WINDOW_FRAMES * FRAME_S), FEWEST_CYCLES).astype(np.int64)


def analyse(audio: Audio, track: F0Track, count: int) -> Complexes:
    """Return (frames, channels, count): the amplitudes of harmonics 1 to `count`, and 0 above the Nyquist frequency."""
    amplitudes = np.zeros((len(track.f0_hz), audio.channels, count), np.complex64)
    widths, taps = window_cycles(track.f0_hz), TAPS * math.ceil(FULL_RATE / audio.rate)
    for first, last in spans(len(widths), BATCH_FRAMES):
        f0_hz = track.f0_hz[max(first - BATCH_FRAMES // 8, 0) : last + BATCH_FRAMES // 8]
        points = fft.next_fast_len(math.ceil(audio.rate / f0_hz.min()) + 2, real=True)
        centres, half = track.cycles[first:last], widths[first:last].max() / 2
        origin = math.floor(centres[0] - half)
        length = math.ceil((centres[-1] + half - origin) * points) + 2
        places = (track.first + _frames_at(track.f0_hz, track.cycles, origin, points, length)) * (FRAME_S * audio.rate)
        start, stop = math.floor(places[0]) - taps, math.ceil(places[-1]) + taps
        warped = _read_at(audio.read(start, stop).T.astype(np.float32, "C"), places - start, _sinc_table(taps))
        folded = _fold(warped, (centres - origin) * points, widths[first:last], points)
        found = fft.rfft(folded)[:, :, 1 : count + 1]
        amplitudes[first:last, :, : found.shape[2]] = found
    return amplitudes * (track.frequencies_hz(count) < audio.rate / 2)[:, None]


def synthesise(amplitudes: Complexes, track: F0Track, rate: int, start: int, stop: int) -> Floats:
    """Return samples `start` to `stop - 1` of these harmonics. Any above the Nyquist frequency is left out."""
    frames, channels, count = amplitudes.shape
    places = np.arange(start, stop) / (rate * FRAME_S) - track.first
    points = fft.next_fast_len(2 * OVERSAMPLING * (count + 4), real=True)
    samples = np.zeros((stop - start, channels), np.float32)
    highest_hz = np.maximum.reduce([np.pad(track.f0_hz, 1, "edge")[step : step + frames] for step in range(3)])
    for first, last in spans(frames - 1, BATCH_FRAMES):
        here = slice(*np.searchsorted(places, [first, last]))
        if here.stop > here.start:
            spectra = np.zeros((last + 1 - first, channels, points // 2 + 1), np.complex64)
            audible = np.outer(highest_hz[first : last + 1], np.arange(1, count + 1)) < rate / 2
            spectra[:, :, 1 : count + 1] = amplitudes[first : last + 1] * audible[:, None] * np.float32(points / 2)
            own = slice(first, last + 1)
            _play(fft.irfft(spectra, points), places[here] - first, track.f0_hz[own], track.cycles[own], samples[here])
    return samples


@cache
def _sinc_table(taps: int) -> Floats:
    """(phases + 1, taps): a Kaiser-windowed sinc, for each fraction of a sample."""
    away = np.arange(1 - taps // 2, 1 + taps // 2) - np.linspace(0, 1, PHASES + 1)[:, None]
    window = np.i0(KAISER_BETA * np.sqrt(1 - (2 * away / taps) ** 2)) / np.i0(KAISER_BETA)
    return (np.sinc(away) * window).astype(np.float32)


@vector_kernel
def _frames_at(f0_hz: Doubles, cycles: Doubles, origin: int, points: int, length: int) -> Doubles:
    """Return where in a track each of `points` to a cycle lies, from cycle `origin`. It inverts `cycles_at`."""
    frames, frame, last = np.empty(length), 0, len(f0_hz) - 1
    for point in range(length):
        cycle = origin + point / points
        while frame < last and cycles[frame + 1] <= cycle:
            frame += 1
        gone, hertz = (cycle - cycles[frame]) / FRAME_S, f0_hz[frame]
        rise = f0_hz[frame + 1] - hertz if gone > 0 and frame < last else 0.0
        frames[point] = frame + 2 * gone / (hertz + math.sqrt(hertz * hertz + 2 * rise * gone))
    return frames


@vector_kernel
def _read_at(rows: Floats, places: Doubles, table: Floats) -> Floats:
    taps = table.shape[1]
    values, weights = np.empty((len(rows), len(places)), np.float32), np.empty(taps, np.float32)
    for point in range(len(places)):
        at = int(places[point])
        phase = (places[point] - at) * PHASES
        below, past = np.uintp(phase), np.float32(phase - int(phase))
        above, begin = below + np.uintp(1), np.uintp(at + 1 - taps // 2)  # unsigned, so that no index can wrap round
        for tap in range(taps):
            weights[tap] = table[below, tap] + past * (table[above, tap] - table[below, tap])
        for channel in range(len(rows)):
            total = np.float32(0)
            for tap in range(taps):
                total += weights[tap] * rows[channel, begin + np.uintp(tap)]
            values[channel, point] = total
    return values


@vector_kernel
def _fold(warped: Floats, centres: Doubles, widths: Ints, points: int) -> Floats:
    """Window each frame and lay its cycles on top of each other."""
    folded = np.zeros((len(centres), len(warped), points), np.float32)
    window = np.empty(0, np.float32)
    for frame in range(len(centres)):
        length = widths[frame] * points
        if len(window) != length:
            window = np.empty(length, np.float32)
            for step in range((length + 1) // 2):
                window[step] = window[-1 - step] = 4 / length * math.sin(math.pi * (step + 0.5) / length) ** 2
        begin = max(int(centres[frame] - length / 2 + 1), 0)
        end = min(begin + length, warped.shape[1])
        for channel in range(len(warped)):
            for cycle in range(begin - begin % points, end, points):
                low, high = max(cycle, begin), min(cycle + points, end)
                total, taken = folded[frame, channel, low - cycle :], warped[channel, low:high]
                weights = window[low - begin :]
                for step in range(len(taken)):
                    total[step] += weights[step] * taken[step]
    return folded


@vector_kernel
def _play(tables: Floats, places: Doubles, f0_hz: Doubles, cycles: Doubles, samples: Floats) -> None:
    """Read each frame's one cycle at the running phase, by cubic interpolation, and fade from frame to frame."""
    points, one = np.uintp(tables.shape[2]), np.uintp(1)
    for sample in range(len(places)):
        frame = np.uintp(places[sample])
        fade = places[sample] - frame
        cycle = cycles[frame] + FRAME_S * fade * (f0_hz[frame] + fade / 2 * (f0_hz[frame + one] - f0_hz[frame]))
        phase = (cycle - np.floor(cycle)) * points
        here = min(np.uintp(phase), points - one)
        before = here - one if here else points - one
        after = here + one if here + one < points else np.uintp(0)
        beyond = after + one if after + one < points else np.uintp(0)
        past = phase - here
        outer, inner = past * (past - 1) / 6, (past + 1) * (past - 2) / 2
        weights = outer * (2 - past), inner * (past - 1), -inner * past, outer * (past + 1)
        for channel in range(tables.shape[1]):
            total = 0.0
            for side, share in ((frame, 1 - fade), (frame + one, fade)):
                total += share * (
                    weights[0] * tables[side, channel, before]
                    + weights[1] * tables[side, channel, here]
                    + weights[2] * tables[side, channel, after]
                    + weights[3] * tables[side, channel, beyond]
                )
            samples[sample, channel] = total
