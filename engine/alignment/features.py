"""What the aligner hears: a spectrogram in thirds of a semitone."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from engine.alignment.alignment import Drift, drift_cents
from engine.arrays import Doubles, Floats, Reader, padded_slice
from engine.audio.audio import Audio, gather
from engine.audio.convert import at_rate, in_mono
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Stft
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
BLOCK_FRAMES = 1000
POOL = 5  # frames to a step of the coarse pass
STEP_S = POOL * FRAME_S
FLOOR_BANDS = 19  # a peak is what stands above the mean of this many bands
QUIET = 0.3  # a frame with less than this share of the usual peaks counts for less
USUAL_NORM = 1000  # of a frame of band magnitudes, for sound of unit variance


@dataclass(frozen=True)
class Features:
    """The square roots of a recording's band magnitudes, made in blocks as they are asked for."""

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
        """Return (frames, 2, bands), through the LONG and the SHORT window."""
        roots = gather(self._block, BLOCK_FRAMES, first, last).astype(np.float32)
        return without_drift(roots, np.arange(first, last) * FRAME_S, self.drift)

    def pooled(self, first: int, last: int, progress: Progress = silent) -> Floats:
        """Return the mean peaks of these steps of the coarse pass, in half precision, since it may be hours."""

        def pool(start: int) -> Floats:
            frames = self.read(max(start, first) * POOL, min(start + size, last) * POOL)
            return in_pools(peaks(frames), POOL).astype(np.float16)

        size = BLOCK_FRAMES // POOL
        return np.concatenate(list(in_parallel(pool, range(first // size * size, last, size), progress)))

    def all_pooled(self, progress: Progress = silent) -> Floats:
        return self.pooled(0, -(-self.frames // POOL), progress)

    def _block(self, number: int) -> Floats:
        return self.memo.recall(fingerprint("alignment", self.sound.key, number), partial(_listen, self.sound, number))


def peaks(roots: Floats) -> Floats:
    """Return (frames, bands): the pitches that stand out. A frame sums to 1, or to less where it is nearly silent."""
    heights = (roots[:, 0] @ _above_floor()).clip(0)
    mass = heights.sum(axis=1, keepdims=True)
    heights /= np.maximum(mass, QUIET * np.median(mass[mass > 0]) if mass.any() else 1.0)
    return heights


def log_levels(roots: Floats) -> Floats:
    """Return levels against these frames' own loudness, so that a quiet movement counts as much as a loud one."""
    magnitudes = np.square(roots)
    norm = np.sqrt(np.square(magnitudes[:, 0], dtype=float).sum(axis=1).mean())
    magnitudes *= np.float32(USUAL_NORM / (norm + 1e-9))
    return np.log1p(magnitudes, out=magnitudes)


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
    lead = LONG.size // HOP
    read = partial(
        padded_slice, sound.read((number * BLOCK_FRAMES - lead) * HOP, ((number + 1) * BLOCK_FRAMES + lead) * HOP)
    )
    magnitudes = np.stack([band_magnitudes(read, stft, lead, lead + BLOCK_FRAMES) for stft in (LONG, SHORT)], axis=1)
    return np.sqrt(magnitudes).clip(0, np.finfo(np.float16).max).astype(np.float16)
