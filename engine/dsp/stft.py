"""The short-time Fourier transform that every method uses."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from engine.arrays import Complexes, Doubles, Floats, Reader, padded_slice
from engine.lazy import lazy_property


@dataclass(frozen=True)
class Stft:
    """Hann windows, with frame `t` centred on sample `t * hop`. Spectra are (frames, channels, bins).

    Frames lie on the signal's own grid and go on past both of its ends, so the work on any span agrees with the
    work on the whole.
    """

    size: int
    hop: int

    @classmethod
    def lasting(cls, window_s: float, rate: int, *, overlap: int = 4) -> "Stft":
        """Return a transform whose window is about this long at this rate, and quick to compute."""
        hop = fft.next_fast_len(max(1, round(window_s * rate / overlap)), real=True)
        return cls(overlap * hop, hop)

    @property
    def bins(self) -> int:
        return self.size // 2 + 1

    @lazy_property
    def window(self) -> Floats:
        return np.hanning(self.size + 1)[:-1].astype(np.float32)

    def frequencies_hz(self, rate: float) -> Doubles:
        return np.arange(self.bins) * (rate / self.size)

    def frame_count(self, length: int) -> int:
        """How many frames, from frame 0, have their centre in a signal of this length or at its end."""
        return length // self.hop + 1

    def frames_over(self, start: int, stop: int) -> tuple[int, int]:
        """Return (first, last): the frames that touch these samples, and so are needed to make them again."""
        half = self.size // 2
        return (start + half - self.size) // self.hop + 1, (stop - 1 + half) // self.hop + 1

    def analyse(self, read: Reader, first: int, last: int) -> Complexes:
        """Return the spectra of frames `first` to `last - 1`."""
        start = first * self.hop - self.size // 2
        samples = np.ascontiguousarray(read(start, start + (last - first - 1) * self.hop + self.size).T)
        frames = sliding_window_view(samples, self.size, axis=1)[:, :: self.hop].transpose(1, 0, 2)
        return fft.rfft(np.multiply(frames, self.window, order="C"), overwrite_x=True)

    def forward(self, samples: Floats) -> Complexes:
        """Return the spectra of a whole (frames, channels) array, from frame 0."""
        return self.analyse(partial(padded_slice, samples), 0, self.frame_count(len(samples)))

    def synthesise(self, spectra: Complexes, first: int, start: int, stop: int) -> Floats:
        """Return samples `start` to `stop - 1` from spectra that begin at frame `first`. Absent frames are silent."""
        count, channels, _ = spectra.shape
        frames = fft.irfft(spectra, self.size)
        frames *= self._synthesis_window
        pieces = -(-self.size // self.hop)
        hops = np.zeros((count + pieces, channels, self.hop), np.float32)
        for piece in range(pieces):
            part = frames[:, :, piece * self.hop : (piece + 1) * self.hop]
            hops[piece : piece + count, :, : part.shape[2]] += part
        origin = first * self.hop - self.size // 2
        return padded_slice(hops.transpose(0, 2, 1).reshape(-1, channels), start - origin, stop - origin)

    @lazy_property
    def _synthesis_window(self) -> Floats:
        place = np.arange(self.size) % self.hop
        return (self.window / np.bincount(place, self.window.astype(float) ** 2)[place]).astype(np.float32)
