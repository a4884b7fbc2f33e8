"""Taking out more than the reverb that was found.

Subtracting more of the layer would overshoot, and bring the tail back upside down. So past all of it, each cell is
turned down further, by a power of the gain that it has had already.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.room.bands import band_gains
from engine.room.envelopes import mean_around
from engine.room.stft_grid import HOP_S

STEEPNESS = 1.5  # the gain's power, for each whole amount past 1
SMOOTHED_FRAMES = 3  # a gain of single cells would leave specks


def deepened_reverb(audio: Audio, layer: Audio, amounts: Sequence[float]) -> Audio:
    """Return what to take from `audio` for these amounts of its four bands, of which some are above 1."""

    def read(start: int, stop: int) -> Floats:
        stft = Stft.lasting(4 * HOP_S, audio.rate)
        amount = band_gains(stft.frequencies_hz(audio.rate), amounts)
        first, last = stft.frames_over(start, stop)
        first, last = first - SMOOTHED_FRAMES // 2, last + SMOOTHED_FRAMES // 2
        given, reverb = (stft.analyse(sound.read, first, last) for sound in (audio, layer))
        dry = given - reverb
        before, after = (mean_around(np.abs(each).sum(axis=1), SMOOTHED_FRAMES) + 1e-30 for each in (given, dry))
        gain = (np.minimum(after, before) / before) ** (STEEPNESS * np.maximum(amount - 1, 0))
        return stft.synthesise(reverb * np.minimum(amount, 1) + dry * (1 - gain[:, None]), first, start, stop)

    return layer.derived(read, "deepened", audio.key, tuple(amounts))
