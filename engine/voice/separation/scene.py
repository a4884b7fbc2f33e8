"""A few seconds of a song, as a mask needs to see them."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.values import ArrayValue
from engine.voice.melody import STEP_S, Contour
from engine.voice.separation.harmonics import pitch_spread_hz

WINDOW_S = 0.09


def transform_at(rate: int) -> Stft:
    return Stft.lasting(WINDOW_S, rate)


@dataclass(frozen=True, eq=False)
class Singing(ArrayValue):
    """The contour at the frames of a spectrogram."""

    f0_hz: Floats
    spread_hz: Floats
    voiced: Flags
    confidence: Floats

    @staticmethod
    def at(contour: Contour, time_s: Doubles) -> "Singing":
        """Nobody sings beyond the contour, which may be that of an analysis still under way."""
        frames = np.rint(time_s / STEP_S).astype(int)
        if not len(contour):
            nothing = np.zeros(len(frames), np.float32)
            return Singing(nothing + 220, nothing, nothing > 0, nothing)
        inside = frames.clip(0, len(contour) - 1)
        first, last = max(inside[0] - 1, 0), inside[-1] + 2
        spread_hz = pitch_spread_hz(contour.f0_hz[first:last])[inside - first]
        known = np.abs(frames - inside) * STEP_S <= WINDOW_S / 2
        return Singing(
            contour.f0_hz[inside], spread_hz, contour.voiced[inside] & known, contour.confidence[inside] * known
        )


@dataclass(frozen=True)
class Scene:
    spectra: Complexes  # (frames, channels, bins)
    frequencies_hz: Doubles
    singing: Singing

    @staticmethod
    def of(audio: Audio, first: int, singing: Singing) -> "Scene":
        stft = transform_at(audio.rate)
        spectra = stft.analyse(audio.read, first, first + len(singing.f0_hz))
        return Scene(spectra, stft.frequencies_hz(audio.rate), singing)

    def magnitude(self, top_hz: float) -> Floats:
        """Return (frames, bins below `top_hz`), the mean over the channels."""
        return np.abs(self.spectra[:, :, : np.searchsorted(self.frequencies_hz, top_hz)]).mean(axis=1)
