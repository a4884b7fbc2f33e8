"""Mains hum: found as lines in the quietest spectra, then followed by robust demodulation and subtracted.

A notch would take the bass notes near each line too. Subtraction never takes more than the hum's own amplitude.
"""

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.audio.convert import at_rate
from engine.dsp.stft import Stft

NOMINAL_HZ, CANDIDATES = (50, 60), 201
HIGHEST_HZ = 1800
SEARCH_RATE = 4000
SEARCH = Stft(2400, 400)
PADDING = 8  # of the search's spectra, for the frequency between its bins
QUIET_SHARE = 0.15  # a note comes and goes, and hum is there in the quietest of a bin's frames too
LEAST_PROMINENCE_DB, LEAST_LINES = 10.0, 2
LONE_PROMINENCE_DB = 18.0  # for a hum with no harmonics
WINDOW_S = 0.2
STEADY_S = 1.5  # over which the lowest line keeps its phase; the mains drifts, and a higher one as much faster
SHORTEST_STEADY_S = 0.4
MOST_GROWTH = 1.5


def find_hum(audio: Audio, passages: list[tuple[int, int]], tolerance: float) -> tuple[float, Doubles, Floats]:
    """Return the mains frequency, its harmonics that stand out, and their amplitudes in each channel.

    `tolerance` is the share by which it may differ from 50 or 60 Hz.
    """
    mains_hz = np.outer(NOMINAL_HZ, 1 + np.linspace(-tolerance, tolerance, CANDIDATES)).ravel()
    slow = at_rate(audio, SEARCH_RATE)
    pieces = [slow.read(*(frame * SEARCH_RATE // audio.rate for frame in span)) for span in passages]
    frames = [
        piece[start : start + SEARCH.size]
        for piece in pieces
        for start in range(0, len(piece) - SEARCH.size + 1, SEARCH.hop)
    ]
    frames = [frame for frame in frames if frame[::50].any()][:: max(len(frames) // 200, 1)]
    none = 0.0, np.zeros(0), np.zeros((0, audio.channels), np.float32)
    if not frames:
        return none
    spectra = np.fft.rfft(np.array(frames) * SEARCH.window[:, None], PADDING * SEARCH.size, axis=1)
    levels = np.quantile(np.abs(spectra), QUIET_SHARE, axis=0) * (4 / SEARCH.size)
    level_db = 20 * np.log10(np.linalg.norm(levels, axis=1) + 1e-12)
    prominence_db = level_db - ndimage.median_filter(level_db, 20 * PADDING + 1, mode="mirror")
    hertz = np.arange(len(levels)) * (SEARCH_RATE / (PADDING * SEARCH.size))
    lines_hz = np.outer(mains_hz, np.arange(1, HIGHEST_HZ // 60 + 1))
    found_db = np.interp(lines_hz, hertz, prominence_db)
    best = np.maximum(found_db - LEAST_PROMINENCE_DB / 2, 0).sum(axis=1).argmax()
    stands_out = found_db[best] >= LEAST_PROMINENCE_DB
    if best % CANDIDATES in (0, CANDIDATES - 1):  # the peak lies outside the range, as a held note's does
        return none
    if stands_out.sum() < LEAST_LINES and found_db[best, :2].max() < LONE_PROMINENCE_DB:
        return none
    hum_hz = lines_hz[best, stands_out]
    amplitudes = np.column_stack([np.interp(hum_hz, hertz, channel) for channel in levels.T])
    return float(mains_hz[best]), hum_hz, amplitudes.astype(np.float32)


def hum_of(audio: Audio, hum_hz: Doubles, amplitudes: Floats) -> Audio:
    """Return the hum alone."""
    stft = Stft.lasting(WINDOW_S, audio.rate)
    hop_s, spacing_hz = stft.hop / audio.rate, audio.rate / stft.size

    def read(start: int, stop: int) -> Floats:
        reach = round(STEADY_S / hop_s)
        first, last = stft.frames_over(start, stop)
        numbers = np.arange(first - reach, last + reach)
        spectra = stft.analyse(audio.read, first - reach, last + reach)
        # A frame that hangs over an end of the recording holds only a part of the hum.
        is_whole = (numbers * stft.hop >= stft.size // 2) & (numbers * stft.hop <= audio.frames - stft.size // 2)
        hum = np.zeros_like(spectra)
        for frequency_hz, amplitude in zip(hum_hz, amplitudes, strict=True):
            bins = round(frequency_hz / spacing_hz) + np.arange(-4, 5)
            shape = _line_shape(stft, frequency_hz / spacing_hz - bins)
            turn = np.exp(2j * np.pi * frequency_hz * hop_s * numbers)[:, None]
            phasors = spectra[:, :, bins] @ shape.conj() / np.vdot(shape, shape) / turn
            steady_s = max(STEADY_S * min(120 / frequency_hz, 1), SHORTEST_STEADY_S)
            steady = _steady_part(phasors, amplitude + 1e-12, is_whole, round(steady_s / hop_s))
            hum[:, :, bins] += ((steady * turn)[:, :, None] * shape).astype(np.complex64)
        return stft.synthesise(hum[reach:-reach], first, start, stop)

    return audio.derived(read, "hum", hum_hz, amplitudes)


def _line_shape(stft: Stft, offsets: Doubles) -> np.ndarray:
    """What a cosine of amplitude 1 gives the bins that lie this many below it: the Hann window's transform."""
    lobe = np.sinc(offsets) + (np.sinc(offsets - 1) + np.sinc(offsets + 1)) / 2
    return stft.size / 4 * lobe * np.exp(1j * np.pi * offsets)


def _steady_part(phasors: np.ndarray, amplitude: Floats, is_whole: np.ndarray, reach: int) -> np.ndarray:
    """A moving mean, in which frames far louder than the hum hardly count."""
    weights = is_whole[:, None] / (1 + np.abs(phasors / (2 * amplitude)) ** 4)
    window = np.hanning(2 * reach + 1)
    sums, counts = (ndimage.convolve1d(each, window, axis=0, mode="constant") for each in (weights * phasors, weights))
    steady = sums / (counts + 1e-3)
    return steady * np.minimum(1, MOST_GROWTH * amplitude / (np.abs(steady) + 1e-30))
