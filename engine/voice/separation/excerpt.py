"""A few seconds of a song, as the paper's masks need to see them."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.values import ArrayValue
from engine.voice.melody import STEP_S, Contour
from engine.voice.separation.harmonics import pitch_spread_hz

WINDOW_S = 0.09
TOP_HZ = 7500  # above it a voice is all breath, and takes the share that it has just below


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
class MaskExcerpt:
    spectra: Complexes  # (frames, bins below `TOP_HZ`), in mono
    frequencies_hz: Doubles
    singing: Singing
    own: slice  # the frames whose mask is wanted; the others show what the backing is like

    @staticmethod
    def of(mono: Audio, first: int, singing: Singing, own: slice) -> "MaskExcerpt":
        stft = transform_at(mono.rate)
        frequencies_hz = stft.frequencies_hz(mono.rate)
        bins = int(np.searchsorted(frequencies_hz, TOP_HZ))
        spectra = stft.analyse(mono.read, first, first + len(singing.f0_hz))[:, 0, :bins].copy()
        return MaskExcerpt(spectra, frequencies_hz[:bins], singing, own)

    def treble_share(self, mask: Floats) -> Floats:
        """Return, for each of its own frames, the share of the excerpt's highest bins that this mask takes."""
        highest = slice(len(self.frequencies_hz) * 3 // 4, None)
        magnitude = np.abs(self.spectra[self.own, highest]) + np.float32(1e-20)
        return (mask[:, highest] * magnitude).sum(axis=1) / magnitude.sum(axis=1)
