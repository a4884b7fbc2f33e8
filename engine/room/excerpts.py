"""The passages that a room is learned from. They are bounded, so an hour costs no more to learn than two minutes."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from engine.arrays import Complexes, Doubles, Flags, Floats, runs
from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.progress import Progress, silent
from engine.room.envelopes import TINY, power_of
from engine.room.stft_grid import OFFSET_BINS, PREDICTED_BELOW_HZ, StftGrid, channels_of
from engine.values import fingerprint

EXCERPT_S, EXCERPTS = 10, 9
PROBES_EACH = 4
QUIET_SHARE = 1e-4  # of the loudest excerpt's power: a quieter one is a pause, and has nothing to teach
BEFORE_S, AFTER_S = 1.5, 0.3  # what a frame's past and future reach
SHORTEST_S = 0.5
SOUND_PER_CUT_S = 4.0


@dataclass(frozen=True)
class ExcerptSpectra:
    """Excerpts laid end to end. Frames that are not `usable` are there only as the past and future of the rest."""

    spectra: Complexes
    power: Floats
    usable: Flags
    clipped: Flags
    hertz: Doubles
    grid: StftGrid

    @property
    def is_silent(self) -> bool:
        return not self.usable.any()

    def in_bins(self, bins: slice) -> "ExcerptSpectra":
        return replace(self, spectra=self.spectra[..., bins], power=self.power[:, bins], hertz=self.hertz[bins])


@dataclass(frozen=True)
class Excerpts:
    audio: Audio
    spans: tuple[tuple[int, int], ...]
    level: float
    offsets: Floats
    _memo: Memo = field(default_factory=Memo)

    def hear(
        self, grid: StftGrid, group: slice, progress: Progress = silent, *, below_hz: float = PREDICTED_BELOW_HZ
    ) -> ExcerptSpectra:
        """Return the spectra of a group of channels, at unit level."""
        audio = channels_of(self.audio, group, self.level, self.offsets)
        key = fingerprint(group.start, audio.channels, grid.hop_s, below_hz)
        return self._memo.recall(key, lambda: self._hear(audio, grid, below_hz, progress))

    def passages(self, count: int, seconds: float) -> list[tuple[int, int]]:
        """Return at most `count` pieces of at most this length, spread over the excerpts."""
        pieces: list[tuple[int, int]] = []
        for start, stop in self.spans:
            edges = np.linspace(start, stop, 1 + math.ceil((stop - start) / (seconds * self.audio.rate)), dtype=int)
            pieces += pairwise(edges.tolist())
        count = min(count, len(pieces))
        return [pieces[(2 * number + 1) * len(pieces) // (2 * count)] for number in range(count)]

    def within(self, passages: list[tuple[int, int]]) -> "Excerpts":
        return replace(self, spans=_joined(passages), _memo=Memo())

    def _hear(self, audio: Audio, grid: StftGrid, below_hz: float, progress: Progress) -> ExcerptSpectra:
        stft = grid.stft
        end = (audio.frames - stft.size // 2) // stft.hop + 1  # later frames hear the file end, which is no decay

        def piece(span: tuple[int, int]) -> tuple[Complexes, Flags, Flags]:
            start, stop = span[0] // stft.hop, span[1] // stft.hop
            first, last = max(start - grid.frames(BEFORE_S), -1), min(stop + grid.frames(AFTER_S), end)
            numbers = np.arange(first, last)
            clipped = _clipped(audio.read(first * stft.hop, last * stft.hop), len(numbers))
            return grid.spectra(audio, first, last, below_hz), (numbers >= start) & (numbers < stop), clipped

        spectra, wanted, clipped = map(np.concatenate, zip(*in_parallel(piece, self.spans, progress), strict=True))
        power = power_of(spectra)
        return ExcerptSpectra(spectra, power, wanted & ~_cuts(power, grid), clipped, grid.hertz(below_hz), grid)


def choose_excerpts(audio: Audio, span_s: tuple[float, float] | None, progress: Progress = silent) -> Excerpts | None:
    """Return all of a short passage, or pieces spread over a long one. None if it is silent or too short."""
    start, stop = (0, audio.frames) if span_s is None else (round(time_s * audio.rate) for time_s in span_s)
    stop = min(stop, audio.frames)
    if stop - start < SHORTEST_S * audio.rate:
        if span_s is None:
            return None
        raise SettingError(f"The passage to learn from lies past the recording's end, at {audio.seconds:.1f} seconds.")
    length = min(EXCERPT_S * audio.rate, stop - start)
    slots = -(-(stop - start) // length)
    numbers = np.linspace(0, slots - 1, min(slots, EXCERPTS * PROBES_EACH)).round().astype(int).tolist()
    probes = [(start + number * length, min(start + (number + 1) * length, stop)) for number in numbers]
    means, powers = map(
        np.array, zip(*in_parallel(lambda span: _mean_and_power(audio.read(*span)), probes, progress), strict=True)
    )
    if powers.max() < 1e-30:
        return None
    sounding = np.flatnonzero(powers >= QUIET_SHARE * powers.max())
    chosen = sounding[np.linspace(0, len(sounding) - 1, min(len(sounding), EXCERPTS)).round().astype(int)]
    level, offsets = float(np.sqrt(powers[chosen].mean())), np.median(means[chosen], axis=0).astype(np.float32)
    return Excerpts(audio, _joined([probes[index] for index in chosen]), level, offsets)


def _mean_and_power(samples: Floats) -> tuple[Doubles, float]:
    channels = np.ascontiguousarray(samples.T, float)
    return channels.mean(axis=1), float(channels.var(axis=1).mean())


def _joined(spans: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    joined = spans[:1]
    for start, stop in spans[1:]:
        if start == joined[-1][1]:
            joined[-1] = joined[-1][0], stop
        else:
            joined.append((start, stop))
    return tuple(joined)


def _clipped(samples: Floats, frames: int) -> Flags:
    """Mark the frames that reach a channel's top or bottom, if several do: unclipped sound gets there once."""
    hops = np.ascontiguousarray(samples.T).reshape(samples.shape[1], frames, -1)
    peaks = np.concatenate([hops.max(axis=2), -hops.min(axis=2)])
    at_peak = peaks > 0.9999 * np.abs(peaks.max(axis=1, keepdims=True))
    return at_peak[at_peak.sum(axis=1) > 1].any(axis=0)


def _cuts(power: Floats, grid: StftGrid) -> Flags:
    """Mark digital silence, and the frames that see it coming: a cut says nothing of the room.

    Sound that stops dead again and again is another matter. That is how it was played, and it is dry.
    """
    is_silent = power[:, OFFSET_BINS:].mean(axis=1) < 2 * TINY
    silences = runs(is_silent)
    cuts = sum(start > 0 for start, _ in silences)
    marked = np.zeros(len(power), bool)
    if cuts <= np.count_nonzero(~is_silent) * grid.hop_s / SOUND_PER_CUT_S:
        for start, stop in silences:
            marked[max(start - grid.frames(AFTER_S), 0) : stop] = True
    return marked
