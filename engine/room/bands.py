"""A strength for each of the four bands."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.room.edits import BAND_EDGES_HZ

WINDOW_S = 0.04


def band_gains(hertz: Doubles, strengths: Sequence[float]) -> Floats:
    """Return the strength at each frequency. Neighbouring bands are crossfaded over an octave."""
    octaves = np.log2(np.maximum(hertz, 1)[:, None] / BAND_EDGES_HZ[1:-1])
    crossed = np.sin(np.pi / 2 * np.clip(octaves + 0.5, 0, 1)) ** 2
    return (strengths[0] + crossed @ np.diff(strengths)).astype(np.float32)


def with_band_strengths(audio: Audio, strengths: Sequence[float]) -> Audio:
    """Return the sound with a gain on each band. No phase moves."""

    def read(start: int, stop: int) -> Floats:
        stft = Stft.lasting(WINDOW_S, audio.rate)
        gains = band_gains(stft.frequencies_hz(audio.rate), strengths)
        first, last = stft.frames_over(start, stop)
        return stft.synthesise(stft.analyse(audio.read, first, last) * gains, first, start, stop)

    return audio.derived(read, "bands", tuple(strengths))
