"""The parts of a score in any span of its recording, from masks that are fitted a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Complexes, Floats, Ints, spans
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.lazy import lazy_property
from engine.memo import Memo
from engine.parts.comb_em import fit_combs
from engine.parts.harmonic_combs import Combs
from engine.parts.note_priors import LEAD_S, RING_S
from engine.parts.wiener import Wiener
from engine.score.score import Notes, Part
from engine.values import fingerprint

WINDOW_S = 0.192
TOP_HZ = 11000
BLOCK_FRAMES = 160  # about 8 s
CONTEXT_FRAMES = 48  # heard on each side of a block


@dataclass(frozen=True)
class PartSeparator:
    """Splits `audio`, or a sound made from it. `notes` are in its time, at the pitch that is heard.

    Each note has its own share of the sound, so any grouping of notes is served by the same fit.
    """

    audio: Audio
    notes: Notes
    parts: tuple[Part, ...]
    memo: Memo
    _places: dict[int, tuple[str, Ints]] = field(default_factory=dict)

    @lazy_property
    def key(self) -> str:
        return fingerprint("parts", self.audio.key, self.notes, self.parts)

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
        stft = self._stft
        first, last = stft.frames_over(start, stop)
        pieces = [(combs, groups[near]) for combs, near in self._cells(first, last)]
        wiener = Wiener(pieces, stft.analyse(source.read, first, last), self._fitted_bins)
        return np.stack([stft.synthesise(wiener.filtered(own), first, start, stop) for own in matrices])

    @lazy_property
    def _stft(self) -> Stft:
        return Stft.lasting(WINDOW_S, self.audio.rate)

    @lazy_property
    def _fitted_bins(self) -> int:
        return int(np.count_nonzero(self._stft.frequencies_hz(self.audio.rate) <= TOP_HZ))

    def _cells(self, first: int, last: int) -> Iterator[tuple[Combs, Ints]]:
        begin = self._stft.frames_over(0, 1)[0]  # blocks count from the first frame that touches the sound
        for number in range((first - begin) // BLOCK_FRAMES, (last - 1 - begin) // BLOCK_FRAMES + 1):
            if block := self._block(number):
                combs, near = block
                yield combs.cells(slice(*np.searchsorted(combs.frame, [first, last])), first), near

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
            heard = np.concatenate([self._spectra(first + low, first + high) for low, high in spans(last - first, 32)])
            combs = fit_combs(heard, time_s, rate / stft.size, self.notes[near], self.parts)
            kept = np.arange(*np.searchsorted(combs.frame, [own - first, own - first + BLOCK_FRAMES]))
            return combs.cells(kept, -first)

        return (self.memo.recall_lasting(key, Combs, fit), near) if len(near) else None

    def _spectra(self, first: int, last: int) -> Complexes:
        return self._stft.analyse(self.audio.read, first, last)[:, :, : self._fitted_bins].copy()
