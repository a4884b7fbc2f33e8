"""A sound at another speed and key. Signalsmith Stretch changes its length, and resampling its pitch.

The library takes only whole buffers. So the sound is stretched in overlapping pieces, each from its own place in the
source, which keeps the timing exact and the memory flat, and `splice` joins them.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from engine.arrays import Floats, Reader, padded_slice
from engine.audio.audio import Audio
from engine.dsp.resample import resample_span
from engine.memo import Memo
from engine.parallel import thread_count
from engine.practice import signalsmith
from engine.practice.formants import precompensated
from engine.practice.splice import splice

WINDOW_S = 0.15  # at 0.12, low partials of a chord pull at each other
LONGEST_PASS = 2.0  # beyond this the library scatters phases, so a longer stretch takes several passes
MOST_PIECE_SAMPLES = 2**21


@dataclass(frozen=True)
class Pieces:
    """The lengths of the first pieces in seconds of output. The last is that of all that follow."""

    lengths_s: tuple[float, ...]
    overlap_s: float  # a partial's phase glides for this long, so its pitch strays by 0.5 / overlap_s hertz at most


FOR_FILES = Pieces((12.0,), 1.8)
FOR_PLAYING = Pieces((0.26, 0.45, 0.6, 1.2, 2.4, 4.8), 1.8)  # short at first, so that a change is heard at once
# With three passes, so short a second piece would not be ready in time.
FOR_PLAYING_SLOWLY = Pieces((0.36, 0.6, 1.2, 2.4, 4.8), 1.8)


def stretched(
    audio: Audio,
    speed: float,
    semitones: float,
    *,
    keeps_formants: bool = True,
    voice: Audio | None = None,
    start: int = 0,
    pieces: Pieces = FOR_FILES,
) -> Audio:
    """Return the sound from frame `start` on. Frame `n` of the result is frame `start + n * speed` of the source.

    The formants that are kept are those of `voice`, a part of the sound, or else those of the whole.
    """
    if speed == 1 and semitones == 0:
        return audio.excerpt(start, audio.frames) if start else audio
    ratio = Fraction(2 ** (semitones / 12)).limit_denominator(4000)
    source = audio
    if keeps_formants and ratio != 1:
        source = precompensated(voice or audio, float(ratio))
        source = source.plus(audio.minus(voice)) if voice else source
    read = _reader(lambda first, last: source.read(start + first, start + last), audio.rate, speed, ratio)
    joined = _Joined(read, audio.rate, audio.channels, pieces)
    result = source.derived(joined.read, "stretched", speed, semitones, start, pieces)
    return replace(result, frames=max(round((audio.frames - start) / speed), 0))


def pass_count(factor: float) -> int:
    """Return how often the library is called to make a sound this many times as long."""
    return 0 if factor == 1 else max(1, math.ceil(math.log(factor, LONGEST_PASS) - 1e-9))


def warm_up() -> None:
    """Load what a first change of speed or key would have to wait for."""
    stretched(Audio.of(np.ones((80, 1), np.float32), 8000), 0.9, 1.0, pieces=FOR_PLAYING).samples()


def _reader(read: Reader, rate: int, speed: float, ratio: Fraction) -> Reader:
    """The stretcher gets the higher of the two pitches, where it tells partials apart best."""
    if ratio > 1:
        read = partial(resample_span, read, ratio.numerator, ratio.denominator)
    factor = float(ratio) / speed
    passes = pass_count(factor)
    for _ in range(passes):
        read = partial(_stretch_span, read, factor ** (1 / passes), round(WINDOW_S * rate))
    if ratio < 1:
        read = partial(resample_span, read, ratio.numerator, ratio.denominator)
    return read


def _stretch_span(read: Reader, factor: float, window: int, start: int, stop: int) -> Floats:
    margin = math.ceil(0.75 * window * max(1, 1 / factor))  # the library's first and last frames see half a window
    first, last = math.floor(start / factor) - margin, math.ceil(stop / factor) + margin
    samples = read(first, last)
    if not samples.any():
        return np.zeros((stop - start, samples.shape[1]), np.float32)
    origin = round(first * factor)
    return padded_slice(signalsmith.stretch(samples, factor, window), start - origin, stop - origin)


class _Joined:
    """One sound out of a reader whose spans agree with each other in all but their phases."""

    def __init__(self, read: Reader, rate: int, channels: int, pieces: Pieces) -> None:
        self._read, self._rate = read, rate
        longest = max(MOST_PIECE_SAMPLES // channels, 2 * rate)
        lengths = [min(round(length_s * rate), longest) for length_s in pieces.lengths_s]
        self._starts, self._length = np.cumsum([0, *lengths[:-1]]).tolist(), lengths[-1]
        self._longest_overlap = round(pieces.overlap_s * rate)
        piece_mb = 4 * channels * (self._length + self._longest_overlap) / 2**20
        self._memo = Memo((thread_count() + 3) * piece_mb)

    def read(self, start: int, stop: int) -> Floats:
        parts = []
        while start < stop:
            number = self._number_at(start)
            origin, overlap = self._start_of(number), self._overlap_of(number)
            is_in_seam = start < origin + overlap
            last = min(stop, origin + overlap if is_in_seam else self._start_of(number + 1))
            parts.append((self._seam(number) if is_in_seam else self._piece(number))[start - origin : last - origin])
            start = last
        return np.concatenate(parts)

    def _number_at(self, frame: int) -> int:
        return bisect_right(self._starts, frame) - 1 + max(frame - self._starts[-1], 0) // self._length

    def _start_of(self, number: int) -> int:
        listed = min(number, len(self._starts) - 1)
        return self._starts[listed] + (number - listed) * self._length

    def _overlap_of(self, number: int) -> int:
        """How far the piece before reaches into this one."""
        length = self._start_of(number + 1) - self._start_of(number)
        return min(length * 2 // 5, self._longest_overlap) if number else 0

    def _piece(self, number: int) -> Floats:
        span = self._start_of(number), self._start_of(number + 1) + self._overlap_of(number + 1)
        return self._memo.recall(f"piece {number}", lambda: np.ascontiguousarray(self._read(*span)))

    def _seam(self, number: int) -> Floats:
        def join() -> Floats:
            overlap = self._overlap_of(number)
            entering = self._piece(number)[:overlap]  # first, since another thread may be making the one before
            return splice(self._piece(number - 1)[-overlap:], entering, self._rate)

        return self._memo.recall(f"seam {number}", join)
