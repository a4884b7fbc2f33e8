"""The parts of a score in any span of its recording, from masks that are fitted a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from engine.arrays import Complexes, Floats, Ints, padded_slice, spans
from engine.audio.audio import Audio, gather
from engine.dsp.stft import Stft
from engine.lazy import lazy_property
from engine.memo import Memo
from engine.parts.comb_em import fit_combs
from engine.parts.harmonic_combs import Combs
from engine.parts.note_priors import LEAD_S, RING_S
from engine.parts.phase_locking import RATE as LOCKED_RATE
from engine.parts.phase_locking import locked_parts
from engine.parts.wiener import Wiener
from engine.score.instruments import STRUCK_PROGRAMS
from engine.score.score import Notes, Part
from engine.values import fingerprint

WINDOW_S = 0.192
TOP_HZ = 11000
BLOCK_FRAMES = 160  # about 8 s
CONTEXT_FRAMES = 48  # heard on each side of a block
LOCKED_FRAMES, LOCKED_CONTEXT_FRAMES = 64, 12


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
        return self.blend(source, self.notes.part, self._routes(source.channels), start, stop)

    def sound_of(self, part: int) -> Audio:
        """Return one part alone, by its mask."""
        matrices = np.array([[0, 1, 0]], np.float32)[:, :, None, None] * np.eye(self.audio.channels, dtype=np.float32)
        groups = (self.notes.part == part).astype(np.int64)
        return self.audio.derived(lambda *span: self.blend(self.audio, groups, matrices, *span)[0], self.key, part)

    def locked_sound_of(self, part: int) -> Audio:
        """Return one part alone, with the partials that it shares told apart by their phase. It is slower."""

        def correction(start: int, stop: int) -> Floats:
            first, last = self._stft.frames_over(start, stop)
            low = gather(lambda number: self._locked_block(number)[part], LOCKED_FRAMES, first, last)
            return self._stft.synthesise(
                np.pad(low, ((0, 0), (0, 0), (0, self._stft.bins - low.shape[2]))), first, start, stop
            )

        return self.sound_of(part).plus(self.audio.derived(correction, self.key, "locked", part))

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

    def _routes(self, channels: int) -> Floats:
        """The matrices that give each part alone, with an equal share of what no note explains."""
        count = len(self.parts)
        routes = np.column_stack([np.eye(count), np.full(count, 1 / count)])
        return (routes[:, :, None, None] * np.eye(channels)).astype(np.float32)

    def _locked_block(self, number: int) -> Complexes:
        """Return (parts, frames, channels, low bins): what `locked_parts` adds to the masked spectra."""
        return self.memo.recall(fingerprint("locked", self.key, number), partial(self._lock, number))

    def _lock(self, number: int) -> Complexes:
        # The same frames and bins, but only the low ones, make a transform of the sound at a lower rate.
        stft, low = self._stft, Stft.lasting(WINDOW_S, min(LOCKED_RATE, self.audio.rate))
        first, count = number * LOCKED_FRAMES - LOCKED_CONTEXT_FRAMES, LOCKED_FRAMES + 2 * LOCKED_CONTEXT_FRAMES
        rate, length = self.audio.rate * low.hop / stft.hop, (count - 1) * low.hop
        begin, end = stft.frames_over(0, self.audio.frames)
        cells = self._cells(max(first, begin), min(first + count, end))
        pieces = [(combs.cells(slice(None), min(first - begin, 0)), self.notes.part[near]) for combs, near in cells]

        def split(sound: Floats, favour: float) -> Floats:
            spectra, wiener, parts = low.analyse(partial(padded_slice, sound), 0, count), None, []
            for part, route in enumerate(self._routes(sound.shape[1])):
                if wiener is None or favour != 1:
                    gains = np.where(np.arange(len(self.parts)) == part, np.sqrt(favour), 1).astype(np.float32)
                    favoured = [(replace(own, level=own.level * gains[of[own.note]]), of) for own, of in pieces]
                    wiener = Wiener(favoured, spectra, low.bins)
                parts.append(low.synthesise(wiener.filtered(route), 0, 0, length))
            return np.stack(parts)

        start_s = first * stft.hop / self.audio.rate
        notes = replace(self.notes, start_s=self.notes.start_s - start_s, end_s=self.notes.end_s - start_s)
        is_held = np.array([not (part.is_drums or part.program in STRUCK_PROGRAMS) for part in self.parts])
        notes = notes[is_held[notes.part] & (notes.end_s > 0) & (notes.start_s < length / rate)]
        mix = low.synthesise(stft.analyse(self.audio.read, first, first + count)[:, :, : low.bins], 0, 0, length)
        kept = LOCKED_CONTEXT_FRAMES, LOCKED_CONTEXT_FRAMES + LOCKED_FRAMES
        return np.stack(
            [low.analyse(partial(padded_slice, own), *kept) for own in locked_parts(mix, rate, notes, split)]
        )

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
