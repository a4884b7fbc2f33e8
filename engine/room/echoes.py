"""Cancelling a slap echo or a repeating delay.

An echo ripples the spectrum evenly, whatever is played, and so makes a peak in the cepstrum at its delay. Those peaks
alone are the cepstrum of a minimum-phase filter, whose inverse takes the echoes out.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.parallel import in_parallel
from engine.room.envelopes import mean_around, power_of
from engine.room.stft_grid import PREDICTED_BELOW_HZ, StftGrid

DELAY_RANGE_S = (0.055, 1.1)  # of a channel's strongest echo. An earlier one is a reflection, and stays
FILTER_S, SHORTEST_PASSAGE_S = 3.0, 2.5
PEAK_S, BACKGROUND_S = 0.004, 0.1  # a peak is this wide, so that an echo may be duller than its source
WEAKEST, CLEARANCE = 0.04, 4.0  # of a peak, which is half its echo's gain; of its energy against the background's
LOOP_AFTER_S, LOOP_SHARE = 1.5, 0.3
FALL_RANGE_DB, JUDGED_FRAMES = (0.0, 0.15), 75
NO_ECHOES = np.zeros((0, 0), np.float32)


def find_echoes(audio: Audio, passages: Sequence[tuple[int, int]]) -> Floats:
    """Return (taps, channels): filters that give each channel's echoes from its sound. No taps if there are none."""
    passages = [(start, stop) for start, stop in passages if stop - start >= SHORTEST_PASSAGE_S * audio.rate]
    if not passages:
        return NO_ECHOES
    taps = min(round(FILTER_S * audio.rate), *((stop - start) // 2 for start, stop in passages))
    cepstra = np.array(list(in_parallel(lambda passage: _cepstra(audio.read(*passage))[:, :taps], passages)))
    peaks = np.array([_echo_peaks(_mean_where_heard(each, audio.rate), audio.rate) for each in cepstra.swapaxes(0, 1)])
    if not peaks.any():
        return NO_ECHOES
    size = fft.next_fast_len(4 * taps, real=True)
    filters = fft.irfft(1 - np.exp(-2 * fft.rfft(peaks, size)), size)[:, :taps].T.astype(np.float32, order="C")
    echoes = _filtered(audio, filters)
    fall_db = np.concatenate([_fall_db(audio, echoes.read(*passage), passage[0]) for passage in passages])
    return filters if np.mean(mean_around(fall_db, JUDGED_FRAMES) > FALL_RANGE_DB[1]) > 0.25 else NO_ECHOES


def without_echoes(audio: Audio, filters: Floats) -> Audio:
    """Return the sound less its echoes. A passage that has none is left alone, since the filters would give it some."""
    echoes, hop = _filtered(audio, filters), StftGrid(audio.rate).stft.hop

    def read(start: int, stop: int) -> Floats:
        first, last = (start // hop - JUDGED_FRAMES) * hop, (stop // hop + JUDGED_FRAMES) * hop
        found = echoes.read(first, last)
        is_there = np.interp(mean_around(_fall_db(audio, found, first), JUDGED_FRAMES), FALL_RANGE_DB, (0, 1))
        faded = mean_around(is_there.astype(np.float32), 9)
        gain = np.interp(np.arange(start - first, stop - first) / hop, np.arange(len(faded)), faded).astype(np.float32)
        return audio.read(start, stop) - gain[:, None] * found[start - first : stop - first]

    return audio.derived(read, "without echoes", filters)


def _cepstra(samples: Floats) -> Floats:
    ends = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) / (0.03 * len(samples))
    size = fft.next_fast_len(len(samples), real=True)
    sizes = np.abs(fft.rfft(samples.T * np.square(np.sin(np.pi / 2 * ends.clip(max=1)), dtype=np.float32), size))
    return fft.irfft(np.log(sizes + 1e-6 * sizes.mean(axis=1, keepdims=True) + 1e-20), size)


def _mean_where_heard(cepstra: Floats, rate: int) -> Floats:
    """The mean of those passages' cepstra that hold most of the highest peak: the effect may be off in the rest."""
    late = cepstra[:, round(DELAY_RANGE_S[0] * rate) :]
    heights = np.abs(late[:, np.abs(late.sum(axis=0)).argmax()])
    return cepstra[heights >= 0.6 * heights.max()].mean(axis=0)


def _echo_peaks(cepstrum: Floats, rate: int) -> Doubles:
    """Return the cepstrum with all but its echoes' peaks set to 0."""
    width, block = round(PEAK_S * rate) | 1, round(BACKGROUND_S * rate)
    earliest, latest = (round(time_s * rate) for time_s in DELAY_RANGE_S)
    squares = np.square(cepstrum, dtype=float)
    squares[:earliest] = 0
    energy = ndimage.uniform_filter1d(squares, width) * width
    starts = np.arange(earliest, len(energy), block)
    medians = [np.median(energy[start : start + block]) for start in starts]
    background = np.interp(np.arange(len(energy)), starts + block / 4, medians) + 1e-12
    heights = np.sqrt(np.where(energy > CLEARANCE * background, energy - background, 0))
    delay = int(heights.argmax())
    # A delay's repeats die away. A sequenced loop also repeats exactly, but does so a bar later as well.
    much_later = heights[max(round(LOOP_AFTER_S * rate), round(3.5 * delay)) :]
    if heights[delay] < WEAKEST or delay > latest or much_later.max(initial=0) > LOOP_SHARE * heights[delay]:
        return np.zeros(len(cepstrum))
    return cepstrum * (heights > 0) * squares / (squares + 9 * background / width)


def _filtered(audio: Audio, filters: Floats) -> Audio:
    def read(start: int, stop: int) -> Floats:
        samples = audio.read(start - len(filters), stop)
        size = fft.next_fast_len(len(samples), real=True)
        return fft.irfft(fft.rfft(samples.T, size) * fft.rfft(filters.T, size), size).T[len(filters) : len(samples)]

    return audio.derived(read, "echoes", filters)


def _fall_db(audio: Audio, echoes: Floats, start: int) -> Floats:
    """For each frame from sample `start` on, the mean fall of its cells when these echoes are taken away."""
    grid, given = StftGrid(audio.rate), audio.read(start, start + len(echoes))
    before, after = (
        power_of(grid.spectra(Audio.of(sound, audio.rate), 0, len(given) // grid.stft.hop, PREDICTED_BELOW_HZ))
        for sound in (given, given - echoes)
    )
    return 10 * np.log10((before + 1e-3) / (after + 1e-3)).mean(axis=1)
