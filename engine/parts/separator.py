"""The parts of a score in any span of its recording, from masks that are fitted a block at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, spans
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.parts.combs import Combs
from engine.parts.expectation import LEAD_S, RING_S
from engine.parts.model import fit_combs
from engine.score.score import Notes, Part
from engine.values import fingerprint

WINDOW_S = 0.192
TOP_HZ = 11000  # above it, each note has the share that it has of the top of this range
TOP_SHARE = 0.2
BLOCK_FRAMES = 160  # about 8 s
CONTEXT_FRAMES = 64  # heard on each side of a block
UNEXPLAINED = np.float32(1e-30)  # so it counts only where no note may sound


def part_separator(audio: Audio, notes: Notes, parts: Sequence[Part], memo: Memo) -> "PartSeparator":
    """Return what splits `audio`, or a sound made from it. `notes` are in its time, at the pitch that is heard."""
    return PartSeparator(audio, notes, tuple(parts), memo)


@dataclass(frozen=True)
class PartSeparator:
    """Each note has its own share of the sound, so any grouping of notes is served by the same fit."""

    audio: Audio
    notes: Notes
    parts: tuple[Part, ...]
    memo: Memo
    _places: dict[int, tuple[str, Ints]] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return fingerprint("parts", self.audio.key, self.notes, self.parts)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.parts)

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        count = len(self.parts)
        routes = np.column_stack([np.eye(count), np.full(count, 1 / count)])
        matrices = (routes[:, :, None, None] * np.eye(source.channels)).astype(np.float32)
        return self.blend(source, self.notes.part, matrices, start, stop)

    def blend(self, source: Audio, groups: Ints, matrices: Floats, start: int, stop: int) -> Floats:
        """Return (outputs, frames, channels). An output is the sum of the groups, each through a matrix on channels.

        `groups` has an entry for each note, and `matrices` is (outputs, groups, from, to). The last group is the
        sound that no note explains. The gains are applied to the masks, so a mix of any size is inverted once.
        """
        outputs, count, channels, _ = matrices.shape
        stft = self._stft
        first, last = stft.frames_over(start, stop)
        spectra, mask_of = stft.analyse(source.read, first, last), self._masker(groups, first, last)
        blends = np.zeros((outputs, stop - start, channels), np.float32)
        for blend, own in zip(blends, matrices, strict=True):
            weights, routes = np.unique(own.reshape(count, -1).T, axis=0, return_inverse=True)
            mixed = np.zeros_like(spectra)
            for index in np.flatnonzero(weights.any(axis=1)):
                mask = mask_of(weights[index])
                for before, after in np.argwhere(routes.reshape(channels, channels) == index):
                    mixed[:, after] += mask * spectra[:, before]
            if mixed.any():
                blend[:] = stft.synthesise(mixed, first, start, stop)
        return blends

    @cached_property
    def _stft(self) -> Stft:
        return Stft.lasting(WINDOW_S, self.audio.rate)

    @cached_property
    def _fitted_bins(self) -> int:
        return int(np.count_nonzero(self._stft.frequencies_hz(self.audio.rate) <= TOP_HZ))

    def _masker(self, groups: Ints, first: int, last: int) -> Callable[[Floats], Floats]:
        """Return what makes the mask of these frames from a gain for each group: Wiener's, by the notes' power."""
        begin = self._stft.frames_over(0, 1)[0]  # blocks count from the first frame that touches the sound
        shape, pieces = (last - first, self._fitted_bins), []
        for number in range((first - begin) // BLOCK_FRAMES, (last - 1 - begin) // BLOCK_FRAMES + 1):
            if block := self._block(number):
                combs, near = block
                combs = combs.cells(slice(*np.searchsorted(combs.frame, [first, last])), first)
                pieces.append((combs, groups[near[combs.note]]))

        def power(weights: Floats) -> Floats:
            drawn = (combs.power(shape, weights[own]) for combs, own in pieces)
            return sum(drawn, np.full(shape, UNEXPLAINED * weights[-1]))

        whole = power(np.ones(max((own.max(initial=0) for _, own in pieces), default=0) + 1, np.float32))

        def mask_of(weights: Floats) -> Floats:
            mask = np.empty((shape[0], self._stft.bins), np.float32)
            fitted = np.divide(power(weights), whole, out=mask[:, : shape[1]])
            mask[:, shape[1] :] = fitted[:, -round(TOP_SHARE * shape[1]) :].mean(axis=1, keepdims=True)
            return mask

        return mask_of

    def _block(self, number: int) -> tuple[Combs, Ints] | None:
        """Return a block's combs and the indices of their notes. It is remembered by those notes alone."""
        stft, rate = self._stft, self.audio.rate
        begin, end = stft.frames_over(0, self.audio.frames)
        own, width = begin + number * BLOCK_FRAMES, BLOCK_FRAMES + 2 * CONTEXT_FRAMES
        first = max(begin, min(own - CONTEXT_FRAMES, end - width))
        last = min(first + width, end)
        time_s = np.arange(first, last) * (stft.hop / rate)
        if number not in self._places:
            near = np.flatnonzero((self.notes.start_s - LEAD_S <= time_s[-1]) & (self.notes.end_s + RING_S > time_s[0]))
            self._places[number] = fingerprint("combs", self.audio.key, number, self.notes[near], self.parts), near
        key, near = self._places[number]

        def fit() -> Combs:
            heard = np.concatenate(
                [self._magnitude(first + low, first + high) for low, high in spans(last - first, 32)]
            )
            combs = fit_combs(heard, time_s, rate / stft.size, self.notes[near], self.parts)
            kept = np.arange(*np.searchsorted(combs.frame, [own - first, own - first + BLOCK_FRAMES]))
            return combs.cells(kept, -first)

        return (self.memo.recall_lasting(key, Combs, fit), near) if len(near) else None

    def _magnitude(self, first: int, last: int) -> Floats:
        spectra = self._stft.analyse(self.audio.read, first, last)
        return np.hypot.reduce(np.abs(spectra[:, :, : self._fitted_bins]), axis=1)
