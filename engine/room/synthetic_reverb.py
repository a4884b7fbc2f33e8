"""Adding a room by FFT convolution.

Unless it has an impulse response, it is noise that dies away, sooner in the treble, and differs in each channel.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.audio.convert import at_rate
from engine.memo import Memo
from engine.room.edits import MadeRoom
from engine.values import fingerprint

# A hall's decay time against that of its middle frequencies: walls and air take the treble first.
SHAPE_HZ, SHAPE = (200.0, 900.0, 2500.0, 6000.0, 14000.0), (1.15, 1.05, 0.9, 0.6, 0.3)
SILENT_BELOW_HZ, FULL_FROM_HZ = 20.0, 60.0
GAP_S, BUILD_UP_S = 0.015, 0.02
LOUDNESS_BAND_HZ = (100.0, 3000.0)


def made_reverb(audio: Audio, room: MadeRoom, memo: Memo) -> Audio:
    """Return the room's answer alone, about as loud as the sound."""
    shape = audio.rate, audio.channels, room.response or room.t60_s

    def read(start: int, stop: int) -> Floats:
        response = memo.recall(fingerprint("made response", *shape), partial(_response, room, *shape[:2]))
        past = len(response)
        size = fft.next_fast_len(past + stop - start, real=True)
        spectrum = memo.recall(fingerprint("made spectrum", *shape, size), lambda: fft.rfft(response.T, size))
        heard = fft.irfft(fft.rfft(audio.read(start - past, stop).T, size) * spectrum, size)
        return np.ascontiguousarray(heard[:, past : past + stop - start].T)

    return audio.derived(read, "made room", shape)


def decaying_noise(rate: int, centre_hz: ArrayLike, t60_s: Doubles, seed: int, gains: Doubles | None = None) -> Floats:
    """Return a response with these decay times at these frequencies, and these gains if any are given."""
    length = fft.next_fast_len(round((GAP_S + t60_s.max()) * rate), real=True)
    hertz = fft.rfftfreq(length, 1 / rate)
    noise = fft.rfft(np.random.default_rng(seed).standard_normal(length, np.float32))
    noise *= np.interp(hertz, (SILENT_BELOW_HZ, FULL_FROM_HZ), (0, 1))
    since_s = np.maximum(np.arange(length, dtype=np.float32) / rate - GAP_S, 0)
    response = np.zeros(length, np.float32)
    heights = np.ones(len(t60_s)) if gains is None else gains / np.sqrt(t60_s)  # a longer tail holds more energy
    for corners, decay_s, height in zip(np.eye(len(t60_s)), t60_s.tolist(), heights.tolist(), strict=True):
        band = np.interp(np.log(hertz + 1), np.log(centre_hz), corners).astype(np.float32)
        response += height * fft.irfft(noise * band, length) * 10 ** (-3 * since_s / decay_s)
    return response * np.minimum(since_s / BUILD_UP_S, 1)


def _response(room: MadeRoom, rate: int, channels: int) -> Floats:
    """(frames, channels), with a gain of 1 in the band that sets loudness."""
    if room.response is None:
        t60_s = room.t60_s * np.array(SHAPE)
        response = np.column_stack([decaying_noise(rate, SHAPE_HZ, t60_s, seed) for seed in range(channels)])
    else:
        given = at_rate(Audio.of(room.response.samples, room.response.rate), rate).samples()
        response = given[:, np.arange(channels) % given.shape[1]]
    size = max(len(response), rate // 10)
    low, high = np.searchsorted(fft.rfftfreq(size, 1 / rate), LOUDNESS_BAND_HZ)
    power = np.mean(np.abs(fft.rfft(response, size, axis=0)[low:high]) ** 2, axis=0)
    # A real response keeps its own balance between the channels.
    return response / np.sqrt((power if room.response is None else power.mean()) + np.float32(1e-20))
