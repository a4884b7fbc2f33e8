"""A synthetic room: noise that dies away, sooner in the treble, and is unrelated from channel to channel."""

from functools import partial

import numpy as np
from scipy import fft

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.values import fingerprint

# A hall's decay time against that of its middle frequencies: walls and air take the treble first.
SHAPE_HZ, SHAPE = (200.0, 900.0, 2500.0, 6000.0, 14000.0), (1.15, 1.05, 0.9, 0.6, 0.3)
SILENT_BELOW_HZ, FULL_FROM_HZ = 20.0, 60.0
GAP_S, BUILD_UP_S = 0.015, 0.02
LOUDNESS_BAND_HZ = (100.0, 3000.0)


def made_reverb(audio: Audio, t60_s: float, memo: Memo) -> Audio:
    """Return the room's answer alone, about as loud as the sound."""

    def read(start: int, stop: int) -> Floats:
        answer = np.empty((stop - start, audio.channels), np.float32)
        past = _length(audio.rate, t60_s)
        size = fft.next_fast_len(past + stop - start, real=True)
        for channel, samples in enumerate(audio.read(start - past, stop).T):
            recipe = audio.rate, t60_s, channel
            response = memo.recall(fingerprint("made response", *recipe), partial(_response, *recipe))
            heard = fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)
            answer[:, channel] = heard[past : past + stop - start]
        return answer

    return audio.derived(read, "made room", t60_s)


def _length(rate: int, t60_s: float) -> int:
    return fft.next_fast_len(round((GAP_S + max(SHAPE) * t60_s) * rate), real=True)


def _response(rate: int, t60_s: float, channel: int) -> Floats:
    length = _length(rate, t60_s)
    hertz = fft.rfftfreq(length, 1 / rate)
    noise = fft.rfft(np.random.default_rng(channel).standard_normal(length, np.float32))
    noise *= np.interp(hertz, (SILENT_BELOW_HZ, FULL_FROM_HZ), (0, 1))
    since_s = np.maximum(np.arange(length, dtype=np.float32) / rate - GAP_S, 0)
    response = np.zeros(length, np.float32)
    for corners, ratio in zip(np.eye(len(SHAPE)), SHAPE, strict=True):
        band = np.interp(np.log(hertz + 1), np.log(SHAPE_HZ), corners).astype(np.float32)
        response += fft.irfft(noise * band, length) * 10 ** (-3 * since_s / (ratio * t60_s))
    response *= np.minimum(since_s / BUILD_UP_S, 1)
    low, high = np.searchsorted(hertz, LOUDNESS_BAND_HZ)
    return response / np.sqrt(np.mean(np.abs(fft.rfft(response)[low:high]) ** 2))
