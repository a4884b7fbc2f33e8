"""The short-time Fourier transform that every method uses. It is on numpy's FFT, since scipy's is slow to load."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Complexes, Doubles, Floats, Reader, padded_slice, spans
from engine.lazy import lazy_property

SAMPLES_AT_ONCE = 2**17  # of a batch of frames, which then stays in the processor's cache
MOST_STACKED = 8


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
        hop = _quick_length(max(1, round(window_s * rate / overlap)))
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

    def analyse(self, read: Reader, first: int, last: int, bins: int | None = None) -> Complexes:
        """Return the spectra of frames `first` to `last - 1`, or at most their lowest `bins`."""
        start = first * self.hop - self.size // 2
        samples = np.ascontiguousarray(read(start, start + (last - first - 1) * self.hop + self.size).T)
        frames = sliding_window_view(samples, self.size, axis=1)[:, :: self.hop].transpose(1, 0, 2)
        shape = (*frames.shape[:2], min(bins or self.bins, self.bins))
        spectra = np.empty(shape, np.result_type(samples, np.complex64))
        window = self.window * self.size  # without a norm to undo, numpy works in doubles, and far more slowly
        for batch in self._batches(*shape[:2]):
            spectra[batch] = np.fft.rfft(np.multiply(frames[batch], window, order="C"), norm="forward")[..., :bins]
        return spectra

    def forward(self, samples: Floats) -> Complexes:
        """Return the spectra of a whole (frames, channels) array, from frame 0."""
        return self.analyse(partial(padded_slice, samples), 0, self.frame_count(len(samples)))

    def synthesise(self, spectra: Complexes, first: int, start: int, stop: int) -> Floats:
        """Return samples `start` to `stop - 1` from spectra that begin at frame `first`. What is absent is silent."""
        count, channels, _ = spectra.shape
        pieces = -(-self.size // self.hop)
        hops = np.zeros((channels, count + pieces, self.hop), np.float32)
        for batch in self._batches(count, channels):
            whole = np.zeros((batch.stop - batch.start, channels, self.bins), np.complex64)
            whole[..., : spectra.shape[2]] = spectra[batch, :, : self.bins]
            frames = np.fft.irfft(whole, self.size).transpose(1, 0, 2)
            frames *= self.synthesis_window
            for piece in reversed(range(pieces)):  # earliest frame first, so that no batch changes the rounding
                part = frames[:, :, piece * self.hop : (piece + 1) * self.hop]
                hops[:, batch.start + piece : batch.stop + piece, : part.shape[2]] += part
        origin = first * self.hop - self.size // 2
        return padded_slice(_interleaved(hops.reshape(channels, -1)), start - origin, stop - origin)

    def _batches(self, frames: int, channels: int) -> list[slice]:
        return [slice(*span) for span in spans(frames, 8 * (1 + SAMPLES_AT_ONCE // (8 * channels * self.size)))]

    @lazy_property
    def synthesis_window(self) -> Floats:
        place = np.arange(self.size) % self.hop
        return (self.window / np.bincount(place, self.window.astype(float) ** 2)[place]).astype(np.float32)


def _interleaved(rows: Floats) -> Floats:
    """Turn (channels, frames) into (frames, channels). numpy is slow to transpose into a short last axis."""
    return np.stack(list(rows), axis=1) if 1 < len(rows) <= MOST_STACKED else np.ascontiguousarray(rows.T)


def _quick_length(least: int) -> int:
    """The first length from `least` on that has no prime factor above 5."""
    return next(length for length in itertools.count(least) if pow(30, length.bit_length(), length) == 0)
