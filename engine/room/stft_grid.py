"""The time-frequency grid on which reverb is found. It is the same, in seconds and hertz, at every rate."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Complexes, Doubles, Floats, spans
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.lazy import lazy_property
from engine.parallel import in_parallel
from engine.progress import Progress, silent

HOP_S = 0.02
TREATED_BELOW_HZ = 20000.0
PREDICTED_BELOW_HZ = 8000.0  # above it air absorbs most reverb, and the least movement spoils a filter
OFFSET_BINS = 2  # these hold any DC offset, and nothing that can be heard
SAMPLES_AT_ONCE = 2**19
BINS_AT_ONCE = 64  # so that the frames which a sum over time reaches stay in the processor's cache


@dataclass(frozen=True)
class StftGrid:
    rate: int
    hop_s: float = HOP_S

    @lazy_property
    def stft(self) -> Stft:
        return Stft.lasting(4 * self.hop_s, self.rate)

    def frames(self, seconds: float) -> int:
        return round(seconds / self.hop_s)

    def hertz(self, below_hz: float = TREATED_BELOW_HZ) -> Doubles:
        hertz = self.stft.frequencies_hz(self.rate)
        return hertz[hertz <= below_hz]

    def spectra(self, audio: Audio, first: int, last: int, below_hz: float = TREATED_BELOW_HZ) -> Complexes:
        """Return (frames, channels, bins), scaled so that a cell of white noise has the noise's power."""
        bins = len(self.hertz(below_hz))
        spectra = np.empty((last - first, audio.channels, bins), np.complex64)
        for start, stop in spans(last - first, 1 + SAMPLES_AT_ONCE // self.stft.size):
            piece = self.stft.analyse(audio.read, first + start, first + stop, bins)
            np.multiply(piece.view(np.float32), 1 / self._gain, out=spectra[start:stop].view(np.float32))
        return spectra

    def samples(self, spectra: Complexes, first: int, start: int, stop: int) -> Floats:
        """Return samples `start` to `stop - 1` of spectra that begin at frame `first`. Absent bins are silent."""
        needed_first, needed_last = self.stft.frames_over(start, stop)
        needed = spectra[needed_first - first : needed_last - first]
        return self.stft.synthesise(needed, needed_first, start, stop) * self._gain

    @lazy_property
    def _gain(self) -> np.float32:
        return np.float32(np.linalg.norm(self.stft.window))


def bin_groups(bins: int) -> list[slice]:
    return [slice(*span) for span in spans(bins, BINS_AT_ONCE)]


def by_bins(work: Callable[[slice], NDArray], bins: int, progress: Progress = silent) -> Floats:
    """Join what `work` gives for each group of bins, along the last axis."""
    return np.concatenate(list(in_parallel(work, bin_groups(bins), progress)), axis=-1, dtype=np.float32)


def channels_of(audio: Audio, group: slice, level: float, offsets: Floats) -> Audio:
    """Return these channels alone, less their DC offsets, which would click at the file's ends, and at unit level."""

    def read(start: int, stop: int) -> Floats:
        samples = audio.read(start, stop)[:, group]
        centred = np.empty(samples.shape, np.float32)
        for channel, offset in enumerate(offsets[group]):  # numpy is slow to broadcast along so short an axis
            np.subtract(samples[:, channel], offset, out=centred[:, channel])
        return np.divide(centred, np.float32(level), out=centred)

    chosen = audio.derived(read, "channels", group.start, group.stop, level, offsets)
    return replace(chosen, channels=len(range(audio.channels)[group]))
