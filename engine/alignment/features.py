"""What the aligner hears: which pitches sound in each frame, and which are rising."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.alignment.alignment import Drift, drift_cents
from engine.arrays import Doubles, Floats, padded_slice
from engine.audio.audio import Audio, gather
from engine.audio.convert import at_rate, in_mono
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Reader, Stft
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.progress import Progress, silent
from engine.values import fingerprint

RATE, HOP = 16000, 320
FRAME_S = HOP / RATE
LONG, SHORT = Stft(2048, HOP), Stft(1024, HOP)
BANDS_PER_SEMITONE = 3
BAND_PITCHES = np.arange(85, 334) / BANDS_PER_SEMITONE  # 42 Hz to 5 kHz
BANDS = len(BAND_PITCHES)
BLOCK_FRAMES, MARGIN_FRAMES = 1000, 40
POOL = 5  # frames to a step of the coarse pass
STEP_S = POOL * FRAME_S
FLOOR_BANDS = 19  # a peak is what stands above the mean of this many bands
QUIET = 0.3  # a frame with less than this share of the usual peaks counts for less
PITCH, RISE = 0, 1  # the streams


@dataclass(frozen=True)
class Features:
    """Two streams of (frames, bands). A frame of either sums to 1 at most, and to 0 in silence."""

    sound: Audio  # in mono at RATE
    memo: Memo
    drift: Drift = ()  # is taken out of what is read

    @staticmethod
    def of(audio: Audio, memo: Memo, drift: Drift = ()) -> "Features":
        return Features(at_rate(in_mono(audio), RATE), memo, drift)

    @property
    def frames(self) -> int:
        return LONG.frame_count(self.sound.frames)

    def read(self, first: int, last: int) -> Floats:
        """Return (frames, streams, bands)."""
        streams = gather(self._block, BLOCK_FRAMES, first, last).astype(np.float32)
        return without_drift(streams, np.arange(first, last) * FRAME_S, self.drift)

    def pooled(self, first: int, last: int, progress: Progress = silent) -> Floats:
        """Return the pitch stream for these steps of the coarse pass, in half precision, since it may be hours."""

        def pool(start: int) -> Floats:
            frames = self.read(max(start, first) * POOL, min(start + size, last) * POOL)
            return in_pools(frames[:, PITCH], POOL).astype(np.float16)

        size = BLOCK_FRAMES // POOL
        return np.concatenate(list(in_parallel(pool, range(first // size * size, last, size), progress)))

    def _block(self, number: int) -> Floats:
        return self.memo.recall(fingerprint("alignment", self.sound.key, number), partial(_listen, self.sound, number))


def in_pools(frames: Floats, size: int) -> Floats:
    """Return the mean of every `size` frames."""
    whole = padded_slice(frames, 0, -(-len(frames) // size) * size)
    return whole.reshape(-1, size, BANDS).mean(axis=1, dtype=np.float32)


def without_drift(frames: Floats, times_s: Doubles, drift: Drift) -> Floats:
    """Slide each frame along its bands, back to the tuning."""
    if not drift:
        return frames
    offsets = drift_cents(drift, times_s) * BANDS_PER_SEMITONE / 100
    steady = np.empty_like(frames)
    for offset in np.unique(offsets).tolist():
        chosen, (whole, part) = offsets == offset, divmod(offset, 1)
        below, above = (np.roll(frames[chosen], -int(whole) - extra, axis=-1) for extra in (0, 1))
        steady[chosen] = (1 - part) * below + part * above
    return steady


def band_magnitudes(read: Reader, stft: Stft, first: int, last: int) -> Floats:
    bank = _band_weights(stft.size)
    return np.abs(stft.analyse(read, first, last)[:, 0, : len(bank)]) @ bank


@cache
def _band_weights(size: int) -> Floats:
    """Triangles, (bins, bands), none narrower than a bin."""
    centres_hz, bin_hz = to_hz(BAND_PITCHES), RATE / size
    widths_hz = np.maximum(to_hz(BAND_PITCHES + 1 / BANDS_PER_SEMITONE) - centres_hz, bin_hz)
    bins_hz = np.arange(0, centres_hz[-1] + widths_hz[-1], bin_hz)
    return (1 - abs(bins_hz[:, None] - centres_hz) / widths_hz).clip(0).astype(np.float32)


@cache
def _above_floor() -> Floats:
    near = abs(np.arange(BANDS)[:, None] - np.arange(BANDS)) <= FLOOR_BANDS // 2
    return (np.eye(BANDS) - near / near.sum(axis=0)).astype(np.float32)


def _listen(sound: Audio, number: int) -> Floats:
    """Levels are relative to the block's own, so a quiet movement counts as much as a loud one."""
    first, count = number * BLOCK_FRAMES - MARGIN_FRAMES, BLOCK_FRAMES + 2 * MARGIN_FRAMES
    lead = LONG.size // HOP
    start, stop = (first - lead) * HOP, (first + count + lead) * HOP
    samples = sound.read(start, stop)
    inside = samples[max(-start, 0) : max(sound.frames - start, 1)]
    level = float(inside.std(dtype=float)) if inside.size else 0.0
    read = partial(padded_slice, samples / np.float32(max(level, 1e-7)))

    peaks = (np.sqrt(band_magnitudes(read, LONG, lead, lead + count)) @ _above_floor()).clip(0)
    mass = peaks.sum(axis=1, keepdims=True)
    usual = np.median(mass[mass > 0]) if mass.any() else 1.0
    peaks /= np.maximum(mass, QUIET * usual)

    rises = np.diff(np.log1p(band_magnitudes(read, SHORT, lead - 1, lead + count)), axis=0).clip(0)
    strongest = sliding_window_view(rises.sum(axis=1), 2 * MARGIN_FRAMES + 1).max(axis=1, keepdims=True)
    own = slice(MARGIN_FRAMES, -MARGIN_FRAMES)
    return np.stack([peaks[own], rises[own] / (strongest + 1e-6)], axis=1).astype(np.float16)
